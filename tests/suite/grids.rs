//! `output.grids` and `output.spectrum`. SciPy and NumPy read the same files in tests/python/test_grids.py.

mod contents;
mod harmonic;
mod mapped;

use crate::npz::array;
use crate::support::{Sandbox, relative_error};
use elastofft::ndarray::{Array1, Array3, Array4};
use num_complex::Complex64;
use std::f64::consts::PI;

/// uy = sin πx cos(πt + 1) in a periodic strip, with this `output`.
fn standing_wave(output: &str) -> String {
    format!(
        r#"(
        domain: (x: (to: 2, elements: 8), y: (to: 1, elements: 2)),
        walls: (all: Periodic),
        material: (shear_modulus: 3, density: 3),
        initial: (displacement: (y: "sin(pi * x) * cos(1)"), velocity: (y: "-pi * sin(pi * x) * sin(1)")),
        time: (end: 2.7),
        output: ({output}),
    )"#
    )
}

const RUN: &str = "run case.ron --out out --no-frames --threads 1";

#[test]
fn a_grid_holds_the_exact_wave_and_its_amplitude() {
    let grid = r#"grids: {"g": (x: (to: 2, step: 0.13), y: (from: 0.2, to: 0.8, step: 0.3), every: 0.37, velocity: true, harmonic: 0.5)}"#;
    let sandbox = Sandbox::with_case(&standing_wave(grid));
    sandbox.run(RUN).succeeded();
    let [t, x]: [Array1<f64>; 2] = ["t", "x"].map(|name| array(&sandbox, "out/g.npz", name));
    let [u, v]: [Array4<f64>; 2] = ["uy", "vy"].map(|name| array(&sandbox, "out/g.npz", name));
    assert_eq!((u.dim(), t[7]), ((8, 16, 3, 1), 2.59));
    for (index @ (n, i, ..), found) in u.indexed_iter() {
        let (shape, phase) = ((PI * x[i]).sin(), PI * t[n] + 1.0);
        assert!((found - shape * phase.cos()).abs() < 1e-4, "{index:?}");
        assert!((v[index] + PI * shape * phase.sin()).abs() < 1e-3, "{index:?}");
    }
    let amplitudes: Array3<Complex64> = array(&sandbox, "out/g.npz", "uy_harmonic");
    for ((i, ..), found) in amplitudes.indexed_iter() {
        assert!((found - (PI * x[i]).sin() * Complex64::cis(1.0)).norm() < 1e-4);
    }
}

#[test]
fn volumes_agree_with_probes_on_boxes_and_mapped_domains() {
    for map in ["", r#"map: (x: "x + 0.3 * y", z: "z + 0.1 * sin(pi * x)")"#] {
        let sandbox = Sandbox::with_case(&format!(
            r#"(
            domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 2), z: (to: 1, elements: 3), order: 3, {map}),
            walls: (x_min: Absorbing),
            material: (shear_modulus: 1, density: 1),
            sources: [Gaussian(centre: (x: 0.6, y: 0.4, z: 0.5), width: (x: 0.3, y: 0.3, z: 0.3), force: (x: 1, y: 2, z: 3), pulse: Rect(duration: 0.2))],
            time: (end: 0.3),
            output: (
                probes: (every: 0.07, velocity: true, at: {{"a": (x: 0.4, y: 0.7, z: 0.3), "b": (x: 0.8, y: 0.1, z: 0.9)}}),
                grids: {{"g": (x: (to: 1, step: 0.2), y: (from: 0.1, to: 0.7, step: 0.3), z: (from: 0.3, to: 0.9, step: 0.15), every: 0.07, velocity: true)}},
            ),
        )"#
        ));
        sandbox.run(RUN).succeeded();
        let probes = sandbox.table("out/probes.csv");
        for name in ["ux", "uy", "uz", "vx", "vy", "vz"] {
            let values: Array4<f64> = array(&sandbox, "out/g.npz", name);
            for (probe, [i, j, k]) in [("a", [2, 2, 0]), ("b", [4, 0, 4])] {
                let trace: Vec<_> = (0..5).map(|n| values[(n, i, j, k)]).collect();
                assert!(relative_error(&trace, &probes.column(&format!("{probe}.{name}"))) < 1e-8, "{name} {map}");
            }
            // The shear leaves x < 0.3 y outside.
            assert!(values.indexed_iter().all(|((_, i, j, _), value)| {
                value.is_nan() == (!map.is_empty() && 0.2 * (i as f64) < 0.3 * (0.1 + 0.3 * j as f64))
            }));
        }
    }
}

#[test]
fn files_are_reproducible_and_their_disk_is_foreseen() {
    let sandbox =
        Sandbox::with_case(&standing_wave(r#"grids: {"g": (x: (to: 2, step: 0.02), y: (to: 1, step: 0.02))}"#));
    sandbox.run(RUN).succeeded();
    sandbox.run("run case.ron --out again --no-frames --threads 2").succeeded();
    let bytes = |name: &str| std::fs::read(sandbox.path(name)).unwrap();
    assert!(bytes("out/g.mat") == bytes("again/g.mat") && bytes("out/g.npz") == bytes("again/g.npz"));
    // The spool is as large as the .npz, and goes last.
    let most = (bytes("out/g.mat").len() + 2 * bytes("out/g.npz").len()) as f64;
    assert!((1.0..1.1).contains(&(sandbox.json("out/summary.json")["disk"].as_f64().unwrap() / most)));
    assert!(!sandbox.path("out/g.spool").exists());
}

#[test]
fn a_new_run_removes_the_old_grids_and_spares_the_users_files() {
    let case = |name: &str| standing_wave(&format!(r#"grids: {{"{name}": (x: (to: 2, step: 0.5))}}"#));
    let sandbox = Sandbox::with_case(&case("old"));
    sandbox.run(RUN).succeeded();
    std::fs::copy(sandbox.path("out/old.mat"), sandbox.path("out/mine.mat")).unwrap();
    sandbox.write("case.ron", case("mine"));
    let refused = sandbox.run(RUN);
    assert!(refused.status == 2 && refused.stderr.contains("would overwrite out/mine.mat"), "{}", refused.stderr);
    assert!(sandbox.path("out/old.npz").exists());
    sandbox.write("case.ron", case("new"));
    sandbox.run(RUN).succeeded();
    sandbox.run(RUN).succeeded();
    let exists = ["old.mat", "old.npz", "mine.mat", "new.mat"].map(|name| sandbox.path("out").join(name).exists());
    assert_eq!(exists, [false, false, true, true]);
}

#[test]
fn bad_grids_are_refused() {
    for (grids, message) in [
        (r#""../g": ()"#, "cannot name a file"),
        (r#""a/b": ()"#, "cannot name a file"),
        (r#""": ()"#, "cannot name a file"),
        (r#""g": (), "G": ()"#, "would share their files"),
        (r#""g": (x: (to: 3, step: 0.5))"#, "leaves the domain at x = 3 m"),
        (r#""g": (x: (from: 2, to: 1, step: 0.5))"#, "runs back"),
        (r#""g": (x: (to: 1, step: 0))"#, "must be positive"),
        (r#""g": (x: (to: 1, step: 5))"#, "does not fit"),
        (r#""g": (x: (to: 1, step: 1e-300))"#, "more than 1,000,000 points"),
        (r#""g": (x: (to: 1, stepp: 0.5))"#, "did you mean `step`"),
        (r#""g": (z: 1)"#, "no z axis"),
        (r#""g": (harmonic: 0.1)"#, "a period lasts 10 s"),
        (r#""g": (harmonic: [1, 1.2])"#, "apart takes 5 s"),
        (r#""g": (harmonic: [1, "1 Hz"])"#, "are the same"),
        (r#""g": (harmonic: [1, 1e9])"#, "times the lowest"),
        (r#""g": (harmonic: [])"#, "has no frequency"),
        (r#""g": (arrays: ["uz"])"#, "choose from ux, uy, vx"),
        (r#""g": (arrays: ["uy_harmonic"])"#, "add `harmonic`"),
        (r#""g": (arrays: [])"#, "keeps no array"),
        (r#""g": (arrays: ["uy"], velocity: true)"#, "keeps none of it"),
        (r#""g": (arrays: ["shear_modulus"], harmonic: 1)"#, "keeps no motion"),
        (r#""g": (files: [])"#, "has no file"),
        (r#""g": (x: (to: 2, step: 0.004), y: (to: 1, step: 0.004), every: 0.001, files: [Mat])"#, "2 GiB"),
    ] {
        let sandbox = Sandbox::with_case(&standing_wave(&format!("grids: {{{grids}}}")));
        let outcome = sandbox.run(RUN);
        assert!(outcome.status == 2 && outcome.stderr.contains(message), "{grids}: {}", outcome.stderr);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn a_grid_too_large_for_a_mat_file_is_known_before_the_run() {
    let grid = r#"grids: {"g": (x: (to: 2, step: 0.004), y: (to: 1, step: 0.004), every: 0.001)}"#;
    let report = Sandbox::with_case(&standing_wave(grid)).run("check case.ron").succeeded().stdout;
    assert!(report.contains("only g.npz will be written") && report.contains("10.9 GB of disk"), "{report}");
}

#[test]
fn the_spectrum_has_a_standing_waves_energy_at_its_wave_number() {
    // Short steps, since the last time is near a zero of the velocity.
    let periodic = standing_wave("spectrum: (every: 0.9)").replace("end: 2.7", "end: 2.7, courant: 0.03");
    // The same mode with half its wavelength between clamped walls.
    let clamped = periodic.replace("to: 2, elements: 8", "to: 1, elements: 4").replace("all: Periodic", "y: Periodic");
    for (case, area) in [(periodic, 2.0), (clamped, 1.0)] {
        let sandbox = Sandbox::with_case(&case);
        sandbox.run(RUN).succeeded();
        let table = sandbox.table("out/spectrum.csv");
        assert_eq!(table.header, ["t", "wave_number", "energy"]);
        assert_eq!(table.rows.iter().filter(|row| (row[1] - PI).abs() < 1e-9).count(), 4);
        for row in &table.rows {
            // ½ ρ ∫ v², with ρ = 3.
            let total = 0.75 * area * (PI * (PI * row[0] + 1.0).sin()).powi(2);
            let exact = if (row[1] - PI).abs() < 1e-9 { total } else { 0.0 };
            assert!((row[2] - exact).abs() < 1e-3 * total, "{row:?} against {exact}");
        }
    }
}
