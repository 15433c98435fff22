//! `Intensity` with Duke's recipe, and with a `shift`.

use super::pushes::{PEAK, intensity, lattice, tent};
use super::samples::{beam, indices};
use super::{PULSE, WHOLE, assert_close, case};
use crate::support::Sandbox;

const DOMAIN: &str = r#"x: (to: "6 mm", elements: 2), y: (to: "6 mm", elements: 2), z: (to: "30 mm", elements: 2)"#;

/// A focus at 20 mm with a weak halo, in mm. It is 1.03 at the focus.
fn focused([x, y, z]: [f64; 3]) -> f64 {
    (-(x * x + y * y) - ((z - 20.0) / 4.0).powi(2)).exp() + 0.03 * (-(x * x + y * y) / 9.0).exp()
}

fn points() -> Vec<[f64; 3]> {
    indices([13, 13, 61]).map(|index| index.map(|i| i as f64 / 2.0)).collect()
}

/// The focused beam, but for its value at one point.
fn write_beam(sandbox: &Sandbox, at: [f64; 3], value: f64) {
    sandbox.write("beam.mat", beam(&points(), |point| if point == at { value } else { focused(point) }, false));
}

fn warnings(sandbox: &Sandbox, keys: &str) -> String {
    let all: Vec<String> = serde_json::from_value(sandbox.report(&intensity(DOMAIN, keys))["warnings"].take()).unwrap();
    all.into_iter().filter(|warning| warning.contains("beam.mat")).collect()
}

#[test]
fn dukes_recipe_gives_the_sum_of_dukes_loads() {
    // As `makeLoadsTemps` has it: each kept point stands for a cell of 0.5 mm, halved on each plane of symmetry.
    let load = |point: [f64; 3]| {
        let share = focused(point) / 1.03;
        let cell = point[..2].iter().map(|&x| if x == 0.0 { 0.5 } else { 1.0 }).product::<f64>() * 0.125e-9;
        if share >= 0.05 && point[2] >= 1.0 { PEAK * share * cell } else { 0.0 }
    };
    let (sandbox, exact) = (Sandbox::new(), points().into_iter().map(load).sum());
    for (at, value) in
        [([3.0, 3.0, 0.0], 0.0), ([3.0, 3.0, 0.5], 30.0), ([0.0, 0.0, 0.5], 0.9), ([0.0, 0.0, 5.0], f64::NAN)]
    {
        write_beam(&sandbox, at, value);
        assert_close(&sandbox.total_force(&intensity(DOMAIN, "recipe: Duke")), &[0.0, 0.0, exact], 1e-12);
        assert_eq!(warnings(&sandbox, "recipe: Duke"), "");
    }
    sandbox.assert_refused(&intensity(DOMAIN, ""), &["not finite at 1 of its points", "recipe: Duke"]);
}

#[test]
fn a_maximum_that_is_not_the_focus_is_warned_of() {
    let sandbox = Sandbox::new();
    for (at, value, keys, words) in [
        (
            [3.0, 3.0, 10.0],
            30.0,
            "",
            "off its axis, at (x: 3 mm, y: 3 mm, z: 10 mm), so along the axis it reaches only 3.43%",
        ),
        ([0.0, 0.0, 0.0], 30.0, "", "on the probe's face"),
        ([3.0, 3.0, 10.0], 10.3, "recipe: Duke", "10 times as strong"),
        ([0.0, 0.0, 0.0], 10.3, "recipe: Duke", "only 10% of `peak`"),
    ] {
        write_beam(&sandbox, at, value);
        let warning = warnings(&sandbox, keys);
        assert!(warning.contains(words), "{warning}");
    }
    write_beam(&sandbox, [3.0, 3.0, 0.0], 0.0);
    assert_eq!(warnings(&sandbox, ""), "");
    sandbox.write("beam.mat", beam(&lattice(&[2.0, 2.5], &[0.0, 1.0]), tent, false));
    sandbox.assert_refused(&intensity(DOMAIN, "recipe: Duke"), &["no intensity there"]);
}

#[test]
fn shifted_beams_of_one_file_push_as_files_of_moved_points_do() {
    let sandbox = Sandbox::new();
    sandbox.write("beam.mat", beam(&lattice(&[0.0, 3.0], &[0.0, 2.0]), tent, true));
    let (mut shifted, mut moved) = (String::new(), String::new());
    for (number, [x, z]) in [[0.7, -0.5], [-0.4, 0.9]].into_iter().enumerate() {
        let points =
            Vec::from_iter(lattice(&[-3.0, 0.0, 3.0], &[0.0, 2.0]).iter().map(|at| [at[0] + x, at[1], at[2] + z]));
        sandbox.write(&format!("{number}.mat"), beam(&points, |at| tent([at[0] - x, at[1], at[2] - z]).max(0.0), true));
        let rest = format!(r#"peak: "{} W/cm2", {PULSE}"#, 1000 * (number + 1));
        shifted += &format!(r#"Intensity(file: "beam.mat", shift: (x: "{x} mm", z: "{z} mm"), {rest}),"#);
        moved += &format!(r#"Intensity(file: "{number}.mat", {rest}),"#);
    }
    let traces = |sources: &str| sandbox.traces(&case(WHOLE, &format!("sources: [{sources}]")));
    assert_close(&traces(&shifted), &traces(&moved), 1e-9);
}
