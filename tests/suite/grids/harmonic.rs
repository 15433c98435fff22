//! A grid's `harmonic`, against a forced and damped mode: a force sin πx sin ωt on a Kelvin–Voigt strip gives
//! A = −i sin πx / (π² G − ρω² + iπ²ηω).

use crate::support::{Sandbox, warnings_of};
use elastofft::{Case, Results, Simulation, Status, Warning};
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
    let doubts = |warning: &Warning| ["not-steady", "maybe-not-steady", "ended-early"].contains(&warning.kind());
    assert!(!results.summary.warning_details.iter().any(doubts), "{:?}", results.summary.warnings);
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

fn until_steady(sources: &str, harmonic: &str, end: f64) -> String {
    strip(sources, harmonic, end).replace("step: 0.0025", "step: 0.0025, steady: 1e-4")
}

#[test]
fn a_steady_run_ends_with_the_first_amplitudes_that_have_settled() {
    for (frequencies, period, window) in [(&[0.4][..], 2.5, 2.5), (&[0.4, 0.6], 2.5, 5.0)] {
        let (sources, harmonic) = (String::from_iter(frequencies.iter().map(|&f| sine(f))), format!("{frequencies:?}"));
        let case = Case::parse(&until_steady(&sources, &harmonic, 100.0), &[]).unwrap();
        let results = Simulation::run(&case).unwrap();
        assert_exact(&results, frequencies);
        let summary = &results.summary;
        assert!(summary.status == Some(Status::Finished) && summary.steady_change.unwrap() < 1e-4);
        // It stops just after a window's last sample, and the pair of windows before had not settled.
        let time = summary.steps_done.unwrap() as f64 * summary.time_step;
        let end = (time / period).round() * period;
        assert!(end < 20.0 && (time - end).abs() < 0.05, "{time}");
        let earlier = end - if window == period { period } else { window + period };
        assert!(run(&sources, &harmonic, earlier).summary.steady_change.unwrap() > 1e-4);
    }
}

#[test]
fn a_steady_run_warns_of_loads_that_would_have_changed() {
    let warns = |sources: &str| {
        let results = Simulation::run(&Case::parse(&until_steady(sources, "0.4", 100.0), &[]).unwrap()).unwrap();
        results.summary.warning_details.iter().any(|warning| warning.kind() == "ended-early")
    };
    assert!(warns(r#"Force(force: (y: "sin(pi * x)"), pulse: Formula("(1 + (t > 60)) * sin(0.8 * pi * t)"))"#));
    assert!(warns(&(sine(0.4) + "Force(force: (y: 1), pulse: Rect(start: 70, duration: 1e-4))")));
    assert!(!warns(&sine(0.4)) && !warns(&(sine(0.4) + &sine(0.6))));
}

#[test]
fn a_grid_that_no_wave_has_reached_is_not_steady() {
    let late = r#"Force(force: (y: "sin(pi * x)"), pulse: Formula("(t > 15) * sin(0.8 * pi * t)"))"#;
    assert_exact(&Simulation::run(&Case::parse(&until_steady(late, "0.4", 100.0), &[]).unwrap()).unwrap(), &[0.4]);
}

#[test]
fn a_steady_run_warns_if_its_end_comes_first_and_can_be_extended() {
    let checkpointed = |end| until_steady(&sine(0.4), "0.4", end).replace("output: (", "output: (checkpoint: (), ");
    let sandbox = Sandbox::with_case(&checkpointed(7.5));
    let outcome = sandbox.run("run case.ron --out out --no-frames").succeeded();
    assert!(outcome.stderr.contains("where `steady` asks for 0.01%"), "{}", outcome.stderr);
    sandbox.write("case.ron", checkpointed(50.0));
    let outcome = sandbox.run("run case.ron --out out --no-frames --resume").succeeded();
    assert!(outcome.stderr.contains("resuming") && !outcome.stderr.contains("not steady"), "{}", outcome.stderr);
    assert!(outcome.stdout.contains("steady at 1"), "{}", outcome.stdout);
    assert!(sandbox.json("out/summary.json")["steady_change"].as_f64().unwrap() < 1e-4);
}

#[test]
fn a_steady_run_that_is_stopped_again_and_again_ends_as_an_unbroken_one() {
    for harmonic in ["0.4", "[0.4, 0.6]"] {
        // With so long a step, a stop after each one meets every stage of the windows.
        let text = until_steady(&(sine(0.4) + &sine(0.6)), harmonic, 60.0).replace("step: 0.0025", "step: 0.2");
        let text = text.replace("viscosity: 0.3", "relaxation: [(modulus: 1, time: 0.3)]").replace("1e-4", "0.03");
        let text =
            text.replace("elements: 4), y: (to: 1, elements: 1)", "elements: 2), y: (to: 2, elements: 1), order: 2");
        let sandbox = Sandbox::with_case(&text);
        assert!(sandbox.run("run case.ron --out whole --no-frames").succeeded().stdout.contains("steady at"));
        while sandbox.run("run case.ron --out parts --no-frames --resume --wall-time 1e-9 --threads 1").status == 3 {}
        for name in ["g.npz", "energy.csv", "snapshots.png"] {
            let [whole, parts] = ["whole", "parts"].map(|run| std::fs::read(sandbox.path(run).join(name)).unwrap());
            assert!(whole == parts, "{name} differs");
        }
    }
}

#[test]
fn steady_needs_amplitudes_and_a_share() {
    let text = until_steady(&sine(0.4), "0.4", 10.0);
    for (text, words) in
        [(text.replace(", harmonic: 0.4", ""), "there are none"), (text.replace("1e-4", "2"), "try 1e-3")]
    {
        assert!(Case::parse(&text, &[]).err().unwrap().to_string().contains(words));
    }
}

#[test]
fn motion_that_is_not_steady_is_warned_of() {
    for (sources, end, kind) in [
        (sine(0.4), 5.2, "not-steady"),
        (sine(0.4), 3.0, "maybe-not-steady"),
        // No window of this run separates the beat.
        (sine(0.4) + r#"Force(force: (y: "sin(pi * x) * t * cos(0.81 * pi * t)"))"#, 14.0, "not-steady"),
    ] {
        let sandbox = Sandbox::with_case(&strip(&sources, "0.4", end));
        let stderr = sandbox.run("run case.ron --out out --no-frames").succeeded().stderr;
        assert!(stderr.contains(&warnings_of(&sandbox.json("out/summary.json"), kind)[0]), "{sources}");
    }
}

/// The wall moves the whole column along itself at once, and that motion is steady long before the shear wave arrives.
fn column(loss: f64, grid: &str, end: f64) -> Results {
    let text = format!(
        r#"(
        domain: (x: (to: "20 mm", elements: 1), y: (to: "200 mm", elements: 16)),
        walls: (x: Periodic, y_min: Driven(displacement: (x: "10 um", y: "10 um"), pulse: Sine(frequency: 30, ramp: "60 ms")), y_max: Free),
        material: (storage_modulus: 2400, loss_modulus: {loss}, frequency: 30),
        time: (end: {end}, steady: 1e-3, courant: 0.3),
        output: (grids: {{"g": (y: "{grid}", harmonic: 30)}}),
    )"#
    );
    Simulation::run(&Case::parse(&text, &[]).unwrap()).unwrap()
}

#[test]
fn a_steady_run_waits_for_the_slowest_wave_and_its_echo() {
    for (grid, y) in [("200 mm", 0.2), ("10 mm", 0.01)] {
        let results = column(300.0, grid, 4.0);
        let k = TAU * 30.0 * (1000.0 / Complex64::new(2400.0, 300.0)).sqrt();
        let exact = -1e-5 * Complex64::I * (k * (0.2 - y)).cos() / (k * 0.2).cos();
        let found = results.grids["g"].arrays["ux_harmonic"].as_complex().unwrap()[[0, 0, 0]];
        assert!((found / exact - 1.0).norm() < 0.01, "{found} for {exact}");
        assert!(results.summary.steps_done.unwrap() < results.summary.steps / 2 && results.summary.warnings.is_empty());
    }
}

#[test]
fn a_steady_run_does_not_wait_for_a_wave_that_loss_removes() {
    let [lossy, elastic] = [2400.0, 10.0].map(|loss| column(loss, "10 mm", 0.2).summary.steady_from.unwrap());
    assert!((elastic * 2.4f64.sqrt() / 0.41 - 1.0).abs() < 0.03 && lossy < 0.4 * elastic, "{lossy} and {elastic}");
}

#[test]
fn a_run_that_ends_before_the_echo_may_not_be_steady() {
    let warnings = column(300.0, "0 mm", 0.2).summary.warning_details;
    assert_eq!(Vec::from_iter(warnings.iter().map(Warning::kind)), ["maybe-not-steady"]);
}
