//! Materials in cut elements: two descriptions of one model give one result, and the result follows the shapes.

use crate::support::{finished, relative_error};

const DISC: &str = r#"Sphere(centre: (x: "9 mm", y: "8.3 mm"), radius: "3 mm")"#;
const FIBRES: &str = "fibres: (direction: (x: 1, y: 0.3), shear_modulus: 4000, young_modulus: 20000)";

/// The displacement of a pushed square of 16 mm, with elements of 2 mm. Each region is a shape and a material.
fn motion(background: &str, regions: &[(&str, &str)]) -> Vec<f64> {
    let regions: String =
        regions.iter().map(|(shape, material)| format!("(shape: {shape}, material: ({material})),")).collect();
    let text = format!(
        r#"(
            domain: (x: (to: "16 mm", elements: 8), y: (to: "16 mm", elements: 8)),
            walls: (all: Slip), material: ({background}), regions: [{regions}],
            sources: [Gaussian(centre: (y: "8 mm"), width: (x: "2 mm", y: "4 mm"), force: (y: 1e6), pulse: Rect(duration: "200 us"))],
            time: (end: "8 ms", step: "20 us", order: 2),
        )"#
    );
    finished(&text, &[]).displacement().into_iter().collect()
}

#[track_caller]
fn assert_alike(found: &[f64], wanted: &[f64], limit: f64) {
    let error = relative_error(found, wanted);
    assert!(error < limit, "{error:e}");
}

#[test]
fn a_slow_term_counts_as_long_time_modulus() {
    // In 8 ms, a term of 1000 s relaxes by 8e-6.
    let slow = "(modulus: 1800, time: 1000)";
    let disc = format!("shear_modulus: 200, relaxation: [{slow}]");
    assert_alike(&motion("shear_modulus: 2000", &[(DISC, &disc)]), &motion("shear_modulus: 2000", &[]), 1e-4);

    let fast = r#"(modulus: 3000, time: "0.2 ms")"#;
    let fibres = |less: f64| {
        format!("fibres: (direction: (y: 1), shear_modulus: {}, young_modulus: {})", 4e3 - less, 2e4 - 3.0 * less)
    };
    let background = r#"shear_modulus: 6000, viscosity: 0.1, relaxation: [(modulus: 2000, time: "0.1 ms")]"#;
    let whole = format!("shear_modulus: 2000, viscosity: 0.2, relaxation: [{fast}], {}", fibres(0.0));
    let divided = format!("shear_modulus: 200, viscosity: 0.2, relaxation: [{fast}, {slow}], {}", fibres(1800.0));
    assert_alike(&motion(background, &[(DISC, &divided)]), &motion(background, &[(DISC, &whole)]), 1e-4);
}

#[test]
fn the_order_of_the_terms_does_not_count() {
    let run = |terms: &str| {
        let background = "shear_modulus: 2000, relaxation: [(modulus: 900, time: 2e-4), (modulus: 500, time: 4e-3)]";
        motion(background, &[(DISC, &format!("shear_modulus: 5000, relaxation: [{terms}]"))])
    };
    let first = run("(modulus: 4000, time: 1e-4), (modulus: 1000, time: 5e-3)");
    assert_alike(&run("(modulus: 1000, time: 5e-3), (modulus: 4000, time: 1e-4)"), &first, 1e-12);
    assert_alike(
        &run("(modulus: 1000, time: 1e-4), (modulus: 1000, time: 5e-3), (modulus: 3000, time: 1e-4)"),
        &first,
        1e-12,
    );
}

#[test]
fn a_region_of_the_backgrounds_material_is_invisible() {
    let rest = r#"viscosity: 0.2, relaxation: [(modulus: 900, time: "2e-4 + x / 100")]"#;
    for modulus in ["2000", r#""2000 + 1e5 * x""#, r#""1000 + 3000 * (y > 8.9 mm)""#] {
        let material = format!("shear_modulus: {modulus}, {rest}, {FIBRES}");
        assert_alike(&motion(&material, &[(DISC, &material)]), &motion(&material, &[]), 1e-10);
    }
}

#[test]
fn none_removes_what_a_region_would_inherit() {
    let background = format!("shear_modulus: 2000, relaxation: [(modulus: 900, time: 2e-4)], {FIBRES}");
    let plain = "shear_modulus: 3000, relaxation: None, fibres: None";
    assert_alike(&motion(&background, &[("Where(1)", plain)]), &motion("shear_modulus: 3000", &[]), 1e-12);

    // Fibres that add nothing are none, whatever their direction.
    let idle =
        "shear_modulus: 3000, relaxation: [], fibres: (direction: (y: 1), shear_modulus: 3000, young_modulus: 9000)";
    assert_alike(&motion(&background, &[(DISC, idle)]), &motion(&background, &[(DISC, plain)]), 1e-12);
}

#[test]
fn either_of_two_materials_may_be_the_background() {
    let first = format!("shear_modulus: 2000, viscosity: 0.1, relaxation: [(modulus: 900, time: 2e-4)], {FIBRES}");
    let second = "shear_modulus: 3000, viscosity: 0, relaxation: [(modulus: 400, time: 1e-2), (modulus: 700, time: 1e-4)], \
        fibres: (direction: (x: -0.5, y: 1), shear_modulus: 1500, young_modulus: 30000)";
    let outside = r#"Where("(x - 9 mm)^2 + (y - 8.3 mm)^2 >= 3 mm^2")"#;
    assert_alike(&motion(second, &[(outside, &first)]), &motion(&first, &[(DISC, second)]), 1e-10);
}

/// The slope by a parameter is the same over a nanometre as over a micrometre.
#[test]
fn the_result_follows_a_regions_size_smoothly() {
    type OfSize = fn(f64) -> String;
    let shapes: [(f64, OfSize); 4] = [
        (3e-3, |r| format!("Sphere(centre: (x: 0.009, y: 0.0083), radius: {r})")),
        (0.15e-3, |r| format!("Sphere(centre: (x: 0.0086, y: 0.0086), radius: {r})")),
        (9.07e-3, |x| format!("Box(from: (x: 0.005, y: 0.003), to: (x: {x}, y: 0.0111))")),
        (9.07e-3, |x| format!(r#"Where("x + 0.3 * y > {x} && abs(y - 8 mm) < 3.3 mm")"#)),
    ];
    for (size, shape) in shapes {
        let run = |size| motion("shear_modulus: 2000", &[(&shape(size), "shear_modulus: 8000")]);
        let base = run(size);
        let slope = |step: f64| run(size + step).iter().zip(&base).map(|(a, b)| (a - b) / step).collect::<Vec<_>>();
        assert_alike(&slope(1e-9), &slope(1e-6), 0.1);
    }
}

/// A layer that is much thinner than a cell adds its thickness over its modulus to the compliance.
#[test]
fn a_thin_layer_counts_however_it_is_written() {
    let run = |shape: &str, modulus: &str| motion("shear_modulus: 2000", &[(shape, modulus)]);
    let layer = run("Box(from: (x: 0.00901, y: -1), to: (x: 0.00903, y: 1))", "shear_modulus: 20");
    assert!(relative_error(&layer, &motion("shear_modulus: 2000", &[])) > 0.05);
    assert_alike(&run(r#"Where("abs(x - 9.02 mm) < 0.01 mm")"#, "shear_modulus: 20"), &layer, 1e-9);
    assert_alike(&run(r#"Where("(x > 9.01 mm) * (x < 9.03 mm)")"#, "shear_modulus: 20"), &layer, 1e-9);
}

#[test]
fn a_formula_need_not_hold_outside_its_region() {
    let run = |modulus: &str| {
        motion("shear_modulus: 2000", &[(r#"Where("x > 9.1 mm")"#, &format!(r#"shear_modulus: "{modulus}""#))])
    };
    let constant = run("6000");
    for modulus in ["6000 + 1e-20 * sqrt(x - 9.1 mm)", "1 + 5999 * (x > 9.1 mm)"] {
        assert_alike(&run(modulus), &constant, 1e-10);
    }
}
