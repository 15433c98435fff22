//! A grid finds every point that a curved domain holds, and no other.

use elastofft::{Case, Simulation};

/// Starts from the displacement (y, x), and checks it at t = 0 against `depth`, which is positive inside the domain.
fn assert_locates(domain: &str, grid: &str, depth: impl Fn([f64; 3]) -> f64) {
    let text = format!(
        r#"(
        domain: ({domain}), walls: (all: Free), material: (shear_modulus: 1, density: 1),
        initial: (displacement: (x: "y", y: "x")), time: (end: 1e-4),
        output: (grids: {{"g": ({grid}, every: 1, arrays: ["uy", "shear_modulus"])}}),
    )"#
    );
    let results = Simulation::run(&Case::parse(&text, &[]).unwrap()).unwrap();
    let grid = &results.grids["g"];
    let [motion, modulus] = ["uy", "shear_modulus"].map(|name| grid.arrays[name].as_real().unwrap());
    for ((index, modulus), found) in modulus.indexed_iter().zip(motion) {
        let point = [0, 1, 2].map(|a| grid.axes[a][index[a]]);
        assert_eq!(modulus.is_nan(), found.is_nan());
        assert!(found.is_nan() == (depth(point) < 0.0) || depth(point).abs() < 1e-8, "{point:?}");
        assert!(found.is_nan() || (found - point[0]).abs() < 5e-3, "{point:?}: {found}");
    }
}

#[test]
fn a_ring_whose_ends_nearly_touch() {
    assert_locates(
        r#"x: (from: 0.2, to: 1, elements: 1), y: (from: -3.13, to: 3.13, elements: 8), map: (x: "x * cos(y)", y: "x * sin(y)")"#,
        "x: (from: -1.1, to: 1.1, step: 0.011), y: (from: -1.1, to: 1.1, step: 0.007)",
        |[x, y, _]| (x.hypot(y) - 0.2).min(1.0 - x.hypot(y)).min(3.13 - y.atan2(x).abs()),
    );
}

/// In each plane, the square becomes nearly a disc, and the map nearly singular at its corners. Its inverse solves a
/// quadratic: the box's x² is the lesser root of k s² − (1 + k (x² − y²)) s + x² = 0, with k = 0.49.
#[test]
fn a_rounded_cylinder() {
    let side = |x: f64, y: f64| {
        let middle = 1.0 + 0.49 * (x * x - y * y);
        let root = (middle - (middle * middle - 4.0 * 0.49 * x * x).sqrt()) / (2.0 * 0.49);
        if root.is_nan() { -1.0 } else { 1.0 - root }
    };
    assert_locates(
        r#"x: (from: -1, to: 1, elements: 3), y: (from: -1, to: 1, elements: 3), z: (to: 1, elements: 1),
           map: (x: "x * sqrt(1 - 0.49 * y^2)", y: "y * sqrt(1 - 0.49 * x^2)")"#,
        "x: (from: -1, to: 1, step: 0.01), y: (from: -1, to: 1, step: 0.013), z: (to: 1, step: 0.5)",
        |[x, y, _]| side(x, y).min(side(y, x)),
    );
}

/// A probe has its own search and its own interpolation, and reads both time levels in every step.
#[test]
fn a_grid_on_a_map_agrees_with_probes_at_its_points() {
    for (order, is_solid) in (2..=8).map(|order| (order, false)).chain([(2, true), (5, true)]) {
        let [depth, z, layers] = if is_solid {
            ["z: (to: 1, elements: 2),", ", z: 0.7", "z: (from: 0.2, to: 0.7, step: 0.5),"]
        } else {
            [""; 3]
        };
        let text = format!(
            r#"(
            domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 2), {depth} order: {order},
                     map: (x: "x + 0.1 * sin(3 * y)", y: "y + 0.1 * x^2")),
            material: (shear_modulus: 1, density: 1), time: (end: 0.2),
            sources: [Gaussian(centre: (x: 0.5, y: 0.5), width: (x: 0.3, y: 0.3), force: (x: 1, y: 2{z}))],
            output: (
                probes: (at: {{"a": (x: 0.3, y: 0.8{z}), "b": (x: 0.9, y: 0.2{z})}}, every: 0.02),
                grids: {{"g": (x: (to: 0.9, step: 0.3), y: (from: 0.2, to: 0.8, step: 0.6), {layers} every: 0.02)}},
            ),
        )"#
        );
        let results = Simulation::run(&Case::parse(&text, &[]).unwrap()).unwrap();
        for ((time, probe, component), wanted) in results.probes.displacement.indexed_iter() {
            let array = results.grids["g"].arrays[["ux", "uy", "uz"][component]].as_real().unwrap();
            let found = array[[time, [1, 3][probe], 1 - probe, usize::from(is_solid)]];
            assert!((found - wanted).abs() < 1e-10, "order {order}, sample {time}: {found}, not {wanted}");
        }
        assert!(results.probes.displacement.iter().any(|value| value.abs() > 1e-3));
    }
}
