//! `preload`, against the same stress stated by hand.

use super::{pushed, refusal, warning_kinds};
use crate::gradient::{voxels, with_image};
use crate::support::{difference, run};
use elastofft::{Loss, gradient};

/// The difference between a case with `preload` and one with the `stress` in place of `STRESS`.
fn against_stated(keys: &str, preload: &str, stress: &str) -> f64 {
    let loaded = run(&pushed(&format!("{}, preload: ({preload})", keys.replace("STRESS", ""))), &[]);
    let stated = run(&pushed(&keys.replace("STRESS", &format!("prestress: ({stress}),"))), &[]);
    let unloaded = run(&pushed(&keys.replace("STRESS", "")), &[]);
    assert!(difference(&unloaded, &stated) > 0.005, "{keys}");
    difference(&loaded, &stated)
}

/// A plate without friction, which shortens the box by 2%.
const PLATE: &str = "walls: (x: Free, y_min: Slip, y_max: Driven(displacement: (y: -0.03), slip: true))";

#[test]
fn a_plate_without_friction_leaves_a_uniform_stress() {
    let solid = "shear_modulus: 1, density: 1, STRESS";
    let (walls, plane) = ("walls: (x: Free, y: Slip)", "yy: -0.08, zz: -0.04");
    let stiff = r#"regions: [(shape: Where("x > 1"), material: (shear_modulus: 3))]"#;
    let axial = "domain: (symmetry: Axial, x: (to: 2, elements: 8), y: (to: 1.5, elements: 6))";
    let on_axis = PLATE.replace("x: Free", "x_max: Free");
    let fibres = "fibres: (direction: (y: 1), shear_modulus: 2, young_modulus: 9)";
    for (keys, preload, stress, tolerance) in [
        (format!("{walls}, material: ({solid} landau_a: -20)"), PLATE, plane, 1e-5),
        (
            format!("{walls}, material: ({solid} viscosity: 0.01, relaxation: [(modulus: 1, time: 0.2)])"),
            PLATE,
            plane,
            1e-5,
        ),
        (format!("{walls}, material: ({solid} stiffening: 9), precision: Single"), PLATE, plane, 1e-4),
        (format!("walls: (x: Absorbing, y: Slip), material: ({solid})"), PLATE, plane, 3e-3),
        (
            format!("{walls}, material: ({solid}), {stiff}"),
            PLATE,
            r#"yy: "-0.08 - 0.16 * (x > 1)", zz: "-0.04 - 0.08 * (x > 1)""#,
            1e-5,
        ),
        (format!("{axial}, {walls}, material: ({solid} landau_a: -20)"), &on_axis, "yy: -0.06", 1e-5),
        (format!("{axial}, {walls}, material: ({solid} {fibres})"), &on_axis, "yy: -0.18", 1e-5),
    ] {
        let error = against_stated(&keys, preload, stress);
        assert!(error < tolerance, "{error:e}: {keys}");
    }
}

#[test]
fn a_weight_or_a_traction_leaves_its_stress() {
    let keys = "walls: (x: Slip, y_max: Free), material: (shear_modulus: 1, density: 1, STRESS)";
    let depth = r#"xx: "0.3 * (y - 1.5)", yy: "0.3 * (y - 1.5)", zz: "0.3 * (y - 1.5)""#;
    assert!(against_stated(keys, "sources: [Force(force: (y: -0.3))]", depth) < 1e-5);
    let pull = r#"sources: [Traction(wall: "y_max", traction: (y: 0.3))]"#;
    assert!(against_stated(keys, pull, "xx: 0.3, yy: 0.3, zz: 0.3") < 1e-5);
}

/// A quarter of an artery, with radii of 1 and 1.4.
#[test]
fn a_pressure_leaves_lames_stress_however_it_is_given() {
    let lame = r#"prestress: (zz: "S", xx: "S * (1 + 1.96 * (y^2 - x^2) / (x^2 + y^2)^2)",
        yy: "S * (1 - 1.96 * (y^2 - x^2) / (x^2 + y^2)^2)", xy: "-3.92 * S * x * y / (x^2 + y^2)^2")"#;
    let text = |radius: &str, keys: &str, stress: &str| {
        format!(
            r#"(parameters: {{"P": 0.04, "S": "P / 0.96"}}, {keys}, material: (shear_modulus: 1, density: 1, landau_a: -9, {stress}),
            domain: (x: (to: "pi / 2", elements: 6), y: ({radius}), map: (x: "y * sin(x)", y: "y * cos(x)")),
            sources: [Gaussian(centre: (y: 1.2), width: (x: 0.3, y: 0.3), force: (y: 1), pulse: Rect(duration: 0.2))],
            time: (end: 3, step: 0.01), output: (probes: (at: {{"p": (x: 0.9, y: 0.8)}}, every: 0.05)))"#
        )
    };
    let fluids = r#"walls: (all: Slip, y_max: Absorbing), regions: [
        (shape: Where("x^2 + y^2 < 1"), material: (shear_modulus: 0, pressure: "P")),
        (shape: Where("x^2 + y^2 > 1.96"), material: (shear_modulus: 0))]"#;
    let (wall, within) = ("from: 1, to: 1.4, elements: 2", "from: 0.6, to: 1.8, elements: 6, faces: [1, 1.4]");
    let pressurised = r#"walls: (x: Slip, y_min: Pressurised(pressure: "P"), y_max: Free)"#;
    let only_in_preload = r#"walls: (x: Slip, y: Free), preload: (walls: (y_min: Pressurised(pressure: "P")))"#;
    for (radius, keys) in [(wall, pressurised), (within, fluids)] {
        let (stated, preloaded) = (run(&text(radius, keys, lame), &[]), format!("{keys}, preload: ()"));
        assert!(!warning_kinds(&text(radius, keys, lame)).contains(&"unbalanced-prestress"));
        assert!(difference(&run(&text(radius, keys, lame), &[("P", "0")]), &stated) > 0.02);
        // A stress that is in balance already gets nothing more.
        let mut others = vec![text(radius, &preloaded, ""), text(radius, &preloaded, lame)];
        others.extend((radius == wall).then(|| text(radius, only_in_preload, "")));
        for other in others {
            let error = difference(&run(&other, &[]), &stated);
            assert!(error < 1e-3, "{error:e}: {other}");
        }
    }
}

#[test]
fn a_preload_that_is_large_or_idle_is_named() {
    let kinds = |preload: &str| {
        warning_kinds(&pushed(&format!(
            "walls: (y: Slip), material: (shear_modulus: 1, density: 1), preload: ({preload})"
        )))
    };
    let [small, large] = ["-0.07", "-0.08"].map(|motion| kinds(&PLATE.replace("-0.03", motion)));
    assert!(!small.contains(&"large-preload") && !small.contains(&"no-load") && large.contains(&"large-preload"));
    assert!(kinds("").contains(&"no-load"));
}

#[test]
fn a_preload_that_cannot_be_solved_is_refused() {
    let cyst = "regions: [(shape: Sphere(centre: (x: 1, y: 0.7), radius: 0.3), material: (shear_modulus: 0))],";
    let water = r#"regions: [(shape: Where("y > 1"), material: (shear_modulus: 0))],"#;
    let pressed = "walls: (y_max: Pressurised(pressure: 0.1)),";
    for (keys, preload, words) in [
        (cyst, PLATE, "fills a box of elements"),
        (water, PLATE, "a fluid lies between"),
        (pressed, PLATE, "differ in the pressure"),
        ("", "walls: (x: Absorbing)", "cannot absorb"),
        ("walls: (x: Periodic),", "walls: (x_max: Free)", "opposite periodic"),
        ("", "walls: (y_max: Driven(displacement: (y: -0.01)))", "changes the volume"),
        ("walls: (all: Absorbing),", "walls: (y_max: Driven(displacement: (y: -0.01)))", "clamps each absorbing wall"),
        ("walls: (all: Free),", "sources: [Force(force: (y: -0.1))]", "nothing holds"),
        ("", "sources: [Force(force: (y: 1), pulse: Rect(duration: 1))]", "has no `pulse`"),
    ] {
        let message = refusal(&pushed(&format!("{keys} material: (shear_modulus: 1), preload: ({preload})")));
        assert!(message.contains(words) && message.starts_with("case.ron:"), "{message}");
    }
}

#[test]
fn an_image_of_the_moduli_and_the_preloads_own_loads_have_no_gradient() {
    let keys = format!(
        r#"parameters: {{"d": 1}}, walls: (y: Slip), material: (shear_modulus: "m", density: 1), preload: ({PLATE})"#
    );
    let case = with_image(&pushed(&keys.replace("-0.03", r#""-0.03 * d""#)), &voxels(2));
    for (name, words) in [("m", "changes the stress"), ("d", "it enters `displacement")] {
        let message = gradient(&case, |_| Ok(Loss::default()), &[name]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
