//! A load does what it says, however it is written and whatever wall it meets, and the advice follows what it does.

mod advice;
mod totals;
mod walls;

use crate::support::{Sandbox, relative_error};
use elastofft::{Case, Simulation};

/// A case in a gel of 2 kPa. `axes` are the lengths in mm and the elements, and `more` is added to the domain.
fn gel(axes: &[(f64, usize)], more: &str, walls: &str, sources: &str, time: &str) -> String {
    let axis = |(name, (length, elements)): (&str, &(f64, usize))| {
        format!("{name}: (to: \"{length} mm\", elements: {elements}), ")
    };
    let axes: String = ["x", "y", "z"].into_iter().zip(axes).map(axis).collect();
    format!(
        "(domain: ({axes}{more}), walls: ({walls}), material: (shear_modulus: \"2 kPa\"), sources: [{sources}], time: ({time}))"
    )
}

fn simulation(text: &str) -> Simulation {
    Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap()
}

/// The displacement along y at a point, in mm, after each step.
fn trace(text: &str, at: [f64; 3]) -> Vec<f64> {
    let mut simulation = simulation(text);
    let step = |_| {
        simulation.step().unwrap();
        simulation.displacement_at(at.map(|x| x * 1e-3)).unwrap()[1]
    };
    let trace: Vec<f64> = (0..self::simulation(text).steps()).map(step).collect();
    assert!(peak(&trace) > 0.0, "{text}");
    trace
}

fn peak(trace: &[f64]) -> f64 {
    trace.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

fn warnings(text: &str) -> String {
    simulation(text).warnings().join("\n")
}

fn kinds(text: &str) -> Vec<&'static str> {
    simulation(text).warning_details().iter().map(|warning| warning.kind()).collect()
}

/// What `check` finds of a sandbox's case.
fn report(sandbox: &Sandbox) -> serde_json::Value {
    serde_json::from_str(&sandbox.run("check case.ron --json").succeeded().stdout).unwrap()
}

/// The total force along y.
fn total_force(text: &str) -> f64 {
    report(&Sandbox::with_case(text))["total_force"][1].as_f64().unwrap()
}

#[track_caller]
fn assert_near(found: f64, exact: f64, tolerance: f64, what: &str) {
    assert!((found / exact - 1.0).abs() <= tolerance, "{what}: {found:e}, not {exact:e}");
}

#[track_caller]
fn assert_alike(found: &[f64], wanted: &[f64], tolerance: f64, what: &str) {
    let error = relative_error(found, wanted);
    assert!(error <= tolerance, "{what}: {error:e}");
}
