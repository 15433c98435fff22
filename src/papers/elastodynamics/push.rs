//! `push-3d` against the series of its box's modes.
//!
//! With k the wave vector of a cosine-cosine-sine mode, kₜ its part across z, and ω = k cₛ:
//! u_z = Σ a_x a_y a_z (F / ρ) (kₜ / k)² (cos ω max(t − T, 0) − cos ωt) / ω².

use super::trial::{chart, claim_within, dots, line, probe, record, relative_error, start};
use crate::papers::presentation::{side_by_side, worst};
use crate::papers::report::Report;
use base::error::Result;
use base::sem::indices;
use rayon::prelude::*;
use std::f64::consts::PI;

const CASE: &str = include_str!("../../../cases/push-3d.ron");
const SIDES: [f64; 3] = [25e-3, 10e-3, 55e-3];
const WIDTHS: [f64; 3] = [0.9e-3, 1.5e-3, 6e-3];
const DEPTH: f64 = 30e-3;
const ACCELERATION: f64 = 1e3;
const DURATION: f64 = 167e-6;
const SPEED_SQUARED: f64 = 2.0;
/// The probes' x.
const PROBES: [f64; 3] = [4e-3, 8e-3, 12e-3];

/// The response of an oscillator to a unit acceleration from t = 0 to `duration`.
pub(super) fn oscillator(omega: f64, duration: f64, time: f64) -> f64 {
    ((omega * (time - duration).max(0.0)).cos() - (omega * time).cos()) / (omega * omega)
}

/// The wave numbers of one axis, and the push's coefficients by the midpoint rule.
fn coefficients(axis: usize) -> Vec<(f64, f64)> {
    const POINTS: usize = 500;
    let (side, width) = (SIDES[axis], WIDTHS[axis]);
    let coefficient = |mode: usize| {
        let k = PI * mode as f64 / side;
        let term = |x: f64| match axis {
            2 => (k * x).sin() * (-((x - DEPTH) / width).powi(2)).exp(),
            _ => (k * x).cos() * (-(x / width).powi(2)).exp(),
        };
        let sum: f64 = (0..POINTS).map(|i| term(side * (i as f64 + 0.5) / POINTS as f64)).sum();
        (k, sum / POINTS as f64 * if mode == 0 { 1.0 } else { 2.0 })
    };
    (usize::from(axis == 2)..=(8.0 * side / (PI * width)) as usize).map(coefficient).collect()
}

/// Each mode's ω, and its weight at each probe.
fn modes() -> Vec<(f64, [f64; 3])> {
    let axes = [0, 1, 2].map(coefficients);
    let mode = |index: [usize; 3]| {
        let [(kx, ax), (ky, ay), (kz, az)] = [0, 1, 2].map(|a| axes[a][index[a]]);
        let (across, square) = (kx * kx + ky * ky, kx * kx + ky * ky + kz * kz);
        let weight = ACCELERATION * ax * ay * az * (kz * DEPTH).sin() * across / square;
        ((square * SPEED_SQUARED).sqrt(), PROBES.map(|x| weight * (kx * x).cos()))
    };
    indices(axes.each_ref().map(Vec::len)).map(mode).collect()
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "## An ultrasound push\n\nThe case is `push-3d`. The error is the worst probe's, relative and in L² over time.",
    );
    let modes = modes();
    let exact = |time: f64| {
        modes.iter().fold([0.0; 3], |sum: [f64; 3], (omega, weights)| {
            let response = oscillator(*omega, DURATION, time);
            std::array::from_fn(|p| sum[p] + weights[p] * response)
        })
    };
    let mut table = report.table("push-3d", &["refine", "t", "x", "uz", "series"])?;
    let mut panels = Vec::new();
    for (refine, tolerance) in [(1.0, 0.015), (2.0, 0.001)].into_iter().take(1 + usize::from(report.full)) {
        let mut simulation = start(CASE, &[("refine", refine)])?;
        let found = record(&mut simulation, |simulation| PROBES.map(|x| probe(simulation, [x, 0.0, DEPTH])[2]))?;
        let levels: Vec<_> = found.into_par_iter().map(|(time, found)| (time, found, exact(time))).collect();
        let (mut errors, mut series) = (Vec::new(), Vec::new());
        for (p, x) in PROBES.into_iter().enumerate() {
            levels.iter().try_for_each(|(time, found, exact)| table.row(&[refine, *time, x, found[p], exact[p]]))?;
            errors.push(relative_error(levels.iter().map(|(_, found, exact)| (found[p], exact[p]))));
            series.push(line("", p, levels.iter().map(|(time, _, exact)| (1e3 * time, 1e6 * exact[p])).collect()));
            let points = levels.iter().map(|(time, found, _)| (1e3 * time, 1e6 * found[p])).collect();
            series.push(dots(format!("x = {} mm", 1e3 * x), p, points));
        }
        let size = format!("refine = {refine}, {} steps", simulation.steps());
        claim_within(report, "push-3d", &format!("The traces follow the series at {size}"), worst(errors), tolerance);
        panels.push(chart(&size, "t (ms)", "uz (µm)", series));
    }
    report.figure("push-3d", &side_by_side("push-3d (dots) and its series (lines)", panels))
}
