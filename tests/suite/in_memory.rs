//! Runs that write nothing.

use crate::npz::array;
use crate::support::Sandbox;
use elastofft::ndarray::{Array1, s};
use elastofft::{Case, ErrorKind, GridArray, Simulation, Status};
use std::f64::consts::PI;
use std::ops::ControlFlow;

const PUSH: &str = r#"(
    domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 2), z: (to: 1, elements: 3), order: 3),
    walls: (x_max: Absorbing),
    material: (shear_modulus: 1, density: 1),
    sources: [Gaussian(centre: (x: 0.6, y: 0.4, z: 0.5), width: (x: 0.3, y: 0.3, z: 0.3), force: (x: 1, y: 2, z: 3), pulse: Sine(frequency: 5))],
    time: (end: 0.3),
    output: (
        probes: (velocity: true, at: {"b": (x: 0.4, y: 0.7, z: 0.3), "a": (x: 0.8, y: 0.1, z: 0.9)}),
        grids: {"g": (x: (to: 1, step: 0.2), y: (to: 1, step: 0.4), z: (to: 1, step: 0.3), every: 0.07, velocity: true, harmonic: 5)},
        spectrum: (every: 0.11),
    ),
)"#;

#[test]
fn the_arrays_are_those_of_the_commands_files() {
    let sandbox = Sandbox::with_case(PUSH);
    sandbox.run("run case.ron --out out").succeeded();
    let results = Simulation::run(&Case::parse(PUSH, &[]).unwrap()).unwrap();

    let (table, probes) = (sandbox.table("out/probes.csv"), &results.probes);
    assert_eq!((probes.times.to_vec(), &probes.names), (table.column("t"), &vec!["b".to_owned(), "a".to_owned()]));
    assert_eq!(probes.positions.row(1).to_vec(), [0.8, 0.1, 0.9]);
    for (probe, name) in probes.names.iter().enumerate() {
        assert_eq!(probes.pressure.column(probe).to_vec(), table.column(&format!("{name}.p")));
        for (field, values) in [("u", &probes.displacement), ("v", probes.velocity.as_ref().unwrap())] {
            for (c, axis) in ["x", "y", "z"].into_iter().enumerate() {
                assert_eq!(values.slice(s![.., probe, c]).to_vec(), table.column(&format!("{name}.{field}{axis}")));
            }
        }
    }

    let grid = &results.grids["g"];
    for (name, values) in ["t", "x", "y", "z"].into_iter().zip([&grid.times].into_iter().chain(&grid.axes)) {
        let written: Array1<f64> = array(&sandbox, "out/g.npz", name);
        assert_eq!(values, written);
    }
    assert_eq!((grid.arrays.len(), grid.density), (9, Some(1.0)));
    for (name, values) in &grid.arrays {
        let written = match name.ends_with("harmonic") {
            true => GridArray::Complex(array(&sandbox, "out/g.npz", name)),
            false => GridArray::Real(array(&sandbox, "out/g.npz", name)),
        };
        assert_eq!(values, &written);
    }

    let (table, spectra) = (sandbox.table("out/spectrum.csv"), results.spectra.unwrap());
    let rows =
        spectra.energy.indexed_iter().map(|((n, k), &value)| vec![spectra.times[n], spectra.wave_numbers[k], value]);
    assert_eq!(rows.collect::<Vec<_>>(), table.rows);

    let (table, energy) = (sandbox.table("out/energy.csv"), results.energy);
    for (name, values) in
        table.header.iter().zip([energy.times, energy.kinetic, energy.strain, energy.penalty, energy.total])
    {
        assert_eq!(values.to_vec(), table.column(name), "{name}");
    }

    let (summary, written) = (serde_json::to_value(&results.summary).unwrap(), sandbox.json("out/summary.json"));
    for (key, value) in written.as_object().unwrap() {
        assert!(summary[key] == *value || ["seconds", "memory", "disk", "threads"].contains(&key.as_str()), "{key}");
    }
}

#[test]
fn a_run_reports_each_step_and_can_be_stopped() {
    let (case, mut seen) = (Case::parse(PUSH, &[]).unwrap(), Vec::new());
    let whole = Simulation::run(&case).unwrap();
    let stopped = Simulation::run_with(&case, |progress| {
        seen.push((progress.steps_done, progress.steps));
        if progress.steps_done < 4 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })
    .unwrap();
    assert_eq!(seen, [0, 1, 2, 3, 4].map(|done| (done, whole.summary.steps)));
    assert_eq!((stopped.summary.status, stopped.summary.steps_done), (Some(Status::Stopped), Some(4)));
    assert_eq!(stopped.probes.displacement, whole.probes.displacement.slice(s![..3, .., ..]));
    assert!(!stopped.grids["g"].arrays.contains_key("uy_harmonic"));
}

#[test]
fn results_that_cannot_fit_or_blow_up_are_errors() {
    let failure = |from, to| Simulation::run(&Case::parse(&PUSH.replace(from, to), &[]).unwrap()).unwrap_err();
    // About 600 TB, of which one time takes 2 GB.
    let huge = failure(
        "step: 0.2), y: (to: 1, step: 0.4), z: (to: 1, step: 0.3), every: 0.07",
        "step: 1e-5), y: (to: 1, step: 0.01), z: (to: 1, step: 0.3), every: 1e-6",
    );
    assert!(huge.kind() == ErrorKind::Input && huge.cause().contains("memory"), "{huge}");
    assert!(failure("z: 3)", "z: 1e200)").cause().contains("blew up"));
}

/// uy = sin πx cos(πt + 1). The central difference is off by (ωΔt)² / 6.
#[test]
fn the_velocity_is_that_of_the_present_time() {
    let text = r#"(
        domain: (x: (to: 2, elements: 8), y: (to: 1, elements: 1)),
        walls: (all: Periodic),
        material: (shear_modulus: 1, density: 1),
        initial: (displacement: (y: "sin(pi * x) * cos(1)"), velocity: (y: "-pi * sin(pi * x) * sin(1)")),
        time: (end: 0.5, step: 0.005),
    )"#;
    let mut simulation = Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap();
    let positions = simulation.positions();
    while !simulation.is_finished() {
        for ((i, j, k, c), found) in simulation.velocity().indexed_iter() {
            let exact = -PI * (PI * positions[(i, j, k, 0)]).sin() * (PI * simulation.time() + 1.0).sin();
            assert!((found - if c == 1 { exact } else { 0.0 }).abs() < 3e-4, "t = {}", simulation.time());
        }
        simulation.step().unwrap();
    }
}
