//! The stiffness and the mass of one axis, as matrices.

use base::error::Error;
use base::sem::quadrature::Rule;
use base::sem::{indices, lagrange};
use faer::Mat;

/// Entries that differ by less than this share of their diagonal are the same but for rounding.
const ROUNDING: f64 = 1e-12;

/// Symmetric K and M, with M positive definite. So is K, but for one null vector if it is `singular`.
pub struct MatrixPair {
    pub stiffness: Mat<f64>,
    pub mass: Mat<f64>,
    pub singular: bool,
}

impl MatrixPair {
    /// Equal spectral elements between Neumann walls.
    pub fn uniform(order: usize, size: f64, elements: usize) -> Self {
        let (rule, n) = (Rule::lobatto(order), elements * order + 1);
        let slopes = lagrange::slopes(&rule.points, &rule.points);
        let (mut stiffness, mut mass) = (Mat::zeros(n, n), Mat::zeros(n, n));
        for [i, q, element] in indices([order + 1, order + 1, elements]) {
            let first = element * order;
            for j in 0..=order {
                stiffness[(first + i, first + j)] += rule.weights[q] * slopes[(q, i)] * slopes[(q, j)] * 2.0 / size;
            }
            if i == q {
                mass[(first + i, first + i)] += rule.weights[q] * size / 2.0;
            }
        }
        Self { stiffness, mass, singular: true }
    }

    pub fn nodes(&self) -> usize {
        self.mass.nrows()
    }

    /// Whether both matrices stay the same when the nodes are numbered from the other end.
    pub fn is_mirror_symmetric(&self) -> bool {
        let last = self.nodes() - 1;
        [&self.stiffness, &self.mass].into_iter().all(|matrix| {
            let roots: Vec<f64> = (0..=last).map(|i| matrix[(i, i)].abs().sqrt()).collect();
            let agrees = |i: usize, j: usize| {
                (matrix[(i, j)] - matrix[(last - i, last - j)]).abs() <= ROUNDING * roots[i] * roots[j]
            };
            (0..=last).all(|j| (j..=last).all(|i| agrees(i, j)))
        })
    }

    /// How far from the diagonal the entries of either matrix reach.
    pub fn half_bandwidth(&self) -> usize {
        let is_zero = |i: usize, j: usize| self.stiffness[(i, j)] == 0.0 && self.mass[(i, j)] == 0.0;
        (0..self.nodes()).map(|j| j - (0..j).take_while(|&i| is_zero(i, j)).count()).max().unwrap_or(0)
    }
}

/// The error for a pair that rounding has left indefinite.
pub(super) fn not_positive() -> Error {
    Error::input("an axis's eigenproblem has no solution", "use elements of less extreme sizes")
}
