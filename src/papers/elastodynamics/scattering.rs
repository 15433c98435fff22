//! A plane pulse, polarised along a cylinder of radius 1, against the Bessel series.
//!
//! Outside, exp(ikx) becomes Σ εₙ iⁿ (Jₙ(kr) + aₙ Hₙ(kr)) cos nθ, and inside Σ εₙ iⁿ bₙ Jₙ(kr / c) cos nθ.
//! The displacement and μ ∂u/∂r are continuous. The pulse is a sum of such waves.

use super::bessel::{complex_first_kind, hankel};
use super::trial::{chart, claim_within, line, probe, record, relative_error, start};
use crate::papers::presentation::{curve, guide, log_chart, side_by_side};
use crate::papers::report::Report;
use base::error::Result;
use num_complex::Complex64;
use std::f64::consts::PI;

/// Half of the plane. No wall's echo reaches a probe before the end.
const CYLINDER: &str = r#"(
    parameters: {"N": 2, "G": 4},
    domain: (x: (from: -8, to: 6, elements: "14 * N"), y: (to: 6, elements: "6 * N"), z: (to: 10, elements: 1)),
    walls: (all: Slip, z: Periodic),
    material: (shear_modulus: 1, density: 1),
    regions: [(shape: Cylinder(centre: (x: 0), axis: (z: 1), radius: 1), material: (shear_modulus: "G"))],
    initial: (
        displacement: (z: "(1 - 2 * (x + 4.5)^2) * exp(-(x + 4.5)^2)"),
        velocity: (z: "(6 * (x + 4.5) - 4 * (x + 4.5)^3) * exp(-(x + 4.5)^2)"),
    ),
    time: (end: 8.5),
)"#;
/// When the pulse's centre would reach the axis.
const DELAY: f64 = 4.5;
const TERMS: usize = 24;
/// Each probe's r and θ in degrees.
const PROBES: [(f64, f64); 6] = [(2.0, 0.0), (2.0, 90.0), (2.0, 180.0), (2.0, 45.0), (2.0, 135.0), (0.5, 60.0)];

fn incident(x: f64, time: f64) -> f64 {
    let square = (x + DELAY - time).powi(2);
    (1.0 - 2.0 * square) * (-square).exp()
}

/// The whole field of the wave exp(ikx), less that wave. The cylinder's `speed` is also its impedance.
fn scattered(speed: f64, k: Complex64, radius: f64, angle: f64) -> Complex64 {
    let bessel = |x| complex_first_kind(TERMS, x);
    let (outgoing, incoming, inner) = (hankel(TERMS, k), bessel(k), bessel(k / speed));
    let (outside, plain, inside) = (hankel(TERMS, k * radius), bessel(k * radius), bessel(k * radius / speed));
    let term = |n: usize| {
        let slope = |values: &[Complex64], x: Complex64| values[n] * n as f64 / x - values[n + 1];
        let mismatch = |outer: &[Complex64]| speed * slope(&inner, k / speed) * outer[n] - inner[n] * slope(outer, k);
        let radial = if radius > 1.0 {
            -mismatch(&incoming) / mismatch(&outgoing) * outside[n]
        } else {
            // The Wronskian of J and H is 2i / πk.
            -2.0 * Complex64::I / (PI * k) / mismatch(&outgoing) * inside[n] - plain[n]
        };
        Complex64::I.powu(n as u32) * radial * (n as f64 * angle).cos() * if n == 0 { 1.0 } else { 2.0 }
    };
    (0..TERMS).map(term).sum()
}

/// The scattered pulse at a point, as a function of time. The incident one's spectrum is k² exp(−k² / 4) / 2√π.
fn scattered_pulse(speed: f64, radius: f64, angle: f64) -> impl Fn(f64) -> f64 {
    // A soft cylinder rings for very long. The path runs above those poles, by the midpoint rule.
    let (spacing, lift) = (0.04, 0.2);
    let weight = |k: Complex64| spacing * k * k * (-k * k / 4.0).exp() / (2.0 * PI.sqrt());
    let numbers = (0..220).map(|i| Complex64::new(spacing * (f64::from(i) + 0.5), lift));
    let waves: Vec<_> = numbers.map(|k| (k, weight(k) * scattered(speed, k, radius, angle))).collect();
    move |time| waves.iter().map(|(k, wave)| (wave * (Complex64::I * k * (DELAY - time)).exp()).re).sum()
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "## Cylinders\n\nA Ricker pulse, whose main wavelength is π radii, meets a cylinder that cuts the elements, of \
         four times the modulus or of a hundredth. The error is in L² over time and over five probes at two radii, \
         relative to the scattered wave alone. The table also has that of a probe inside, where the soft cylinder's \
         wave is ten times shorter, and four elements a radius give it only five nodes.",
    );
    let mut table = report.table("cylinder", &["modulus", "elements_per_radius", "error", "error_inside"])?;
    let meshes: &[f64] = if report.full { &[1.0, 1.5, 2.0, 3.0, 4.0, 6.0] } else { &[2.0, 4.0] };
    let points = PROBES.map(|(r, degrees)| [r * degrees.to_radians().cos(), r * degrees.to_radians().sin(), 0.0]);
    let (mut panels, mut curves) = (Vec::new(), Vec::new());
    for (number, (name, modulus, tolerance)) in [("stiff", 4.0, 0.004), ("soft", 0.01, 0.04)].into_iter().enumerate() {
        let exact = PROBES.map(|(radius, degrees)| scattered_pulse(f64::sqrt(modulus), radius, degrees.to_radians()));
        let (mut errors, mut series) = (Vec::new(), Vec::new());
        for &elements in meshes {
            let levels = record(&mut start(CYLINDER, &[("N", elements), ("G", modulus)])?, |simulation| {
                points.map(|point| probe(simulation, point)[2] - incident(point[0], simulation.time()))
            })?;
            let levels: Vec<_> = levels.iter().step_by(levels.len() / 150 + 1).collect();
            let [error, inside] = [0..5, 5..6].map(|probes| {
                let places = levels.iter().flat_map(|level| probes.clone().map(move |p| (level, p)));
                relative_error(places.map(|((time, found), p)| (found[p], exact[p](*time))))
            });
            table.row(&[modulus, elements, error, inside])?;
            errors.push((elements, error));
            if elements == 4.0 {
                let claim = format!("A {name} cylinder's wave follows the Bessel series, with four elements a radius");
                claim_within(report, "Interfaces", &claim, error, tolerance);
                for p in 0..3 {
                    let ours = levels.iter().map(|(time, found)| (*time, found[p])).collect();
                    series.push(line(format!("θ = {}°", PROBES[p].1), p, ours));
                    let theory = levels.iter().map(|(time, _)| (*time, exact[p](*time))).collect();
                    series.push(guide(if p == 2 { "series" } else { "" }, 7, theory));
                }
            }
        }
        panels.push(chart(&format!("The {name} one, four elements a radius"), "t", "scattered uz", series));
        curves.push(curve(name, number, errors));
    }
    panels.push(log_chart("Convergence", "elements a radius", "relative error", curves));
    report.figure("cylinder", &side_by_side("Scattering by a cylinder", panels))
}
