//! The plain twin of the fast solvers: a matrix assembled element by element, and a sparse LU.

use super::{Boundary, HelmholtzWall};
use base::error::{Error, Result};
use base::sem::quadrature::Rule;
use base::sem::{Grid, Point, indices, lagrange};
use faer::Mat;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use num_complex::Complex64;

/// A basis function's value and gradient at a quadrature point.
#[derive(Clone, Copy)]
pub struct BasisValue {
    pub value: f64,
    pub gradient: Point,
}

impl BasisValue {
    /// ∇`self` · ∇`other`.
    pub fn gradient_dot(&self, other: &Self) -> f64 {
        (0..3).map(|a| self.gradient[a] * other.gradient[a]).sum()
    }
}

/// The matrix of a bilinear form on a grid.
pub struct Assembled<'a> {
    grid: &'a Grid,
    /// The row of each node: none on a Dirichlet wall, and one for both ends of a periodic axis.
    rows: Vec<Option<usize>>,
    entries: Vec<Triplet<usize, usize, Complex64>>,
}

impl<'a> Assembled<'a> {
    /// Integrates `form(point, test, trial)` over each element, by the rule that `rule` gives for an order.
    pub fn new(
        grid: &'a Grid,
        walls: &[[Boundary; 2]],
        rule: fn(usize) -> Rule,
        form: impl Fn(Point, &BasisValue, &BasisValue) -> Complex64,
    ) -> Self {
        let shape = grid.shape();
        let row = |mut node: [usize; 3]| {
            for (a, ends) in walls.iter().enumerate() {
                match [0, shape[a] - 1].iter().position(|&end| end == node[a]).map(|end| ends[end]) {
                    Some(Boundary::Dirichlet) => return None,
                    Some(Boundary::Periodic) => node[a] = 0,
                    _ => {}
                }
            }
            Some((node[2] * shape[1] + node[1]) * shape[0] + node[0])
        };
        let mut system = Self { grid, rows: indices(shape).map(row).collect(), entries: Vec::new() };
        system.integrate(None, rule, &form);
        system
    }

    /// ∫ ∇u · ∇v − k² u v, less ik ∫ u v over the absorbing walls.
    pub fn helmholtz(grid: &'a Grid, walls: &[[HelmholtzWall; 2]], k: f64) -> Self {
        let rule = |order| Rule::gauss(order + 1);
        let mut system = Self::new(grid, &[], rule, |_, v, u| (u.gradient_dot(v) - k * k * u.value * v.value).into());
        for [end, a, _] in indices([2, walls.len(), 1]).filter(|&[end, a, _]| walls[a][end] == HelmholtzWall::Absorbing)
        {
            system.integrate(Some((a, end)), rule, &|_, v, u| Complex64::new(0.0, -k * u.value * v.value));
        }
        system
    }

    /// Makes a singular problem regular. A load without a mean then gives the solution that is 0 at node 0.
    pub fn pin_first_node(&mut self) {
        self.entries.push(Triplet::new(0, 0, Complex64::ONE));
    }

    /// Over every element, or over the `wall` at this axis and end.
    fn integrate(
        &mut self,
        wall: Option<(usize, usize)>,
        rule: fn(usize) -> Rule,
        form: &impl Fn(Point, &BasisValue, &BasisValue) -> Complex64,
    ) {
        let grid = self.grid;
        let at_point = |x: f64| Rule { points: vec![x], weights: vec![1.0] };
        let mut rules = grid.per_axis(at_point(0.0), |axis| rule(axis.order()));
        let nodes = grid.per_axis(vec![0.0], |axis| axis.rule().points.clone());
        let edges = grid.per_axis(vec![-1.0, 1.0], |axis| axis.edges().to_vec());
        let (elements, local) = (edges.each_ref().map(|edges| edges.len() - 1), nodes.each_ref().map(Vec::len));
        if let Some((a, end)) = wall {
            rules[a] = at_point([-1.0, 1.0][end]);
        }
        let values = [0, 1, 2].map(|a| lagrange::values(&nodes[a], &rules[a].points));
        let slopes = [0, 1, 2].map(|a| lagrange::slopes(&nodes[a], &rules[a].points));
        let ([nx, ny, _], count) = (grid.shape(), local.iter().product::<usize>());
        let mut shapes = Vec::new();
        for element in indices(elements).filter(|e| wall.is_none_or(|(a, end)| e[a] == end * (elements[a] - 1))) {
            let half = [0, 1, 2].map(|a| (edges[a][element[a] + 1] - edges[a][element[a]]) / 2.0);
            let mut matrix = vec![Complex64::ZERO; count * count];
            for q in indices(rules.each_ref().map(|rule| rule.points.len())) {
                let point = [0, 1, 2].map(|a| edges[a][element[a]] + half[a] * (rules[a].points[q[a]] + 1.0));
                let along = (0..3).filter(|&a| wall.is_none_or(|(normal, _)| a != normal));
                let weight: f64 = along.map(|a| half[a] * rules[a].weights[q[a]]).product();
                shapes.clear();
                shapes.extend(indices(local).map(|j| {
                    let [x, y, z] = [0, 1, 2].map(|a| values[a][(q[a], j[a])]);
                    let [dx, dy, dz] = [0, 1, 2].map(|a| slopes[a][(q[a], j[a])] / half[a]);
                    BasisValue { value: x * y * z, gradient: [dx * y * z, x * dy * z, x * y * dz] }
                }));
                for (sums, test) in matrix.chunks_mut(count).zip(&shapes) {
                    sums.iter_mut().zip(&shapes).for_each(|(sum, trial)| *sum += weight * form(point, test, trial));
                }
            }
            let node = |j: [usize; 3]| [0, 1, 2].map(|a| element[a] * (local[a] - 1) + j[a]);
            let rows: Vec<_> = indices(local).map(node).map(|[i, j, k]| self.rows[(k * ny + j) * nx + i]).collect();
            for (at, value) in matrix.into_iter().enumerate() {
                if let (Some(row), Some(column)) = (rows[at / count], rows[at % count]) {
                    self.entries.push(Triplet::new(row, column, value));
                }
            }
        }
    }

    /// The matrix, ready to be solved. A node that has no row of its own gets one of the identity.
    pub fn finish(mut self) -> Result<SparseSystem> {
        let n = self.rows.len();
        let idle = (0..n).filter(|&node| self.rows[node] != Some(node));
        self.entries.extend(idle.map(|node| Triplet::new(node, node, Complex64::ONE)));
        let matrix = SparseColMat::try_new_from_triplets(n, n, &self.entries).map_err(failure)?;
        Ok(SparseSystem { rows: self.rows, matrix })
    }
}

/// An [`Assembled`] matrix in compressed form.
pub struct SparseSystem {
    rows: Vec<Option<usize>>,
    matrix: SparseColMat<usize, Complex64>,
}

impl SparseSystem {
    /// Factorises the matrix, and returns the solution at the nodes for the weak load `re` + i `im`.
    pub fn solve(&self, re: &[f64], im: &[f64]) -> Result<Vec<Complex64>> {
        let mut values = Mat::<Complex64>::zeros(self.rows.len(), 1);
        for (node, row) in self.rows.iter().enumerate() {
            if let Some(row) = *row {
                values[(row, 0)] += Complex64::new(re[node], im[node]);
            }
        }
        self.matrix.sp_lu().map_err(failure)?.solve_in_place(&mut values);
        Ok(self.rows.iter().map(|row| row.map_or(Complex64::ZERO, |row| values[(row, 0)])).collect())
    }
}

fn failure(cause: impl std::fmt::Debug) -> Error {
    Error::failed(format!("the sparse LU failed: {cause:?}"), "free some memory, or use a smaller grid")
}

/// ‖`re` + i `im` − `reference`‖ / ‖`reference`‖. A reference of zeros gives the difference's own norm.
pub fn relative_difference(re: &[f64], im: &[f64], reference: &[Complex64]) -> f64 {
    let squares = (0..reference.len()).map(|i| (Complex64::new(re[i], im[i]) - reference[i]).norm_sqr());
    let size: f64 = reference.iter().map(Complex64::norm_sqr).sum();
    (squares.sum::<f64>() / if size == 0.0 { 1.0 } else { size }).sqrt()
}
