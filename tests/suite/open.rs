//! Absorbing walls echo as little as they are asked to, and nothing grows in their layers.
//!
//! `OPEN_SEEDS=200 cargo test --release open::` makes a longer search.

mod cases;
mod growth;
mod real;

use crate::support::run;
use elastofft::Results;
use ndarray::{Array3, Axis};

/// So many seeds, unless the environment asks for another number.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("OPEN_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// The greatest difference between two runs at any probe, as a share of that probe's peak.
fn echo(found: &Results, exact: &Results) -> f64 {
    let peaks =
        |values: &Array3<f64>| values.pow2().sum_axis(Axis(2)).sqrt().fold_axis(Axis(0), 0.0f64, |a, &b| a.max(b));
    let exact = &exact.probes.displacement;
    (peaks(&(&found.probes.displacement - exact)) / peaks(exact)).fold(0.0, |a: f64, &b| a.max(b))
}

fn warns_of_echo(results: &Results) -> bool {
    results.summary.warning_details.iter().any(|warning| warning.kind().ends_with("-echo"))
}

/// The same case with nearly the step and with the cut-off of a `run` of it, so that only its layers can differ.
fn with_steps_of(text: &str, run: &Results) -> String {
    let cutoff = run.summary.viscous_cutoff.map_or(String::new(), |cutoff| format!("viscous_cutoff: {cutoff},"));
    text.replace("time: (end", &format!("time: (step: {:e}, {cutoff} end", 0.9 * run.summary.time_step))
}

fn assert_echoes_are_small(dimension: usize, seeds: std::ops::Range<u64>, deep: &str) {
    let (count, mut warned, mut loud) = (seeds.end, 0, Vec::new());
    for seed in seeds {
        let text = cases::draw(seed, dimension);
        let text = with_steps_of(&text, &run(&text, &[]));
        let found = run(&text, &[]);
        let (echo, depths) = (echo(&found, &run(&text, &[("echo", deep)])), &found.summary.layer_depths);
        println!("seed {seed}: {echo:.4} with {depths:?}, {:?}", found.summary.viscous_reason);
        warned += u64::from(warns_of_echo(&found));
        loud.extend((echo > 0.02 && !warns_of_echo(&found)).then_some((seed, echo)));
    }
    assert!(loud.is_empty() && 10 * warned <= count, "{warned} of {count} warn, and these echo unwarned: {loud:?}");
}

#[test]
fn random_tissue_echoes_within_twice_the_aim_in_2d() {
    assert_echoes_are_small(2, seeds(24), "0.001");
}

#[test]
fn random_tissue_echoes_within_twice_the_aim_in_3d() {
    assert_echoes_are_small(3, seeds(5), "0.002");
}

/// The reference has no layer at all. No wave reaches its walls, and they are too far for the pressure to matter.
#[test]
fn layered_tissue_is_like_a_closed_box_that_is_far_larger() {
    let faces = |own: &str| {
        let even = (1..=36).map(f64::from);
        let graded = (1..=12).map(|element| 36.0 * 1.6f64.powi(element));
        let faces = Vec::from_iter(even.chain(graded));
        let (last, between) = faces.split_last().unwrap();
        [
            format!("(to: {own}, elements: {own})"),
            format!("(to: {last}, elements: {}, faces: {between:?})", faces.len()),
        ]
    };
    for viscosity in [0.0, 0.03, 0.3] {
        let text = |axis: &str, wall: &str| {
            format!(
                r#"(
                parameters: {{"echo": 0.01}},
                domain: (x: {axis}, y: {axis}), walls: (all: {wall}, x_min: Slip, y_min: Free),
                material: (shear_modulus: 1, density: 1, viscosity: {viscosity}),
                regions: [(shape: Where("y < 1"), material: (shear_modulus: 4))],
                sources: [Gaussian(centre: (y: 4), width: (x: 1, y: 1.5), force: (y: 1), pulse: Rect(duration: 0.4))],
                time: (end: 24, step: 0.02, viscous_cutoff: 3),
                output: (probes: (every: 0.2, at: {{"a": (x: 3, y: 4), "b": (x: 8, y: 4), "c": (x: 2, y: 8), "d": (x: 6)}})),
            )"#
            )
        };
        let [small, large] = faces("8");
        let (open, closed) = (text(&small, r#"Absorbing, echo: "echo""#), run(&text(&large, "Slip"), &[]));
        for aim in [0.01, 0.003] {
            let echo = echo(&run(&open, &[("echo", &aim.to_string())]), &closed);
            assert!(echo < 2.0 * aim, "{echo} for {aim}, with the viscosity {viscosity}");
        }
    }
}

/// Waves that graze a wall, a vibration far longer than the domain, and a long run after a narrow traction.
#[test]
fn the_matched_layer_follows_the_shape_and_the_loads() {
    let push = |pulse: &str| format!("Gaussian(width: (x: 1, y: 1), force: (y: 1), pulse: {pulse})");
    let puff = r#"Traction(wall: "y_min", traction: (y: "exp(-(x / 1.2)^2)"), pulse: Rect(duration: 3.5))"#;
    for ([x, y], top, source, end, deep) in [
        ([60, 3], "Absorbing", push("Rect(duration: 0.2)"), 80, "0.0005"),
        ([4, 4], "Absorbing", push("Sine(frequency: 0.003)"), 500, "0.002"),
        ([8, 4], "Free", puff.into(), 140, "0.002"),
    ] {
        let text = |map: &str| {
            format!(
                r#"(
                parameters: {{"echo": 0.01}},
                domain: (x: (to: {x}, elements: {x}), y: (from: -{y}, to: {y}, elements: "2 * {y}"), {map}),
                walls: (all: Absorbing, x_min: Slip, y_min: {top}, echo: "echo"),
                material: (shear_modulus: 1, density: 1), sources: [{source}], time: (end: {end}, step: 0.08),
                output: (probes: (every: 0.5, at: {{"a": (x: 0), "b": (x: "0.95 * {x}"), "c": (x: "0.9 * {x}", y: "0.9 * {y}")}})),
            )"#
            )
        };
        // A map that changes nothing calls for the other kind of layer.
        let (found, exact) = (run(&text(""), &[]), run(&text(r#"map: (x: "x + 1e-12 * y")"#), &[("echo", deep)]));
        assert!(found.summary.viscous_reason.is_none() && exact.summary.viscous_reason.is_some());
        assert!(echo(&found, &exact) < 0.01 && !warns_of_echo(&found), "{} in {}", echo(&found, &exact), text(""));
    }
}

/// A round wall's echo converges on the axis, where the piston's own wave is weak.
#[test]
fn a_piston_is_the_same_in_a_narrow_body_of_revolution_and_in_a_wide_one() {
    let text = r#"(
        parameters: {"width": 1},
        domain: (symmetry: Axial, x: (to: "36 mm * width", elements: "12 * width"), y: (to: "72 mm", elements: 18)),
        walls: (all: Absorbing, y_min: Driven(displacement: (y: "1 mm"), pulse: Sine(frequency: 50, cycles: 1), patch: "x < 4.5 mm")),
        material: (shear_modulus: "2 kPa", viscosity: "1.5 Pa.s"), time: (end: "150 ms", step: "50 us"),
        output: (probes: (every: "1 ms", at: {"near": (y: "25 mm"), "far": (y: "65 mm")})),
    )"#;
    let echo = echo(&run(text, &[]), &run(text, &[("width", "5")]));
    assert!(echo < 0.02, "{echo}");
}
