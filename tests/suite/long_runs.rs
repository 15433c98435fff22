//! Runs that are stopped, killed or short of room, and the folders that they share.

#![cfg(unix)]

mod choices;
mod folders;
mod format;
mod interruptions;
mod refusals;
mod release;

use crate::support::{Outcome, Sandbox};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Child, Stdio};

/// A wall time that is over at once, so that the run takes one step and stops.
const ONE_STEP: &str = "--wall-time 1us";

/// Every output, at times that fall between steps.
const OUTPUT: &str = r#"output: (
        frames: (every: "steps_a_frame * dt", fields: [Displacement, Velocity, Pressure, Curl]),
        probes: (every: "0.7 * dt", velocity: true, at: {"a": (x: 0.4, y: 0.6), "b": (x: 0.8, y: 0.1)}),
        grids: {
            "g": (x: (to: 1, step: 0.25), y: (to: 1, step: 0.5), every: "1.3 * dt", velocity: true, harmonic: "0.2 / dt"),
        },
        spectrum: (every: "1.1 * steps_a_frame * dt"),
        checkpoint: (every: "10 ms"),
    )"#;

/// Between them, these have every material, wall and scheme.
const TISSUE: &str = r#"
    domain: (x: (to: 1, elements: 11), y: (to: 1, elements: 4), order: 3),
    walls: (x_min: Absorbing, x_max: Slip, y_min: Driven(displacement: (x: 0.1), pulse: Sine(frequency: 9)), y_max: Free),
    material: (
        shear_modulus: "G", density: 1, viscosity: 0.002, relaxation: [(modulus: 1, time: 0.1), (modulus: 0.5, time: 0.01)],
        fibres: (direction: (x: 1, y: 0.5), shear_modulus: 2, young_modulus: 5),
    ),
    regions: [(shape: Sphere(centre: (x: 0.5, y: 0.5), radius: 0.3), material: (shear_modulus: 1.5, density: 1.2))],
    sources: [Force(force: (y: "sin(5 * x - 30 * t)"))],"#;
const FOURTH_ORDER: &str = r#"
    domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 2), z: (to: 1, elements: 3), order: 3),
    walls: (all: Periodic, y: Slip),
    material: (shear_modulus: "G", density: 1),
    sources: [Gaussian(centre: (x: 0.5), width: (x: 0.4, z: 0.4), force: (z: 1), pulse: Ricker(frequency: 5, delay: 0.1))],
    initial: (displacement: (z: "sin(2 * pi * x)"), velocity: (x: "cos(pi * y)")),"#;
/// The matched layer on every axis.
const OPEN: &str = r#"
    domain: (x: (to: 2.6, elements: 10), y: (to: 1, elements: 2), z: (to: 1, elements: 2), order: 4),
    walls: (all: Absorbing, y_min: Driven(displacement: (x: 0.1), pulse: Sine(frequency: 9)), z_min: Slip),
    material: (shear_modulus: "G", density: 1, relaxation: [(modulus: 1, time: 0.1)]),
    sources: [Gaussian(centre: (x: 0.5), width: (x: 0.3, y: 0.4, z: 0.4), force: (y: 90), pulse: Rect(duration: 0.1))],"#;
const MAPPED: &str = r#"
    domain: (
        x: (to: 1, elements: 9), y: (to: 1, elements: 2), z: (to: 1, elements: 2), order: 2,
        map: (x: "x + 0.05 * sin(pi * z)"),
    ),
    walls: (z_max: Absorbing, y_max: Free),
    material: (shear_modulus: "G * (1 + x)", density: 1, viscosity: 0.002, relaxation: [(modulus: 1, time: 0.1)]),
    sources: [Force(force: (y: "1 + z", z: "x"), pulse: Rect(duration: 0.1))],
    penalty: (form: Conservative),"#;
/// A pressure that is broken along every axis, slivers, several passes, and a stride in single precision.
const LAYERED: &str = r#"
    domain: (x: (to: 1, elements: 5), y: (to: 1, elements: 4, faces: [0.5, 0.7]), z: (to: 1, elements: 2), order: 3),
    walls: (y_max: Free),
    precision: Single,
    material: (shear_modulus: "G * (1 + (x > 0.4) + (z > 0.5))", density: "1 + x * z"),
    regions: [(shape: Where("y > 0.5 && y < 0.7"), material: (shear_modulus: 0))],
    sources: [Force(force: (y: "x + z", z: "x"), pulse: Rect(duration: 0.1))],"#;
/// A patch, a traction and held regions.
const DRIVEN: &str = r#"
    domain: (x: (to: 1, elements: 5), y: (to: 1, elements: 4), order: 3),
    walls: (y_min: Driven(displacement: (y: 0.1), pulse: Sine(frequency: 9), patch: "x > 0.6"), x_max: Free),
    material: (shear_modulus: "G", density: 1, relaxation: [(modulus: 1, time: 0.1)]),
    regions: [
        (shape: Where("x < 0.3"), motion: Driven(displacement: (y: "sin(30 * x * t)"))),
        (shape: Where("x > 0.6 && y > 0.8"), motion: Clamped),
    ],
    sources: [Traction(wall: "x_max", traction: (x: "y", y: "sin(30 * y * t)"))],"#;

fn case(model: &str, steps: usize) -> String {
    // A mapped domain has no spectrum.
    let output = if model == MAPPED { OUTPUT.replace("spectrum:", "// ") } else { OUTPUT.into() };
    let parameters =
        format!(r#"{{"G": 1, "dt": 0.0009765625, "steps": {steps}, "steps_a_frame": {}}}"#, 1.7 + steps as f64 / 30.0);
    format!("(\n    parameters: {parameters},{model}\n    time: (end: \"steps * dt\", step: \"dt\"),\n    {output},\n)")
}

/// Each file's content, by its path within the folder.
type Files = BTreeMap<String, Vec<u8>>;

fn files(folder: &Path) -> Files {
    let mut found = Files::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            found.extend(files(&entry.path()).into_iter().map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)));
        } else {
            found.insert(name, std::fs::read(entry.path()).unwrap());
        }
    }
    found
}

/// Asserts that `out` has the files of `unbroken`, byte for byte. Only the summary's wall times and `others` may differ.
#[track_caller]
fn assert_as_unbroken(sandbox: &Sandbox, others: &[&str]) {
    let [found, wanted] = ["out", "unbroken"].map(|folder| files(&sandbox.path(folder)));
    assert_eq!(Vec::from_iter(found.keys()), Vec::from_iter(wanted.keys()));
    assert_eq!(sandbox.json("out/summary.json")["status"], "finished");
    for name in wanted.keys().filter(|name| *name != "summary.json" && !others.contains(&name.as_str())) {
        assert!(found[name] == wanted[name], "{name} differs");
    }
}

/// The times in `out/frames.pvd`, which must be whole and list only whole frames.
fn frame_times(sandbox: &Sandbox) -> Vec<f64> {
    let Ok(list) = std::fs::read_to_string(sandbox.path("out/frames.pvd")) else { return Vec::new() };
    assert!(list.starts_with("<?xml") && list.ends_with("</Collection>\n</VTKFile>\n"), "{list}");
    let entry = |line: &str| {
        let quoted: Vec<_> = line.split('"').collect();
        assert!(std::fs::read(sandbox.path("out").join(quoted[5])).unwrap().ends_with(b"</VTKFile>\n"), "{line}");
        quoted[1].parse().unwrap()
    };
    list.lines().filter(|line| line.contains("<DataSet")).map(entry).collect()
}

/// Runs `case.ron` into `out`.
fn run(sandbox: &Sandbox, flags: &str) -> Outcome {
    sandbox.run(&format!("run case.ron --out out {flags}"))
}

#[track_caller]
fn assert_ends(outcome: Outcome, status: i32, words: &[&str]) {
    let says = words.iter().all(|word| outcome.stderr.contains(word));
    assert!(
        outcome.status == status && says,
        "expected {status} and {words:?}, got {}:\n{}",
        outcome.status,
        outcome.stderr
    );
}

/// Runs into `out`, which must be refused with these words and stay as it is.
#[track_caller]
fn assert_refused(sandbox: &Sandbox, flags: &str, words: &[&str]) {
    let before = files(&sandbox.path("out"));
    assert_ends(run(sandbox, flags), 2, words);
    assert!(files(&sandbox.path("out")) == before, "the folder has changed");
}

/// A sandbox whose `out` holds a run that has stopped after its first step.
fn stopped(text: &str) -> Sandbox {
    let sandbox = Sandbox::with_case(text);
    assert_ends(run(&sandbox, ONE_STEP), 3, &["--resume"]);
    sandbox
}

/// Runs into `out` under a shell's `ulimit`.
fn run_limited(sandbox: &Sandbox, limit: &str, flags: &str) -> Outcome {
    let script = format!("ulimit {limit} && exec \"$0\" run case.ron --out out --threads 1 {flags}");
    let mut shell = std::process::Command::new("sh");
    let output =
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_elastofft")]).current_dir(sandbox.path("")).output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Outcome { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// A run into `out` that goes on beside the test, and never outlives it.
struct Running(Child);

impl Running {
    fn new(sandbox: &Sandbox, flags: &str) -> Self {
        let mut command = sandbox.command(&format!("run case.ron --out out --threads 1 {flags}"));
        Self(command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Waits until `has_happened`, or the run has ended.
    fn until(mut self, mut has_happened: impl FnMut() -> bool) -> Self {
        while !has_happened() && self.0.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_micros(200));
        }
        self
    }

    /// The status is −1 if a signal has ended the process.
    fn wait(mut self) -> Outcome {
        let stderr = std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        Outcome { status: self.0.wait().unwrap().code().unwrap_or(-1), stdout: String::new(), stderr }
    }

    /// Sends SIGKILL.
    fn kill(mut self) -> Outcome {
        self.0.kill().unwrap();
        self.wait()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn size(sandbox: &Sandbox, name: &str) -> u64 {
    std::fs::metadata(sandbox.path(name)).map_or(0, |file| file.len())
}
