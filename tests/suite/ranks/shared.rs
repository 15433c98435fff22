//! Ranks give what one process gives, and fail as one.

use crate::inputs::samples::{beam, deck, indices, npy};
use crate::npz::array;
use crate::support::{Outcome, Sandbox};
use elastofft::ndarray::ArrayD;
use num_complex::Complex64;
use std::process::Command;

/// Shared memory and the loopback only. A run that hangs is ended.
const MPIRUN: &str = "--mca btl self,vader --mca pml ob1 --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 \
    --mca odls_base_sigkill_timeout 0 --oversubscribe --allow-run-as-root --timeout 120";

/// On 4 ranks, the first has only elements of the absorbing layer.
const TISSUE: &str = r#"
    domain: (x: (to: 1, elements: 9), y: (to: 1, elements: 13), order: 3),
    walls: (x_min: Driven(displacement: (y: "0.1 * y * (1 + t)"), pulse: Sine(frequency: 4)), x_max: Free, y_min: Absorbing),
    material: (
        shear_modulus: 1, density: 1, viscosity: 0.002, relaxation: [(modulus: 1, time: 0.1)],
        fibres: (direction: (x: 1, y: "y"), shear_modulus: 2, young_modulus: 5),
    ),
    regions: [(shape: Sphere(centre: (x: 0.5, y: 0.8), radius: 0.15), material: (shear_modulus: 3, density: 1.2))],
    sources: [Force(force: (y: "sin(5 * x - 30 * t * y)"))],
    time: (end: 0.06),"#;
const PERIODIC: &str = r#"
    domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 2), z: (to: 1, elements: 5)),
    walls: (all: Periodic, y: Slip),
    material: (shear_modulus: "1 + 0.3 * sin(2 * pi * z)", density: 1),
    sources: [
        Gaussian(centre: (x: 0.5, z: 0.2), width: (x: 0.4, z: 0.4), force: (z: 9), pulse: Ricker(frequency: 5, delay: 0.1)),
        Force(force: (y: "x * z")),
    ],
    initial: (displacement: (z: "sin(2 * pi * x)"), velocity: (x: "cos(pi * y) * cos(2 * pi * z)")),
    exact: (z: "sin(2 * pi * x)"),
    time: (end: 0.1, order: 4),"#;
const MAPPED: &str = r#"
    domain: (
        x: (to: 1, elements: 9), y: (to: 1, elements: 2), z: (to: 1, elements: 7), order: 2,
        map: (x: "x + 0.3 * max(0, z - 0.6)^3", z: "z + 0.05 * sin(pi * z) * y"),
    ),
    walls: (x: Slip, y_max: Free, z_max: Slip),
    material: (shear_modulus: "1 + x", density: "1 + z"),
    sources: [Gaussian(centre: (x: 0.5, y: 0.5, z: 0.6), width: (x: 0.3, y: 0.3, z: 0.3), force: (x: 1, z: 2))],
    penalty: (form: Conservative),
    time: (end: 0.15),"#;
/// On 4 ranks each has one layer of elements, and one has no lines of the pressure to solve.
const THIN: &str = r#"
    domain: (x: (to: 1, elements: 2), y: (to: 1, elements: 4), order: 2),
    walls: (x: Slip, y: Periodic),
    material: (shear_modulus: 1, density: "2 + cos(2 * pi * y)"),
    sources: [Force(force: (x: "y^2", y: "x * y"))],
    time: (end: 0.5),"#;
/// Its planes, and on 2 ranks its transposes, are too large for one message.
const WIDE: &str = r#"
    domain: (x: (to: 1, elements: 24), y: (to: 1, elements: 15), z: (to: 1, elements: 13)),
    walls: (all: Slip),
    material: (shear_modulus: 0.04, density: 1),
    sources: [Gaussian(centre: (x: 0.7, y: 0.4, z: 0.5), width: (x: 0.3, y: 0.3, z: 0.3), force: (x: 1, z: 2))],
    time: (end: 0.05, order: 2),"#;
/// Ranks meet on broken faces, and would meet within the fluid's slivers if they could.
const LAYERED: &str = r#"
    domain: (x: (to: 1, elements: 5), y: (to: 1, elements: 4), z: (to: 1, elements: 6, faces: [0.2, 0.45, 0.7]), order: 3),
    walls: (x: Slip, y: Periodic, z_max: Free),
    material: (shear_modulus: 1, density: 1),
    regions: [
        (shape: Where("x > 0.6 && y > 0.25"), material: (shear_modulus: 2, density: 1.5)),
        (shape: Where("z > 0.45 && z < 0.7"), material: (shear_modulus: 0, density: 3)),
        (shape: Where("z < 0.2"), material: (shear_modulus: 3)),
    ],
    sources: [Gaussian(centre: (x: 0.5, y: 0.5, z: 0.5), width: (x: 0.3, y: 0.3, z: 0.3), force: (x: 1, y: 1, z: 2))],
    time: (end: 0.1),"#;
/// A fluid and its sliver lie across the seam of the axis that ranks share.
const SEAM: &str = r#"
    domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 4), order: 3),
    walls: (x: Slip, y: Periodic),
    material: (shear_modulus: 1, density: 1),
    regions: [(shape: Where("y > 0.75"), material: (shear_modulus: 0))],
    sources: [Force(force: (x: "y^2", y: "x * y"))],
    penalty: (passes: 2),
    time: (end: 0.2),"#;
/// The matched layer on every axis.
const OPEN: &str = r#"
    domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 2), z: (to: 1, elements: 2)),
    walls: (all: Absorbing, y_min: Slip),
    material: (shear_modulus: 1, density: 1, relaxation: [(modulus: 1, time: 0.1)]),
    sources: [Gaussian(centre: (x: 0.5, y: 0.5, z: 0.6), width: (x: 0.3, y: 0.3, z: 0.3), force: (x: 1, z: 2))],
    time: (end: 0.2),"#;
/// Held regions, a patch and tractions that several ranks share. The first layer of elements is held throughout.
const DRIVEN: &str = r#"
    domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 3), z: (to: 1, elements: 5), order: 3),
    walls: (x_min: Free, y_min: Driven(displacement: (y: 0.1), pulse: Sine(frequency: 3), patch: "abs(z - 0.6) < 0.2"), z_max: Free),
    material: (shear_modulus: "1 + x", density: "1 + 0.2 * x * z"),
    regions: [
        (shape: Where("z < 0.25"), motion: Driven(displacement: (x: "0.1 * y"), pulse: Sine(frequency: 2))),
        (shape: Sphere(centre: (x: 0.5, y: 0.7, z: 0.6), radius: 0.15), motion: Clamped),
    ],
    sources: [
        Traction(wall: "x_min", traction: (x: "z", y: "sin(5 * z * t)")),
        Traction(wall: "z_max", traction: (z: "x < 0.4", x: "sin(5 * y * t)")),
    ],
    time: (end: 0.15),"#;
/// The outside of a disc turns it, so the ranks must agree that its volume is kept.
const ENCLOSED: &str = r#"
    domain: (x: (to: 1, elements: 4), y: (to: 1, elements: 5)),
    material: (shear_modulus: 1, density: 1),
    regions: [(
        shape: Where("(x - 0.52)^2 + (y - 0.5)^2 > 0.16"),
        motion: Driven(displacement: (x: "0.3 - y", y: "x"), pulse: Sine(frequency: 2)),
    )],
    time: (end: 0.15),"#;
/// A body of revolution with a patch on its axis, a traction and a moving force.
const AXIAL: &str = r#"
    domain: (symmetry: Axial, x: (to: 1, elements: 4), y: (to: 1, elements: 5), order: 3),
    walls: (x_max: Free, y_min: Driven(displacement: (y: 0.1), pulse: Sine(frequency: 3), patch: "x < 0.3"), y_max: Absorbing),
    material: (shear_modulus: "1 + x", density: "1 + y"),
    sources: [Traction(wall: "x_max", traction: (x: "sin(5 * y * t)", y: "y")), Force(force: (y: "x * y"))],
    time: (end: 0.15),"#;
/// A fluid's pressure, a preload on the solid alone, and the test for buckling.
const PRELOADED: &str = r#"
    domain: (x: (to: 1, elements: 4), y: (to: 1, elements: 5), order: 3),
    walls: (x: Slip, y_max: Pressurised(pressure: 0.02)),
    material: (shear_modulus: 1, density: 1, landau_a: -9),
    regions: [(shape: Where("y < 0.4"), material: (shear_modulus: 0, pressure: 0.02))],
    preload: (walls: (x_max: Driven(displacement: (x: -0.01), slip: true))),
    sources: [Force(force: (x: "y^2", y: "x * y"))],
    time: (end: 0.15),"#;
const FROM_FILES: &str = r#"
    domain: (x: (to: 1, elements: 2), y: (to: 1, elements: 2), z: (to: 1, elements: 5), order: 3),
    walls: (x_min: Slip, y_min: Slip, z_min: Driven(displacement: (x: "x"), pulse: Sine(frequency: 2)), z_max: Free),
    images: {"scan": (file: "scan.npy", origin: (x: 0.1), spacing: (x: 0.3, y: 0.4, z: 0.3))},
    material: (shear_modulus: "1 + scan", density: 1),
    sources: [
        Intensity(file: "beam.mat", peak: 300, pulse: Rect(duration: 0.1)),
        PointLoads(nodes: "nodes.dyn", loads: "loads.dyn", pulse: Rect(duration: 0.1)),
        Force(force: (y: "20 * scan")),
    ],
    time: (end: 0.15, order: 4),"#;

/// A sandbox with this model, all the outputs that it can have, and the files of [`FROM_FILES`].
fn sandbox(model: &str) -> Sandbox {
    // Probe `b` lies between two slabs of several of the models.
    let (depth, range) = match model.contains("z: (to") {
        true => (", z: 0.4", "z: (to: 1, step: 0.1),"),
        false => ("", ""),
    };
    let spectrum = if [MAPPED, AXIAL].contains(&model) { "" } else { "spectrum: (every: 0.025)," };
    let sandbox = Sandbox::with_case(&format!(
        r#"({model}
        output: (
            frames: (every: 0.02, fields: [Displacement, Pressure, Curl]),
            probes: (velocity: true, at: {{"a": (x: 0.3, y: 0.9), "b": (x: 0.8, y: 0.5{depth})}}),
            grids: {{"g": (x: (to: 1, step: 0.25), y: (to: 1, step: 0.125), {range} every: 0.013, velocity: true, harmonic: 25)}},
            {spectrum}
        ))"#
    ));
    let points: Vec<_> =
        indices([3, 3, 6]).map(|at| [0, 1, 2].map(|a| [300.0, 250.0, 150.0][a] * at[a] as f64)).collect();
    sandbox.write("beam.mat", beam(&points, |[x, y, z]| 2e3 - x - y + z, false));
    let [nodes, loads] = deck(&[([-30.0, 20.0, -40.0], 3, 5e4), ([-10.0, 60.0, -93.0], 1, 2e4)]);
    sandbox.write("nodes.dyn", nodes);
    sandbox.write("loads.dyn", loads);
    sandbox.write("scan.npy", npy([3, 3, 4], &Vec::from_iter((0..36).map(|i| f64::from(i * 7 % 5) / 4.0))));
    sandbox
}

/// Runs `mpirun` with these arguments, in which `PROGRAM` stands for ours.
fn mpirun(sandbox: &Sandbox, arguments: &str) -> Outcome {
    let words = MPIRUN.split_whitespace().chain(arguments.split_whitespace());
    let words = words.map(|word| if word == "PROGRAM" { env!("CARGO_BIN_EXE_elastofft") } else { word });
    // Launchers that start together must not share their session's folder.
    let session = tempfile::tempdir().unwrap();
    let output =
        Command::new("mpirun").args(words).env("TMPDIR", session.path()).current_dir(sandbox.path("")).output();
    let (output, text) = (output.expect("mpirun is installed"), |bytes: Vec<u8>| String::from_utf8(bytes).unwrap());
    Outcome { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn run(sandbox: &Sandbox, ranks: usize, flags: &str) -> Outcome {
    let arguments = format!("run case.ron --out out {flags}");
    if ranks == 1 { sandbox.run(&arguments) } else { mpirun(sandbox, &format!("-n {ranks} PROGRAM {arguments}")) }
}

/// Every column of the tables and every array of the grid, by name.
fn results(sandbox: &Sandbox, folder: &str) -> Vec<(String, Vec<f64>)> {
    let mut results = Vec::new();
    for name in ["probes", "energy", "spectrum"].map(|name| format!("{folder}/{name}.csv")) {
        if sandbox.path(&name).exists() {
            let table = sandbox.table(&name);
            results.extend(table.header.iter().map(|column| (column.clone(), table.column(column))));
        }
    }
    let file = format!("{folder}/g.npz");
    for name in ["ux", "uy", "vx"] {
        let values: ArrayD<f64> = array(sandbox, &file, name);
        results.push((name.into(), values.into_iter().collect()));
    }
    let amplitudes: ArrayD<Complex64> = array(sandbox, &file, "uy_harmonic");
    results.push(("uy_harmonic".into(), amplitudes.iter().flat_map(|value| [value.re, value.im]).collect()));
    let summary = sandbox.json(&format!("{folder}/summary.json"));
    for key in ["stable_step", "penalty_number", "penalty_passes", "error", "shear_speed", "total_force"] {
        let values = summary[key].as_array().cloned().unwrap_or(vec![summary[key].clone()]);
        results.push((key.into(), values.iter().filter_map(serde_json::Value::as_f64).collect()));
    }
    results
}

/// Asserts that `out` has the results of `alone`, to the rounding of each one's peak.
#[track_caller]
fn assert_as_alone(sandbox: &Sandbox, what: &str) {
    // Only the matched layer is tried in single precision. Ranks add in another order, so each run has a rounding error
    // of its own, and `precision.rs` bounds that by 1e-4.
    let rounding = if sandbox.json("out/summary.json")["precision"] == "single" { 1e-4 } else { 1e-10 };
    let [found, wanted] = ["out", "alone"].map(|folder| results(sandbox, folder));
    assert_eq!(found.len(), wanted.len());
    for ((name, found), (_, wanted)) in found.iter().zip(&wanted) {
        let peak = wanted.iter().fold(0.0, |peak, value| value.abs().max(peak));
        assert!(peak > 0.0 || !name.starts_with("b."), "{name} does not move");
        assert_eq!(found.len(), wanted.len(), "{what}: {name}");
        for (a, b) in found.iter().zip(wanted) {
            assert!(
                (a - b).abs() <= rounding * peak || (a.is_nan() && b.is_nan()),
                "{what}: {name} is {a:e}, not {b:e}"
            );
        }
    }
    let [found, wanted] = ["out", "alone"].map(|folder| sandbox.json(&format!("{folder}/summary.json")));
    assert_eq!(found["warnings"], wanted["warnings"], "{what}");
    let [found, wanted] = ["out", "alone"].map(|folder| pixels(sandbox, folder));
    let differing = found.iter().zip(&wanted).filter(|(a, b)| a != b).count();
    assert!(differing <= wanted.len() / 1000, "{what}: {differing} bytes of the snapshots differ");
}

fn pixels(sandbox: &Sandbox, folder: &str) -> Vec<u8> {
    let bytes = std::fs::read(sandbox.path(&format!("{folder}/snapshots.png"))).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    pixels
}

fn assert_any_ranks_agree(model: &str) {
    let sandbox = sandbox(model);
    sandbox.run("run case.ron --out alone --threads 1").succeeded();
    for ranks in 2..=4 {
        let outcome = run(&sandbox, ranks, if ranks == 2 { "--threads 2" } else { "" }).succeeded();
        assert_eq!(outcome.stdout.matches("results are in").count(), 1);
        assert_eq!(sandbox.json("out/summary.json")["ranks"], ranks);
        assert_as_alone(&sandbox, &format!("{ranks} ranks"));
    }
}

/// Asserts that the ranks ended with this status, and that one of them said these words.
#[track_caller]
fn assert_says_once(outcome: Outcome, status: i32, words: &str) {
    let counts = [words, "  help: "].map(|words| outcome.stderr.matches(words).count());
    assert_eq!((outcome.status, counts), (status, [1, 1]), "{}", outcome.stderr);
}

#[test]
fn ranks_agree_on_tissue_between_driven_free_and_absorbing_walls() {
    assert_any_ranks_agree(TISSUE);
}

#[test]
fn ranks_agree_on_a_transducers_push_and_on_its_tracking() {
    let sandbox = Sandbox::with_case(
        r#"(domain: (x: (to: "4 mm", elements: 4), y: (to: "3 mm", elements: 2), z: (from: "16 mm", to: "32 mm", elements: 6)),
            walls: (all: Slip), material: (shear_modulus: "2 kPa", attenuation: "0.5 dB/cm/MHz"), time: (end: "1 ms"),
            sources: [Transducer(probe: "L7-4", frequency: "4 MHz", focus: "25 mm", f_number: 2, mechanical_index: 1.5)],
            output: (grids: {"g": (x: (to: "3 mm", step: "1 mm"), z: (from: "20 mm", to: "28 mm", step: "1 mm"), every: "0.25 ms",
                scanner: (frequency: "5 MHz", snr: 20, seed: 3))}))"#,
    );
    let tracked = |ranks: usize| -> ArrayD<f64> {
        run(&sandbox, ranks, "--no-frames").succeeded();
        array(&sandbox, "out/g.npz", "uz_tracked")
    };
    let alone = tracked(1);
    let [difference, peak] =
        [&(tracked(3) - &alone), &alone].map(|values| values.fold(0.0, |peak, u| u.abs().max(peak)));
    assert!(peak > 5e-6 && difference < 1e-5 * peak, "{difference} of {peak}");
}

#[test]
fn ranks_end_together_once_the_vibration_is_steady() {
    let model = r#"
        domain: (x: (to: 1, elements: 2), y: (to: 1, elements: 4), order: 3),
        walls: (y_min: Driven(displacement: (x: "sin(pi * x)"), pulse: Sine(frequency: 25))),
        material: (storage_modulus: 400, damping_ratio: 0.3, frequency: 25, density: 1),
        time: (end: 2, steady: 0.01),"#;
    let sandbox = sandbox(model);
    assert!(sandbox.run("run case.ron --out alone --threads 1").succeeded().stdout.contains("steady at"));
    run(&sandbox, 3, "").succeeded();
    assert_as_alone(&sandbox, "3 ranks");
}

#[test]
fn ranks_agree_on_a_periodic_box_at_fourth_order() {
    assert_any_ranks_agree(PERIODIC);
}

#[test]
fn ranks_agree_on_a_map_with_the_conservative_penalty() {
    assert_any_ranks_agree(MAPPED);
}

#[test]
fn ranks_agree_on_layers_and_fluids() {
    assert_any_ranks_agree(LAYERED);
    assert_any_ranks_agree(SEAM);
}

#[test]
fn ranks_agree_on_the_matched_layer_in_either_precision() {
    assert_any_ranks_agree(OPEN);
    assert_any_ranks_agree(&format!("{OPEN} precision: Single,"));
}

#[test]
fn ranks_agree_on_tractions_patches_and_held_regions() {
    assert_any_ranks_agree(DRIVEN);
    assert_any_ranks_agree(ENCLOSED);
}

#[test]
fn ranks_agree_on_a_preload_and_its_pressures() {
    assert_any_ranks_agree(PRELOADED);
}

#[test]
fn ranks_agree_on_the_thinnest_slabs() {
    assert_any_ranks_agree(THIN);
}

#[test]
fn ranks_agree_on_messages_that_go_in_parts() {
    assert_any_ranks_agree(WIDE);
}

#[test]
fn ranks_agree_on_sources_from_files() {
    assert_any_ranks_agree(FROM_FILES);
}

#[test]
fn a_checkpoint_resumes_on_another_number_of_ranks() {
    let sandbox = sandbox(TISSUE);
    sandbox.run("run case.ron --out alone").succeeded();
    for ranks in [1, 3, 2, 1, 4] {
        assert_says_once(run(&sandbox, ranks, "--resume --wall-time 1us"), 3, "stopped after step");
    }
    run(&sandbox, 3, "--resume").succeeded();
    assert_as_alone(&sandbox, "resumed");
    let list = sandbox.read("out/frames.pvd");
    let files: Vec<_> = list.lines().filter_map(|line| line.split('"').nth(5)).collect();
    assert_eq!(files.len(), 4);
    assert!(files.iter().all(|file| sandbox.path("out").join(file).exists()), "{list}");

    run(&sandbox, 1, "").succeeded();
    assert_eq!(std::fs::read_dir(sandbox.path("out/frames")).unwrap().count(), 4, "pieces are left over");
}

#[test]
fn ranks_draw_the_movie_of_one_process_also_when_resumed() {
    let sandbox = Sandbox::with_case(&format!("({TISSUE} output: (movie: true))"));
    sandbox.run("run case.ron --out alone --no-frames").succeeded();
    for ranks in [2, 1, 3] {
        assert_says_once(run(&sandbox, ranks, "--no-frames --resume --wall-time 1us"), 3, "stopped after step");
    }
    run(&sandbox, 2, "--no-frames --resume").succeeded();
    let [found, wanted] = ["out", "alone"].map(|folder| {
        let file = std::fs::File::open(sandbox.path(&format!("{folder}/movie.gif"))).unwrap();
        let pictures = gif::Decoder::new(file).unwrap().into_iter();
        Vec::from_iter(pictures.flat_map(|picture| picture.unwrap().buffer.into_owned()))
    });
    let differing = found.iter().zip(&wanted).filter(|(a, b)| a != b).count();
    assert!(found.len() == wanted.len() && differing <= wanted.len() / 1000, "{differing} pixels differ");
}

#[test]
fn a_damaged_slab_of_a_checkpoint_stops_all_ranks() {
    let sandbox = sandbox(PERIODIC);
    assert_eq!(run(&sandbox, 1, "--wall-time 1us").status, 3);
    // Within the last of the 21 planes of the first field, which only the last rank reads.
    let mut bytes = std::fs::read(sandbox.path("out/checkpoint.bin")).unwrap();
    let header = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    bytes[20 + header + 20 * (13 * 9 * 3 * 8 + 4) + 100] ^= 1;
    sandbox.write("out/checkpoint.bin", bytes);
    assert_says_once(run(&sandbox, 2, "--resume"), 2, "fails its checksum");
    assert_eq!(sandbox.json("out/summary.json")["status"], "stopped");
}

#[test]
fn bad_input_is_refused_once_and_writes_nothing() {
    let thin = sandbox(THIN);
    assert_says_once(run(&thin, 5, ""), 2, "5 ranks are too many");
    assert_says_once(mpirun(&thin, "-n 2 PROGRAM example"), 2, "only `run` and `check`");
    // Only the last rank meets this.
    let soft = sandbox(&THIN.replace("shear_modulus: 1", r#"shear_modulus: "0.9 - y""#));
    assert_says_once(run(&soft, 3, ""), 2, "case.ron:4:");
    assert!(!thin.path("out").exists() && !soft.path("out").exists());
}

#[test]
fn ranks_that_differ_are_refused() {
    let sandbox = sandbox(THIN);
    let beside = |other: &str| mpirun(&sandbox, &format!("-n 1 PROGRAM run case.ron --out out : -n 1 {other}"));
    sandbox.write("other.ron", sandbox.read("case.ron").replace("end: 0.5", "end: 0.6"));
    assert_says_once(beside("PROGRAM run other.ron --out out"), 2, "different cases");
    assert_says_once(beside("PROGRAM run case.ron --out elsewhere"), 2, "do not all see the same folder");
}

#[test]
fn a_rank_that_cannot_write_ends_all_and_its_frame_is_not_listed() {
    let sandbox = sandbox(THIN);
    // The second rank has a look-alike of the run's folder, in which a file blocks the frames.
    std::fs::create_dir(sandbox.path("blocked")).unwrap();
    ["blocked/.lock", "blocked/frames"].into_iter().for_each(|name| sandbox.write(name, ""));
    let outcome = mpirun(&sandbox, "-n 1 PROGRAM run case.ron --out out : -n 1 PROGRAM run case.ron --out blocked");
    assert_says_once(outcome, 1, "cannot write blocked/frames");
    assert_eq!(sandbox.json("out/summary.json")["status"], "failed");
    assert!(!sandbox.read("out/frames.pvd").contains("frame_"));
}

#[test]
fn a_blow_up_on_one_rank_ends_all_and_keeps_the_frames() {
    let sandbox = sandbox(&THIN.replace("x * y", "(y > 0.9) * (t > 0.2) * x * 1e200"));
    assert_says_once(run(&sandbox, 2, ""), 1, "blew up");
    assert_eq!(sandbox.json("out/summary.json")["status"], "failed");
    let indices = std::fs::read_dir(sandbox.path("out/frames")).unwrap().count() / 3;
    assert!(indices > 2 && sandbox.read("out/frames.pvd").matches(".pvtr").count() == indices);
}

#[test]
fn ranks_agree_on_a_static_case() {
    let pressed = r#"domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 3), z: (to: 1, elements: 5, faces: [0.4]), order: 3),
        walls: (x: Free, y_min: Driven(displacement: (y: 0.1), patch: "abs(z - 0.6) < 0.2", slip: true), z_max: Pressurised(pressure: 0.1)),
        material: (shear_modulus: "1 + x + 2 * (z > 0.4)", density: 1),
        regions: [(shape: Sphere(centre: (x: 0.5, y: 0.7, z: 0.6), radius: 0.15), motion: Driven(displacement: (x: 0.05)))]"#;
    let loose = r#"domain: (x: (to: 1, elements: 4), y: (to: 1, elements: 6), map: (x: "x + 0.05 * sin(2 * pi * y)")),
        walls: (x: Free, y: Periodic), material: (shear_modulus: "1 + x", density: 1),
        sources: [Force(force: (x: "sin(2 * pi * y)", y: "cos(2 * pi * y)"))]"#;
    let wrapped = r#"domain: (x: (to: 1, elements: 4), y: (to: 1, elements: 6)), material: (shear_modulus: "1 + x", density: 1),
        walls: (y: Periodic, x_max: Driven(displacement: (x: -0.01, y: 0.02), patch: "abs(y - 0.5) > 0.16")),
        regions: [(shape: Where("(abs(x - 0.375) <= 0.125) * (abs(y - 0.6) > 0.2)"), motion: Driven(displacement: (y: -0.01)))]"#;
    for model in [pressed, loose, wrapped] {
        let sandbox = Sandbox::with_case(&format!(
            r#"({model}, static: (tolerance: 1e-11), output: (probes: (at: {{"a": (x: 0.3, y: 0.9), "b": (x: 0.8, y: 0.5)}})))"#
        ));
        let outputs = |ranks: usize| {
            run(&sandbox, ranks, "").succeeded();
            let forces = sandbox.json("out/summary.json")["forces"].as_object().unwrap().clone();
            let parts = forces.values().flat_map(|force| force.as_array().unwrap()).map(|part| part.as_f64().unwrap());
            (Vec::from_iter(parts.chain(sandbox.table("out/probes.csv").rows.remove(0))), pixels(&sandbox, "out"))
        };
        let (alone, picture) = outputs(1);
        for (found, drawn) in [2, 3].map(outputs) {
            assert!(crate::support::relative_error(&found, &alone) < 1e-8, "{found:?} is not {alone:?}");
            assert!(drawn.iter().zip(&picture).filter(|(a, b)| a != b).count() <= picture.len() / 1000);
        }
    }
}
