//! A grid's `harmonic`, against a forced and damped mode: a force sin πx sin ωt on a Kelvin–Voigt strip gives
//! A = −i sin πx / (π² G − ρω² + iπ²ηω).

use crate::support::Sandbox;
use elastofft::{Case, Results, Simulation};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

fn strip(sources: &str, harmonic: &str, end: f64) -> String {
    format!(
        r#"(
        domain: (x: (to: 2, elements: 4), y: (to: 1, elements: 1)),
        walls: (all: Periodic),
        material: (shear_modulus: 1, density: 1, viscosity: 0.3),
        sources: [{sources}],
        time: (end: {end}, step: 0.0025),
        output: (grids: {{"g": (x: 0.5, every: 10, harmonic: {harmonic})}}),
    )"#
    )
}

fn run(sources: &str, harmonic: &str, end: f64) -> Results {
    Simulation::run(&Case::parse(&strip(sources, harmonic, end), &[]).unwrap()).unwrap()
}

fn sine(frequency: f64) -> String {
    format!(r#"Force(force: (y: "sin(pi * x)"), pulse: Sine(frequency: {frequency})),"#)
}

#[track_caller]
fn assert_exact(results: &Results, frequencies: &[f64]) {
    let amplitudes = results.grids["g"].arrays["uy_harmonic"].as_complex().unwrap();
    assert_eq!(amplitudes.len(), frequencies.len());
    for (found, omega) in amplitudes.iter().zip(frequencies.iter().map(|frequency| TAU * frequency)) {
        let exact = -Complex64::I / Complex64::new(PI * PI - omega * omega, 0.3 * PI * PI * omega);
        assert!((found / exact - 1.0).norm() < 1e-3, "{found} for {exact}");
    }
    assert!(results.summary.steady_change.unwrap() < 1e-3);
    assert!(!results.summary.warnings.concat().contains("steady"), "{:?}", results.summary.warnings);
}

#[test]
fn a_list_gives_each_frequency_in_its_order() {
    let results = run(&(sine(0.4) + &sine(0.53) + &sine(0.9)), "[0.53, 0.4]", 24.0);
    assert_eq!(results.grids["g"].arrays["uy_harmonic"].as_complex().unwrap().shape(), [2, 1, 1, 1]);
    assert_exact(&results, &[0.53, 0.4]);
}

#[test]
fn one_frequency_is_told_from_the_others_however_the_load_is_written() {
    for sources in [
        sine(0.4) + &sine(0.6),
        sine(0.4) + &sine(0.53) + &sine(0.17),
        r#"Force(force: (y: "sin(pi * x)"), pulse: Formula("(sin(0.8 * pi * t) + 3 * cos(1.1 * pi * t)) * min(1, t)"))"#.into(),
        sine(0.4) + r#"Force(force: (y: "5 * sin(pi * x - 4.1 * t)"))"#,
    ] {
        assert_exact(&run(&sources, "0.4", 24.0), &[0.4]);
    }
}

#[test]
fn motion_that_is_not_steady_is_warned_of() {
    for (sources, end, words) in [
        (sine(0.4), 5.2, "is not steady"),
        (sine(0.4), 3.0, "too short to tell"),
        // No window of this run separates the beat.
        (sine(0.4) + r#"Force(force: (y: "sin(pi * x) * t * cos(0.81 * pi * t)"))"#, 14.0, "is not steady"),
    ] {
        let sandbox = Sandbox::with_case(&strip(&sources, "0.4", end));
        assert!(sandbox.run("run case.ron --out out --no-frames").succeeded().stderr.contains(words), "{sources}");
        assert!(sandbox.json("out/summary.json")["warnings"].to_string().contains(words));
    }
}
