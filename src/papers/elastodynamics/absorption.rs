//! A push in a small absorbing box, against the same push in unbounded tissue.
//!
//! The force exp(−r²) along the last axis moves a point at the angle θ from that axis by
//! ∫ w(k) exp(−k² / 4) a(kr, θ) o(k, t) dk, where o is an oscillator's response. In 2D, w = k / 2 and
//! a = (J₀ + J₂ cos 2θ) / 2. In 3D, w = k² / 2√π and a = 2 j₀ / 3 + (cos²θ − 1/3) j₂.

use super::bessel::first_kind;
use super::push::oscillator;
use super::trial::{chart, claim_within, line, probe, record, start};
use crate::papers::presentation::{side_by_side, worst};
use crate::papers::report::Report;
use base::error::Result;
use base::sem::{Point, map};
use formats::plot::Figure;
use std::f64::consts::PI;

/// Lengths are in widths of the push, and μ = ρ = 1. The low walls across the force are mirrors.
const BOX: &str = r#"(
    parameters: {"end": 1, "length": 1, "half": 1, "size": 1, "order": 4},
    domain: (x: (to: "length", elements: "length / size"), AXES, order: "order", MAP),
    walls: (all: Absorbing, x_min: Slip, MIRROR),
    material: (shear_modulus: 1, density: 1),
    sources: [Gaussian(width: (x: 1, y: 1, WIDTH), force: (FORCE: 1), pulse: Rect(duration: 1))],
    time: (end: "end", courant: 0.6),
)"#;
const DURATION: f64 = 1.0;
/// The box's extent on each side of the push.
const HALF: f64 = 3.0;

#[derive(Clone, Copy)]
struct Trial {
    name: &'static str,
    dimension: usize,
    /// The box's extent along x.
    length: f64,
    /// The elements' order and size.
    order: usize,
    size: f64,
    end: f64,
    /// Whether a map bends the walls outwards.
    is_curved: bool,
}

impl Trial {
    fn tolerance(&self) -> f64 {
        match self.order {
            _ if self.is_curved => 0.03,
            ..4 => 0.01,
            _ => 0.005,
        }
    }

    fn text(&self) -> String {
        let along = r#"(from: "-half", to: "half", elements: "2 * half / size")"#;
        let (axes, mirror, width, force) = match self.dimension {
            2 => (format!("y: {along}"), "", "", "y"),
            _ => (format!(r#"y: (to: "half", elements: "half / size"), z: {along}"#), "y_min: Slip", "z: 1", "z"),
        };
        let map = if self.is_curved { r#"map: (x: "x * (1 + 0.01 * y^2)", y: "y * (1 + 0.01 * x^2)")"# } else { "" };
        BOX.replace("AXES", &axes)
            .replace("MAP", map)
            .replace("MIRROR", mirror)
            .replace("WIDTH", width)
            .replace("FORCE", force)
    }

    /// The centre, the middle of two walls, and the far corner.
    fn probes(&self) -> [(&'static str, Point); 4] {
        let (top, corner) = match self.dimension {
            2 => ([0.0, HALF, 0.0], [self.length, HALF, 0.0]),
            _ => ([0.0, 0.0, HALF], [self.length, HALF, HALF]),
        };
        [("centre", [0.0; 3]), ("side", [self.length, 0.0, 0.0]), ("top", top), ("corner", corner)]
    }

    /// The displacement along the force at a point of unbounded tissue, as a function of time.
    fn unbounded(&self, point: Point) -> impl Fn(f64) -> f64 + use<> {
        let radius = map::norm(point);
        let cosine_squared = if radius > 0.0 { (point[self.dimension - 1] / radius).powi(2) } else { 0.0 };
        let spacing = 0.2 / (self.end + radius);
        let wave = |k: f64| {
            let x = k * radius;
            let weight = match self.dimension {
                2 if radius == 0.0 => k / 4.0,
                2 => {
                    let j = first_kind(2, x);
                    k / 4.0 * (j[0] + j[2] * (2.0 * cosine_squared - 1.0))
                }
                _ if radius == 0.0 => k * k / (3.0 * PI.sqrt()),
                _ => {
                    let (j0, j2) = (x.sin() / x, (3.0 / (x * x) - 1.0) * x.sin() / x - 3.0 * x.cos() / (x * x));
                    k * k / (2.0 * PI.sqrt()) * (2.0 / 3.0 * j0 + (cosine_squared - 1.0 / 3.0) * j2)
                }
            };
            (k, spacing * weight * (-k * k / 4.0).exp())
        };
        let waves: Vec<_> = (0..(7.0 / spacing) as usize).map(|i| wave(spacing * (i as f64 + 0.5))).collect();
        move |time| waves.iter().map(|&(k, weight)| weight * oscillator(k, DURATION, time)).sum()
    }
}

/// Each order, with a size of its elements whose own error is below the layer's tolerance.
const MESHES: [(usize, f64); 7] = [(2, 0.25), (3, 0.375), (4, 0.6), (5, 0.75), (6, 1.0), (7, 1.0), (8, 1.5)];

/// The quick ones are shorter in 2D, and have only one order in 3D. High orders take minutes there.
fn trials(is_full: bool) -> Vec<Trial> {
    let mut trials = Vec::new();
    for (order, size) in MESHES {
        let end = if is_full { 200.0 } else { 30.0 };
        let square = Trial { name: "2D", dimension: 2, length: HALF, order, size, end, is_curved: false };
        trials.extend([square, Trial { name: "2D, long and thin", length: 15.0, ..square }]);
        if order == 4 {
            trials.push(Trial { name: "2D, curved walls", is_curved: true, ..square });
        }
        if order == 4 || (is_full && order < 6) {
            let cube = Trial { name: "3D", dimension: 3, end: if is_full { 30.0 } else { 10.0 }, ..square };
            trials.extend([cube, Trial { name: "3D, long and thin", length: 15.0, end: 25.0, ..cube }]);
        }
    }
    trials
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "## Absorbing walls\n\nA Gaussian push of width 1 in a box that ends 3 widths from it, or 15 along the thin \
         box. The shear speed is 1. Flat walls have the matched layer, and curved ones the viscous layer. The \
         reference is the exact solution in unbounded tissue, so the error includes the mesh's own. It is the \
         greatest over time at the centre, on two walls and in the far corner, and each probe's is divided by that \
         probe's own peak.",
    );
    let mut table = report.table("absorbing", &["dimension", "length", "probe", "peak", "error", "order"])?;
    let mut panels = Vec::new();
    for trial in trials(report.full) {
        let parameters = [
            ("end", trial.end),
            ("length", trial.length),
            ("half", HALF),
            ("size", trial.size),
            ("order", trial.order as f64),
        ];
        let probes = trial.probes();
        let levels = record(&mut start(&trial.text(), &parameters)?, |simulation| {
            probes.map(|(_, point)| probe(simulation, point)[trial.dimension - 1])
        })?;
        let (mut errors, mut series) = (Vec::new(), Vec::new());
        for (p, (name, point)) in probes.into_iter().enumerate() {
            let exact = trial.unbounded(point);
            let samples: Vec<_> = levels
                .iter()
                .step_by(levels.len() / 600 + 1)
                .map(|(time, found)| (*time, found[p], exact(*time)))
                .collect();
            let peak = worst(samples.iter().map(|sample| sample.2));
            let misses: Vec<_> = samples.iter().map(|(time, found, exact)| (*time, (found - exact) / peak)).collect();
            let error = worst(misses.iter().map(|miss| miss.1));
            table.row(&[trial.dimension as f64, trial.length, (p + 1) as f64, peak, error, trial.order as f64])?;
            errors.push(error);
            series.push(line(name, p, misses.into_iter().map(|(time, miss)| (time, 100.0 * miss)).collect()));
        }
        let claim =
            format!("A push is as in unbounded tissue until t = {}: {}, order {}", trial.end, trial.name, trial.order);
        claim_within(report, "Absorbing walls", &claim, worst(errors), trial.tolerance());
        if trial.order == 4 {
            panels.push(chart(trial.name, "t", "error (% of the probe's peak)", series));
        }
    }
    let figure = side_by_side("Absorbing walls against unbounded tissue", panels);
    report.figure("absorbing", &Figure { columns: 2, ..figure })
}
