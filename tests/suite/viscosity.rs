//! The filtered rate of a viscous stress, and the slivers of viscous fluids.

use crate::gradient::{voxels, with_image, worst_error};
use crate::support::{difference, run};
use elastofft::{Case, Precision, Results, Simulation};
use std::f64::consts::TAU;

/// A push like those of the examples of real tissue.
fn pushed(map: &str, tissue: &str, time: &str) -> String {
    format!(
        r#"(
            domain: (x: (to: "12 mm", elements: 8), y: (to: "16 mm", elements: 4), {map}),
            walls: (all: Slip),
            {tissue},
            sources: [Gaussian(
                centre: (y: "8 mm"), width: (x: "0.8 mm", y: "4 mm"), force: (y: 1e6), pulse: Rect(duration: "200 us"),
            )],
            time: (end: "8 ms", {time}),
            output: (probes: (
                every: "0.1 ms", at: {{"a": (y: "8 mm"), "b": (x: "4 mm", y: "8 mm"), "c": (x: "8 mm", y: "8 mm")}},
            )),
        )"#
    )
}

/// Asserts that the default cut-off costs at most 0.3%, and that the one of half the step costs far less.
///
/// All are compared at one short step, whose own cut-off is far higher, so that the filter alone differs.
#[track_caller]
fn assert_filter_converges(map: &str, tissue: &str) {
    let with = |time: &str| run(&pushed(map, tissue, time), &[]);
    let [usual, halved] = ["", "courant: 0.45"].map(with);
    let step = format!("step: {}", usual.summary.time_step / 16.0);
    let exact = with(&step);
    assert!(exact.summary.viscous_cutoff.unwrap() > 4.0 * halved.summary.viscous_cutoff.unwrap());
    let share = |results: &Results| {
        difference(&with(&format!("{step}, viscous_cutoff: {}", results.summary.viscous_cutoff.unwrap())), &exact)
    };
    let shares = [&usual, &halved].map(share);
    assert!(shares[0] < 3e-3 && 0.0 < shares[1] && shares[1] < shares[0] / 4.0, "{shares:?}");
    assert!(difference(&usual, &exact) < 0.01);
}

const LIVER: &str = r#"material: (shear_modulus: "2.2 kPa", viscosity: "1.96 Pa.s", density: 1060)"#;
/// Fibres, with a skin that cuts elements and a layer of blood.
const MUSCLE: &str = r#"
    material: (
        shear_modulus: "1.93 kPa", viscosity: "0.8 Pa.s",
        fibres: (direction: (x: 5, y: 1), shear_modulus: "5.77 kPa", young_modulus: "41.8 kPa"),
    ),
    regions: [
        (shape: Where("y < 2 mm + x / 10"), material: (shear_modulus: "30 kPa", viscosity: "5 Pa.s", fibres: None)),
        (shape: Where("y > 12 mm"), material: (shear_modulus: 0, viscosity: "4 mPa.s")),
    ]"#;
const SHEARED: &str = r#"map: (x: "x + x * y / 100 mm")"#;

#[test]
fn the_filter_costs_little_in_liver_and_in_gland() {
    assert_filter_converges("", LIVER);
    assert_filter_converges("", r#"material: (shear_modulus: "5 kPa", viscosity: "1.4 Pa.s", density: 1040)"#);
}

#[test]
fn the_filter_costs_little_with_fibres_laminates_and_a_fluid_on_a_map() {
    assert_filter_converges(SHEARED, MUSCLE);
}

#[test]
fn the_filter_works_in_single_precision() {
    for (map, tissue) in [("", LIVER), (SHEARED, MUSCLE)] {
        let case = || Case::parse(&pushed(map, tissue, ""), &[]).unwrap();
        let [single, double] = [Precision::Single, Precision::Double]
            .map(|precision| Simulation::run(&case().with_precision(precision)).unwrap());
        let error = difference(&single, &double);
        assert!(0.0 < error && error < 1e-4, "{error}");
    }
}

#[test]
fn the_filter_has_the_gradient_of_the_computed_loss() {
    let text = r#"(
        parameters: {"a": 1, "b": 1, "c": 1},
        domain: (x: (to: 2, elements: 5), y: (to: 1.5, elements: 3), map: (x: "x + 0.05 * x * y")),
        material: (shear_modulus: "a", viscosity: "0.2 * m", density: 1),
        regions: [
            (shape: Sphere(centre: (x: 1.2, y: 0.5), radius: 0.33), material: (shear_modulus: 3, viscosity: "0.4 * b")),
            (shape: Where("y > 1"), material: (shear_modulus: 0, viscosity: "0.002 * c")),
        ],
        sources: [Gaussian(centre: (x: 0.7, y: 0.6), width: (x: 0.3, y: 0.3), force: (x: 1, y: 2), pulse: Rect(duration: 0.2))],
        time: (end: 1.5),
        output: (probes: (at: {"p": (x: 1.3, y: 0.9), "q": (x: 0.1, y: 1.4)}, every: 0.07)),
    )"#;
    let case = with_image(text, &voxels(2));
    let summary = Simulation::run(&case).unwrap().summary;
    assert!(TAU * summary.viscous_cutoff.unwrap() * summary.time_step < 1.0, "τ is longer than the step");
    let (error, _) = worst_error(&case, 2, &["a", "b", "c", "m"]);
    assert!(error < 1e-5, "{error}");
}

/// The reference resolves the boundary layer with faces of its own.
#[test]
fn a_sliver_holds_the_boundary_layer_of_a_viscous_fluid() {
    let with = |mesh: &str, viscosity: f64| {
        let text = format!(
            r#"(
            domain: (x: (to: "30 mm", elements: 10), y: (to: "30 mm", {mesh})),
            walls: (all: Slip),
            material: (shear_modulus: 2000),
            regions: [(shape: Where("y > 18 mm"), material: (shear_modulus: 0, viscosity: {viscosity}))],
            sources: [Gaussian(
                centre: (x: "10 mm", y: "14 mm"), width: (x: "3 mm", y: "3 mm"), force: (x: 1e5, y: 1e5),
                pulse: Ricker(frequency: 80),
            )],
            time: (end: "100 ms"),
            output: (probes: (every: "0.2 ms", at: {{"solid": (x: "25 mm", y: "14 mm"), "fluid": (x: "12 mm", y: "20 mm")}})),
        )"#
        );
        let results = run(&text, &[]);
        assert_eq!((results.summary.fluid_viscosity, results.summary.warnings.len()), (None, 0));
        results
    };
    let graded = r#"elements: 18, faces: ["18 mm", "18.2 mm", "18.5 mm", "19 mm", "20 mm"]"#;
    let [blood, thick, thicker] = [0.004, 0.0212, 0.0213].map(|viscosity| with("elements: 10", viscosity));
    assert!(difference(&blood, &with(graded, 0.004)) < 0.02);
    assert!(difference(&thick, &with(graded, 0.0212)) < 0.02);
    assert!(difference(&thicker, &thick) < 2e-3 && difference(&blood, &thick) > 0.1);
}

#[test]
fn the_cutoff_follows_the_tissue_at_the_load_and_a_low_one_is_warned_of() {
    let summary = |source: &str, more: &str| {
        let text = format!(
            r#"(
            domain: (x: (to: "8 mm", elements: 8), y: (to: "12 mm", elements: 12)), walls: (all: Slip), {LIVER},
            regions: [(shape: Where("y < 1 mm"), material: (shear_modulus: "30 kPa"))],
            sources: [{source}, pulse: Rect(duration: "0.2 ms"))], time: (end: "1 ms", {more}),
        )"#
        );
        run(&text, &[]).summary
    };
    let gaussian = r#"Gaussian(centre: (y: "8 mm"), width: (x: "0.6 mm", y: "2 mm"), force: (y: 1e5)"#;
    let formula = r#"Force(force: (y: "1e5 * exp(-(x / 0.6 mm)^2 - ((y - 8 mm) / 2 mm)^2)")"#;
    let [first, second] = [gaussian, formula].map(|source| summary(source, "").steps as f64);
    assert!((second / first - 1.0).abs() < 0.1, "{first} and {second} steps");
    for (cutoff, is_low) in [("200 Hz", true), ("3 kHz", false)] {
        let warnings = summary(gaussian, &format!(r#"viscous_cutoff: "{cutoff}""#)).warning_details;
        assert_eq!(warnings.iter().any(|warning| warning.kind() == "low-cutoff"), is_low, "{cutoff}");
    }
}
