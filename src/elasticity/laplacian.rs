//! The penalty's operator L on the pressure's nodes: one (stiffness, mass) pair for each axis.
//!
//! The scheme is stable because B M⁻¹ Bᵀ ≤ c L. An axis of equal elements takes the Neumann or periodic
//! pair, and HOFFT. A free wall breaks that bound, so its axis takes the pair that B M⁻¹ Bᵀ itself is
//! made of. So does an axis with absorbing layers, whose far ends are free. Such an axis has no FFT.

use super::kernels::pressure_products;
use super::{Domain, Wall};
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::sem::{Axis, lagrange};
use crate::simd::Real;
use crate::solvers::transform::axis_operator::AxisOperator;
use crate::solvers::transform::poisson::Poisson;
use crate::solvers::transform::scratch::Scratch;
use crate::storage::Layout;
use faer::Mat;

/// The most pressure nodes on a dense axis, whose set-up takes their cube.
const LONGEST_DENSE: usize = 4000;

/// Refuses an axis that is too long to be diagonalised densely, if it has to be.
pub(super) fn check(domain: &Domain) -> Result<()> {
    for (a, axis) in domain.grid.axes().iter().enumerate() {
        let nodes = axis.elements() * (axis.order() - 1) + 1;
        if nodes > LONGEST_DENSE && domain.walls[a].iter().any(|wall| matches!(wall, Wall::Free | Wall::Absorbing)) {
            let cause =
                format!("the {} axis has a free or absorbing wall and {nodes} pressure nodes", ["x", "y", "z"][a]);
            return Err(Error::input(
                cause,
                format!("such an axis can have at most {LONGEST_DENSE}: use fewer elements"),
            ));
        }
    }
    Ok(())
}

/// L⁺ for the time steps of one run, with lengths in multiples of a unit.
pub(crate) struct Laplacian<T: Real> {
    layout: Layout,
    poisson: Poisson<T>,
    scratch: Scratch,
}

impl<T: Real> Laplacian<T> {
    /// For pressures of `layout`. With `exact_at_clamps`, clamped axes take the exact pair too, at a higher cost.
    pub fn new(
        domain: &Domain,
        layout: &Layout,
        unit: f64,
        step: f64,
        exact_at_clamps: bool,
        threads: usize,
    ) -> Result<Self> {
        let operator = |(a, axis): (usize, &Axis)| {
            let axis = Axis::with_edges(axis.edges().iter().map(|edge| edge / unit).collect(), axis.order())?;
            let (positions, len) = match a {
                0 => (layout.positions(), layout.row_len),
                _ => ((0..layout.shape[a]).collect(), layout.shape[a]),
            };
            let walls = domain.outer_walls(a);
            let is_free = walls.contains(&Wall::Free);
            // Between two clamps, fewer than three elements leave the exact pair's mass nearly singular.
            let can_be_exact = axis.elements() >= 3 && positions.len() <= LONGEST_DENSE;
            let [stiffness, mass] = if is_free
                || (exact_at_clamps && can_be_exact && walls.iter().any(|wall| wall.holds_all()))
            {
                let stretch = |node| domain.matched_layer().map_or(1.0, |layer| layer.stretch(a, node, step).direct);
                exact_pair(&axis, walls, stretch)
            } else if domain.walls[a].contains(&Wall::Absorbing) {
                neumann_pair(&axis.with_order(layout.order))
            } else {
                let size = axis.length() / axis.elements() as f64;
                return Ok(AxisOperator::uniform(layout.order, size, walls[0] == Wall::Periodic, positions, len));
            };
            Ok(AxisOperator::assembled(stiffness, mass, !is_free, positions, len))
        };
        let operators = domain.grid.axes().iter().enumerate().map(operator).collect::<Result<_>>()?;
        let transpose = (layout.ranks.size() > 1).then(|| layout.transpose(2 * layout.lanes));
        let poisson = Poisson::new(layout.simd, operators, transpose)?;
        Ok(Self { layout: layout.clone(), scratch: poisson.scratch(threads), poisson })
    }

    /// Replaces a weak right-hand side b by L⁺ b.
    pub fn solve(&mut self, comm: &Comm, values: &mut [T]) {
        let owned = &mut values[..self.layout.owned_lines() * self.layout.line_len];
        self.poisson.solve(comm, owned, &mut self.scratch);
        self.layout.fill_top(comm, values, false);
    }
}

/// ∫ p′ q′ and ∫ p q, by the pressure's own quadrature.
fn neumann_pair(axis: &Axis) -> [Mat<f64>; 2] {
    let (order, rule, weights) = (axis.order(), axis.rule(), axis.weights());
    let slopes = lagrange::slopes(&rule.points, &rule.points);
    let mut stiffness = Mat::zeros(weights.len(), weights.len());
    for [i, j, element] in crate::sem::indices([order + 1, order + 1, axis.elements()]) {
        let integral: f64 = (0..=order).map(|q| rule.weights[q] * slopes[(q, i)] * slopes[(q, j)]).sum();
        stiffness[(element * order + i, element * order + j)] += integral * 2.0 / axis.size(element);
    }
    [stiffness, Mat::from_fn(weights.len(), weights.len(), |i, j| if i == j { weights[i] } else { 0.0 })]
}

/// S (m s)⁻¹ Sᵀ and I (m / s)⁻¹ Iᵀ, with S = ∫ q v′, I = ∫ q v, and m the displacement's mass less its held ends.
///
/// s is the direct part of a matched layer's `stretch` at each node.
fn exact_pair(axis: &Axis, walls: [Wall; 2], stretch: impl Fn(usize) -> f64) -> [Mat<f64>; 2] {
    let (order, weights) = (axis.order(), axis.weights());
    let [product, slope_product] = pressure_products(order);
    let square = |entry: &dyn Fn(usize, usize, usize) -> f64, power: i32, holds: fn(Wall) -> bool| {
        // Each displacement node's column of the factor.
        let mut columns = vec![Vec::new(); weights.len()];
        for [q, j, element] in crate::sem::indices([order, order + 1, axis.elements()]) {
            columns[element * order + j].push((element * (order - 1) + q, entry(element, q, j)));
        }
        let size = axis.elements() * (order - 1) + 1;
        let mut matrix = Mat::<f64>::zeros(size, size);
        for (node, column) in columns.iter().enumerate() {
            if !((node == 0 && holds(walls[0])) || (node + 1 == weights.len() && holds(walls[1]))) {
                let inverse_mass = stretch(node).powi(power) / weights[node];
                for (&(row, left), &(other, right)) in column.iter().flat_map(|a| column.iter().map(move |b| (a, b))) {
                    matrix[(row, other)] += left * right * inverse_mass;
                }
            }
        }
        matrix
    };
    [
        square(&|_, q, j| slope_product[(q, j)], -1, Wall::holds_normal),
        square(&|element, q, j| product[(q, j)] * axis.size(element) / 2.0, 1, Wall::holds_all),
    ]
}
