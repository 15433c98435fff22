//! The layers of absorbing walls: which one a case gets, and that the matched one never grows.

use crate::support::{Sandbox, fastest_motion, finished, relative_error};
use elastofft::{Case, Simulation};

/// A needle's push, which excites every mode.
fn case(dimension: usize, walls: &str, material: &str, more: &str) -> String {
    let (depth, order) = if dimension == 3 { ("z: (to: 0.8, elements: 1),", 3) } else { ("", 4) };
    let [centre, width, force] = ["z: 0.3", "z: 0.01", "z: 5e2"].map(|third| if dimension == 3 { third } else { "" });
    format!(
        r#"(
            domain: (x: (to: 1.3, elements: 2), y: (to: 1, elements: 2), {depth} order: {order}),
            walls: ({walls}), material: (density: 1, {material}), {more}
            sources: [Gaussian(
                centre: (x: 0.4, y: 0.43, {centre}), width: (x: 0.01, y: 0.01, {width}), force: (x: 1e3, y: 7e2, {force}),
                pulse: Rect(duration: 0.001),
            )],
            time: (end: 1, courant: 1),
        )"#
    )
}

const ELASTIC: &str = "shear_modulus: 1";
const LOSSY: &str = "shear_modulus: 1, viscosity: 0.002, relaxation: [(modulus: 3, time: 0.05)]";
const LESION: &str =
    "regions: [(shape: Sphere(centre: (x: 0.5, y: 0.5), radius: 0.3), material: (shear_modulus: 5, density: 0.8))],";

/// The walls, the material and the other keys of each kind of case that gets the matched layer.
const MATCHED: [(&str, &str, &str); 8] = [
    ("all: Absorbing", ELASTIC, ""),
    ("all: Slip, x_max: Absorbing, y_min: Free, y_max: Absorbing", ELASTIC, ""),
    ("all: Slip, x_min: Clamped, x_max: Absorbing, y_min: Driven(displacement: (x: 0)), y_max: Absorbing", ELASTIC, ""),
    (CORNER, LOSSY, ""),
    (CORNER, "shear_modulus: 1, viscosity: 0.05", ""),
    (CORNER, ELASTIC, LESION),
    (CORNER, r#"shear_modulus: "1 + 0.099 * (abs(y - 0.5) < 0.2)""#, ""),
    (CORNER, ELASTIC, "penalty: (scale: 1.29),"),
];
const CORNER: &str = "all: Slip, x_max: Absorbing, y_max: Absorbing";

fn check(text: &str) -> (serde_json::Value, String) {
    let sandbox = Sandbox::with_case(text);
    let summary = serde_json::from_str(&sandbox.run("check case.ron --json").succeeded().stdout).unwrap();
    (summary, sandbox.run("check case.ron").stdout)
}

#[test]
fn the_viscous_layer_takes_over_where_the_matched_one_may_grow() {
    let (open, fibres) = ("all: Absorbing", "shear_modulus: 1, fibres: (direction: (x: 1), young_modulus: 9)");
    for (text, reason) in [
        (case(2, "x: Absorbing, y: Clamped", ELASTIC, ""), "the two y walls guide"),
        (case(3, "x_min: Slip, x_max: Absorbing, y: Slip, z_max: Absorbing", ELASTIC, ""), "the two y walls guide"),
        (case(2, "x: Absorbing, y: Slip", ELASTIC, ""), "the two y walls guide"),
        (case(2, open, ELASTIC, "").replace("to: 1.3", "to: 4.1"), "sizes differ"),
        (case(2, open, fibres, ""), "fibres"),
        (case(2, open, r#"shear_modulus: "1 + 0.2 * (abs(y - 0.5) < 0.2)""#, ""), "varies along the walls"),
        (case(2, open, ELASTIC, &LESION.replace("0.8", "0.5")), "weakens the penalty"),
        (case(2, open, ELASTIC, "penalty: (scale: 2),"), "weakens the penalty"),
        (case(2, open, ELASTIC, "penalty: (form: Conservative),"), "conservative"),
        (case(2, open, ELASTIC, r#"initial: (velocity: (y: "sin(x)")),"#), "initial state"),
        (case(2, open, ELASTIC, "").replace("order: 4", r#"map: (x: "x + 0.1 * y")"#), "mapped"),
    ] {
        let (summary, report) = check(&text);
        assert_eq!(summary["absorbers"]["x_max"], "viscous");
        assert!(report.contains("viscous layer") && report.contains(reason), "{report}");
    }
}

fn assert_no_growth(dimension: usize, steps: usize) {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (walls, material, more) in MATCHED {
        // One layer along z is enough.
        let walls = format!("{walls}{}", if dimension == 3 { ", z_min: Slip, z_max: Absorbing" } else { "" });
        let text = case(dimension, &walls, material, more);
        let (summary, report) = check(&text);
        assert!(summary["absorbers"]["x_max"] == "matched" && report.contains("matched layer"), "{report}");
        let [first, second, _, last] = one_thread.install(|| {
            let mut simulation = Simulation::new(&Case::parse(&text, &[]).unwrap()).unwrap();
            [(); 4].map(|()| fastest_motion(&mut simulation, steps / 4))
        });
        // A push's momentum may leave a steady drift.
        assert!(last < first && last < 1.1 * second + 1e-12 * first, "{first}, {second}, {last}: {text}");
    }
}

#[test]
fn the_matched_layer_does_not_grow_in_2d() {
    assert_no_growth(2, 100_000);
}

#[test]
fn the_matched_layer_does_not_grow_in_3d() {
    assert_no_growth(3, 20_000);
}

/// α falls as a domain gets more elements, and then slow modes may grow, the sooner the higher the order.
#[test]
fn the_matched_layer_of_a_wide_domain_does_not_grow() {
    let text = r#"(
        domain: (x: (to: 18, elements: 12), y: (to: 10, elements: 10), order: 8), precision: Single,
        walls: (all: Absorbing, x_max: Free, y_min: Slip), material: (shear_modulus: 1, density: 1),
        sources: [Gaussian(centre: (x: 7, y: 6), width: (x: 0.1, y: 0.1), force: (x: 2, y: 1), pulse: Ricker(frequency: 0.6))],
        time: (end: 400, courant: 1),
    )"#;
    assert_eq!(check(text).0["absorbers"]["x_min"], "matched");
    let mut simulation = Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap();
    let [first, second, _, last] = [(); 4].map(|()| fastest_motion(&mut simulation, 5000));
    assert!(last < second && second < first, "{first}, {second}, {last}");
}

/// Tissue without end is the same whichever box is cut from it.
#[test]
fn a_small_lossy_half_space_is_part_of_a_large_one() {
    let text = r#"(
        parameters: {"size": 4},
        domain: (x: (to: "size", elements: "size"), y: (to: "size", elements: "size")),
        walls: (all: Absorbing, x_min: Slip, y_min: Free),
        material: (shear_modulus: 1, density: 1, relaxation: [(modulus: 1, time: 0.3)]),
        regions: [(shape: Box(from: (x: -1, y: 1), to: (x: 2, y: 2)), material: (shear_modulus: 3))],
        sources: [Gaussian(width: (x: 1, y: 1), force: (y: 1), pulse: Ricker(frequency: 0.2))],
        time: (end: 12, step: 0.02),
    )"#;
    let [small, large] = ["4", "24"].map(|size| {
        let simulation = finished(text, &[("size", size)]);
        Vec::from_iter(
            (0..25).flat_map(|i| simulation.displacement_at([f64::from(i % 5), f64::from(i / 5), 0.0]).unwrap()),
        )
    });
    let error = relative_error(&small, &large);
    assert!(error < 0.01, "{error}");
}
