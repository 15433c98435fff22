//! The integrator against exact solutions.

use crate::support::{Sandbox, Table, finished, project, relative_error};
use elastofft::{Case, Simulation};

fn shipped(name: &str) -> String {
    std::fs::read_to_string(project(&format!("cases/{name}.ron"))).unwrap()
}

#[test]
fn the_push_follows_its_series() {
    let sandbox = Sandbox::with_case(&shipped("push-3d"));
    sandbox.run("run case.ron --no-frames").succeeded();
    let found = sandbox.table("output/case/probes.csv");
    // tests/reference/push_series.py prints this table.
    let exact = Table::parse(&std::fs::read_to_string(project("tests/data/push-3d.csv")).unwrap());
    assert!(relative_error(&found.column("t"), &exact.column("t")) < 1e-6);
    for probe in ["x4.uz", "x8.uz", "x12.uz"] {
        let error = relative_error(&found.column(probe), &exact.column(probe));
        assert!(error < 0.02, "{probe} is off by {error}");
    }
}

/// The expected errors come from an independent model of the scheme, with assembled matrices.
#[test]
fn the_manufactured_solution_has_the_errors_of_the_scheme() {
    let table = [
        ("Conservative", "0", [(53, 4.16e-4), (105, 1.05e-4), (209, 2.62e-5)]),
        ("Predictor", "0", [(27, 7.42e-4), (53, 1.42e-4), (105, 2.89e-5)]),
        ("Conservative", "0.06", [(68, 7.10e-4), (136, 1.48e-4), (275, 3.59e-5)]),
        ("Predictor", "0.06", [(34, 4.05e-3), (68, 1.03e-3), (138, 2.52e-4)]),
    ];
    for (form, warp, row) in table {
        let text = shipped("manufactured").replace("Predictor", &format!("{form}, passes: 1"));
        for (elements, (steps, expected)) in ["4", "8", "16"].into_iter().zip(row) {
            let overrides = [("N", elements), ("warp", warp), ("steps", &steps.to_string())];
            let error = finished(&text, &overrides).error().unwrap();
            assert!((error / expected - 1.0).abs() < 0.1, "{form}, warp {warp}, N = {elements}: {error}");
        }
    }
}

/// log₂ of the error's fall when `N` doubles.
fn rate(text: &str, coarse: usize) -> f64 {
    let error = |n: usize| finished(text, &[("N", &n.to_string())]).error().unwrap();
    (error(coarse) / error(2 * coarse)).log2()
}

#[test]
fn a_warped_cube_converges_at_second_order() {
    // An oblique plane wave, and a force that the pressure balances.
    let text = r#"(
        parameters: {"N": 1, "k": "2 * pi", "w": "k * sqrt(3)"},
        domain: (
            x: (to: 1, elements: "N"), y: (to: 1, elements: "N"), z: (to: 1, elements: "N"), order: 6,
            map: (x: "x + 0.03*sin(k*y)*cos(k*z)", y: "y + 0.03*sin(k*(z + x))", z: "z + 0.03*cos(k*x)*sin(k*z)"),
        ),
        walls: (all: Periodic),
        material: (shear_modulus: 1, density: 1),
        sources: [Force(force: (x: "20*cos(k*x)*cos(k*z)", z: "-20*sin(k*x)*sin(k*z)"), pulse: Formula("sin(6*t)^4"))],
        initial: (displacement: (x: "sin(k*(x + y + z))", y: "sin(k*(x + y + z))", z: "-2*sin(k*(x + y + z))")),
        exact: (x: "sin(k*(x + y + z))*cos(w*t)", y: "sin(k*(x + y + z))*cos(w*t)", z: "-2*sin(k*(x + y + z))*cos(w*t)"),
        time: (end: 0.2, step: "0.2 / (8 * N)", order: 2),
    )"#;
    let rate = rate(text, 3);
    assert!((rate - 2.0).abs() < 0.15, "the rate is {rate}");
}

#[test]
fn the_fourth_order_scheme_shows_its_order() {
    let free = r#"(
        parameters: {"N": 1},
        domain: (x: (to: 1, elements: 2), y: (to: 1, elements: 2), order: 8),
        walls: (all: Slip),
        material: (shear_modulus: 1, density: 1),
        initial: (displacement: (x: "sin(pi*x)*cos(pi*y)", y: "-cos(pi*x)*sin(pi*y)")),
        exact: (x: "sin(pi*x)*cos(pi*y)*cos(sqrt(2)*pi*t)", y: "-cos(pi*x)*sin(pi*y)*cos(sqrt(2)*pi*t)"),
        time: (end: 2, step: "2 / N"),
    )"#;
    let forced_and_clamped: String = (shipped("manufactured").lines())
        .filter(|line| !line.contains("map:"))
        .map(|line| line.replace("order: 4", "order: 8").replace("order: 2", "order: 4") + "\n")
        .collect::<String>()
        .replace(r#"elements: "N""#, "elements: 3")
        .replace("0.6 / steps", "0.6 / N");
    for (text, steps) in [(free, 100), (&forced_and_clamped, 45)] {
        let rate = rate(text, steps);
        assert!((rate - 4.0).abs() < 0.2, "the rate is {rate}");
    }
}

#[test]
fn the_conservative_form_keeps_its_energy() {
    let text = r#"(
        domain: (x: (to: 1, elements: 5), y: (to: 1, elements: 3), map: (x: "x + 0.1 * y^2", y: "y + 0.05 * sin(3 * x)")),
        walls: (x: Clamped, y: Slip),
        material: (shear_modulus: "1 + x * y", density: "1 + 0.5 * sin(3 * y)"),
        initial: (velocity: (x: "sin(7 * x * y)", y: "cos(5 * x)")),
        time: (end: 1),
        penalty: (form: Conservative),
    )"#;
    let mut simulation = Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap();
    simulation.step().unwrap();
    let first = simulation.energy();
    assert!(first > 0.01);
    for _ in 0..10_000 {
        simulation.step().unwrap();
        assert!((simulation.energy() / first - 1.0).abs() < 1e-10);
    }
}

/// The frequency near `guess` in the motion at `point`, with the step's dispersion taken out.
fn frequency(text: &str, point: [f64; 3], guess: f64) -> f64 {
    let mut simulation = Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap();
    let (step, mut trace) = (simulation.time_step(), Vec::new());
    while !simulation.is_finished() {
        trace.push(simulation.displacement_at(point).unwrap()[0]);
        simulation.step().unwrap();
    }
    // A Gaussian filter leaves one mode s, for which s″ = −ω² s.
    let half = trace.len() as f64 * step / 2.0;
    let filtered = |delay: usize| -> num_complex::Complex64 {
        let terms = trace[delay..][..trace.len() - 2].iter().enumerate().map(|(n, value)| {
            let time = n as f64 * step - half;
            num_complex::Complex64::from_polar(value * (-(4.5 * time / half).powi(2)).exp(), -guess * time)
        });
        terms.sum()
    };
    (2.0 - (filtered(0) + filtered(2)) / filtered(1)).re.sqrt() / step
}

#[test]
fn the_clamped_square_has_the_stokes_eigenvalue() {
    let text = r#"(
        domain: (x: (to: 1, elements: 6), y: (to: 1, elements: 6), order: 6),
        material: (shear_modulus: 1, density: 1),
        initial: (displacement: (x: "sin(pi*x)^2 * sin(2*pi*y)", y: "-sin(pi*y)^2 * sin(2*pi*x)")),
        time: (end: 15, courant: 0.3),
    )"#;
    let square = frequency(text, [0.5, 0.25, 0.0], 7.0).powi(2);
    // By Galerkin's method for the stream function: tests/reference/eigenvalues.py.
    assert!((square / 52.344691168 - 1.0).abs() < 1e-5, "ω² = {square}");
}

#[test]
fn the_quarter_annulus_slips_along_its_curved_walls() {
    let text = r#"(
        domain: (x: (from: 1, to: 2, elements: 4), y: (to: "pi / 2", elements: 8), order: 6, map: (x: "x*cos(y)", y: "x*sin(y)")),
        walls: (all: Slip),
        material: (shear_modulus: 1, density: 1),
        initial: (velocity: (x: "-y * x * y * (x^2 + y^2 - 2.3)", y: "x * x * y * (x^2 + y^2 - 2.3)")),
        time: (end: 60, courant: 0.1),
    )"#;
    let found = frequency(text, [1.5, 0.1, 0.0], 3.3);
    // The root of a determinant of Bessel functions: tests/reference/eigenvalues.py.
    assert!((found / 3.4147899 - 1.0).abs() < 1e-5, "ω = {found}");
}
