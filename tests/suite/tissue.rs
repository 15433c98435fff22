//! Regions, materials and walls as a user meets them. `papers::elastodynamics` tests their accuracy.

use crate::support::{Outcome, REAL_TISSUE, Sandbox, finished, relative_error};

/// A pushed square of 20 mm. `keys` holds its walls, material and time.
fn square(keys: &str) -> String {
    format!(
        r#"(
            domain: (x: (to: "20 mm", elements: 5), y: (to: "20 mm", elements: 5)),
            sources: [Gaussian(
                centre: (x: "6 mm", y: "10 mm"), width: (x: "3 mm", y: "3 mm"), force: (y: 1e4), pulse: Rect(duration: "1 ms"),
            )],
            {keys}
        )"#
    )
}

fn check(keys: &str) -> Outcome {
    Sandbox::with_case(&square(keys)).run("check case.ron --threads 1")
}

fn displacement(keys: &str) -> Vec<f64> {
    finished(&square(keys), &[]).displacement().into_iter().collect()
}

fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

#[track_caller]
fn assert_says(text: &str, words: &[&str]) {
    assert!(words.iter().all(|word| text.contains(word)), "{words:?} are not all in: {text}");
}

/// Gel, with another material in the element whose centre is (14 mm, 6 mm).
fn with_block(material: &str, time: &str) -> String {
    format!(
        r#"material: (shear_modulus: "2 kPa"), time: ({time}),
        regions: [(shape: Box(from: (x: "12 mm", y: "4 mm"), to: (x: "16 mm", y: "8 mm")), material: ({material}))],"#
    )
}

#[test]
fn check_says_what_sets_the_step() {
    let plain = check(r#"material: (shear_modulus: "2 kPa"), time: (end: "10 ms")"#).succeeded();
    assert_says(&plain.stdout, &["set by stiffness in every element"]);
    for (material, cause) in [(r#"shear_modulus: "50 kPa""#, "stiffness"), ("viscosity: 50", "viscosity")] {
        let outcome = check(&with_block(material, r#"end: "10 ms""#)).succeeded();
        assert_says(&outcome.stdout, &[&format!("set by {cause} in the element at"), "14 mm", "6 mm"]);
    }
    let outcome = check(&with_block(r#"shear_modulus: "50 kPa""#, r#"end: "10 ms", step: "0.2 ms""#));
    assert_eq!(outcome.status, 2);
    assert_says(&outcome.stderr, &["above the stable one", "14 mm"]);
}

#[test]
fn strong_viscosity_is_stable_and_sets_the_step() {
    let keys =
        |viscosity: f64| format!(r#"material: (shear_modulus: "2 kPa", viscosity: {viscosity}), time: (end: "5 ms")"#);
    assert_says(&check(&keys(100.0)).succeeded().stdout, &["set by viscosity in every element"]);
    // Creeping flow: the displacement is inversely proportional to the viscosity.
    let ratio = peak(&displacement(&keys(100.0))) / peak(&displacement(&keys(200.0)));
    assert!((ratio - 2.0).abs() < 0.15, "{ratio}");
}

#[test]
fn air_and_bone_are_stable_and_air_is_warned_of() {
    let gel = peak(&displacement(&with_block("density: 1000", r#"end: "2 ms""#)));
    let air = with_block(r#"density: 1.2, shear_modulus: "2 Pa""#, r#"end: "200 ms""#);
    assert_says(&check(&air).succeeded().stdout, &["warning", "density contrast", "`Free` wall"]);
    let bone = with_block(r#"density: 1900, shear_modulus: "4000 MPa""#, r#"end: "2 ms""#);
    assert!(!check(&bone).succeeded().stdout.contains("density contrast"));
    for keys in [air, bone] {
        let found = peak(&displacement(&keys));
        assert!(found > 0.1 * gel && found < 10.0 * gel, "{found} beside {gel}");
    }
}

#[test]
fn combinations_without_a_scheme_are_refused() {
    let gel = r#"material: (shear_modulus: "2 kPa")"#;
    let fourth = r#"time: (end: "5 ms", order: 4)"#;
    let driven = r#"walls: (y_min: Driven(displacement: (x: "1 um"), pulse: Sine(frequency: 100)))"#;
    for (keys, reason) in [
        (format!("material: (shear_modulus: 2000, viscosity: 1), {fourth}"), "has viscosity"),
        (format!("material: (shear_modulus: 2000, relaxation: [(modulus: 1, time: 1)]), {fourth}"), "has relaxation"),
        (format!("{gel}, walls: (x: Absorbing), {fourth}"), "has absorbing walls"),
        (format!("{gel}, penalty: (form: Conservative), {fourth}"), "has the conservative penalty"),
        (format!("{gel}, {driven}, penalty: (form: Conservative), time: (end: 0.01)"), "no scheme for a `Driven` wall"),
    ] {
        let outcome = check(&keys);
        assert_eq!(outcome.status, 2, "{keys}");
        assert_says(&outcome.stderr, &["case.ron:", reason]);
    }
}

#[test]
fn a_driven_wall_may_not_change_a_closed_volume() {
    let piston = r#"Driven(displacement: (y: "1 um"), pulse: Sine(frequency: 50, ramp: "10 ms"))"#;
    let keys = |top: &str| {
        format!(
            r#"walls: (x: Slip, y_min: {piston}, y_max: {top}), material: (shear_modulus: 2000), time: (end: "15 ms")"#
        )
    };
    let outcome = check(&keys("Clamped"));
    assert_eq!(outcome.status, 2);
    assert_says(&outcome.stderr, &["`y_min` changes the volume of a closed box"]);
    // With a way out, incompressible tissue follows the piston as one block.
    for top in ["Free", piston] {
        let simulation = finished(&square(&keys(top)).replace("1e4", "0"), &[]);
        let [_, y, _] = simulation.displacement_at([7e-3, 13e-3, 0.0]).unwrap();
        assert!((y / -1e-6 - 1.0).abs() < 1e-3, "{top}: {y}");
    }
}

#[test]
fn an_absorbing_layer_lies_outside_the_domain() {
    let keys = |walls: &str| format!(r#"walls: (all: {walls}), material: (shear_modulus: 2000), time: (end: "1 ms")"#);
    let [open, closed] = ["Absorbing", "Clamped"].map(|walls| finished(&square(&keys(walls)), &[]));
    assert_eq!(open.positions(), closed.positions());
    assert_eq!(open.displacement_at([-1e-3, 10e-3, 0.0]), None);
}

#[test]
fn shapes_agree_with_their_formulas_and_later_regions_win() {
    let run = |shapes: &[(&str, f64)]| {
        let region =
            |(shape, modulus): &(&str, f64)| format!("(shape: {shape}, material: (shear_modulus: {modulus})),");
        let regions: String = shapes.iter().map(region).collect();
        displacement(&format!(
            r#"material: (shear_modulus: 2000), regions: [{regions}], time: (end: "6 ms", step: "50 us")"#
        ))
    };
    let disc = "Sphere(centre: (x: 0.011, y: 0.009), radius: 0.0043)";
    let reference = run(&[(disc, 8e3)]);
    assert!(relative_error(&run(&[]), &reference) > 0.1);
    for shapes in [
        &[("Cylinder(centre: (x: 0.011, y: 0.009), axis: (z: 2), radius: 0.0043)", 8e3)][..],
        &[(r#"Where("(x - 11 mm)^2 + (y - 9 mm)^2 < 4.3 mm^2")"#, 8e3)],
        &[(disc, 1e3), (disc, 8e3)],
    ] {
        assert!(relative_error(&run(shapes), &reference) < 1e-10, "{shapes:?}");
    }
}

/// Turning a whole problem must turn its solution. This takes the map through every material and wall.
#[test]
fn a_turned_problem_has_the_turned_solution() {
    let text = r#"(
        parameters: {"turn": 0, "c": "cos(turn)", "s": "sin(turn)"},
        domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 3), map: (x: "c * x - s * y", y: "s * x + c * y")),
        walls: (
            x_min: Slip, x_max: Absorbing, y_max: Free,
            y_min: Driven(displacement: (x: "-s", y: "c"), pulse: Sine(frequency: 1, ramp: 0.5)),
        ),
        material: (
            shear_modulus: 1, density: 1, viscosity: 0.01, relaxation: [(modulus: 1, time: 0.1)],
            fibres: (direction: (x: "2 * c - s", y: "2 * s + c"), shear_modulus: 2, young_modulus: 12),
        ),
        regions: [(shape: Sphere(centre: (x: "0.7 * c - 0.5 * s", y: "0.7 * s + 0.5 * c"), radius: 0.41), material: (shear_modulus: 3))],
        time: (end: 0.8, step: 0.002),
    )"#;
    let [plain, turned] = ["0", "0.6"].map(|turn| finished(text, &[("turn", turn)]).displacement());
    let (sine, cosine) = 0.6f64.sin_cos();
    let expected: Vec<f64> = plain
        .rows()
        .into_iter()
        .flat_map(|y| [cosine * y[0] - sine * y[1], sine * y[0] + cosine * y[1], 0.0])
        .collect();
    let error = relative_error(&turned.into_iter().collect::<Vec<_>>(), &expected);
    assert!(peak(&expected) > 0.5 && error < 1e-6, "{error}");
}

#[test]
fn the_tissue_examples_are_valid() {
    let sandbox = Sandbox::new();
    for name in
        ["mre-inclusion", "liver-lesion", "muscle", "surface-wave", "curved-wall"].into_iter().chain(REAL_TISSUE)
    {
        sandbox.write("case.ron", sandbox.run(&format!("example {name}")).succeeded().stdout);
        let outcome = sandbox.run("check case.ron").succeeded();
        assert!(!outcome.stdout.contains("too coarse"), "{name}: {}", outcome.stdout);
    }
}
