//! The four cases of real tissue, against the same meshes with a tenth of the step and very deep layers.

use super::{run, warns_of_echo};
use crate::support::{Table, project, relative_error};
use ndarray::s;

fn assert_is_near_its_reference(name: &str) {
    let read = |path: String| std::fs::read_to_string(project(&path)).unwrap();
    let (found, exact) = (run(&read(format!("cases/{name}.ron")), &[]), read(format!("tests/data/real/{name}.csv")));
    let (exact, components) = (Table::parse(&exact), &["ux", "uy", "uz"][..found.summary.dimension]);
    for (number, probe) in found.probes.names.iter().enumerate() {
        let own = Vec::from_iter(found.probes.displacement.slice(s![.., number, ..]).t().iter().copied());
        let theirs = components.iter().flat_map(|component| exact.column(&format!("{probe}.{component}")));
        let error = relative_error(&own, &Vec::from_iter(theirs));
        println!("{name}, {probe}: {error:.4}");
        assert!(error < 0.015, "{name} is off by {error} at `{probe}`");
    }
    assert!(!warns_of_echo(&found), "{:?}", found.summary.warnings);
}

#[test]
fn the_liver_is_near_its_reference() {
    assert_is_near_its_reference("liver-abdominal-wall");
}

#[test]
fn the_muscle_is_near_its_reference() {
    assert_is_near_its_reference("muscle-tilted-fibres");
}

#[test]
fn the_breast_is_near_its_reference() {
    assert_is_near_its_reference("breast-carcinoma");
}

#[test]
fn the_cornea_is_near_its_reference() {
    assert_is_near_its_reference("cornea-niti");
}
