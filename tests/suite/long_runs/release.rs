//! Runs that an earlier release stopped go on to that release's own results.

use super::*;
use crate::support::{Table, project, relative_error};

#[track_caller]
fn assert_resumes(name: &str) {
    let (sandbox, fixture) = (Sandbox::new(), project("tests/data").join(name));
    std::fs::create_dir_all(sandbox.path("out/frames")).unwrap();
    for (name, bytes) in files(&fixture.join("stopped")) {
        sandbox.write(&format!("out/{name}"), bytes);
    }
    sandbox.write("case.ron", std::fs::read(fixture.join("case.ron")).unwrap());
    // The second leg starts from a checkpoint of today's format, which must still be the same run.
    assert_ends(run(&sandbox, &format!("--resume {ONE_STEP}")), 3, &["resuming after step 5"]);
    assert_ends(run(&sandbox, "--resume"), 0, &["resuming after step 6"]);

    let (found, wanted) =
        (sandbox.table("out/probes.csv"), Table::parse(&std::fs::read_to_string(fixture.join("probes.csv")).unwrap()));
    assert_eq!(found.header, wanted.header);
    for column in &wanted.header {
        let error = relative_error(&found.column(column), &wanted.column(column));
        assert!(error < 1e-8, "{column}: {error}");
    }
}

#[test]
fn absorbing_walls() {
    assert_resumes("release-1/open");
}

#[test]
fn a_layer() {
    assert_resumes("release-1/layer");
}

#[test]
fn a_map() {
    assert_resumes("release-1/map");
}

#[test]
fn viscoelasticity() {
    assert_resumes("release-1/lossy");
}

#[test]
fn the_matched_layer_in_format_2() {
    assert_resumes("release-2/open");
}
