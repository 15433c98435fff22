//! `elastofft solve`, against exact solutions.

use crate::support::{Sandbox, warnings_of, warns_of};
use serde_json::Value;
use std::f64::consts::PI;

/// The summary of a problem that must be solved.
#[track_caller]
fn solved(text: &str, flags: &str) -> Value {
    let sandbox = Sandbox::with_case(text);
    sandbox.run(&format!("solve case.ron --out out --no-frames {flags}")).succeeded();
    sandbox.json("out/summary.json")
}

fn error(summary: &Value) -> f64 {
    summary["error"].as_f64().unwrap()
}

fn probe(summary: &Value, name: &str) -> [f64; 2] {
    [0, 1].map(|part| summary["probes"][name][part].as_f64().unwrap())
}

/// The problem is refused with `cause`, at the text `place`, and nothing is written.
#[track_caller]
fn assert_refused(text: &str, place: &str, cause: &str) {
    let sandbox = Sandbox::with_case(text);
    let outcome = sandbox.run("solve case.ron");
    let start = format!("error: case.ron:1:{}: ", text.find(place).unwrap() + 1);
    assert!(outcome.stderr.starts_with(&start) && outcome.stderr.contains(cause), "{start}\n{}", outcome.stderr);
    assert_eq!((outcome.status, sandbox.path("output").exists()), (2, false));
}

#[test]
fn the_examples_run_and_write_their_files() {
    let sandbox = Sandbox::new();
    for (name, file) in [("poisson", "solution.vtr"), ("helmholtz", "solution.vtr"), ("embedded", "solution.vtu")] {
        sandbox.write("problem.ron", sandbox.run(&format!("example {name}")).succeeded().stdout);
        let outcome = sandbox.run("solve problem.ron").succeeded();
        assert_eq!(outcome.stderr, "");
        assert_eq!(outcome.stdout.contains("error on the boundary"), name == "embedded");
        let files = std::fs::read_dir(sandbox.path("output/problem")).unwrap();
        let mut files: Vec<_> = files.map(|entry| entry.unwrap().file_name()).collect();
        files.sort();
        assert_eq!(files, ["solution.png", file, "summary.json"]);
    }
    let summary = sandbox.json("output/problem/summary.json");
    assert!((probe(&summary, "a")[0] - 1.7f64.sin()).abs() < 1e-8 && error(&summary) < 1e-8, "{summary}");
}

#[test]
fn the_poisson_example_converges_as_its_parameters_are_set() {
    let text = include_str!("../../cases/poisson.ron");
    let [coarse, fine] = ["--set N=6", "--set N=12"].map(|flags| solved(text, flags));
    assert_eq!(fine["unknowns"], 37 * 37 * 37);
    assert!(error(&coarse) / error(&fine) > 16.0);
    let exact = (0.1 * PI).cos() * (0.4 * PI).cos() * (0.9 * PI).cos();
    assert!((probe(&fine, "a")[0] - exact).abs() < 1e-4 && probe(&fine, "a")[1] == 0.0);
}

#[test]
fn each_method_takes_mixed_walls_and_units() {
    for method in ["Hofft", "ZlotnikA", "ZlotnikB"] {
        let text = format!(
            r#"Poisson(
                parameters: {{"a": "pi / 40 mm", "b": "2 * pi / 1 cm"}},
                domain: (x: (to: "20 mm", elements: 3), y: (from: "-5 mm", to: "5 mm", elements: 5), order: 9),
                walls: (x_max: Neumann, y: Periodic), method: {method}, shift: 1e4,
                source: "(1e4 + a^2 + b^2) * sin(a * x) * sin(b * y + 1)", exact: "sin(a * x) * sin(b * y + 1)",
                probes: {{"end": (x: "2 cm")}},
            )"#
        );
        let summary = solved(&text, "");
        assert_eq!((&summary["unknowns"], &summary["method"]), (&Value::from(27 * 45), &Value::from(method)));
        assert!(error(&summary) < 1e-9 && (probe(&summary, "end")[0] - 1f64.sin()).abs() < 1e-9, "{summary}");
    }
}

#[test]
fn a_complex_shift_gives_a_complex_solution() {
    for method in ["Hofft", "ZlotnikA"] {
        let text = format!(
            r#"Poisson(domain: (x: (to: "pi", elements: 6), order: 8), shift: 2, shift_im: 4, method: {method},
                source: "25 * sin(x)", exact: "3 * sin(x)", exact_im: "-4 * sin(x)", probes: {{"a": (x: "pi / 2")}})"#
        );
        let summary = solved(&text, "");
        assert!(error(&summary) < 1e-11 && (probe(&summary, "a")[1] + 4.0).abs() < 1e-10, "{summary}");
    }
}

#[test]
fn the_error_is_relative_and_ignores_only_a_free_constant() {
    let text = r#"Poisson(parameters: {"s": 0, "a": 1, "c": 0}, domain: (x: (to: "pi", elements: 8), order: 8),
        walls: (all: Neumann), shift: "s", source: "(1 + s) * cos(x)", exact: "a * cos(x) + c")"#;
    assert!((error(&solved(text, "--set a=4")) - 0.75).abs() < 1e-10);
    assert!(error(&solved(text, "--set c=5")) < 1e-12);
    assert!((solved(text, "--set c=5 --set s=1")["max_error"].as_f64().unwrap() - 5.0).abs() < 1e-10);
}

#[test]
fn helmholtz_converges_at_second_order_and_warns_of_a_coarse_mesh() {
    let text = r#"Helmholtz(parameters: {"N": 8, "k": 5}, walls: (y: Absorbing), wave_number: "k",
        domain: (x: (to: 0.1, elements: 2), y: (from: -1, to: 1, elements: "N")),
        source: "k^2", exact: "cos(k) * cos(k * y) - 1", exact_im: "sin(k) * cos(k * y)")"#;
    let [coarse, fine, finer] = ["", "--set N=100", "--set N=200"].map(|flags| solved(text, flags));
    assert!((error(&fine) / error(&finer) - 4.0).abs() < 0.05);
    assert!(warnings_of(&coarse, "coarse-mesh")[0].contains("needs 16 elements"));
    assert_eq!(fine["warnings"], serde_json::json!([]));
}

#[test]
fn torsion_of_a_triangle_is_exact_by_both_methods() {
    for method in ["First", "Second"] {
        let text = format!(
            r#"Embedded(shape: Polygon([(x: -1), (y: "sqrt(3)"), (x: 1)]), degree: 7, method: {method}, source: 1,
                exact: "y * ((sqrt(3) - y)^2 - 3 * x^2) / (4 * sqrt(3))", probes: {{"centre": (y: "1 / sqrt(3)")}})"#
        );
        let summary = solved(&text, "");
        assert!(error(&summary) < 1e-8 && (probe(&summary, "centre")[0] - 1.0 / 9.0).abs() < 1e-9, "{summary}");
    }
}

#[test]
fn a_re_entrant_corner_gets_a_warning() {
    let text = "Embedded(shape: Polygon([(), (x: 1), (x: 1, y: -1), (x: -1, y: -1), (x: -1, y: 1), (y: 1)]),
        degree: 16, source: 1)";
    let summary = solved(text, "");
    assert!(summary["boundary_error"].as_f64().unwrap() > 1e-2);
    assert!(warns_of(&summary, "boundary-misfit"));
}

#[test]
fn a_problem_without_a_solution_is_refused_at_its_cause() {
    let poisson = |keys: &str| format!("Poisson(domain: (x: (to: 1, elements: 8), y: (to: 1, elements: 8)), {keys})");
    for method in ["Hofft", "ZlotnikA", "ZlotnikB"] {
        let text = poisson(&format!(r#"walls: (all: Neumann), source: "x", method: {method}"#));
        assert_refused(&text, r#""x""#, "a mean of 5.000000e-1");
    }
    assert_refused(&poisson(r#"source: 1, shift: "-2 * pi^2""#), r#""-2"#, "eigenvalue");
    let helmholtz = r#"Helmholtz(domain: (x: (to: 1, elements: 40)), wave_number: "3 * pi", source: "x")"#;
    assert_refused(helmholtz, r#""3"#, "resonates");
    let embedded = |shape: &str| format!("Embedded(shape: {shape}, degree: 8, source: 1)");
    assert_refused(&embedded("Polygon([(), (x: 1, y: 1), (x: 1), (y: 1)])"), "Polygon", "crosses itself");
    assert_refused(&embedded(r#"Polar("0.5 + cos(theta)")"#), "Polar", "cross itself");
}

#[test]
fn bad_input_is_refused_at_its_place() {
    let poisson = |keys: &str| format!("Poisson(domain: (x: (to: 1, elements: 8)), {keys})");
    assert_refused(&poisson("sorce: 1"), "sorce", "did you mean `source`?");
    assert_refused(&poisson(r#"source: "x * y""#), "y", "`y`");
    assert_refused(&poisson(r#"shift: 2, source: "ln(x - 0.5)""#), r#""ln"#, "NaN");
    assert_refused(&poisson(r#"source: 1, exact: "1 / x""#), r#""1 /"#, "`exact` is inf");
    assert_refused(&poisson("walls: (x_min: Periodic)"), "(x_min", "only one x wall");
    assert_refused(&poisson("shift_im: 1, method: ZlotnikB"), "ZlotnikB", "real shift");
    assert_refused(&poisson("walls: (x: Periodic), method: ZlotnikB"), "ZlotnikB", "periodic");
    assert_refused(&poisson(r#"probes: {"a": (x: 2)}"#), "(x: 2", "outside");
    let coarse = "Helmholtz(domain: (x: (to: 1, elements: 8)), walls: (all: Absorbing), wave_number: 50)";
    assert_refused(coarse, "50", "32 elements");
    assert_refused("Helmholtz(domain: (x: (to: 1, elements: 8), order: 3), wave_number: 1)", "3", "order 1 only");
    let disc = |keys: &str| format!("Embedded(shape: Polar(1), {keys})");
    assert_refused(&disc(r#"degree: 8, diffusion: "x""#), r#""x""#, "the diffusion is -1");
    assert_refused(&disc(r#"degree: 8, boundary: "sqrt(x)""#), r#""sqrt"#, "the boundary value is NaN");
    assert_refused(&disc(r#"degree: 65, diffusion: "2 + x""#), "65", "2 to 64");
    assert_refused(&disc(r#"degree: 8, probes: {"a": (x: 0.8, y: 0.8)}"#), "(x: 0.8", "outside");
}

#[test]
fn cases_and_problems_point_to_each_others_command() {
    let sandbox = Sandbox::with_case(include_str!("../../cases/manufactured.ron"));
    sandbox.write("problem.ron", include_str!("../../cases/poisson.ron"));
    for (arguments, hint) in [("solve case.ron", "elastofft run"), ("run problem.ron", "elastofft solve problem.ron")] {
        let outcome = sandbox.run(arguments);
        assert!(outcome.status == 2 && outcome.stderr.contains(hint), "{}", outcome.stderr);
    }
}

#[test]
fn a_solve_replaces_an_earlier_one_but_not_a_run() {
    let sandbox = Sandbox::with_case(r#"Poisson(domain: (x: (to: 1, elements: 2)), source: "1")"#);
    for _ in 0..2 {
        sandbox.run("solve case.ron --out out").succeeded();
    }
    let of_a_run = r#"{"status": "finished", "steps": 3}"#;
    sandbox.write("out/summary.json", of_a_run);
    let refused = sandbox.run("solve case.ron --out out");
    assert!(refused.status == 2 && refused.stderr.contains("did not write"), "{}", refused.stderr);
    assert_eq!(sandbox.read("out/summary.json"), of_a_run);
}
