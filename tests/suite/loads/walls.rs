//! Loads that meet a periodic or an absorbing wall.

use super::*;
use crate::inputs::samples::{beam, deck, indices, npy};
use std::f64::consts::PI;

const RECT: &str = r#"pulse: Rect(duration: "200 us")"#;

fn force(formula: &str) -> String {
    format!("Force(force: (y: \"{formula}\"), {RECT}),")
}

fn periodic(source: &str) -> String {
    gel(&[(20.0, 16), (20.0, 8)], "", "all: Periodic", source, "end: 5e-3")
}

#[test]
fn a_load_wraps_round_a_periodic_wall() {
    let gaussian = format!(
        r#"Gaussian(centre: (x: "CENTRE", y: "10 mm"), width: (x: "1 mm", y: "3 mm"), force: (y: 1e6), {RECT})"#
    );
    assert_near(total_force(&periodic(&gaussian.replace("CENTRE", "0"))), 3.0 * PI, 1e-12, "π × 1 mm × 3 mm × 1e6");
    for source in [
        gaussian,
        force("exp(-((x - CENTRE) / 1 mm)^2 - ((y - 19 mm) / 3 mm)^2)"),
        force("(x - CENTRE)^2 + (y - 1 mm)^2 < (2.2 mm)^2"),
        force("(tanh((x - CENTRE + 1 mm) / 1 mm) - tanh((x - CENTRE - 2 mm) / 1 mm)) * (2 + cos(pi * y / 10 mm))"),
        force("1 + exp(-((x - CENTRE - 9 m/s * t) / 1 mm)^2)"),
    ] {
        let run = |centre: &str, x: f64| trace(&periodic(&source.replace("CENTRE", centre)), [x, 12.0, 0.0]);
        let middle = run("10 mm", 15.0);
        assert_alike(&run("0", 5.0), &middle, 1e-6, &source);
        assert_alike(&run("-41.25 mm", 3.75), &middle, 1e-6, &source);
    }
    let wall = |centre: u8, x: f64| {
        let walls = format!(
            r#"x: Periodic, y_min: Driven(displacement: (x: "abs(x - {centre} mm) < 2.1 mm"), pulse: Sine(frequency: 100))"#
        );
        trace(&gel(&[(20.0, 8), (10.0, 4)], "", &walls, "", "end: 5e-3"), [x, 2.0, 0.0])
    };
    assert_alike(&wall(0, 3.0), &wall(10, 13.0), 1e-6, "a driven wall");
}

#[test]
fn a_periodic_formula_is_not_doubled() {
    let bell = 0.02 * 2e-3 * PI.sqrt();
    for (formula, exact) in [
        ("1", 400e-6),
        ("abs(x) < 1 m", 400e-6),
        ("x < 5 mm", 100e-6),
        ("cos(pi * x / 20 mm)^2", 200e-6),
        ("exp(-(x / 2 mm)^2) + exp(-((x - 20 mm) / 2 mm)^2)", bell),
        ("exp(-(min(x, 20 mm - x) / 2 mm)^2)", bell),
        ("1 - exp(-(x / 2 mm)^2)", 400e-6 - bell),
    ] {
        assert_near(total_force(&periodic(&force(formula))), exact, 1e-6, formula);
    }
}

#[test]
fn loads_from_files_wrap_too() {
    let sandbox = Sandbox::new();
    let total = |source: &str, from: &str| {
        let axes = format!(
            r#"x: (from: "{from}", to: "{from} + 8 mm", elements: 2), y: (from: "{from}", to: "{from} + 8 mm", elements: 2)"#
        );
        sandbox.write(
            "case.ron",
            format!(
                r#"(domain: ({axes}, z: (to: "8 mm", elements: 2)), walls: (x: Periodic, y: Periodic), material: (shear_modulus: 2000),
                images: {{"dot": (file: "dot.npy", origin: (x: "-1 mm", y: "-1 mm", z: "3 mm"), spacing: (x: "1 mm", y: "1 mm", z: "1 mm"))}},
                sources: [{source}], time: (end: 0.01))"#
            ),
        );
        report(&sandbox)["total_force"][2].as_f64().unwrap()
    };
    let points: Vec<_> = indices([3; 3]).map(|[i, j, k]| [i as f64 - 1.0, j as f64 - 1.0, k as f64 + 3.0]).collect();
    sandbox.write("beam.mat", beam(&points, |[x, y, _]| 3.0 - x * x - y * y, false));
    sandbox.write("dot.npy", npy([3; 3], &[1.0; 27]));
    let loads = deck(&[([-0.1, 0.1, -0.4], 3, -1.0), ([0.1, -0.2, -0.3], 3, -2.0)]);
    ["nodes.dyn", "loads.dyn"].into_iter().zip(loads).for_each(|(name, text)| sandbox.write(name, text));
    for source in [
        r#"Intensity(file: "beam.mat", peak: 1e7)"#,
        r#"PointLoads(nodes: "nodes.dyn", loads: "loads.dyn")"#,
        r#"Force(force: (z: "dot"))"#,
    ] {
        assert_near(total(source, "0 mm"), total(source, "-4 mm"), 1e-9, source);
    }
}

#[test]
fn an_endless_load_goes_on_along_an_absorbing_layer() {
    let case = |source: &str, wall: &str| {
        gel(
            &[(15.0, 12), (10.0, 4)],
            "",
            &format!("x_min: Slip, x_max: Absorbing, y: {wall}"),
            source,
            "end: 0.012, step: 5e-5",
        )
    };
    let gaussian = format!(r#"Gaussian(width: (x: "1 mm"), force: (y: 1e6), {RECT})"#);
    // Half of the impulse of the beam and its mirror image, over the impedance ρ c.
    let plateau = 1e6 * 1e-3 * PI.sqrt() * 200e-6 / (2.0 * 1000.0 * 2f64.sqrt());
    for source in [gaussian, force("1e6 * exp(-(x / 1 mm)^2)"), force("1e6 * exp(-((x - 1e-9 * t) / 1 mm)^2)")] {
        let [endless, periodic] = ["Absorbing", "Periodic"].map(|wall| trace(&case(&source, wall), [10.0, 5.0, 0.0]));
        assert_near(peak(&endless), plateau, 0.01, &source);
        assert_alike(&endless, &periodic, 5e-3, &source);
    }
    let beam = force("1e6 * exp(-(x / 1 mm)^2)");
    assert_near(total_force(&case(&beam, "Absorbing")), 5.0 * PI.sqrt(), 1e-4, "the force within the domain");
}

#[test]
fn the_sum_of_two_loads_gives_the_sum_of_their_traces() {
    let terms = [
        "exp(-(x / 2 mm)^2)",
        "2 * exp(-((x - 3 mm) / 0.3 mm)^2 - ((y - 9 mm) / 2 mm)^2)",
        "((x - 9 mm)^2 + y^2 < (2.2 mm)^2)",
        "0.1 * (1 + y / 10 mm)",
        "exp(-((x - 9 m/s * t) / 1 mm)^2 - ((y - 2 mm) / 2 mm)^2)",
    ];
    for walls in ["x: Periodic, y: Absorbing", "x: Absorbing, y: Periodic"] {
        let run = |source: &str| trace(&gel(&[(10.0, 4), (10.0, 4)], "", walls, source, "end: 2e-3"), [3.0, 4.0, 0.0]);
        let parts = terms.map(|term| run(&force(term)));
        let sum: Vec<f64> = (0..parts[0].len()).map(|step| parts.iter().map(|part| part[step]).sum()).collect();
        assert_alike(&run(&terms.map(force).concat()), &sum, 1e-9, walls);
        assert_alike(&run(&force(&format!("3 * ({}) / 3", terms.join(" + ")))), &sum, 1e-7, walls);
    }
}

#[test]
fn a_wall_that_cuts_a_load_is_warned_of() {
    let case = |walls: &str, source: &str| warnings(&gel(&[(20.0, 8); 2], "", walls, source, "end: 0.01"));
    let gaussian = |y: f64| format!(r#"Gaussian(centre: (y: "{y} mm"), width: (x: "2 mm", y: "4 mm"), force: (y: 1))"#);
    let formula = |y: f64| force(&format!("exp(-(x / 2 mm)^2 - ((y - {y} mm) / 4 mm)^2)"));
    for source in [&gaussian as &dyn Fn(f64) -> String, &formula] {
        // erfc(1) / 2 is 7.86%, and erfc(1.821) / 2 is half of 1%.
        let wanted = "the wall `y_max` cuts off 7.86% of source 1: extend the domain to y = 23.3 mm";
        assert_eq!(case("x: Slip, y: Absorbing", &source(16.0)), wanted);
        assert!(case("all: Slip", &source(16.0)).starts_with(wanted));
        assert!(case("", &source(10.0)).contains("`x_min` cuts off 50%"));
        for (walls, y) in [("all: Slip", 13.0), ("all: Slip", 20.0), ("all: Free", 16.0), ("all: Periodic", 16.0)] {
            assert_eq!(case(walls, &source(y)), "", "{walls}");
        }
    }
    assert_eq!(case("all: Slip", &force("exp(-((x - 2 mm) / 2 mm)^2) + exp(-((x + 2 mm) / 2 mm)^2)")), "");
    let wide = gel(&[(20.0, 8); 2], "", "y: Periodic, x: Slip", &gaussian(0.0).replace("4 mm", "30 mm"), "end: 0.01");
    assert!(kinds(&wide).contains(&"overlapping-load"));
}

#[test]
fn a_push_that_leaves_through_an_absorbing_wall_is_warned_of() {
    let moving = |duration: &str| {
        let force = "exp(-((x - 8 mm) / 1.5 mm)^2 - ((y - 8 mm - 4 m/s * t) / 1.5 mm)^2)";
        let source = format!(r#"Force(force: (y: "{force}"), pulse: Rect(duration: "{duration}"))"#);
        warnings(&gel(&[(16.0, 8); 2], "", "all: Absorbing", &source, "end: 8e-3"))
    };
    // It is outside for the second half of its time.
    assert!(moving("4 ms").contains("`y_max` cuts off 50% of source 1"), "{}", moving("4 ms"));
    assert_eq!(moving("1 ms"), "");
}
