//! Bodies of revolution, against exact solutions and against the same bodies in 3D.

use crate::gradient::{voxels, with_image, worst_error};
use crate::support::{Sandbox, difference, finished, project, relative_error, run};
use elastofft::ndarray::s;
use elastofft::{Case, Precision, Results, Simulation};
use std::f64::consts::PI;

/// Jₙ by Bessel's integral, for which the midpoint rule converges at once.
fn bessel(n: f64, x: f64) -> f64 {
    (0..200).map(|i| PI * (f64::from(i) + 0.5) / 200.0).map(|angle| (n * angle - x * angle.sin()).cos()).sum::<f64>()
        / 200.0
}

/// The zero of J₁ of this number, by Newton's method.
fn zero_of_j1(number: u32) -> f64 {
    (0..6).fold((f64::from(number) + 0.25) * PI, |x, _| x - bessel(1.0, x) / (bessel(0.0, x) - bessel(1.0, x) / x))
}

#[test]
fn a_push_follows_its_exact_series() {
    // The force exp(−r² − z²/4) acts for 0.5 in a cylinder of radius 8, whose walls slip.
    let points = [[0.0, 0.0], [0.1, 1.0], [3.0, 0.0], [6.0, 2.0]];
    let text = |source: &str| {
        format!(
            r#"(
            domain: (symmetry: Axial, x: (to: 8, elements: 16), y: (from: -8, to: 8, elements: 16)),
            walls: (all: Slip),
            material: (shear_modulus: 1, density: 1),
            sources: [{source}, pulse: Formula("sin(2 * pi * t)^2 * (t < 0.5)"))],
            time: (end: 8, courant: 0.4),
            output: (probes: (every: 0.2, at: {{"a": (x: 0), "b": (x: 0.1, y: 1), "c": (x: 3), "d": (x: 6, y: 2)}})),
        )"#
        )
    };
    let exact = |[r, z]: [f64; 2], times: &[f64]| {
        let mut sums = vec![0.0; times.len()];
        for k in (1..30).map(|number| zero_of_j1(number) / 8.0) {
            let radial = (-k * k / 4.0).exp() / (8.0 * bessel(0.0, 8.0 * k)).powi(2) * bessel(0.0, k * r);
            for m in (0..20).map(|number| (f64::from(number) + 0.5) * PI / 8.0) {
                let (omega, axial) = (k.hypot(m), PI.sqrt() / 4.0 * (-m * m).exp() * (m * z).cos());
                // ∫ sin²(2πt) cos ω(t − 1/4) over the pulse.
                let impulse = (omega / 4.0).sin() / omega / (1.0 - (omega / (4.0 * PI)).powi(2));
                let size = radial * axial * (k / omega).powi(2) * impulse / omega;
                sums.iter_mut().zip(times).for_each(|(sum, time)| *sum += size * (omega * (time - 0.25)).sin());
            }
        }
        sums
    };
    for source in ["Gaussian(width: (x: 1, y: 2), force: (y: 1)", r#"Force(force: (y: "exp(-x^2 - y^2 / 4)")"#] {
        let results = run(&text(source), &[]);
        let times = results.probes.times.slice(s![3..]).to_vec();
        for (probe, point) in points.into_iter().enumerate() {
            let error =
                relative_error(&results.probes.displacement.slice(s![3.., probe, 1]).to_vec(), &exact(point, &times));
            println!("{point:?}: {error:.2e}");
            assert!(error < 1e-3, "{source} at {point:?}: {error}");
        }
        let force = &results.summary.total_force;
        assert!(force[0] == 0.0 && (force[1] / (2.0 * PI.powf(1.5)) - 1.0).abs() < 1e-4, "{force:?}");
    }
}

/// One case as a body of revolution, and as a quarter between two mirrors. `R2` stands for r², and `Z` for the axis.
fn twins(radius: f64, elements: [usize; 2], more: &str, keys: &str) -> [Results; 2] {
    let [radial, axial] = elements;
    let axes = |names: &str| {
        String::from_iter(names.chars().map(|name| format!("{name}: (to: {radius}, elements: {radial}), ")))
    };
    let text = |symmetry: &str, names: &str| {
        format!(
            "(domain: ({symmetry} {} Z: (to: 4, elements: {axial}, faces: [1]), {more}),
            walls: (all: Slip, Z_min: Free, Z_max: Clamped), {keys})",
            axes(names)
        )
    };
    let section = text("symmetry: Axial,", "x").replace("R2", "x^2").replace("BELL_Y", "").replace('Z', "y");
    let quarter = text("", "xy").replace("R2", "(x^2 + y^2)").replace("BELL_Y", "y: 0.8,").replace('Z', "z");
    [run(&section, &[]), run(&quarter, &[])]
}

/// The run ends before a shear wave returns from the side walls, which differ. The pressure feels them at once.
const PROBED: &str = r#"
    time: (end: 2.5, step: 0.0125),
    output: (probes: (every: 0.05, at: {"axis": (Z: 1.9), "skin": (x: 1.2, Z: 0.3), "side": (x: 1.5, Z: 1.6)})),"#;

#[test]
fn a_lesion_under_a_free_top_is_like_its_3d_twin() {
    let keys = r#"
        material: (shear_modulus: 1, density: 1, viscosity: 0.02, relaxation: [(modulus: 0.3, time: 0.3)]),
        regions: [(shape: Sphere(centre: (Z: 2), radius: 0.7), material: (shear_modulus: 2))],
        sources: [Gaussian(centre: (Z: 1.5), width: (x: 0.8, BELL_Y Z: 0.8), force: (Z: 1), pulse: Rect(duration: 0.4))],"#;
    let [section, quarter] = twins(6.0, [10, 8], "", &format!("{keys}{PROBED}"));
    assert!(difference(&section, &quarter) < 0.01);
    let [whole, part] = [&section, &quarter].map(|results| results.energy.total.to_vec());
    assert!(relative_error(&whole, &Vec::from_iter(part.iter().map(|energy| 4.0 * energy))) < 0.01);
    assert!((section.summary.total_force[1] / quarter.summary.total_force[2] - 4.0).abs() < 1e-6);
}

#[test]
fn fibres_a_traction_and_a_moving_force_on_a_map_are_like_their_3d_twin() {
    let keys = r#"
        material: (shear_modulus: 1, density: "1 + 0.1 * Z", fibres: (direction: (Z: 1), shear_modulus: 1.5, young_modulus: 6)),
        sources: [
            Traction(wall: "Z_min", traction: (Z: "exp(-R2)"), pulse: Rect(duration: 0.4)),
            Force(force: (Z: "exp(-R2 - (Z - 1.5 - t)^2)"), pulse: Rect(duration: 0.1)),
        ],"#;
    let map = r#"map: (Z: "Z + 0.05 * (4 - Z) * exp(-R2 / 4)")"#;
    let [section, quarter] = twins(9.0, [7, 4], map, &format!("{keys}{PROBED}"));
    assert!(difference(&section, &quarter) < 0.01);
    assert!((section.summary.total_force[1] / quarter.summary.total_force[2] - 4.0).abs() < 1e-3);
}

#[test]
fn a_solid_on_a_fluid_is_like_its_3d_twin() {
    let keys = r#"
        material: (shear_modulus: 1, density: 1),
        regions: [(shape: Where("Z > 1"), material: (shear_modulus: 0, density: 1.5))],
        sources: [Traction(wall: "Z_min", traction: (Z: "(1 - R2) * exp(-R2)"), pulse: Rect(duration: 0.4))],"#;
    let [section, quarter] = twins(6.0, [8, 4], "", &format!("{keys}{PROBED}"));
    assert!(difference(&section, &quarter) < 0.01);
    assert_eq!(section.summary.penalty_passes, 1, "L follows both the radius and the density");
}

/// Each is about 4% from a converged run, since the piston's edge is singular.
#[test]
fn the_axial_piston_is_like_the_3d_example() {
    let [section, quarter] = ["transient-axial", "transient"].map(|name| {
        let text = std::fs::read_to_string(project(&format!("cases/{name}.ron"))).unwrap();
        run(&text.replace("probes: (", r#"probes: (every: "0.5 ms", "#), &[])
    });
    assert!(difference(&section, &quarter) < 0.06);
}

#[test]
fn a_tube_breathes_at_its_exact_frequency() {
    // With u = A / r between the radii a and b, ω² = 2 (μ / ρ) (1 / a² − 1 / b²) / ln(b / a).
    let text = r#"(
        parameters: {"omega": "sqrt(1.5 / ln(2))"},
        domain: (symmetry: Axial, x: (from: 1, to: 2, elements: 4), y: (to: 1, elements: 2)),
        walls: (x: Free, y: Periodic),
        material: (shear_modulus: 1, density: 1),
        initial: (displacement: (x: "1 / x")),
        exact: (x: "cos(omega * t) / x"),
        time: (end: 6, courant: 0.3),
    )"#;
    let simulation = finished(text, &[]);
    assert!(simulation.error().unwrap() < 1e-3, "{:?}", simulation.error());
    // ∫ μ e : e over the tube is 2π (1 / a² − 1 / b²).
    assert!((simulation.energy() / (1.5 * PI) - 1.0).abs() < 1e-3, "{}", simulation.energy());
}

#[test]
fn absorbing_walls_are_like_a_larger_box() {
    let text = |x: &str, y: &str, wall: &str| {
        format!(
            r#"(
            domain: (symmetry: Axial, x: {x}, y: {y}),
            walls: (all: {wall}, y_min: Free),
            material: (shear_modulus: 1, density: 1),
            sources: [Gaussian(centre: (y: 2), width: (x: 0.6, y: 0.6), force: (y: 1), pulse: Rect(duration: 0.4))],
            time: (end: 12, step: 0.025),
            output: (probes: (every: 0.1, at: {{"a": (y: 3), "b": (x: 3, y: 0), "c": (x: 3.5, y: 3.5)}})),
        )"#
        )
    };
    let open = run(&text("(to: 4, elements: 8)", "(to: 4, elements: 8)", "Absorbing"), &[]);
    let closed = run(&text("(to: 40, elements: 80)", "(to: 40, elements: 80)", "Slip"), &[]);
    assert!(open.summary.viscous_reason.as_ref().unwrap().contains("radius"));
    assert_eq!(Vec::from_iter(open.summary.absorbers.keys().copied()), ["x_max", "y_max"]);
    assert!(difference(&open, &closed) < 0.02);
}

#[test]
fn the_gradient_is_that_of_the_computed_loss() {
    let keys = [
        r#"walls: (y_min: Free, x_max: Absorbing),
        material: (
            shear_modulus: "a * m", density: 1, viscosity: "0.01 * b", relaxation: [(modulus: 0.5, time: "0.2 * c")],
            fibres: (direction: (x: "b * x", y: 1), shear_modulus: "2 * c", young_modulus: 6),
        ),
        regions: [(shape: Sphere(centre: (y: 0.7), radius: 0.33), material: (shear_modulus: "1.5 * b"))],"#,
        r#"walls: (y_min: Driven(displacement: (y: 0.1), pulse: Sine(frequency: 1), patch: "x < 0.45")),
        material: (shear_modulus: "a * m + b * x + c * y", density: 1),
        initial: (displacement: (x: "0.1 * x * y"), velocity: (y: "0.1 * cos(x)")),"#,
    ];
    for (keys, map) in keys.into_iter().zip(["", r#"map: (y: "y - 0.02 * x^2 * y")"#]) {
        let text = format!(
            r#"(
            parameters: {{"a": 1, "b": 1, "c": 1}},
            domain: (symmetry: Axial, x: (to: 2, elements: 5), y: (to: 1.5, elements: 3), {map}),
            {keys}
            sources: [Gaussian(centre: (y: 0.6), width: (x: 0.3, y: 0.3), force: (x: 1, y: 2), pulse: Rect(duration: 0.2))],
            time: (end: 1.5),
            output: (probes: (at: {{"p": (x: 1.3, y: 0.9), "q": (x: 0, y: 1.1)}}, every: 0.07)),
        )"#
        );
        let (error, _) = worst_error(&with_image(&text, &voxels(2)), 2, &["a", "b", "c", "m"]);
        assert!(error < 1e-5, "{error}\n{text}");
    }
}

#[test]
fn a_rough_start_does_not_grow_at_the_longest_step() {
    let variants = [
        ("order: 2", "all: Slip", "", ""),
        ("order: 8", "all: Slip", "", ""),
        ("order: 4", "y: Periodic", "", "penalty: (form: Conservative),"),
        ("order: 3", "all: Free", "", "precision: Single,"),
        ("order: 6", "all: Absorbing", "viscosity: 0.05", ""),
        (r#"map: (x: "(2 + y) * sin(x / 2)", y: "(2 + y) * cos(x / 2)")"#, "y_min: Slip, y_max: Free", "", ""),
        ("order: 5", r#"y_min: Driven(displacement: (y: 0), patch: "x < 0.1")"#, "", ""),
    ];
    for (mesh, walls, loss, more) in variants {
        let text = format!(
            r#"(
            domain: (symmetry: Axial, x: (to: 1, elements: 4), y: (to: 1, elements: 3), {mesh}),
            walls: ({walls}),
            material: (shear_modulus: 1, density: 1, {loss}),
            initial: (velocity: (x: "x * sin(9e3 * x * y + 700 * x)", y: "sin(7e3 * (x + 1) * y^2 + 900 * x)")),
            time: (end: 20, courant: 1),
            {more}
        )"#
        );
        let kinetic = run(&text, &[]).energy.kinetic.to_vec();
        let (early, late) = kinetic.split_at(kinetic.len() / 4);
        let [early, late] = [early, late].map(|part| part.iter().copied().max_by(f64::total_cmp).unwrap());
        assert!(late < 1.5 * early, "{late} after {early}\n{text}");
    }
}

#[test]
fn single_precision_is_like_double_at_any_scale() {
    let text = r#"(
        parameters: {"L": 1, "T": "L / 2"},
        domain: (symmetry: Axial, x: (to: "6 * L", elements: 9), y: (to: "6 * L", elements: 6)),
        walls: (all: Absorbing, y_min: Free),
        material: (shear_modulus: "4 kPa", viscosity: "20 * T"),
        regions: [(shape: Sphere(centre: (y: "2 * L"), radius: "L"), material: (shear_modulus: "9 kPa", density: 1100))],
        sources: [Gaussian(centre: (y: "2 * L"), width: (x: "L", y: "L"), force: (y: "4 / L"), pulse: Rect(duration: "T"))],
        time: (end: "4 * T"),
        output: (probes: (every: "T / 10", at: {"a": (y: "3 * L"), "b": (x: "2 * L", y: "L")})),
    )"#;
    for length in ["1 um", "1 mm", "1000"] {
        let [single, double] = [Precision::Single, Precision::Double].map(|precision| {
            Simulation::run(&Case::parse(text, &[("L", length)]).unwrap().with_precision(precision)).unwrap()
        });
        let error = difference(&single, &double);
        assert!(0.0 < error && error < 1e-4, "{length}: {error}");
        assert!(relative_error(&single.energy.total.to_vec(), &double.energy.total.to_vec()) < 1e-3, "{length}");
    }
}

const VIBRATION: &str = r#"(
    domain: (symmetry: Axial, x: (to: "20 mm", elements: 6), y: (to: "30 mm", elements: 8)),
    walls: (x_max: Driven(displacement: (y: "10 um"), pulse: Sine(frequency: "100 Hz", ramp: "20 ms")), y_max: Free),
    material: (shear_modulus: "3 kPa", viscosity: "1.5 Pa.s"),
    sources: [Gaussian(centre: (y: "15 mm"), width: (x: "4 mm", y: "4 mm"), force: (y: 1e4), pulse: Rect(duration: "1 ms"))],
    time: (end: "0.2 s"),
    output: (
        probes: (at: {"a": (y: "10 mm")}),
        grids: {"g": (x: (to: "8 mm", step: "0.5 mm"), y: (from: "5 mm", to: "25 mm", step: "0.5 mm"), harmonic: "100 Hz")},
    ),
)"#;

#[test]
fn analyse_inverts_a_vibration_near_the_axis() {
    let sandbox = Sandbox::with_case(VIBRATION);
    let report = sandbox.run("run case.ron --out run --no-frames").succeeded();
    assert!((report.stdout + &report.stderr).contains("total force  3.56 mN\n"));
    sandbox.run("analyse run --out found --frequency 100Hz").succeeded();
    let found = &sandbox.json("found/analysis.json")["inversion"];
    for (key, exact) in [("storage_modulus", 3e3), ("loss_modulus", 300.0 * PI)] {
        assert!((found[key]["median"].as_f64().unwrap() / exact - 1.0).abs() < 0.01, "{found}");
    }
}

#[test]
fn a_stopped_run_resumes() {
    let sandbox = Sandbox::with_case(&VIBRATION.replace("0.2 s", "0.04 s"));
    sandbox.run("run case.ron --out whole --no-frames").succeeded();
    for _ in 0..3 {
        sandbox.run("run case.ron --out parts --no-frames --resume --wall-time 1us");
        assert_eq!(sandbox.json("parts/summary.json")["status"], "stopped");
    }
    assert_eq!(sandbox.json("parts/summary.json")["steps_done"], 2);
    sandbox.run("run case.ron --out parts --no-frames --resume").succeeded();
    assert_eq!(sandbox.read("parts/probes.csv"), sandbox.read("whole/probes.csv"));
}

#[test]
fn what_cannot_be_revolved_is_refused() {
    const X: &str = "x: (to: 1, elements: 3)";
    let swelling = r#"regions: [(shape: Where("x > 0.7"), motion: Driven(displacement: (x: "t")))], walls: (y: Free)"#;
    let refusals = [
        ("x: (from: -1, to: 1, elements: 3)", "", "x is the radius, but it goes down to -1 m"),
        (&format!("{X}, z: (to: 1, elements: 1)"), "", "has no z axis"),
        (X, "walls: (x_min: Free)", "`x_min` is the axis of symmetry"),
        (X, "walls: (all: Periodic)", "the radius x cannot be periodic"),
        ("x: (from: 1, to: 2, elements: 3)", "walls: (all: Absorbing)", "the inner wall of a tube cannot absorb"),
        ("x: (to: 1, elements: 2)", "", "the radius has too few elements"),
        (X, "output: (spectrum: (every: 0.1))", "not those of its body of revolution"),
        (&format!(r#"{X}, map: (y: "y + 0.1 * x")"#), "", "at a right angle"),
        (&format!(r#"{X}, map: (x: "x + 0.1 * y")"#), "", "the map meets the axis"),
        (&format!(r#"{X}, map: (x: "x + 1 + 0.1 * y")"#), "walls: (y: Periodic)", "the radius differs"),
        (X, swelling, "changes that region's own volume"),
        (
            X,
            r#"walls: (x: Slip, y_min: Driven(displacement: (y: "t * (x - 0.5)")))"#,
            "changes the volume of a closed box",
        ),
    ];
    let refusal = |axes: &str, keys: &str| {
        let text = format!(
            "(domain: (symmetry: Axial, y: (to: 1, elements: 3), {axes}), material: (shear_modulus: 1), time: (end: 1), {keys})"
        );
        Case::parse(&text, &[]).and_then(|case| Simulation::new(&case)).err().map(|error| error.to_string())
    };
    for (axes, keys, words) in refusals {
        assert!(refusal(axes, keys).is_some_and(|error| error.contains(words)), "{words}: {:?}", refusal(axes, keys));
    }
    // This motion keeps the volume, by the weight of the radius.
    for keys in ["walls: (x_min: Slip)", r#"walls: (x: Slip, y_min: Driven(displacement: (y: "t * (x - 2 / 3)")))"#] {
        assert_eq!(refusal(X, keys), None);
    }
}
