//! Tractions, driven patches and held regions.

use crate::support::{Sandbox, finished, relative_error};
use elastofft::ndarray::{Array2, ArrayView2, s};
use elastofft::sem::Axis;
use elastofft::{Case, Image, Sampling, Simulation};
use std::f64::consts::PI;

/// A case with μ = ρ = 1 on the unit square.
fn square(keys: &str) -> String {
    format!(
        "(domain: (x: (to: 1, elements: 6), y: (to: 1, elements: 6)), material: (shear_modulus: 1, density: 1), {keys})"
    )
}

fn check(text: &str) -> serde_json::Value {
    serde_json::from_str(&Sandbox::with_case(text).run("check case.ron --json").succeeded().stdout).unwrap()
}

fn start(text: &str) -> Result<Simulation, String> {
    Case::parse(text, &[]).and_then(|case| Simulation::new(&case)).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_refused(keys: &str, words: &str) {
    let error = start(&square(&format!("time: (end: 0.5), {keys}"))).err().expect(keys);
    assert!(error.starts_with("case.ron:1:") && error.contains(words), "{error}");
}

/// The displacement at the end, on a lattice in the box between two corners.
fn picture(simulation: &Simulation, [from, to]: [[f64; 2]; 2]) -> Vec<f64> {
    let share = |a: usize, i: usize| from[a] + (to[a] - from[a]) * (i as f64 + 0.5) / 9.0;
    (0..81).flat_map(|i| simulation.displacement_at([share(0, i % 9), share(1, i / 9), 0.0]).unwrap()).collect()
}

#[test]
fn a_traction_has_its_total_on_every_wall_and_on_a_map() {
    let total = |domain: &str, wall: &str, traction: &str| {
        let text = format!(
            r#"(domain: ({domain}), walls: (all: Free), material: (shear_modulus: 1), time: (end: 1),
            sources: [Traction(wall: "{wall}", traction: (x: "{traction}"))])"#
        );
        check(&text)["total_force"][0].as_f64().unwrap()
    };
    let cube = "x: (to: 1, elements: 2), y: (to: 1, elements: 3), z: (to: 1, elements: 2), order: 3";
    for (wall, [a, b], level) in
        [("x_max", ["y", "z"], "x"), ("y_min", ["x", "z"], "(1 - y)"), ("z_max", ["x", "y"], "z")]
    {
        // The small one lies between the nodes.
        for (radius, tolerance) in [(0.003, 0.01), (0.3, 1e-4)] {
            let disc = format!("{level} * (({a} - 0.43)^2 + ({b} - 0.52)^2 < {radius}^2)");
            assert!((total(cube, wall, &disc) / (PI * radius * radius) - 1.0).abs() < tolerance, "{wall}, {radius}");
        }
    }
    // A quarter of a tube between the radii 1 and 2. The strip below y = 1 is a third of its outer wall.
    let tube = format!(r#"{cube}, map: (x: "(1 + x) * cos(pi * y / 2)", y: "(1 + x) * sin(pi * y / 2)")"#);
    for (wall, traction, exact) in [("x_max", "1", PI), ("x_max", "y < 1", PI / 3.0), ("z_min", "1", 0.75 * PI)] {
        assert!((total(&tube, wall, traction) / exact - 1.0).abs() < 1e-4, "{wall}, {traction}");
    }
}

#[test]
fn a_shear_traction_sends_its_plane_wave_along_absorbing_walls_too() {
    for sides in ["Periodic", "Absorbing"] {
        let simulation = finished(
            &square(&format!(
                r#"walls: (x: {sides}, y_max: Free, y_min: Absorbing), time: (end: 0.9, courant: 0.3),
                sources: [Traction(wall: "y_max", traction: (x: 2), pulse: Formula("sin(pi * t)^3 * cos(pi * t)"))]"#
            )),
            &[],
        );
        // The wall's velocity is the traction over ρ c.
        let depths = Vec::from_iter((0..9).map(|i| 0.1 * f64::from(i)));
        let exact = Vec::from_iter(depths.iter().map(|depth| (PI * (0.9 - depth)).sin().powi(4) / (2.0 * PI)));
        let found =
            Vec::from_iter(depths.iter().map(|depth| simulation.displacement_at([0.9, 1.0 - depth, 0.0]).unwrap()[0]));
        assert!(relative_error(&found, &exact) < 5e-3, "{sides}: {found:?}");
    }
}

#[test]
fn a_moving_traction_equals_the_same_one_in_fixed_terms() {
    for (wall, along, map) in [("y_max", "x", ""), ("x_max", "y", ""), ("x_min", "y", r#", map: (x: "x + 0.2 * y^2")"#)]
    {
        let [moving, fixed] = ["sin(4 * S - 5 * t)", "sin(4 * S) * cos(5 * t) - cos(4 * S) * sin(5 * t)"].map(|wave| {
            // The absolute value keeps the first from being separated.
            let wave = wave.replace("4 * S - 5 * t", "abs(4 * S - 5 * t + 2 * pi)").replace('S', along);
            let keys = format!(
                r#"walls: ({wall}: Free), time: (end: 0.5, courant: 0.3),
                sources: [Traction(wall: "{wall}", traction: (x: "{wave}", y: "{wave}"), pulse: Formula("t^2"))]"#
            );
            let text = square(&keys).replace("elements: 6))", &format!("elements: 6){map})"));
            Vec::from_iter(finished(&text, &[]).displacement())
        });
        assert!(relative_error(&moving, &fixed) < 2e-3, "{wall}: {}", relative_error(&moving, &fixed));
    }
}

#[test]
fn a_patch_moves_as_it_is_told_and_does_not_leak() {
    let text = r#"(
        domain: (x: (to: 1, elements: 8), y: (to: 1, elements: 8), z: (to: 0.5, elements: 4)),
        walls: (all: Slip, z_min: Driven(displacement: (z: 1), pulse: Formula("sin(pi * t)^2"), patch: "x^2 + y^2 < 0.25^2")),
        material: (shear_modulus: 1, density: 1),
        time: (end: 0.5),
        PENALTY
    )"#;
    let weights = Axis::new(0.0, 1.0, 8, 4).unwrap().weights();
    let leak = |penalty: &str| {
        let displacement = finished(&text.replace("PENALTY", penalty), &[]).displacement();
        let surface: ArrayView2<f64> = displacement.slice(s![.., .., 0, 2]);
        assert!((surface[[3, 5]] - 1.0).abs() < 1e-12 && surface[[20, 0]] < 0.0);
        surface.indexed_iter().map(|((i, j), u)| weights[i] * weights[j] * u).sum::<f64>() / (PI / 64.0)
    };
    let (automatic, single) = (leak(""), leak("penalty: (passes: 1),"));
    assert!(automatic.abs() < 0.01 && single.abs() > 0.03, "{automatic}, {single}");
}

#[test]
fn a_patch_does_not_spoil_the_free_surface_of_a_map() {
    let text =
        square(r#"walls: (y_max: Driven(displacement: (y: "t^2"), patch: "abs(x - 0.5) < 0.3")), time: (end: 0.5)"#);
    let bent = text.replace("elements: 6))", r#"elements: 6), map: (y: "y * (1 + 0.1 * sin(pi * x))"))"#);
    assert_eq!(start(&bent).unwrap().warnings(), [""; 0]);
}

#[test]
fn a_held_slab_acts_as_a_wall_in_either_precision() {
    let driven = r#"Driven(displacement: (x: 1), pulse: Formula("sin(2 * pi * t)^3"))"#;
    let source = "Gaussian(centre: (x: 0.4, y: 0.3), width: (x: 0.15, y: 0.15), force: (x: 30, y: 40))";
    for (motion, precision) in [("Clamped", "Double"), (driven, "Double"), (driven, "Single")] {
        let rest = format!("sources: [{source}], time: (end: 0.6, step: 0.005), precision: {precision}");
        let wall = square(&format!("walls: (x: Periodic, y_min: {motion}), {rest}"));
        let slab =
            square(&format!(r#"walls: (x: Periodic), regions: [(shape: Where("y < 0"), motion: {motion})], {rest}"#))
                .replace("y: (to: 1, elements: 6)", "y: (from: -0.5, to: 1, elements: 9)");
        let [wall, slab] = [wall, slab].map(|text| picture(&finished(&text, &[]), [[0.0; 2], [1.0; 2]]));
        assert!(relative_error(&slab, &wall) < 5e-3, "{motion}: {}", relative_error(&slab, &wall));
    }
}

#[test]
fn what_an_image_has_outside_its_mask_changes_nothing() {
    let text = square(
        r#"regions: [(shape: Where("mask == 0"), motion: Driven(displacement: (x: "0.5 - y", y: "x - 0.5"), pulse: Sine(frequency: 2)))],
        time: (end: 0.3)"#,
    );
    let mask = Array2::from_shape_fn((40, 40), |(i, j)| f64::from((i as f64 - 19.0).hypot(j as f64 - 21.0) < 15.0));
    let image = |values: Array2<f64>| {
        Image::new(values.view(), &[0.025; 2]).with_origin(&[0.0125; 2]).with_sampling(Sampling::Nearest)
    };
    let run = |text: &str, outside: f64| {
        let images =
            [("mask", image(mask.clone())), ("tissue", image(mask.map(|&m| if m > 0.0 { 1.0 } else { outside })))];
        let mut simulation = Simulation::new(&Case::parse_with_images(text, &[], &images).unwrap()).unwrap();
        (0..simulation.steps()).for_each(|_| simulation.step().unwrap());
        (simulation.steps(), Vec::from_iter(simulation.displacement()))
    };
    let (steps, plain) = run(&text, 1.0);
    assert!(steps <= start(&square("time: (end: 0.3)")).unwrap().steps());
    let imaged = text.replace("shear_modulus: 1, density: 1", r#"shear_modulus: "tissue", density: "tissue""#);
    let bone = text.replace("regions: [", r#"regions: [(shape: Where("mask == 0"), material: (shear_modulus: 1e6)), "#);
    for (text, outside) in [(&imaged, 1e6), (&imaged, 0.0), (&imaged, f64::NAN), (&bone, 1.0)] {
        let found = run(text, outside);
        assert!(found.0 == steps && relative_error(&found.1, &plain) < 1e-12, "{outside}: {} steps", found.0);
    }
}

#[test]
fn a_later_region_frees_the_tissue_and_a_formula_need_not_separate() {
    let run = |regions: &str, wave: &str| {
        let motion = format!(r#"motion: Driven(displacement: (x: "{wave}"), pulse: Formula("t^2"))"#);
        let text = square(&format!(
            "walls: (x: Periodic), regions: [{}], time: (end: 0.4)",
            regions.replace("MOTION", &motion)
        ));
        Vec::from_iter(finished(&text, &[]).displacement())
    };
    let outside =
        run(r#"(shape: Where("abs(y - 0.5) > 0.3"), MOTION)"#, "sin(3 * y) * cos(5 * t) + cos(3 * y) * sin(5 * t)");
    let carved = r#"(shape: Where("y > -1"), MOTION), (shape: Where("abs(y - 0.5) < 0.3"), material: ())"#;
    assert!(relative_error(&run(carved, "sin(abs(3 * y + 5 * t))"), &outside) < 1e-3);
}

#[test]
fn a_drive_that_changes_an_enclosed_volume_is_refused() {
    let region = |shape: &str, displacement: &str| {
        format!(
            r#"(shape: Where("{shape}"), motion: Driven(displacement: ({displacement}), pulse: Sine(frequency: 1)))"#
        )
    };
    let held = |walls: &str, regions: &[&str]| format!("walls: ({walls}), regions: [{}]", regions.join(", "));
    let (plate, ball) =
        (region("abs(y - 0.5) < 0.1", "y: 1"), region("(x - 0.5)^2 + (y - 0.4)^2 < 0.04", "x: 1, y: 2"));
    let needle = region("abs(x - 0.5) < 0.03 && y > 0.3", "y: 1");
    let lid = r#"(shape: Where("y > 0.6"), motion: Clamped)"#;
    let piston = r#"y_min: Driven(displacement: (y: 1), patch: "x < 0.4")"#;

    let enclosed = "driving region 1 changes the volume of incompressible tissue that is enclosed";
    // The plate leaves the box's volume as it is, but not that on either side.
    assert_refused(&held("", &[&plate]), enclosed);
    assert_refused(&held("y_max: Free", &[&plate]), enclosed);
    assert_refused(&held("", &[&needle]), enclosed);
    assert_refused(
        &held("y_max: Free, y_min: Driven(displacement: (y: 1))", &[lid]),
        "driving `y_min` changes the volume",
    );
    assert_refused(&held(&piston.replace("0.4", "2"), &[]), "driving `y_min` changes the volume");
    assert_refused(&held("all: Free", &[&plate, lid]), "driving region 1 presses it on another held region");
    assert_refused(&held("all: Free", &[&region("x < 0.3", r#"x: "x""#)]), "changes that region's own volume");
    for keys in [
        held("y: Free", &[&plate]),
        held("y: Periodic", &[&plate]),
        held("", &[&ball]),
        held("y_max: Absorbing", &[&needle]),
        held(piston, &[lid]),
        held("", &[&region("(x - 0.5)^2 + 3 * (y - 0.4)^2 > 0.12", r#"x: "x", y: "-y""#)]),
    ] {
        assert_eq!(start(&square(&format!("time: (end: 0.5), {keys}"))).err(), None, "{keys}");
    }
}

#[test]
fn slips_are_refused_or_warned_of() {
    assert_refused(r#"sources: [Traction(wall: "y_min", traction: (x: 1))]"#, "but `y_min` is `Clamped`");
    assert_refused(r#"sources: [Traction(wall: "z_min", traction: (x: 1))]"#, "has no wall `z_min`");
    let traction =
        |value: &str| format!(r#"walls: (all: Free), sources: [Traction(wall: "y_min", traction: (x: "{value}"))]"#);
    assert_refused(&traction("1 N/m3"), "`traction.x` is a modulus or pressure");
    assert_refused(&traction("sqrt(x - 0.5)"), "`traction.x` is NaN");
    assert_refused(&traction("abs(x - 3) < 0.1"), "domain");
    let region = |keys: &str| format!(r#"regions: [(shape: Where("x < 0.3"), {keys})]"#);
    assert_refused(&region(""), "neither a `material` nor a `motion`");
    assert_refused(&region("motion: Clamped, material: ()"), "both a `material` and a `motion`");
    assert_refused(&region(r#"motion: Driven(displacement: (y: "ln(x - 0.1)"))"#), "`displacement.y` is NaN");
    assert_refused(
        &(region("motion: Driven(displacement: (y: 1))") + ", penalty: (form: Conservative)"),
        "a step late",
    );
    assert_refused(&region("motion: Clamped").replace("0.3", "3"), "leave no tissue");

    let astray = square(
        r#"walls: (y_min: Driven(displacement: (x: 1), patch: "x > 2")), time: (end: 0.5),
        regions: [(shape: Where("x > 2"), motion: Clamped)]"#,
    );
    let warnings = start(&astray).unwrap().warnings().join("\n");
    assert!(warnings.contains("the patch of `y_min` covers no node") && warnings.contains("region 1 covers no node"));
}

#[test]
fn a_hold_that_reaches_an_absorbing_wall_gets_the_viscous_layer() {
    for (shape, layer) in [("abs(x - 0.5) < 0.1 && abs(y - 0.5) < 0.1", "matched"), ("abs(x - 0.5) < 0.1", "viscous")] {
        let keys = format!(
            r#"walls: (all: Absorbing), regions: [(shape: Where("{shape}"), motion: Clamped)], time: (end: 1)"#
        );
        assert_eq!(check(&square(&keys))["absorbers"]["y_min"], layer);
    }
}
