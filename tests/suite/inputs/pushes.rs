//! `Intensity`, `PointLoads`, and pulses from tables and in trains.

use super::samples::{beam, deck, indices};
use super::{PULSE, QUARTER, WHOLE, assert_close, case};
use crate::support::Sandbox;

/// 2 α I / c at 1000 W/cm², for the samples' 0.5 dB/cm/MHz, 4 MHz and 1540 m/s. A neper is 20 / ln 10 dB.
pub const PEAK: f64 = 2.0 * (0.5 * 4.0 * 100.0 / 8.685_889_638_065_037) * 1e7 / 1540.0;
const WARP: &str = r#"map: (x: "x + 0.2 mm * sin(pi * x / 4 mm) * sin(pi * z / 8 mm)")"#;

/// Linear between the points of [`lattice`]. Its integral is 3 × 2 × 3 mm³.
pub fn tent([x, y, z]: [f64; 3]) -> f64 {
    (1.0 - x.abs() / 3.0) * (1.0 - y.abs() / 2.0) * if z < 3.0 { (z - 1.0) / 2.0 } else { (7.0 - z) / 4.0 }
}

/// Points in mm, unevenly spaced in depth and in Field II's order.
pub fn lattice(x: &[f64], y: &[f64]) -> Vec<[f64; 3]> {
    indices([y.len(), x.len(), 4]).map(|[j, i, k]| [x[i], y[j], [7.0, 4.0, 3.0, 1.0][k]]).collect()
}

pub fn intensity(domain: &str, keys: &str) -> String {
    case(domain, &format!(r#"sources: [Intensity(file: "beam.mat", peak: "1000 W/cm2", {PULSE}, {keys})]"#))
}

pub fn point_loads(domain: &str, keys: &str) -> String {
    case(domain, &format!(r#"sources: [PointLoads(nodes: "nodes.dyn", loads: "loads.dyn", {PULSE}, {keys})]"#))
}

fn with_quarter_beam() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("beam.mat", beam(&lattice(&[0.0, 1.5, 3.0], &[-2.0, -1.0, 0.0]), tent, true));
    sandbox
}

fn write_deck(sandbox: &Sandbox, loads: &[([f64; 3], usize, f64)]) {
    ["nodes.dyn", "loads.dyn"].into_iter().zip(deck(loads)).for_each(|(name, text)| sandbox.write(name, text));
}

/// A push on a mesh of 0.5 mm. As a quarter, its loads on the planes of symmetry are halved.
fn push(is_quarter: bool) -> Vec<([f64; 3], usize, f64)> {
    let load = |[i, j, k]: [usize; 3]| {
        let [x, y, z] = [i as f64 - 3.0, j as f64 - 3.0, k as f64 - 2.0];
        let share = |x: f64| if is_quarter && x == 0.0 { 0.5 } else { 1.0 };
        let size = -share(x) * share(y) * (-(x * x + 2.0 * y * y + z * z) / 8.0).exp();
        (!is_quarter || (x <= 0.0 && y >= 0.0)).then_some(([0.05 * x, 0.05 * y, 0.05 * z - 0.4], 3, size))
    };
    indices([7, 7, 5]).filter_map(load).collect()
}

#[test]
fn a_beam_has_its_radiation_force_on_any_mesh() {
    let (sandbox, exact) = (with_quarter_beam(), PEAK * 18e-9);
    assert_close(&sandbox.total_force(&intensity(WHOLE, "")), &[0.0, 0.0, exact], 1e-12);
    assert_close(
        &sandbox.total_force(&intensity(&format!("{QUARTER}, order: 2"), "")),
        &[0.0, 0.0, exact / 4.0],
        1e-12,
    );
    assert_close(&sandbox.total_force(&intensity(&format!("{QUARTER}, {WARP}"), "")), &[0.0, 0.0, exact / 4.0], 2e-3);
    assert_close(&sandbox.total_force(&intensity(WHOLE, "mirror: false")), &[0.0, 0.0, exact / 4.0], 1e-12);
    let overrides = r#"attenuation: "1 dB/cm/MHz", frequency: "6 MHz", sound_speed: "770 m/s""#;
    assert_close(&sandbox.total_force(&intensity(WHOLE, overrides)), &[0.0, 0.0, 6.0 * exact], 1e-12);
    sandbox.write("case.ron", intensity(WHOLE, ""));
    // This is `exact`, to three digits.
    assert!(sandbox.run("check case.ron").succeeded().stdout.contains("total force  5.38 mN"));
}

#[test]
fn a_quarter_a_half_and_a_whole_beam_push_alike_in_a_quarter_or_a_whole_model() {
    let sandbox = with_quarter_beam();
    let quarter = sandbox.traces(&intensity(QUARTER, ""));
    assert_close(&sandbox.traces(&intensity(WHOLE, "")), &quarter, 1e-9);
    for y in [&[0.0, 2.0][..], &[-2.0, 0.0, 0.5, 2.0]] {
        sandbox.write("beam.mat", beam(&lattice(&[-3.0, 0.0, 3.0], y), tent, false));
        assert_close(&sandbox.traces(&intensity(WHOLE, "")), &quarter, 1e-9);
    }
}

#[test]
fn a_beam_pushes_as_its_formula_does() {
    let sandbox = with_quarter_beam();
    // The tent's kinks lie on these elements' faces, and an order of 6 makes the nodes' own rule exact.
    let domain = r#"x: (to: "3 mm", elements: 1), y: (to: "4 mm", elements: 2), z: (from: "1 mm", to: "7 mm", elements: 3), order: 6"#;
    let shape = "(1 - x / 3 mm) * max(0, 1 - y / 2 mm) * min((z - 1 mm) / 2 mm, (7 mm - z) / 4 mm)";
    let formula = case(domain, &format!(r#"sources: [Force(force: (z: "{PEAK} * {shape}"), {PULSE})]"#));
    assert_close(&sandbox.traces(&intensity(domain, "")), &sandbox.traces(&formula), 1e-9);
}

#[test]
fn point_loads_keep_their_sum_on_any_mesh() {
    let (sandbox, mut loads) = (Sandbox::new(), push(true));
    let depth: f64 = loads.iter().map(|load| -load.2).sum();
    loads.extend([([-0.123, 0.234, -0.345], 1, 2.0), ([-0.4, 0.4, -0.8], 2, 3.0)]);
    write_deck(&sandbox, &loads);
    for domain in [QUARTER.into(), WHOLE.into(), format!("{QUARTER}, order: 2"), format!("{QUARTER}, {WARP}")] {
        assert_close(&sandbox.total_force(&point_loads(&domain, "")), &[3e-5, -2e-5, 1e-5 * depth], 1e-12);
    }
}

#[test]
fn a_point_load_acts_where_dukes_axes_put_it() {
    let sandbox = Sandbox::new();
    write_deck(&sandbox, &[([-0.11, 0.23, -0.31], 3, -2.0)]);
    let (width, volume) = (1e-7, (1e-7 * std::f64::consts::PI.sqrt()).powi(3));
    let gaussian = format!(
        r#"sources: [Gaussian(centre: (x: "2.3 mm", y: "1.1 mm", z: "3.1 mm"), width: (x: {width}, y: {width}, z: {width}),
            force: (z: {:e}), {PULSE})]"#,
        2e-5 / volume
    );
    let exact = sandbox.traces(&case(QUARTER, &gaussian));
    assert_close(&sandbox.traces(&point_loads(QUARTER, "")), &exact, 1e-5);
    // The same in the fixed format, with fields that touch, and among other keywords.
    sandbox.write(
        "nodes.dyn",
        "*KEYWORD\n*node\n       7-1.100000000e-01 2.300000000e-01-3.100000000e-01\n*PART\nx\n*END\n",
    );
    sandbox.write("loads.dyn", "*LOAD_NODE_POINT\n         7         3         1-2.000e+00\n*END\n");
    assert_close(&sandbox.traces(&point_loads(QUARTER, "")), &exact, 1e-5);
}

#[test]
fn a_quarter_of_the_point_loads_is_the_whole() {
    let sandbox = Sandbox::new();
    let warnings = |domain: &str| sandbox.report(&point_loads(domain, ""))["warnings"].to_string();
    write_deck(&sandbox, &push(false));
    let whole = sandbox.traces(&point_loads(WHOLE, ""));
    assert_close(&sandbox.traces(&point_loads(QUARTER, "")), &whole, 1e-9);
    assert!(!warnings(QUARTER).contains("loads.dyn"));
    assert!(warnings(&QUARTER.replace("8 mm", "4.7 mm")).contains("leaves out 16 of the loads"));
    write_deck(&sandbox, &push(true));
    assert_close(&sandbox.traces(&point_loads(QUARTER, "")), &whole, 1e-9);
    assert_close(&sandbox.traces(&point_loads(WHOLE, "mirror: true")), &whole, 1e-9);
    assert_close(&sandbox.traces(&point_loads(QUARTER, "mirror: true")), &whole, 1e-9);
    assert!(warnings(WHOLE).contains("mirror: true") && !warnings(QUARTER).contains("mirror"));
}

#[test]
fn a_quarter_of_a_gaussian_or_a_formula_is_the_whole() {
    let sandbox = Sandbox::new();
    for source in [
        r#"Gaussian(centre: (z: "4 mm"), width: (x: "1 mm", y: "2 mm", z: "2 mm"), force: (z: 1e6), "#,
        r#"Force(force: (z: "1e6 * (x^2 + y^2 < (1.3 mm)^2) * sin(z / 3 mm)"), "#,
        r#"Force(force: (z: "1e6 * exp(-(x^2 + y^2 + (z - 2 mm - 9 m/s * t)^2) / (2 mm)^2)"), "#,
    ] {
        let keys = format!("sources: [{source}{PULSE})]");
        assert_close(&sandbox.traces(&case(QUARTER, &keys)), &sandbox.traces(&case(WHOLE, &keys)), 1e-6);
    }
}

#[test]
fn misplaced_pushes_are_refused() {
    let sandbox = with_quarter_beam();
    write_deck(&sandbox, &push(true));
    let above = QUARTER.replace(r#"to: "8 mm""#, r#"from: "-8 mm", to: "1.1 mm""#);
    let flat = r#"x: (to: "4 mm", elements: 2), y: (to: "4 mm", elements: 2)"#;
    sandbox.assert_refused(&intensity(&above, ""), &["almost none", "z from 1 mm to 7 mm", "z from -8 mm to 1.1 mm"]);
    sandbox.assert_refused(&point_loads(&above, ""), &["almost none", "z from 3 mm to 5 mm", "z from -8 mm to 1.1 mm"]);
    sandbox.assert_refused(&intensity(flat, ""), &["needs a 3D domain"]);
    sandbox.write("beam.mat", beam(&lattice(&[0.0, 3.0], &[0.0, 2.0])[1..], tent, false));
    sandbox.assert_refused(&intensity(QUARTER, ""), &["beam.mat", "do not fill their grid of 2 × 2 × 4"]);
    for (cards, cause) in [
        ("999,3,1,-1.0", "node 999 is not in nodes.dyn"),
        ("1,4,1,-1.0", "direction 4"),
        ("1,3,1,-1.0\n2,3,2,-1.0", "more than one curve"),
        ("1,3,1,-2,5,0", "coordinate system"),
        ("1,3,1", "3 fields"),
        ("1,3,1,-1.0\n*LOAD_NODE_SET\n1,3,1,-1.0", "`*LOAD_NODE_SET` is not supported"),
    ] {
        sandbox.write("loads.dyn", format!("*LOAD_NODE_POINT\n{cards}\n*END\n"));
        sandbox.assert_refused(&point_loads(QUARTER, ""), &["loads.dyn:", cause]);
    }
}

pub fn pulsed(pulses: &[&str]) -> String {
    let source = |pulse| {
        format!(r#"Gaussian(centre: (z: "4 mm"), width: (x: "2 mm", z: "2 mm"), force: (z: 1e6), pulse: {pulse})"#)
    };
    case(
        &format!("{QUARTER}, order: 2"),
        &format!("sources: [{}]", pulses.iter().map(source).collect::<Vec<_>>().join(",")),
    )
}

#[test]
fn a_table_is_linear_between_its_rows_and_a_train_is_its_pushes() {
    let sandbox = Sandbox::new();
    // These times miss the steps, and each push is shorter than one.
    sandbox.write("ramp.csv", "0.00011,1\n0.00031,3\n");
    let ramp = r#"Formula("(t > 0.11 ms && t < 0.31 ms) * (1 + (t - 0.11 ms) / 0.1 ms)")"#;
    assert_close(&sandbox.traces(&pulsed(&[r#"Table("ramp.csv")"#])), &sandbox.traces(&pulsed(&[ramp])), 1e-6);

    let train = sandbox.traces(&pulsed(&[r#"Rect(start: "3 us", duration: "7 us", count: 2, period: "310 us")"#]));
    let pushes = [r#"Rect(start: "3 us", duration: "7 us")"#, r#"Rect(start: "313 us", duration: "7 us")"#];
    assert_close(&train, &sandbox.traces(&pulsed(&pushes)), 1e-9);
    sandbox.write("train.csv", "t (µs),on\n3,1\n10,1\n10,0\n313,0\n313,1\n320,1\n");
    assert_close(&train, &sandbox.traces(&pulsed(&[r#"Table("train.csv")"#])), 1e-9);
}
