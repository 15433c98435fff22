//! Section 6: on a mapped domain, −div(A ∇p) with A = F Fᵀ / J is the box's own Laplacian.

use crate::papers::presentation::worst;
use crate::papers::report::{Report, Verdict};
use base::error::Result;
use base::sem::quadrature::Rule;
use base::sem::{Axis, Grid, Point};
use solvers::assembled::{Assembled, BasisValue, relative_difference};
use solvers::{Boundary, Hofft};
use std::f64::consts::FRAC_PI_2;

type Matrix = [[f64; 2]; 2];

/// The map of the unit square to the quarter annulus 1 ≤ r ≤ 2: x, and F = ∂x/∂ξ.
fn annulus([xi, eta, _]: Point) -> ([f64; 2], Matrix) {
    let (r, (sin, cos)) = (1.0 + xi, (FRAC_PI_2 * eta).sin_cos());
    ([r * cos, r * sin], [[cos, -FRAC_PI_2 * r * sin], [sin, FRAC_PI_2 * r * cos]])
}

fn determinant(f: Matrix) -> f64 {
    f[0][0] * f[1][1] - f[0][1] * f[1][0]
}

/// div y, for y = (sin 2x₁, x₁ x₂²).
fn divergence([x, y]: [f64; 2]) -> f64 {
    2.0 * (2.0 * x).cos() + 2.0 * x * y
}

/// J A ∇p · ∇q with physical gradients, for A = F Fᵀ / J.
fn physical_form(point: Point, q: &BasisValue, p: &BasisValue) -> f64 {
    let f = annulus(point).1;
    let jacobian = determinant(f);
    let [p, q] = [p, q].map(|BasisValue { gradient: [a, b, _], .. }| {
        [(f[1][1] * a - f[1][0] * b) / jacobian, (f[0][0] * b - f[0][1] * a) / jacobian]
    });
    let entry = |i: usize, j: usize| (0..2).map(|k| f[i][k] * f[j][k]).sum::<f64>() / jacobian;
    jacobian * (0..2).map(|i| q[i] * (entry(i, 0) * p[0] + entry(i, 1) * p[1])).sum::<f64>()
}

/// How far HOFFT's pressure is from an assembled one.
fn difference(elements: usize, order: usize) -> Result<f64> {
    let (grid, walls) = (Grid::new(vec![Axis::new(0.0, 1.0, elements, order)?; 2])?, [[Boundary::Neumann; 2]; 2]);
    let weighted = |source: fn([f64; 2]) -> f64| grid.load(|at| determinant(annulus(at).1) * source(annulus(at).0));
    let (mut load, areas) = (weighted(divergence), weighted(|_| 1.0));
    let mean = load.iter().sum::<f64>() / areas.iter().sum::<f64>();
    load.iter_mut().zip(&areas).for_each(|(load, area)| *load -= mean * area);

    let (plan, mut pressure) = (Hofft::new(&grid, &walls)?, load.clone());
    plan.solve(0.0, &mut pressure, &mut plan.scratch())?;
    let (pressure, zeros): (Vec<_>, _) = (pressure.iter().map(|p| p - pressure[0]).collect(), vec![0.0; load.len()]);
    let mut system = Assembled::new(&grid, &walls, Rule::lobatto, |at, q, p| physical_form(at, q, p).into());
    system.pin_first_node();
    Ok(relative_difference(&pressure, &zeros, &system.finish()?.solve(&load, &zeros)?))
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "## Section 6: a mapped domain\n\nOn a quarter annulus, −div(A ∇p) = div y is assembled with physical \
         gradients and solved by a sparse LU. HOFFT solves the plain Laplacian on the unit square. With F = ∂x/∂ξ \
         they agree for A = F Fᵀ / J. The paper's A = Fᵀ F / J is the same, with the gradient F written as the transpose of that.",
    );
    let mut table = report.table("mapped", &["N", "R", "difference"])?;
    let mut differences = Vec::new();
    for (elements, order) in [(16, 1), (8, 2), (16, 2), (4, 4), (8, 4), (4, 6)] {
        let difference = difference(elements, order)?;
        table.row(&[elements as f64, order as f64, difference])?;
        differences.push(difference);
    }
    let greatest = worst(differences);
    report.claim(
        "Section 6",
        "With a fitting A, HOFFT solves the penalty equation on a mapped domain",
        format!("It differs from an assembled solve by {greatest:.1e} at most"),
        Verdict::of(greatest < 1e-10),
    );
    Ok(())
}
