//! Two formulas of the paper, evaluated as they are printed.

use super::manufactured::Manufactured;
use crate::papers::report::{Report, Verdict};
use base::error::Result;
use solvers::{Boundary, Complex64};
use std::f64::consts::TAU;

pub(super) fn run(report: &mut Report) -> Result<()> {
    orthogonality(report);
    missing_shift(report)
}

fn orthogonality(report: &mut Report) {
    const N: i32 = 8;
    let wave = |k: i32, n: i32| Complex64::cis(TAU * f64::from(k * n) / f64::from(N));
    let [same, other] = [3, 5].map(|l| (0..N).map(|n| wave(l, n).conj() * wave(3, n)).sum::<Complex64>().norm());
    report.claim(
        "(2.8)",
        "The product of the waves k and ℓ, summed over the grid, is δ(k, ℓ)",
        format!("For N = {N} it is {same:.3} if k = ℓ, and {other:.0e} if not: a factor N is missing"),
        Verdict::misprint_if((same - f64::from(N)).abs() < 1e-9 && other < 1e-9),
    );
}

fn missing_shift(report: &mut Report) -> Result<()> {
    const SHIFT: f64 = 100.0;
    report.text(&format!(
        "## Equations (3.8) to (3.12)\n\nTheir mass terms lack ρ, which returns in (3.14). As printed they solve the \
         problem for ρ = 1. Here is section 5.1's solution in 1D with periodic walls, ρ = {SHIFT} and R = 4."
    ));
    let mut table = report.table("missing-rho", &["N", "l2_error", "l2_error_as_printed"])?;
    let mut errors = [0.0; 2];
    for elements in [8, 16, 32, 64] {
        let problem = Manufactured::new(1, elements, 4, [Boundary::Periodic; 2])?;
        for (error, shift) in errors.iter_mut().zip([SHIFT, 1.0]) {
            let mut field = problem.load(SHIFT, 1.0);
            problem.plan.solve(shift, &mut field, &mut problem.plan.scratch())?;
            *error = problem.distance(&field, 1.0)[0];
        }
        table.row(&[elements as f64, errors[0], errors[1]])?;
    }
    report.claim(
        "(3.8) to (3.12)",
        "The discrete system, whose mass term has no ρ",
        format!("At ρ = {SHIFT}, N = 64, its relative error is {:.2}; with ρ put back, {:.1e}", errors[1], errors[0]),
        Verdict::misprint_if(errors[1] > 1e3 * errors[0]),
    );
    Ok(())
}
