//! What `--resume` refuses, and runs that cannot fit. A refusal changes no file.

use super::*;

#[test]
fn a_changed_case_is_refused_and_each_change_named() {
    let text = case(TISSUE, 12);
    let sandbox = stopped(&text);
    for is_finished in [false, true] {
        let step = if is_finished { "now has `step: 5e-4`" } else { "its step was 9.765625e-4 s" };
        for (from, to, words) in [
            ("viscosity: 0.002", "viscosity: 0.003", "`material.viscosity` was 0.002, and is now 0.003"),
            ("y_max: Free", "y_max: Clamped", "`walls.y_max` was Free, and is now Clamped"),
            ("Sine(frequency: 9)", "Sine(frequency: 9, ramp: 1)", "`walls.y_min.pulse.ramp` was absent"),
            ("density: 1.2", "density: 1.2, relaxation: []", "`regions[0].material.relaxation` was absent"),
            ("radius: 0.3", "radius: 0.2", "`regions[0].shape.radius`"),
            ("(x: 0.8, y: 0.1)", "(x: 0.7, y: 0.1)", "`output.probes.at.b.x`"),
            ("\"steps\": 12", "\"steps\": 11", "`time.end` was 11.7 ms, and is now earlier"),
            ("step: \"dt\"", "step: 0.0005", step),
        ] {
            assert!(text.contains(from), "{from}");
            sandbox.write("case.ron", text.replace(from, to));
            assert_refused(&sandbox, "--resume", &[words, "--fresh"]);
        }
        sandbox.write("case.ron", &text);
        assert_refused(
            &sandbox,
            "--resume --set G=2 --no-frames",
            &["`parameters.G` was 1, and is now 2", "--no-frames"],
        );

        let laid_out = text.replace(",\n", ", // a remark\n\n").replace(": (", ":(").replace("10 ms", "1 h");
        sandbox.write("case.ron", format!("// A title\n{laid_out}"));
        run(&sandbox, "--resume --set G=1").succeeded();
    }
}

#[test]
fn a_file_counts_by_its_content_and_not_by_its_place() {
    let sandbox = Sandbox::with_case(&case(MAPPED, 12).replace("Rect(duration: 0.1)", r#"Table("pulse.csv")"#));
    sandbox.write("pulse.csv", "0,0\n0.005,1\n0.01,0\n");
    assert_ends(run(&sandbox, ONE_STEP), 3, &[]);
    std::fs::create_dir(sandbox.path("moved")).unwrap();
    for name in ["case.ron", "pulse.csv"] {
        sandbox.write(&format!("moved/{name}"), sandbox.read(name));
    }
    sandbox.write("pulse.csv", "0,0\n0.005,2\n0.01,0\n");
    assert_refused(&sandbox, "--resume", &["sources[0].pulse", "pulse.csv"]);
    assert_ends(sandbox.run("run moved/case.ron --out out --resume"), 0, &["resuming"]);
}

#[test]
fn a_later_end_that_changes_the_step_is_told_how_to_keep_it() {
    let with_time = |time: &str| format!(r#"(parameters: {{"G": 1}}, {FOURTH_ORDER} {time})"#);
    let sandbox = stopped(&with_time("time: (end: 0.2)"));
    sandbox.write("case.ron", with_time("time: (end: 0.3137)"));
    let refusal = run(&sandbox, "--resume");
    assert_eq!(refusal.status, 2, "{}", refusal.stderr);
    sandbox.write("case.ron", with_time(refusal.stderr.rsplit('`').nth(1).unwrap()));
    assert_ends(run(&sandbox, "--resume"), 0, &["resuming"]);
    assert!(sandbox.json("out/summary.json")["end"].as_f64().unwrap() >= 0.3137);
}

#[test]
fn damage_is_found_wherever_it_is() {
    let sandbox = stopped(&case(TISSUE, 12));
    let sound = std::fs::read(sandbox.path("out/checkpoint.bin")).unwrap();
    let (len, refused) = (sound.len(), |bytes: &[u8], words: &str| {
        sandbox.write("out/checkpoint.bin", bytes);
        assert_refused(&sandbox, "--resume", &["checkpoint.bin", words, "--fresh"]);
    });
    for place in [0, 12, 15, 40, len / 7, len / 2, len - 200, len - 1] {
        let mut bytes = sound.clone();
        bytes[place] ^= 0x10;
        refused(&bytes, "is damaged");
    }
    for kept in [0, 10, 100, len / 2, len - 1] {
        refused(&sound[..kept], "cut short");
    }
    refused(&[&sound[..], &[0]].concat(), "goes on after");
    refused(&[&sound[..8], &[4], &sound[9..]].concat(), "format version 4");

    sandbox.write("out/checkpoint.bin", sound);
    let table = sandbox.read("out/probes.csv");
    for changed in [&table[..table.len() - 1], &table.replace(',', "; ")] {
        sandbox.write("out/probes.csv", changed);
        assert_refused(&sandbox, "--resume", &["probes.csv is gone, cut short or rewritten"]);
    }
    sandbox.write("out/probes.csv", table);
    run(&sandbox, "--resume").succeeded();
}

/// The modulus is bad, which only building the model finds: a refusal for room thus comes before that.
fn large(elements: usize, output: &str) -> Sandbox {
    Sandbox::with_case(&format!(
        r#"(domain: (x: (to: 1, elements: {elements}), y: (to: 1, elements: {elements})),
            material: (shear_modulus: "x - 0.5"), time: (end: 1), output: ({output}))"#
    ))
}

#[test]
fn a_run_beyond_the_disk_is_refused_before_its_model_is_built() {
    // About 100 TB.
    let grid = |i| format!(r#""g{i}": (x: (to: 1, step: 0.001), y: (to: 1, step: 0.001), every: 1e-6),"#);
    let sandbox = large(4, &format!("grids: {{{}}}", (0..3).map(grid).collect::<String>()));
    assert_ends(run(&sandbox, ""), 2, &["of disk, but out has room for"]);
    assert!(!sandbox.path("out").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_beyond_the_memory_is_refused_before_its_model_is_built() {
    // In 1 GB the solver would fit, but not with its frames.
    let sandbox = large(600, "frames: (every: 1, fields: [Displacement, Velocity, Pressure]), spectrum: (every: 1)");
    assert_ends(run_limited(&sandbox, "-v 1000000", ""), 2, &["of memory, but"]);
    assert!(!sandbox.path("out").exists());
    assert_ends(run_limited(&large(4, ""), "-v 1000000", ""), 2, &["`shear_modulus`"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_image_counts_in_the_memory_at_the_size_of_its_type() {
    let sandbox = Sandbox::with_case(
        r#"(domain: (x: (to: 1, elements: 2), y: (to: 1, elements: 2)), images: {"labels": (file: "labels.nhdr")},
            material: (shear_modulus: "1 + labels"), time: (end: 0.01))"#,
    );
    let memory = |side: u64| {
        let header =
            format!("NRRD0004\ntype: uchar\ndimension: 2\nsizes: {side} {side}\nspacings: 1000 1000\nencoding: raw");
        sandbox.write("labels.nhdr", header + "\ndata file: labels.raw\n");
        std::fs::File::create(sandbox.path("labels.raw")).unwrap().set_len(side * side).unwrap();
        let report: serde_json::Value =
            serde_json::from_str(&sandbox.run("check case.ron --json").succeeded().stdout).unwrap();
        report["memory"].as_f64().unwrap()
    };
    let (small, large) = (memory(2), memory(8000));
    assert!((large - small - 64e6).abs() < 1e3, "{small} and {large}");
    let limited = |bytes: f64| run_limited(&sandbox, &format!("-d {:.0}", bytes / 1024.0), "--no-frames");
    assert_ends(limited(60e6), 2, &["labels.nhdr", "memory"]);
    // The limit counts the threads' whole stacks too.
    limited(large + 20e6).succeeded();
}

/// A grid's coordinates are listed as the case is read, so this stands for memory that goes after the check.
#[cfg(target_os = "linux")]
#[test]
fn an_allocation_that_fails_is_status_2() {
    let grid = |i| format!(r#""g{i}": (x: (to: 0.9, step: 1e-6)),"#);
    let sandbox = large(4, &format!("grids: {{{}}}", (0..10).map(grid).collect::<String>()));
    assert_ends(run_limited(&sandbox, "-d 40000", "--no-frames"), 2, &["not enough memory"]);
}
