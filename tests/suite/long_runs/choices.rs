//! A resumed run keeps what its checkpoint's header says that it began with.

use super::*;
use crate::support::project;
use serde_json::Value;

fn header_len(bytes: &[u8]) -> usize {
    u32::from_le_bytes(*bytes[12..].first_chunk().unwrap()) as usize
}

fn header(sandbox: &Sandbox) -> Value {
    let bytes = std::fs::read(sandbox.path("out/checkpoint.bin")).unwrap();
    serde_json::from_slice(&bytes[16..][..header_len(&bytes)]).unwrap()
}

/// Replaces a part of the header by a text of the same length, and mends its checksum.
fn edit_header(sandbox: &Sandbox, from: &str, to: &str) {
    let mut bytes = std::fs::read(sandbox.path("out/checkpoint.bin")).unwrap();
    let end = 16 + header_len(&bytes);
    let text = str::from_utf8(&bytes[16..end]).unwrap();
    assert!(text.contains(from), "{text}");
    let (text, mut hasher) = (text.replace(from, to), crc32fast::Hasher::new_with_initial(16));
    hasher.update(text.as_bytes());
    bytes[16..end + 4].copy_from_slice(&[text.as_bytes(), &hasher.finalize().to_le_bytes()].concat());
    sandbox.write("out/checkpoint.bin", bytes);
}

#[test]
fn a_run_of_the_first_release_keeps_its_discretisation_in_later_checkpoints() {
    let (sandbox, fixture) = (Sandbox::new(), project("tests/data/release-1/layer"));
    std::fs::create_dir_all(sandbox.path("out/frames")).unwrap();
    files(&fixture.join("stopped")).iter().for_each(|(name, bytes)| sandbox.write(&format!("out/{name}"), bytes));
    sandbox.write("case.ron", std::fs::read(fixture.join("case.ron")).unwrap());
    // That release had no pressure jumps. Only the first resume says what it does not repeat.
    for (flag, breaks, notes) in [("--resume", 0, true), ("--resume", 0, false), ("--fresh", 2, false)] {
        let outcome = run(&sandbox, &format!("{flag} {ONE_STEP}"));
        assert_eq!(outcome.stderr.contains("today's loads"), notes);
        assert_ends(outcome, 3, &[]);
        let interfaces = &header(&sandbox)["discretisation"]["interfaces"][1];
        assert_eq!(interfaces.as_array().map_or(0, Vec::len), breaks);
    }
}

/// A run that says it had `courant: 0.9`, but had 0.8, stands for one whose stable step was estimated otherwise.
#[test]
fn a_chosen_step_is_kept_while_it_is_stable() {
    let with_courant =
        |courant| format!(r#"(parameters: {{"G": 1}}, {FOURTH_ORDER} time: (end: 2, courant: {courant}))"#);
    let sandbox = stopped(&with_courant("0.8"));
    sandbox.run("run case.ron --out unbroken").succeeded();
    sandbox.write("case.ron", with_courant("0.9"));
    assert_refused(&sandbox, "--resume", &["its step was"]);

    edit_header(&sandbox, "courant: 0.8", "courant: 0.9");
    let step = format!("\"step\":{}", header(&sandbox)["step"]);
    let unstable = format!("{:1$}", "\"step\":1.0", step.len());
    edit_header(&sandbox, &step, &unstable);
    assert_refused(&sandbox, "--resume", &["above the stable one"]);

    edit_header(&sandbox, &unstable, &step);
    assert_ends(run(&sandbox, "--resume"), 0, &["resuming"]);
    assert_eq!(sandbox.read("out/energy.csv"), sandbox.read("unbroken/energy.csv"));
}
