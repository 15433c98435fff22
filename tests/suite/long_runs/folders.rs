//! What a run may do to a folder that is not empty.

use super::*;

fn bare(steps: usize) -> String {
    format!(r#"(parameters: {{"G": 1}}, {FOURTH_ORDER} time: (end: "{steps} * 0.001", step: 0.001))"#)
}

#[test]
fn an_unfinished_run_is_replaced_only_with_fresh() {
    let sandbox = stopped(&case(TISSUE, 12));
    assert_refused(&sandbox, "", &["unfinished run", "--resume", "--fresh"]);
    assert_refused(&sandbox, "--resume --fresh", &["cannot be used with"]);
    sandbox.write("case.ron", bare(3));
    run(&sandbox, "--fresh").succeeded();
    sandbox.run("run case.ron --out unbroken").succeeded();
    assert_as_unbroken(&sandbox, &[]);
}

#[test]
fn resume_starts_a_new_run_and_leaves_a_finished_one_alone() {
    let sandbox = Sandbox::with_case(&bare(3));
    run(&sandbox, "--resume").succeeded();
    let finished = files(&sandbox.path("out"));
    assert!(run(&sandbox, "--resume").succeeded().stdout.contains("already finished"));
    assert!(files(&sandbox.path("out")) == finished);

    // As `rm -r out/*` does.
    finished
        .keys()
        .filter(|name| !name.starts_with('.'))
        .for_each(|name| std::fs::remove_file(sandbox.path("out").join(name)).unwrap());
    run(&sandbox, "--resume").succeeded();
    assert_eq!(frame_times(&sandbox).len(), 41);
}

#[test]
fn two_runs_cannot_share_a_folder() {
    let sandbox = Sandbox::with_case(&case(TISSUE, 100_000).replace("10 ms", "1 h"));
    let running = Running::new(&sandbox, "").until(|| sandbox.path("out/energy.csv").exists());
    for flags in ["", "--resume", "--fresh"] {
        assert_ends(run(&sandbox, flags), 2, &["another run is using out"]);
    }
    // The lock dies with its process. The run has had no checkpoint, and is still unfinished.
    assert_eq!(running.kill().status, -1);
    assert_refused(&sandbox, "", &["unfinished run"]);
    assert_ends(run(&sandbox, &format!("--resume {ONE_STEP}")), 3, &["after step 0"]);
}

#[test]
fn a_new_run_removes_all_of_a_finished_one_and_nothing_else() {
    let sandbox = Sandbox::with_case(&case(TISSUE, 60));
    run(&sandbox, "").succeeded();
    sandbox.write("case.ron", bare(3).replace("time:", "output: (frames: (every: 0.002)), time:"));
    sandbox.run("run case.ron --out unbroken").succeeded();
    let add = |name: &str| ["out", "unbroken"].map(|folder| sandbox.write(&format!("{folder}/{name}"), "mine"));
    for name in ["notes.txt", "g.png", "frames/frame_00020.png", "frames/cut.vtr"] {
        add(name);
    }
    run(&sandbox, "").succeeded();
    assert_as_unbroken(&sandbox, &[]);

    // These names are the program's, but the last run wrote neither.
    for name in ["probes.csv", "spectrum.csv"] {
        add(name);
    }
    run(&sandbox, "").succeeded();
    assert_as_unbroken(&sandbox, &[]);
    sandbox.write("case.ron", case(TISSUE, 12));
    assert_refused(&sandbox, "--fresh", &["would overwrite out/probes.csv"]);
}

#[test]
fn a_folder_of_the_users_keeps_its_files() {
    for name in ["case.ron", "energy.csv", "summary.json", "frames/frame_00090.vtr"] {
        let sandbox = Sandbox::with_case(&bare(3));
        std::fs::create_dir_all(sandbox.path("out/frames")).unwrap();
        sandbox.write(&format!("out/{name}"), "mine");
        assert_refused(&sandbox, "", &[&format!("would overwrite out/{name}")]);
    }
}

#[test]
fn a_run_keeps_its_own_input() {
    let sandbox = Sandbox::with_case(&case(MAPPED, 12));
    run(&sandbox, "").succeeded();
    let copy = sandbox.read("out/case.ron") + "// edited";
    sandbox.write("out/case.ron", &copy);
    sandbox.run("run out/case.ron --out out").succeeded();
    assert_eq!(sandbox.read("out/case.ron"), copy);

    sandbox.write("out/probes.csv", "0,0\n1,1\n");
    sandbox.write("case.ron", copy.replace("Rect(duration: 0.1)", r#"Table("out/probes.csv")"#));
    assert_refused(&sandbox, "", &["its own input", "probes.csv"]);
}

#[test]
fn a_copy_without_the_hidden_files_resumes() {
    let sandbox = stopped(&case(FOURTH_ORDER, 12));
    for name in files(&sandbox.path("out")).keys().filter(|name| name.starts_with('.')) {
        std::fs::remove_file(sandbox.path("out").join(name)).unwrap();
    }
    assert_ends(run(&sandbox, ""), 2, &["unfinished run"]);
    assert_ends(run(&sandbox, "--resume"), 0, &["resuming"]);
    sandbox.run("run case.ron --out unbroken").succeeded();
    assert_as_unbroken(&sandbox, &[]);
}

#[test]
fn a_run_that_blew_up_is_not_resumed_but_may_be_replaced() {
    let sandbox =
        Sandbox::with_case(&case(TISSUE, 60).replace("sin(5 * x - 30 * t)", "G * exp(9000 * t) * sin(5 * x)"));
    assert_ends(run(&sandbox, "--resume"), 1, &["blew up"]);
    assert_refused(&sandbox, "--resume", &["blew up"]);
    sandbox.write("case.ron", case(TISSUE, 12));
    run(&sandbox, "").succeeded();
}
