//! `images`, in every format and orientation.

use super::samples::{doubles, gzip, indices, mat_array, mat5, mat73, meta, nifti, nifti2, npy, nrrd, zlib};
use super::{PULSE, QUARTER, WHOLE, assert_close, case};
use crate::support::{Sandbox, relative_error, warns_of};

/// The anatomy's voxels are 1 × 2 × 2 mm, and fill [`QUARTER`].
const SHAPE: [usize; 3] = [4, 2, 4];
const LPS: &str =
    "space: left-posterior-superior\nspace directions: (1,0,0) (0, 2, 0) (0,0,2)\nspace origin: (0.5,1,1)";
const PLACED: &str = r#"origin: (x: "0.5 mm", y: "1 mm", z: "1 mm"), spacing: (x: "1 mm", y: "2 mm", z: "2 mm")"#;

/// Label 2 fills x < 3 mm, y < 2 mm and 2 mm < z < 4 mm, which no mirror or exchange of axes keeps.
fn label([i, j, k]: [usize; 3]) -> f64 {
    if i < 3 && j == 0 && k == 1 { 2.0 } else { 1.0 }
}

/// The anatomy in each form: a file's name, its content and its further keys.
pub fn forms() -> Vec<(&'static str, Vec<u8>, &'static str)> {
    let values: Vec<_> = indices(SHAPE).map(label).collect();
    let reversed: Vec<_> = indices(SHAPE).map(|[i, j, k]| label([3 - i, 1 - j, k])).collect();
    let sagittal: Vec<_> = indices([2, 4, 4]).map(|[j, k, i]| label([i, j, 3 - k])).collect();
    let ras = nifti(SHAPE, &reversed, [[1.0, 0.0, 0.0, -3.5], [0.0, 2.0, 0.0, -3.0], [0.0, 0.0, 2.0, 1.0]]);
    let in_cm = "space: RAS\nspace directions: (0,-0.2,0) (0,0,-0.2) (-0.1,0,0)\nspace origin: (-0.05,-0.1,0.7)\n\
        space units: \"cm\" \"cm\" \"cm\"\nencoding: raw";
    let text: String = values.iter().map(|value| format!("{value} ")).collect();
    let hex: String = doubles(&values).iter().map(|byte| format!("{byte:02X}")).collect();
    let skipping = [b"a line\n".to_vec(), gzip(&[b"abc".to_vec(), doubles(&values)].concat())].concat();
    let turned = "TransformMatrix = 0 1 0 0 0 -1 1 0 0\nOffset = 0.5 1 7\nElementSpacing = 2 2 1";
    let packed = "CompressedData = True\nPosition = 0.05 0.1 0.1\nElementSize = 0.1 0.2 0.2\nDistanceUnits = cm";
    vec![
        ("sagittal.mha", meta([2, 4, 4], turned, &doubles(&sagittal)), ""),
        ("packed.mha", meta(SHAPE, packed, &zlib(&doubles(&values))), ""),
        ("two.nii", nifti2(SHAPE, &values, [[-1.0, 0.0, 0.0, -0.5], [0.0, -2.0, 0.0, -1.0], [0.0, 0.0, 2.0, 1.0]]), ""),
        ("lps.nrrd", nrrd(SHAPE, &format!("{LPS}\nencoding: raw"), &doubles(&values)), ""),
        ("gzip.nrrd", nrrd(SHAPE, &format!("{LPS}\nencoding: gzip\nlineskip: 1\nbyte skip: 3"), &skipping), ""),
        ("text.nrrd", nrrd(SHAPE, "spacings: 1 2 2\naxis mins: 0 0 0\nencoding: ASCII", text.as_bytes()), ""),
        ("hex.nrrd", nrrd(SHAPE, "encoding: hex", hex.as_bytes()), PLACED),
        ("sagittal.nrrd", nrrd([2, 4, 4], in_cm, &doubles(&sagittal)), ""),
        ("ras.nii.gz", gzip(&ras), ""),
        ("ras.nii", ras, ""),
        (
            "moved.nii",
            nifti(SHAPE, &values, [[-7.0, 0.0, 0.0, 90.0], [0.0, -7.0, 0.0, 90.0], [0.0, 0.0, 7.0, 0.0]]),
            PLACED,
        ),
        ("array.npy", npy(SHAPE, &values), PLACED),
        ("five.mat", mat5(&[mat_array("dx", &[1, 1], &[1.0]), mat_array("a", &SHAPE, &values)], false), PLACED),
        ("seven.mat", mat5(&[mat_array("a", &SHAPE, &values)], true), PLACED),
        ("hdf5.mat", mat73("a", SHAPE, &values, false), PLACED),
        ("chunked.mat", mat73("a", SHAPE, &values, true), PLACED),
    ]
}

pub fn with_image(file: &str, keys: &str, rest: &str) -> String {
    case(QUARTER, &format!(r#"images: {{"labels": (file: "{file}", sampling: Nearest, {keys})}}, {rest}"#))
}

fn pushed(shape: &str) -> String {
    format!(
        r#"regions: [(shape: {shape}, material: (shear_modulus: "6 kPa"))],
        sources: [Gaussian(centre: (z: "4 mm"), width: (x: "1 mm", y: "1 mm", z: "2 mm"), force: (z: 1e6), {PULSE})]"#
    )
}

#[test]
fn every_form_of_an_asymmetric_anatomy_is_the_same_model() {
    let sandbox = Sandbox::new();
    let as_box = |from: f64| {
        // As a label, and not as a `Box`, whose edges are placed otherwise within the cell of a node.
        let label = format!("(x >= {from} && x < {from} + 2.99999999 mm && y < 2 mm && z > 2 mm && z < 4 mm)");
        let shape = format!(r#"Where("{label} == 1")"#);
        sandbox.traces(&case(QUARTER, &pushed(&shape)))
    };
    let (exact, mirrored) = (as_box(0.0), as_box(1e-3));
    assert!(relative_error(&mirrored, &exact) > 0.02);
    let mut first = None;
    for (file, content, keys) in forms() {
        sandbox.write(file, content);
        let traces = sandbox.traces(&with_image(file, keys, &pushed(r#"Where("labels == 2")"#)));
        assert_close(&traces, &exact, 1e-9);
        assert_close(&traces, first.get_or_insert(traces.clone()), 1e-12);
    }
}

#[test]
fn a_linear_image_is_a_field_of_stiffness() {
    let sandbox = Sandbox::new();
    let values: Vec<_> =
        indices([3, 2, 5]).map(|[i, j, k]| 2.0 + 0.5 * i as f64 + j as f64 + 0.25 * k as f64).collect();
    sandbox.write("mu.npy", npy([3, 2, 5], &values));
    let with = |modulus: &str| {
        let image = r#"images: {"mu": (file: "mu.npy", spacing: (x: "2 mm", y: "4 mm", z: "2 mm"))}"#;
        sandbox.traces(&case(QUARTER, &format!("{image}, {}", pushed("Where(1)").replace("6 kPa", modulus))))
    };
    assert_close(&with("mu * 1 kPa"), &with("2 kPa + 1 kPa * (x / 4 mm + y / 4 mm + z / 8 mm)"), 1e-10);
}

#[test]
fn one_voxel_between_the_nodes_keeps_its_force() {
    let sandbox = Sandbox::new();
    let values: Vec<_> = indices([20; 3]).map(|index| f64::from(index == [7, 2, 9])).collect();
    sandbox.write("dot.npy", npy([20; 3], &values));
    let keys = r#"images: {"dot": (file: "dot.npy", spacing: (x: "0.2 mm", y: "0.2 mm", z: "0.2 mm"))},
        sources: [Force(force: (z: "1e9 * dot"))]"#;
    // 10⁹ N/m³ × (0.2 mm)³.
    assert_close(&sandbox.total_force(&case(QUARTER, keys)), &[0.0, 0.0, 0.008], 1e-12);
    assert_close(
        &sandbox.total_force(&case(QUARTER, &keys.replace("file", "sampling: Nearest, file"))),
        &[0.0, 0.0, 0.008],
        1e-12,
    );
}

#[test]
fn a_quarter_of_a_force_from_an_image_is_the_whole() {
    let sandbox = Sandbox::new();
    let values: Vec<_> = indices([3; 3]).map(|index| f64::from(index == [1; 3])).collect();
    sandbox.write("tent.npy", npy([3; 3], &values));
    let keys = format!(
        r#"images: {{"tent": (file: "tent.npy", origin: (x: "-2 mm", y: "-2 mm", z: "8 mm / 3"), spacing: (x: "2 mm", y: "2 mm", z: "8 mm / 3"))}},
        sources: [Force(force: (z: "1e6 * tent"), {PULSE})]"#
    );
    assert_close(&sandbox.traces(&case(QUARTER, &keys)), &sandbox.traces(&case(WHOLE, &keys)), 1e-9);
}

#[test]
fn misused_images_are_refused() {
    let sandbox = Sandbox::new();
    forms().into_iter().for_each(|(file, content, _)| sandbox.write(file, content));
    let array = |name| mat_array(name, &[2, 2, 2], &[1.0; 8]);
    sandbox.write("two.mat", mat5(&[array("first"), array("second")], false));
    sandbox.write("flat.mat", mat5(&[mat_array("a", &[2, 2], &[1.0; 4])], false));
    let force = r#"sources: [Force(force: (z: "labels == 2"))]"#;
    for (text, words) in [
        (with_image("array.npy", "", ""), &["spacing", "along x"][..]),
        (with_image("two.mat", PLACED, ""), &["two.mat", "variable", "first (2 × 2 × 2), second"]),
        (with_image("two.mat", r#"variable: "third""#, ""), &["no `third`", "first, second"]),
        (with_image("flat.mat", PLACED, ""), &["is 2 × 2", "3 axes"]),
        (with_image("nowhere.nii", "", ""), &["cannot read nowhere.nii"]),
        (with_image("ras.nii", r#"origin: (x: "-9 mm")"#, ""), &["outside the domain", "x from 0 m to 4 mm", "LPS"]),
        (with_image("lps.nrrd", r#"origin: (z: "7 mm")"#, force), &["almost none", "z from 0 m to 8 mm"]),
        (with_image("ras.nii", "", r#"penalty: (scale: "labels")"#), &["`scale` cannot vary in space"]),
        (with_image("ras.nii", "", r#"parameters: {"labels": 1}"#), &["`labels` already has a meaning"]),
        (
            with_image("ras.nii", "", "").replace("3))", r#"3), map: (x: "x + 1e-4 * labels"))"#),
            &["map cannot use an image"],
        ),
    ] {
        sandbox.assert_refused(&text, words);
    }
    sandbox.report(&with_image("two.mat", &format!(r#"{PLACED}, variable: "second""#), ""));
    let labelled = with_image("ras.nii", "", force);
    assert!(!warns_of(&sandbox.report(&labelled), "interpolated-labels"));
    assert!(warns_of(&sandbox.report(&labelled.replace("Nearest", "Linear")), "interpolated-labels"));
}
