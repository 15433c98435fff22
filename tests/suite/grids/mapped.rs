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
