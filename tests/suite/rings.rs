//! The absorbing outside of a ring, of a wide sector and of a tube.

use crate::support::{difference, relative_error, run};
use elastofft::Results;
use elastofft::ndarray::s;

/// A sector of so many quarter `turns`, from the radius 1 out to 2.5, or to a far wall. x is the length along the radius 1.
///
/// The last probe has a sixth of the first one's motion.
fn sector(turns: usize, sides: &str, is_large: bool, more: [&str; 2]) -> Results {
    let near = (3..12).map(|half| f64::from(half) / 2.0);
    let faces = Vec::from_iter(near.chain([6.0, 7.0, 9.0, 13.0, 20.0, 35.0]));
    let (radius, outside) = match is_large {
        true => (format!("to: 70, elements: {}, faces: {faces:?}", faces.len() + 1), "Free"),
        false => ("to: 2.5, elements: 3".into(), "Absorbing"),
    };
    let [domain, walls] = more;
    let text = format!(
        r#"(
            domain: (
                x: (to: "{turns} * pi / 2", elements: "{turns} * 3"), y: (from: 1, {radius}),
                map: (x: "y * sin(x)", y: "y * cos(x)"), {domain}
            ),
            walls: (x: {sides}, y_min: Clamped, y_max: {outside}, {walls}),
            material: (shear_modulus: 1, density: 1),
            sources: [Force(force: (y: "exp(-4 * x^2 - 8 * (y - 1.7)^2)"), pulse: Ricker(frequency: 0.5, delay: 2))],
            time: (end: 9, step: 0.02),
            output: (probes: (every: 0.1, at: {{"a": (y: 2.3), "b": (x: 1.5, y: 1.5), "c": (x: 2.2, y: 0.2)}})),
        )"#
    );
    run(&text, &[])
}

#[track_caller]
fn assert_is_like_a_large_one(turns: usize, sides: &str, more: [&str; 2]) {
    let [open, large] = [false, true].map(|is_large| sector(turns, sides, is_large, more));
    let error = difference(&open, &large);
    assert!(error < 0.02, "{error}");
}

#[test]
fn the_outside_of_a_ring_absorbs() {
    assert_is_like_a_large_one(4, "Periodic", ["", ""]);
}

#[test]
fn the_outside_of_half_a_ring_absorbs() {
    assert_is_like_a_large_one(2, "Free", ["", ""]);
}

#[test]
fn a_wedge_between_mirrors_goes_on_as_a_wedge() {
    assert_is_like_a_large_one(1, "Slip", ["", ""]);
}

#[test]
fn the_outside_of_a_ball_absorbs() {
    assert_is_like_a_large_one(1, "Slip", ["symmetry: Axial", ""]);
}

#[test]
fn a_tube_is_like_its_section() {
    let tube = sector(4, "Periodic", false, ["z: (to: 1, elements: 1), order: 3", "z: Periodic"]);
    let section = sector(4, "Periodic", true, ["order: 3", ""]);
    let [found, wanted] = [&tube, &section]
        .map(|results| Vec::from_iter(results.probes.displacement.slice(s![.., .., ..2]).iter().copied()));
    let error = relative_error(&found, &wanted);
    assert!(error < 0.02, "{error}");
}
