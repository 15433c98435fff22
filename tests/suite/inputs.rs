//! The files that a case reads: beams, point loads, images and pulse tables.

mod beams;
mod damage;
mod formats;
mod images;
mod memory_images;
mod pushes;
pub mod samples;
mod text;

use crate::support::{Sandbox, relative_error};
use elastofft::{Case, Simulation};

const PULSE: &str = r#"pulse: Rect(duration: "0.2 ms")"#;
/// 4 × 4 × 8 mm, with a corner at the origin.
const QUARTER: &str = r#"x: (to: "4 mm", elements: 2), y: (to: "4 mm", elements: 2), z: (to: "8 mm", elements: 3)"#;
/// [`QUARTER`] and its mirror images in x = 0 and y = 0.
const WHOLE: &str = r#"x: (from: "-4 mm", to: "4 mm", elements: 4), y: (from: "-4 mm", to: "4 mm", elements: 4),
    z: (to: "8 mm", elements: 3)"#;

/// A gel with slip walls, and these further keys.
fn case(domain: &str, keys: &str) -> String {
    format!(
        r#"(domain: ({domain}), walls: (all: Slip), material: (shear_modulus: "2 kPa"),
            time: (end: "1.5 ms", step: "0.025 ms"), {keys})"#
    )
}

impl Sandbox {
    /// What `check --json` says of a case.
    #[track_caller]
    fn report(&self, case: &str) -> serde_json::Value {
        self.write("case.ron", case);
        serde_json::from_str(&self.run("check case.ron --json --threads 1").succeeded().stdout).unwrap()
    }

    #[track_caller]
    fn total_force(&self, case: &str) -> Vec<f64> {
        serde_json::from_value(self.report(case)["total_force"].take()).unwrap()
    }

    /// The displacement at two points of [`QUARTER`], at every step.
    #[track_caller]
    fn traces(&self, case: &str) -> Vec<f64> {
        self.write("case.ron", case);
        let mut simulation = Simulation::new(&Case::load(self.path("case.ron"), &[]).unwrap()).unwrap();
        let mut traces = Vec::new();
        while !simulation.is_finished() {
            simulation.step().unwrap();
            for point in [[1.3e-3, 0.4e-3, 4.1e-3], [0.5e-3, 2.2e-3, 3e-3]] {
                traces.extend(simulation.displacement_at(point).unwrap());
            }
        }
        traces
    }

    /// Asserts that a run is refused with these words, and writes nothing.
    #[track_caller]
    fn assert_refused(&self, case: &str, words: &[&str]) {
        self.write("case.ron", case);
        let outcome = self.run("run case.ron --threads 1");
        assert_eq!(outcome.status, 2, "{words:?}: {}", outcome.stderr);
        assert!(words.iter().all(|word| outcome.stderr.contains(word)), "{words:?}: {}", outcome.stderr);
        assert!(!self.path("output").exists());
    }
}

#[track_caller]
fn assert_close(found: &[f64], exact: &[f64], tolerance: f64) {
    let error = relative_error(found, exact);
    assert!(
        error < tolerance,
        "off by {error:e}: {:?} for {:?}",
        &found[..found.len().min(6)],
        &exact[..exact.len().min(6)]
    );
}

#[test]
fn paths_start_at_the_case_and_its_copy_runs_from_the_runs_folder() {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("study/données brutes")).unwrap();
    sandbox.write("study/données brutes/pulse 1.csv", "0,0\n1e-4,1\n3e-4,0\n");
    sandbox.write("study/données brutes/ramp.raw", [0u8, 1, 2, 3]);
    sandbox.write(
        "study/données brutes/ramp.nhdr",
        "NRRD0004\ntype: uchar\ndimension: 2\nsizes: 2 2\nspacings: 4 4\nencoding: raw\ndata file: ramp.raw\n",
    );
    let keys = r#"parameters: {"F": 1}, images: {"ramp": (file: "données brutes\\ramp.nhdr")},
        sources: [Force(force: (y: "F * ramp"), pulse: Table("données brutes/pulse 1.csv"))],
        output: (probes: (at: {"a": (x: "1 mm", y: "2 mm")}))"#;
    sandbox.write("study/push.ron", case(r#"x: (to: "4 mm", elements: 2), y: (to: "4 mm", elements: 2)"#, keys));
    sandbox.run("run study/push.ron --set F=1e5 --out first --no-frames --threads 1").succeeded();
    sandbox.run("run first/case.ron --out second --no-frames --threads 1").succeeded();
    assert!(sandbox.table("first/probes.csv").column("a.uy").iter().any(|u| u.abs() > 1e-7));
    assert_eq!(sandbox.read("first/probes.csv"), sandbox.read("second/probes.csv"));
    assert_eq!(sandbox.read("first/case.ron"), sandbox.read("second/case.ron"));
}
