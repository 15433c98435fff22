//! However a run is cut off, it resumes to the files of an unbroken one.

use super::*;

#[test]
fn a_run_that_is_killed_again_and_again_loses_no_bit() {
    for model in [TISSUE, FOURTH_ORDER, MAPPED, OPEN, LAYERED] {
        let sandbox = Sandbox::with_case(&case(model, 500));
        sandbox.run("run case.ron --out unbroken").succeeded();
        let (whole, mut resumed) = (size(&sandbox, "unbroken/g.spool"), 0);
        let exists = |name: &str| sandbox.path("out").join(name).exists();
        let has_reached = |share: f64| size(&sandbox, "out/g.spool") as f64 >= share * whole as f64;
        let moments: [&dyn Fn() -> bool; 9] = [
            &|| exists(""),
            &|| exists("energy.csv"),
            &|| exists("checkpoint.bin") && has_reached(0.1),
            &|| has_reached(0.3) && exists("checkpoint.bin.part"),
            // The next run is winding the folder back.
            &|| !exists("checkpoint.bin.part"),
            &|| has_reached(0.55),
            &|| has_reached(0.8),
            &|| has_reached(1.0),
            &|| exists("g.npz"),
        ];
        for moment in moments {
            let outcome = Running::new(&sandbox, "--resume").until(moment).kill();
            assert!(outcome.status <= 0, "{}", outcome.stderr);
            resumed += usize::from(outcome.status < 0 && outcome.stderr.contains("resuming after step"));
            frame_times(&sandbox);
        }
        assert!(resumed > 0, "no run was killed between a checkpoint and its end");
        run(&sandbox, "--resume --threads 3").succeeded();
        assert_as_unbroken(&sandbox, &[]);
    }
}

#[test]
fn a_stop_after_every_step_changes_nothing_and_repeats_no_time() {
    for model in [TISSUE, FOURTH_ORDER, MAPPED, OPEN, LAYERED, DRIVEN] {
        let sandbox = Sandbox::with_case(&case(model, 7));
        sandbox.run("run case.ron --out unbroken").succeeded();
        for done in 0..6 {
            assert_ends(run(&sandbox, &format!("--resume {ONE_STEP}")), 3, &[&format!("after step {done} of 7")]);
            let summary = sandbox.json("out/summary.json");
            assert_eq!((&summary["status"], &summary["steps_done"]), (&"stopped".into(), &done.into()));
        }
        run(&sandbox, &format!("--resume {ONE_STEP}")).succeeded();
        assert_as_unbroken(&sandbox, &[]);

        let assert_times = |times: Vec<f64>, first: f64, every: f64, count: usize| {
            assert_eq!(times.len(), count);
            assert!(times.iter().enumerate().all(|(i, t)| (1024.0 * t - first - every * i as f64).abs() < 1e-9));
        };
        assert_times(frame_times(&sandbox), 0.0, 1.7 + 7.0 / 30.0, 4);
        assert_times(sandbox.table("out/probes.csv").column("t"), 0.0, 0.7, 11);
        assert_times(sandbox.table("out/energy.csv").column("t"), 0.5, 1.0, 7);
    }
}

#[test]
fn what_was_written_after_the_checkpoint_is_dropped() {
    let sandbox = stopped(&case(TISSUE, 20));
    let early = ["out/checkpoint.bin", "out/.run"].map(|name| (name, std::fs::read(sandbox.path(name)).unwrap()));
    sandbox.run("run case.ron --out unbroken").succeeded();
    run(&sandbox, "--resume").succeeded();
    early.into_iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
    sandbox.write("out/probes.csv", sandbox.read("out/probes.csv") + "1e-1,2.");
    sandbox.write("out/frames/frame_00099.vtr", "<VTKFile");
    sandbox.write("out/checkpoint.bin.part", "ELAST");
    run(&sandbox, "--resume").succeeded();
    assert_as_unbroken(&sandbox, &[]);
}

#[test]
fn the_list_of_frames_is_valid_during_a_run_and_after_a_kill() {
    let sandbox = Sandbox::with_case(&case(TISSUE, 10_000));
    let running = Running::new(&sandbox, "--set steps_a_frame=2.5").until(|| frame_times(&sandbox).len() >= 40);
    assert_eq!(running.kill().status, -1);
    let times = frame_times(&sandbox);
    assert!(times.len() >= 40 && times.iter().enumerate().all(|(i, t)| (1024.0 * t - 2.5 * i as f64).abs() < 1e-9));
}

#[test]
fn ctrl_c_and_sigterm_leave_a_checkpoint_and_status_3() {
    let sandbox = Sandbox::with_case(&case(TISSUE, 100_000).replace(r#"checkpoint: (every: "10 ms"),"#, ""));
    let mut done = 0;
    for signal in ["INT", "TERM"] {
        let before = size(&sandbox, "out/g.spool");
        let running = Running::new(&sandbox, "--resume").until(|| size(&sandbox, "out/g.spool") > before);
        let kill = format!("kill -{signal} {}", running.0.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let resuming = format!("resuming after step {done}\n");
        assert_ends(running.wait(), 3, &["with a checkpoint", if done > 0 { &resuming } else { "--resume" }]);
        done = sandbox.json("out/summary.json")["steps_done"].as_u64().unwrap();
        assert_eq!(sandbox.table("out/energy.csv").rows.len() as u64, done - 1);
    }
}

#[test]
fn a_full_disk_harms_nothing() {
    let sandbox = stopped(&case(TISSUE, 200));
    sandbox.run("run case.ron --out unbroken").succeeded();
    let checkpoint = std::fs::read(sandbox.path("out/checkpoint.bin")).unwrap();
    // The limit is on each file, in blocks of 512 bytes. Only the checkpoint is beyond the last.
    for (blocks, file) in [(0, ""), (checkpoint.len() / 1100, "checkpoint.bin")] {
        let outcome = run_limited(&sandbox, &format!("-f {blocks}"), "--resume");
        assert_ends(outcome, 1, &[&format!("cannot write out/{file}"), "free space", "--resume"]);
        let left = files(&sandbox.path("out"));
        assert!(left["checkpoint.bin"] == checkpoint && !left.contains_key("checkpoint.bin.part"));
        assert_eq!(frame_times(&sandbox).len(), left.keys().filter(|name| name.starts_with("frames/")).count());
    }
    assert_eq!(sandbox.json("out/summary.json")["status"], "failed");
    run(&sandbox, "--resume").succeeded();
    assert_as_unbroken(&sandbox, &[]);
}

/// No table or spool grows to the limit here, so none can race the frames' thread to it.
#[test]
fn a_frame_that_does_not_fit_is_named_and_left_out() {
    let sandbox = Sandbox::with_case(&format!(r#"(parameters: {{"G": 1}}, {TISSUE} time: (end: 0.02, step: 0.001))"#));
    sandbox.run("run case.ron --out unbroken").succeeded();
    let outcome = run_limited(&sandbox, "-f 16", "--resume");
    assert_ends(outcome, 1, &["cannot write out/frames/frame_00000.vtr", "free space", "--resume"]);
    assert!(frame_times(&sandbox).is_empty() && !sandbox.path("out/frames/frame_00000.vtr").exists());
    run(&sandbox, "--resume").succeeded();
    assert_as_unbroken(&sandbox, &[]);
}

#[test]
fn a_later_end_extends_a_finished_or_a_stopped_run() {
    for model in [TISSUE, FOURTH_ORDER] {
        // With this step, `end` / `steps` rounds differently from one end to another.
        let sandbox = stopped(&case(model, 12).replace("0.0009765625", "0.000802"));
        sandbox.run("run case.ron --out unbroken --set steps=31").succeeded();
        assert_ends(run(&sandbox, "--resume --set steps=20"), 0, &["resuming after step 0"]);
        assert_refused(&sandbox, "--resume --set steps=22", &["last period of grid `g`"]);
        assert_ends(run(&sandbox, "--resume --set steps=31"), 0, &["resuming after step 18"]);
        // The snapshots show the new part.
        assert_as_unbroken(&sandbox, &["snapshots.png", "checkpoint.bin"]);
    }
}

#[test]
fn default_intervals_outlast_a_later_end() {
    let plain = format!(r#"(parameters: {{"G": 1, "T": 0.04}}, {FOURTH_ORDER} time: (end: "T", step: 0.002))"#);
    let sandbox = stopped(&plain);
    run(&sandbox, "--resume --set T=0.06").succeeded();
    let times = frame_times(&sandbox);
    assert!(times.len() == 61 && times.iter().enumerate().all(|(i, t)| (t - 0.001 * i as f64).abs() < 1e-15));

    // A run that has had no checkpoint leaves none, and starts again.
    run(&sandbox, "").succeeded();
    assert_ends(run(&sandbox, "--resume --set T=0.06"), 0, &["kept no checkpoint"]);
    assert_eq!(sandbox.table("out/energy.csv").rows.len(), 30);
}
