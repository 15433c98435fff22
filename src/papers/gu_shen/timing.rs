//! The time of a whole solve against N.

use super::example::{Example, tabulate, third_of_the_columns};
use super::smooth::{PENTAGON, gaussian_problem};
use crate::papers::presentation::{curve, guide, log_chart, side_by_side, through_last};
use crate::papers::report::{Report, Verdict, log_slope};
use base::error::Result;
use solvers::EmbeddedMethod::{First, Second};
use solvers::embedded::Stop;
use std::time::Instant;

pub(super) fn growth(report: &mut Report) -> Result<()> {
    report.text(
        "## Section 4: the cost\n\n−Δu = f on the pentagon, with the paper's nodes, on one thread. The times include \
         null(A), which the paper takes as given. B Y is exact here: its columns separate, so it needs none of the \
         spline interpolation of the paper's Figures 2 and 3.",
    );
    let pentagon = Example::polygon(&PENTAGON)?;
    let degrees = [31, 45, 63, 89, 127, 181, 255].into_iter().take(if report.full { 7 } else { 4 });
    let curves = tabulate(report, "timing", ["first_seconds", "second_seconds"], degrees, |degree, column| {
        // The second method takes every column, so that an early stop does not flatter it.
        let (method, stop) = [(First, third_of_the_columns(degree)), (Second, Stop::Columns(usize::MAX))][column];
        let (problem, settings) =
            (gaussian_problem(&pentagon.shape, method, degree, 0.0), pentagon.settings(method, degree, stop)?);
        let start = Instant::now();
        problem.solve_with(&settings)?;
        Ok(start.elapsed().as_secs_f64())
    })?;
    for (name, curve) in ["first", "second"].into_iter().zip(&curves) {
        let (degree, seconds) = curve[curve.len() - 1];
        let result = format!("the time grows as N^{:.2}, to {seconds:.2} s at N = {degree}", log_slope(&curve[1..]));
        report.claim("Section 4", format!("The {name} method costs O(N³)"), result, Verdict::Timing);
    }
    let [first, second] = curves;
    let cubic = guide("N³", 7, through_last(&second, |degree| degree.powi(3)));
    let series = vec![curve("first method", 0, first), curve("second method", 1, second), cubic];
    let panel = log_chart("", "degree N", "time (s)", series);
    report.figure("timing", &side_by_side("The time of a solve", vec![panel]))
}
