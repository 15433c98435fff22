//! The tests in two dimensions. No coefficient can be off by more than the interpolant is, which sets their bounds.

use super::burgers;
use super::refined::{DIRECTION, Refined};
use crate::papers::report::{Report, Verdict, log_slope};
use base::error::Result;
use base::sem::{Axis, Grid, Point};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

fn reach(report: &Report) -> i32 {
    if report.full { 64 } else { 32 }
}

/// l · x.
fn phase([x, y, _]: Point) -> f64 {
    f64::from(DIRECTION[0]) * x + f64::from(DIRECTION[1]) * y
}

/// The m of q = m l, if there is one.
fn multiple(q: [i32; 2]) -> Option<i32> {
    (q[0] * DIRECTION[1] == q[1] * DIRECTION[0]).then_some(q[0] / DIRECTION[0])
}

pub(super) fn peaks(report: &mut Report) -> Result<()> {
    const DECAY: f64 = -0.4;
    const TOLERANCE: f64 = 1e-4;
    report.text(
        "## Figure 2: the series (9)\n\nThe series is a product of two Poisson kernels, so its values and its \
         coefficients are known in closed form. Its matrix is ((1, 2), (−2, 1)), from l = (1, 2).",
    );
    let ratio = DECAY.exp();
    let kernel = |s: f64| (1.0 - ratio * ratio) / (1.0 - 2.0 * ratio * s.cos() + ratio * ratio);
    let series = |[x, y, _]: Point| kernel(x + 2.0 * y) * kernel(y - 2.0 * x);
    let exact = |[a, b]: [i32; 2]| match [a + 2 * b, b - 2 * a] {
        [m, n] if m % 5 == 0 => Complex64::from((DECAY * f64::from(m.abs() + n.abs()) / 5.0).exp()),
        _ => Complex64::ZERO,
    };
    let refined = Refined::new(&series, TOLERANCE, reach(report))?;
    refined.show(report, "figure-2", "Figure 2: the series (9), with l = (1, 2)", &exact)?;
    let error = refined.error(&exact);
    let result = format!("off by {error:.1e} at most, on {} elements refined to {TOLERANCE:.0e}", refined.cells.len());
    report.claim("Figure 2", "The transform gives the coefficients of (9)", result, Verdict::of(error < TOLERANCE));

    let ray = refined.along_ray();
    let [early, late] = [&ray[1..4], &ray[7..16]].map(log_slope);
    let rate = (ray[15].1 / ray[0].1).ln() / 15.0;
    let result =
        format!("they fall as exp({rate:.4} m) at q = m l; the log-log slope goes from {early:.1} to {late:.1}");
    let is_exponential = (rate - DECAY).abs() < 1e-3;
    report.claim("Figure 2", "The peaks of |û| decay as a power of |q|", result, Verdict::misprint_if(is_exponential));
    Ok(())
}

pub(super) fn initial_state(report: &mut Report) -> Result<()> {
    report.text("## Figure 3: the initial state (10)\n\nThe first component, u¹ = −sin(l · x), on 8 × 8 elements.");
    let function = |x: Point| -phase(x).sin();
    let exact = |q| multiple(q).filter(|m| m.abs() == 1).map_or(Complex64::ZERO, |m| Complex64::I * f64::from(m) / 2.0);
    let refined = Refined::new(&function, f64::INFINITY, reach(report))?;
    refined.show(report, "figure-3", "Figure 3: Burgers' equation at t = 0", &exact)?;
    let (peak, others) = (refined.greatest(|q| q == DIRECTION), refined.greatest(|q| q != DIRECTION));
    let result = format!("|û| is {peak:.9} at ±l, and {others:.1e} at most elsewhere");
    report.claim("Figure 3", "û almost vanishes for q ≠ ±l", result, Verdict::of(refined.error(&exact) < 1e-5));
    Ok(())
}

pub(super) fn fronts(report: &mut Report) -> Result<()> {
    /// |l|² t when the front is steepest.
    const TIME: f64 = 1.6037;
    const SAMPLES: usize = 4096;
    report.text(
        "## Figure 4: Burgers' fronts\n\nThe Cole–Hopf solution with ν = 0.01, at t = 1.6037 / |l|². The paper's time, \
         1.6037 / (π |l|²), belongs to the square [−1, 1]²; on [−π, π]² no front has formed by then. The claims \
         about the fronts are met only at the corrected time, so they hold in part. The exact coefficients come from \
         the trapezoidal rule across the front.",
    );
    let tolerance = if report.full { 1e-4 } else { 1e-3 };
    // A fine table of the profile spares an integral at every node.
    let line = Grid::new([Axis::new(0.0, TAU, 512, 9)?])?;
    let profile = line.sample(|[s, _, _]| burgers::solution(s, TIME));
    let function = |x: Point| line.interpolate(&profile, [phase(x).rem_euclid(TAU), 0.0, 0.0]).unwrap_or_default();
    let places = (0..SAMPLES).map(|i| TAU * i as f64 / SAMPLES as f64);
    let samples: Vec<_> = places.map(|s| (s, burgers::solution(s, TIME) / SAMPLES as f64)).collect();
    let harmonic = |m: i32| samples.iter().map(|(s, w)| Complex64::cis(-f64::from(m) * s) * w).sum();
    let exact = |q| multiple(q).map_or(Complex64::ZERO, harmonic);

    let refined = Refined::new(&function, tolerance, reach(report))?;
    refined.show(report, "figure-4", "Figure 4: Burgers' equation at t = 1.6037 / 5", &exact)?;
    let (slope, error) = (log_slope(&refined.along_ray()[..32]), refined.error(&exact));
    let result = format!(
        "at the corrected time, slope {slope:.2} up to q = 32 l; off by {error:.1e} at most, on {} elements",
        refined.cells.len()
    );
    let once_corrected = |holds: bool| if holds { Verdict::InPart } else { Verdict::Fails };
    let holds = (-1.3..-1.0).contains(&slope) && error < tolerance;
    report.claim("Figure 4", "For q ∥ l, |û| decays slightly faster than 1 / |q|", result, once_corrected(holds));
    let (least, others) = (refined.along_ray()[31].1, refined.greatest(|q| multiple(q).is_none()));
    let result =
        format!("at the corrected time, elsewhere |û| is {others:.1e} at most, against {least:.1e} at q = 32 l");
    report.claim("Figure 4", "That holds only for q ∥ l", result, once_corrected(others < least / 100.0));

    let [printed, corrected] = [TIME / PI, TIME].map(burgers::steepness);
    // By the maximum principle, no viscosity gives a steeper profile than none does.
    let inviscid = 1.0 / (1.0 - TIME / PI);
    let result = format!(
        "the profile's slope has then grown {printed:.2}-fold, and no viscosity allows more than {inviscid:.2}; at \
         1.6037 / |l|², {corrected:.1}-fold"
    );
    let claim = "At t = 1.6037 / (π |l|²), (10) has nearly discontinuous fronts";
    report.claim("Figure 4", claim, result, Verdict::misprint_if(printed <= inviscid && 10.0 * inviscid < corrected));
    Ok(())
}
