//! Single precision against double.

use crate::bad_input::assert_says;
use crate::support::{REAL_TISSUE, Sandbox, finished, project, relative_error};
use elastofft::{Case, Precision, Simulation};

/// The relative difference of the displacements at the end, or after so many steps.
fn difference(case: impl Fn() -> Case, steps: Option<usize>) -> f64 {
    let [single, double] = [Precision::Single, Precision::Double].map(|precision| {
        let mut simulation = Simulation::new(&case().with_precision(precision)).unwrap();
        (0..steps.unwrap_or(simulation.steps())).for_each(|_| simulation.step().unwrap());
        (simulation.time_step(), Vec::from_iter(simulation.displacement()))
    });
    assert_eq!(single.0, double.0);
    assert_ne!(single.1, double.1);
    relative_error(&single.1, &double.1)
}

#[test]
fn every_shipped_case_is_alike_in_both() {
    let mut cases = 0;
    for path in std::fs::read_dir(project("cases")).unwrap().map(|entry| entry.unwrap().path()) {
        // The others are elliptic problems, static cases, and an image with its script.
        if std::fs::read_to_string(&path).is_ok_and(|text| text.contains("material:") && !text.contains("static: (")) {
            // A steady vibration has settled long before its `end`, and the runs of real tissue are long.
            let is_real = REAL_TISSUE.iter().any(|name| path.ends_with(format!("{name}.ron")));
            let steps = (is_real || std::fs::read_to_string(&path).unwrap().contains("steady:")).then_some(300);
            let found = difference(|| Case::load(&path, &[]).unwrap(), steps);
            println!("{}: {found:.1e}", path.display());
            assert!(found < 1e-4, "{}: {found}", path.display());
            cases += 1;
        }
    }
    assert!(cases >= 9);
}

/// With `L` for a length, and displacements of a thousandth of it.
const ANY_SCALE: &str = r#"(
    parameters: {"L": 1, "T": "L / 2", "squeeze": 0},
    domain: (
        x: (to: "6 * L", elements: 5), y: (to: "3 * L", elements: 3), z: (to: "6 * L", elements: 4), order: 3,
        map: (x: "x + squeeze * y"),
    ),
    walls: (all: Slip, x_max: Absorbing, y_max: Absorbing, z_min: Free, z_max: Absorbing),
    material: (shear_modulus: "4 kPa", viscosity: "20 * T", relaxation: [(modulus: "2 kPa", time: "T")]),
    regions: [(shape: Sphere(centre: (x: "2 * L", z: "2 * L"), radius: "L"), material: (shear_modulus: "9 kPa", density: 1100))],
    sources: [Gaussian(centre: (z: "2 * L"), width: (x: "0.6 * L", y: "L", z: "L"), force: (z: "4 / L"), pulse: Rect(duration: "T"))],
    time: (end: "4 * T"),
)"#;

#[test]
fn the_scale_does_not_matter() {
    for (length, squeeze) in [("1 um", "0"), ("10 nm", "0"), ("1000", "0"), ("1 um", "0.01")] {
        let found = difference(|| Case::parse(ANY_SCALE, &[("L", length), ("squeeze", squeeze)]).unwrap(), None);
        assert!(found < 1e-4, "{length}: {found}");
    }
}

#[test]
fn lossless_waves_stay_alike_for_100_000_steps() {
    let text = r#"(
        domain: (x: (to: "10 mm", elements: 3), y: (to: "8 mm", elements: 2)),
        walls: (x_min: Slip, y_max: Free),
        material: (shear_modulus: "3 kPa * (1 + x / 20 mm)"),
        sources: [Gaussian(centre: (y: "4 mm"), width: (x: "4 mm", y: "4 mm"), force: (y: 1e4), pulse: Rect(duration: "2 ms"))],
        time: (end: 1),
    )"#;
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let found = one_thread.install(|| difference(|| Case::parse(text, &[]).unwrap(), Some(100_000)));
    println!("{found:.1e}");
    assert!(found < 1e-3, "{found}");
}

#[test]
fn a_step_that_is_far_shorter_than_the_waves_need_loses_nothing() {
    for (walls, more) in [("Clamped", "order: 4"), ("Absorbing", "order: 2")] {
        let text = format!(
            r#"(
                domain: (x: (to: 1, elements: 2), y: (to: 1, elements: 2)), walls: (all: Slip, x_max: {walls}, y_max: {walls}),
                material: (shear_modulus: 1, density: 1),
                sources: [Gaussian(centre: (y: 0.5), width: (x: 0.4, y: 0.4), force: (y: 1), pulse: Rect(duration: 0.3))],
                time: (end: 1, step: 1e-4, {more}),
            )"#
        );
        let found = difference(|| Case::parse(&text, &[]).unwrap(), None);
        assert!(found < 1e-4, "{walls}: {found}");
    }
}

#[test]
fn the_key_and_the_flag_choose_alike() {
    let keyed = ANY_SCALE.replace("time: (end", "precision: Single, time: (end");
    let sandbox = Sandbox::with_case(ANY_SCALE);
    sandbox.write("keyed.ron", &keyed);
    for (arguments, precision) in [
        ("case.ron --out plain", "double"),
        ("case.ron --out flag --precision single", "single"),
        ("keyed.ron --out key", "single"),
        ("keyed.ron --out back --precision double", "double"),
        ("flag/case.ron --out copy", "single"),
    ] {
        sandbox.run(&format!("run {arguments}")).succeeded();
        let folder = arguments.split(' ').nth(2).unwrap();
        assert_eq!(sandbox.json(&format!("{folder}/summary.json"))["precision"], precision);
        let twin = if precision == "single" { "flag" } else { "plain" };
        assert_eq!(sandbox.read(&format!("{folder}/energy.csv")), sandbox.read(&format!("{twin}/energy.csv")));
    }
    let energies = ["flag", "plain"].map(|folder| sandbox.table(&format!("{folder}/energy.csv")).column("total"));
    assert!(relative_error(&energies[0], &energies[1]) < 1e-5);
    let pressures = [keyed.as_str(), ANY_SCALE].map(|text| Vec::from_iter(finished(text, &[("L", "1 mm")]).pressure()));
    assert!(relative_error(&pressures[0], &pressures[1]) < 1e-2);

    assert!(sandbox.run("check case.ron --precision single").succeeded().stdout.contains("single precision"));
    sandbox.run("sweep case.ron --set L=1,2 --precision single --out sweep --no-frames").succeeded();
    assert_eq!(sandbox.json("sweep/L=2/summary.json")["precision"], "single");
}

#[test]
fn a_run_resumes_only_in_its_own_precision() {
    let sandbox = Sandbox::with_case(ANY_SCALE);
    assert_eq!(sandbox.run("run case.ron --out out --precision single --wall-time 1us").status, 3);
    let refusal = sandbox.run("run case.ron --out out --resume");
    assert_eq!(refusal.status, 2);
    assert_says(&refusal.stderr, &["`precision` was Single, and is now Double", "--precision"]);
    sandbox.run("run case.ron --out out --resume --precision single").succeeded();
}

#[test]
fn the_memory_estimate_counts_the_stride_and_the_sum_of_the_passes() {
    let bytes = |courant: f64, passes: usize| {
        let case = format!(
            "(domain: (x: (to: 1, elements: 64), y: (to: 1, elements: 64)), material: (shear_modulus: 1, density: 1),
              precision: Single, time: (end: 0.01, courant: {courant}), penalty: (passes: {passes}),
              output: (frames: (every: 0.01)))"
        );
        let report = Sandbox::with_case(&case).run("check case.ron --json").succeeded().stdout;
        serde_json::from_str::<serde_json::Value>(&report).unwrap()["memory"].as_f64().unwrap()
    };
    // Only a step that is short for its wave calls for the stride.
    let (vector, pressure) = (8.0 * 257.0 * 257.0, 4.0 * 193.0 * 193.0);
    for (added, field) in [(bytes(0.05, 1) - bytes(0.9, 1), vector), (bytes(0.9, 2) - bytes(0.9, 1), pressure)] {
        assert!((1.0..1.2).contains(&(added / field)), "{added} for {field}");
    }
}

#[test]
fn an_abrupt_piston_in_a_channel_takes_double_precision() {
    let case = |motion: &str| {
        format!(
            r#"(domain: (x: (to: "20 mm", elements: 4), y: (to: "20 mm", elements: 4)), material: (shear_modulus: 2000),
                walls: (all: Slip, y_max: Absorbing, y_min: Driven({motion})), time: (end: "10 ms", step: "20 us"), precision: Single,
                output: (probes: (at: {{"a": (x: "7 mm", y: "9 mm")}})))"#
        )
    };
    let (piston, tap) =
        (r#"displacement: (y: "1 um * (x < 8 mm)")"#, r#"pulse: Rect(start: "1 ms", duration: "30 us")"#);
    for (motion, precision) in [
        (format!("{piston}, {tap}"), "double"),
        (format!("{piston}, pulse: Sine(frequency: 100)"), "single"),
        (format!("{}, {tap}", piston.replace("y:", "x:")), "single"),
    ] {
        let found = crate::support::run(&case(&motion), &[]);
        let is_said = found.summary.warning_details.iter().any(|warning| warning.kind() == "abrupt-motion");
        assert_eq!((found.summary.precision, is_said), (precision, precision == "double"), "{motion}");
        let error =
            crate::support::difference(&found, &crate::support::run(&case(&motion).replace("Single", "Double"), &[]));
        assert!(error < 2e-4, "{motion}: {error}");
    }
}
