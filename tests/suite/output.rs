//! What a run leaves in its folder.

mod pictures;

use crate::support::Sandbox;

/// A standing wave, uy = sin(πx) cos(πt), and a force that the pressure p = cos(πx) t balances.
const WAVE: &str = r#"(
    parameters: {"every": 0.25},
    domain: (x: (to: 2, elements: 6), y: (to: 1, elements: 1), order: 6),
    walls: (all: Periodic),
    material: (shear_modulus: 1, density: 1),
    sources: [Force(force: (x: "-pi * sin(pi * x) * t"))],
    initial: (displacement: (y: "sin(pi * x)")),
    time: (end: 1),
    output: (frames: (every: "every"), probes: (every: 0.07, velocity: true, at: {"a": (x: 0.3, y: 0.4)})),
)"#;

fn listed_frames(sandbox: &Sandbox) -> Vec<String> {
    let list = sandbox.read("output/case/frames.pvd");
    assert!(list.trim_end().ends_with("</VTKFile>"));
    list.split("file=\"").skip(1).map(|rest| rest.split('"').next().unwrap().to_owned()).collect()
}

#[test]
fn probes_are_taken_at_the_times_asked_for() {
    let sandbox = Sandbox::with_case(WAVE);
    sandbox.run("run case.ron").succeeded();
    let table = sandbox.table("output/case/probes.csv");
    assert_eq!((table.rows.len(), &table.header[..4]), (15, &["t", "a.ux", "a.uy", "a.p"].map(String::from)[..]));
    let (pi, (sin, cos)) = (std::f64::consts::PI, (0.3 * std::f64::consts::PI).sin_cos());
    for (row, time) in table.column("t").into_iter().enumerate() {
        assert!((time - 0.07 * row as f64).abs() < 1e-12);
        assert!((table.column("a.uy")[row] - sin * (pi * time).cos()).abs() < 1e-5, "t = {time}");
        assert!((table.column("a.vy")[row] + pi * sin * (pi * time).sin()).abs() < 1e-3, "t = {time}");
        assert!((table.column("a.p")[row] - cos * time).abs() < 5e-3, "t = {time}");
    }
    let energy = sandbox.table("output/case/energy.csv").column("total");
    assert!(energy.iter().all(|total| (total / (pi * pi / 2.0) - 1.0).abs() < 0.01));
}

#[test]
fn the_summary_agrees_with_check_and_the_case_runs_again() {
    let sandbox = Sandbox::with_case(WAVE);
    sandbox.run("run case.ron --set every=0.5").succeeded();
    let summary = sandbox.json("output/case/summary.json");
    let report: serde_json::Value = serde_json::from_str(&sandbox.run("check case.ron --json").stdout).unwrap();
    assert_eq!((&summary["status"], &summary["nodes"]), (&"finished".into(), &(37 * 7).into()));
    for key in ["version", "nodes", "steps", "time_step", "time_order", "threads", "simd", "warnings"] {
        assert!(!report[key].is_null() && report[key] == summary[key], "{key}");
    }
    for key in ["setup", "stepping", "poisson", "output", "total"] {
        assert!(summary["seconds"][key].is_f64(), "{key}");
    }
    for picture in ["probes", "snapshots"] {
        assert!(std::fs::read(sandbox.path(&format!("output/case/{picture}.png"))).unwrap().starts_with(b"\x89PNG"));
    }
    sandbox.run("run output/case/case.ron --out again").succeeded();
    assert_eq!(sandbox.read("again/frames.pvd"), sandbox.read("output/case/frames.pvd"));
}

#[test]
fn a_second_run_leaves_no_old_frame_and_keeps_the_users_files() {
    let sandbox = Sandbox::with_case(WAVE);
    sandbox.run("run case.ron").succeeded();
    assert_eq!(listed_frames(&sandbox).len(), 5);
    sandbox.write("output/case/notes.txt", "mine");
    sandbox.write("output/case/frames/cut.vtr", "mine");
    sandbox.run("run case.ron --set every=0.5").succeeded();
    assert_eq!(listed_frames(&sandbox).len(), 3);
    assert_eq!(std::fs::read_dir(sandbox.path("output/case/frames")).unwrap().count(), 4);
    assert_eq!(sandbox.read("output/case/notes.txt") + &sandbox.read("output/case/frames/cut.vtr"), "minemine");
}

#[test]
fn a_run_that_blows_up_stops_and_keeps_its_frames() {
    // A force that overflows would be refused before the run.
    let force = "y: \"exp(min(4000 * (t - 0.6), 600))\"";
    let sandbox = Sandbox::with_case(&WAVE.replace("x: \"-pi * sin(pi * x) * t\"", force));
    let outcome = sandbox.run("run case.ron");
    assert_eq!(outcome.status, 1, "{}", outcome.stderr);
    assert!(outcome.stderr.contains("blew up at t = 6"), "{}", outcome.stderr);
    assert_eq!(sandbox.json("output/case/summary.json")["status"], "failed");
    let frames = listed_frames(&sandbox);
    assert_eq!(frames.len(), 3);
    assert!(frames.iter().all(|frame| sandbox.path("output/case").join(frame).exists()));
}

#[test]
fn an_example_needs_no_checkout() {
    let sandbox = Sandbox::new();
    let list = sandbox.run("example").succeeded().stdout;
    assert!(list.contains("push-3d"));
    sandbox.write("push.ron", sandbox.run("example push-3d").succeeded().stdout);
    assert!(!sandbox.run("check push.ron").succeeded().stdout.contains("warning"));
}
