//! Waves along a layer: between solids, in water, and round a ring with fluid inside.

use super::lamb;
use super::trial::{angular_frequency, chart, claim_within, dots, line, probe, record, root, start};
use crate::papers::presentation::{side_by_side, worst};
use crate::papers::report::Report;
use base::error::Result;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// A burst of `cycles` periods' width rings one mode, which then goes on alone for four periods.
const BURST: &str = r#"pulse: Formula("exp(-(omega * t / (2 * pi * cycles) - 4)^2) * sin(omega * t)"))],
    time: (end: "(8 * cycles + 4) * 2 * pi / omega"),"#;

/// Half a wavelength of a layer of thickness 1 between two of thickness 3.
const SANDWICH: &str = r#"(
    parameters: {"omega": 1, "cycles": 1, "inside": 1, "outside": 1},
    domain: (x: (to: "pi", elements: 4), y: (from: -3.5, to: 3.5, elements: 14)),
    walls: (all: Slip),
    material: (shear_modulus: "outside", density: 1),
    regions: [(shape: Where("abs(y) < 0.5"), material: (shear_modulus: "inside"))],
    sources: [Force(force: (y: "cos(x) * exp(-y^2)"), BURST
)"#;

/// A quarter of a ring, whose fluid reaches down to a twentieth of its radius.
const RING: &str = r#"(
    parameters: {"omega": 1, "cycles": 1},
    domain: (
        x: (to: "pi / 2", elements: 4),
        y: (from: 0.05, to: 1.2, elements: 6, faces: [1, 1.1]),
        map: (x: "y * sin(x)", y: "y * cos(x)"),
    ),
    walls: (all: Slip, y_max: Free),
    material: (shear_modulus: 1, density: 1),
    regions: [(shape: Sphere(centre: (x: 0), radius: 1), material: (shear_modulus: 0, density: 0.9))],
    sources: [Force(force: (x: "-x * (x^2 + y^2)", y: "y * (x^2 + y^2)"), BURST
)"#;

/// A wall of 1 mm and 10 m/s, with water below it and perhaps above.
const IMMERSED: &str = r#"(
    parameters: {"above": 6},
    domain: (x: (to: "40 mm", elements: 40), y: (from: "-6 mm", to: "(1 + above) * 1 mm", elements: "7 + above")),
    walls: (all: Absorbing, x_min: Slip, y_max: TOP),
    material: (shear_modulus: 0),
    regions: [(shape: Where("y > 0 && y < 1 mm"), material: (shear_modulus: "100 kPa"))],
    sources: [Gaussian(centre: (y: "0.5 mm"), width: (x: "0.7 mm", y: "0.7 mm"), force: (y: "1e6 N/m3"), pulse: Rect(duration: "200 us"))],
    time: (end: "12 ms"),
)"#;
const THICKNESS: f64 = 1e-3;
const SHEAR_SPEED: f64 = 10.0;

/// The relative error of the frequency at which a case rings after a burst near `exact`.
fn ringing_error(text: &str, parameters: &[(&str, f64)], exact: f64, cycles: f64, height: f64) -> Result<f64> {
    let parameters = [parameters, &[("omega", 1.01 * exact), ("cycles", cycles)]].concat();
    let mut simulation = start(&text.replace("BURST", BURST), &parameters)?;
    let mut trace = record(&mut simulation, |simulation| probe(simulation, [0.0, height, 0.0])[1])?;
    trace.retain(|&(time, _)| time > 8.0 * cycles * TAU / exact);
    Ok(angular_frequency(&trace) / exact - 1.0)
}

pub(super) fn guided_modes(report: &mut Report) -> Result<()> {
    report.text(
        "## Waves along a layer\n\nA burst rings the lowest mode, whose frequency is then measured from its zeros. The \
         plane layer is two elements thick, at k · thickness = 1. The ring is a fifth of its radius thick, with two waves \
         round it. Elements are of degree 4, and the step and the passes are the automatic ones.",
    );
    let (solid, fluid) = (lamb::between_solids(10.0, 3.0, [1.3, 1.45])?, lamb::in_fluid(1.0, 3.0, 2)?);
    let ring = lamb::filled_ring(2, 1.2, 0.05, 0.9, [0.05, 0.5])?;
    for (what, exact, error, tolerance) in [
        (
            "A layer of ten times the modulus",
            solid,
            ringing_error(SANDWICH, &[("inside", 10.0)], solid, 3.0, 0.0)?,
            1e-4,
        ),
        ("A plate in a fluid", fluid, ringing_error(SANDWICH, &[("outside", 0.0)], fluid, 1.0, 0.0)?, 5e-4),
        ("A ring with fluid inside, on a map,", ring, ringing_error(RING, &[], ring, 1.0, 1.1)?, 5e-3),
    ] {
        claim_within(report, "Layers", &format!("{what} rings at ω = {exact:.7}"), error, tolerance);
    }
    Ok(())
}

/// The phase speed at each frequency, from the slope of the phase along the plate.
fn phase_speeds(sides: usize, frequencies: &[f64]) -> Result<Vec<f64>> {
    const SPACING: f64 = 0.5e-3;
    let places = Vec::from_iter((16..=48).map(|i| f64::from(i) * SPACING));
    let (top, above) = if sides == 2 { ("Absorbing", 6.0) } else { ("Free", 0.0) };
    let mut simulation = start(&IMMERSED.replace("TOP", top), &[("above", above)])?;
    let levels = record(&mut simulation, |simulation| {
        Vec::from_iter(places.iter().map(|&x| probe(simulation, [x, THICKNESS / 2.0, 0.0])[1]))
    })?;
    let speed = |&frequency: &f64| {
        // The record fades out over its last half.
        let weight = |time: f64| (TAU / 4.0 * (2.0 * time / simulation.time() - 1.0).max(0.0)).cos().powi(2);
        let amplitude = |place: usize| -> Complex64 {
            levels
                .iter()
                .map(|(time, values)| Complex64::from_polar(weight(*time) * values[place], TAU * frequency * time))
                .sum()
        };
        // The least-squares slope is a mean of the differences, with parabolic weights.
        let weights = (1..places.len()).map(|i| (i, (i * (places.len() - i)) as f64));
        let turn: f64 = weights.clone().map(|(i, weight)| weight * (amplitude(i) / amplitude(i - 1)).arg()).sum();
        TAU * frequency * SPACING * weights.map(|(_, weight)| weight).sum::<f64>() / turn
    };
    Ok(frequencies.iter().map(speed).collect())
}

pub(super) fn immersed_plate(report: &mut Report) -> Result<()> {
    report.text(
        "## A plate in water\n\nA push on a plate of 1 mm and 100 kPa, one element thick, with absorbing walls. The phase \
         speed is measured from 8 to 24 mm. The water is deep in the Lamb–Scholte relation, and 6 mm in the case.",
    );
    let mut table = report.table("immersed-plate", &["wet_sides", "frequency", "speed", "exact"])?;
    let (frequencies, mut series) = (Vec::from_iter((2..=8).map(|i| 250.0 * f64::from(i))), Vec::new());
    for (sides, name) in [(2, "both sides"), (1, "one side")] {
        let (mut found, mut exact) = (Vec::new(), Vec::new());
        for (&frequency, speed) in frequencies.iter().zip(phase_speeds(sides, &frequencies)?) {
            let omega = TAU * frequency * THICKNESS / SHEAR_SPEED;
            let k = root(|k| lamb::in_fluid(k, f64::INFINITY, sides).unwrap_or(f64::NAN) - omega, [0.3, 5.0])?;
            table.row(&[sides as f64, frequency, speed, SHEAR_SPEED * omega / k])?;
            found.push((frequency, speed));
            exact.push((frequency, SHEAR_SPEED * omega / k));
        }
        let error = worst(found.iter().zip(&exact).map(|(found, exact)| found.1 / exact.1 - 1.0));
        let claim = format!("With water on {name}, a plate follows the Lamb–Scholte relation from 0.5 to 2 kHz");
        claim_within(report, "Fluids", &claim, error, 0.005);
        series.extend([line(name, sides - 1, exact), dots("", sides - 1, found)]);
    }
    let panel = chart("Lines are exact", "frequency (Hz)", "phase speed (m/s)", series);
    report.figure("immersed-plate", &side_by_side("A plate with water on", vec![panel]))
}
