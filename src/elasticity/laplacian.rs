//! The penalty's operator L on the pressure's nodes: one (stiffness, mass) pair for each axis.
//!
//! The scheme is stable because B M⁻¹ Bᵀ ≤ c L. An axis of equal elements takes the Neumann or periodic
//! pair, and HOFFT. A free wall breaks that bound, so its axis takes the pair that B M⁻¹ Bᵀ itself is
//! made of. That pair, and an axis with absorbing layers, are diagonalised densely.

use super::kernels::Basis;
use super::{Domain, Wall};
use crate::error::{Error, Result};
use crate::sem::{Axis, lagrange};
use crate::solvers::transform::axis_operator::AxisOperator;
use crate::solvers::transform::poisson::Poisson;
use crate::storage::Layout;
use faer::Mat;

/// The most pressure nodes on a dense axis, whose set-up takes their cube.
const LONGEST_DENSE: usize = 4000;

/// Plans L⁺ for fields of `layout`. With `exact_at_clamps`, clamped axes take the exact pair too.
pub(super) fn plan(domain: &Domain, layout: &Layout, exact_at_clamps: bool) -> Result<Poisson> {
    let mut operators = Vec::new();
    for (a, (axis, &walls)) in domain.grid.axes().iter().zip(&domain.walls).enumerate() {
        let (positions, len) = match a {
            0 => (layout.positions(), layout.row_len),
            _ => ((0..layout.shape[a]).collect(), layout.shape[a]),
        };
        let (is_free, is_graded) = (walls.contains(&Wall::Free), walls.contains(&Wall::Absorbing));
        // Between two clamps, fewer than three elements leave the exact pair's mass nearly singular.
        let can_be_exact = axis.elements() >= 3 && positions.len() <= LONGEST_DENSE;
        let is_exact = is_free || (exact_at_clamps && can_be_exact && walls.iter().any(|wall| wall.holds_all()));
        operators.push(if is_exact || is_graded {
            if positions.len() > LONGEST_DENSE {
                let cause = format!(
                    "the {} axis has a free or absorbing wall and {} pressure nodes",
                    ["x", "y", "z"][a],
                    positions.len()
                );
                return Err(Error::input(
                    cause,
                    format!("such an axis can have at most {LONGEST_DENSE}: use fewer elements"),
                ));
            }
            let [stiffness, mass] =
                if is_exact { exact_pair(axis, walls) } else { neumann_pair(&axis.with_order(layout.order)) };
            AxisOperator::assembled(stiffness, mass, !is_free, positions, len)
        } else {
            let size = axis.length() / axis.elements() as f64;
            AxisOperator::uniform(layout.order, size, walls[0] == Wall::Periodic, positions, len)
        });
    }
    let transpose = (layout.ranks.size() > 1).then(|| layout.transpose(2 * layout.simd.width()));
    Poisson::new(layout.simd, operators, transpose)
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

/// S m⁻¹ Sᵀ and I m⁻¹ Iᵀ, with S = ∫ q v′, I = ∫ q v, and m the displacement's mass less its held ends.
fn exact_pair(axis: &Axis, walls: [Wall; 2]) -> [Mat<f64>; 2] {
    let (order, weights) = (axis.order(), axis.weights());
    let [product, slope_product] = Basis::pressure_products(order);
    let square = |local: &ndarray::Array2<f64>, scale: &dyn Fn(usize) -> f64, holds: fn(Wall) -> bool| {
        let mut factor = Mat::<f64>::zeros(axis.elements() * (order - 1) + 1, weights.len());
        for [q, j, element] in crate::sem::indices([order, order + 1, axis.elements()]) {
            let node = element * order + j;
            if !((node == 0 && holds(walls[0])) || (node + 1 == weights.len() && holds(walls[1]))) {
                factor[(element * (order - 1) + q, node)] += scale(element) * local[(q, j)] / weights[node].sqrt();
            }
        }
        &factor * factor.transpose()
    };
    [
        square(&slope_product, &|_| 1.0, Wall::holds_normal),
        square(&product, &|element| axis.size(element) / 2.0, Wall::holds_all),
    ]
}
