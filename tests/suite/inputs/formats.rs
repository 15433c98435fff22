//! Images as other programs save them: pairs, series, segments, odd headers, and files that say two things.
//!
//! Each is judged by the total of a force of 1 N/cm³ times the image: a voxel of 1 mm³ and value 1 gives 1 mN.

use super::samples::{doubles, gzip, indices, mat_array, mat_struct, mat5, meta, nifti, npy, nrrd};
use super::{assert_close, case};
use crate::support::{Sandbox, warnings_of};
use serde_json::json;

const AROUND: &str = r#"x: (from: "-50 mm", to: "50 mm", elements: 1), y: (from: "-50 mm", to: "50 mm", elements: 1),
    z: (from: "-50 mm", to: "50 mm", elements: 1), order: 2"#;
const MM: &str = r#"spacing: (x: "1 mm", y: "1 mm", z: "1 mm")"#;
const STEPS: &str = "space dimension: 3\nspace directions: (1,0,0) (0,1,0) (0,0,1)";
const IDENTITY: [[f32; 4]; 3] = [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.]];
const CUBE: [usize; 3] = [2; 3];

fn pushing(file: &str, keys: &str) -> String {
    let force = r#"sources: [Force(force: (x: "im * 1 N/cm3"))]"#;
    case(AROUND, &format!(r#"images: {{"im": (file: "{file}", sampling: Nearest, {keys})}}, {force}"#))
}

impl Sandbox {
    #[track_caller]
    fn assert_millinewtons(&self, file: &str, keys: &str, exact: f64) {
        assert_close(&self.total_force(&pushing(file, keys)), &[1e-3 * exact, 0.0, 0.0], 1e-12);
    }

    /// The warnings about images.
    fn image_warnings(&self, case: &str) -> String {
        let report = self.report(case);
        ["two-placements", "image-outside", "large-voxel"].iter().flat_map(|kind| warnings_of(&report, kind)).collect()
    }
}

/// A NRRD file of bytes, with these further lines.
fn bytes_nrrd(lines: &str, data: &[u8]) -> Vec<u8> {
    [format!("NRRD0004\ntype: uchar\n{lines}\n\n").as_bytes(), data].concat()
}

#[test]
fn nrrd_headers_that_itk_reads_are_read() {
    let (sandbox, ones) = (Sandbox::new(), doubles(&[1.0; 8]));
    let four_axes = "encoding: raw\ndimension: 4\nsizes: 2 2 2 1\nspace dimension: 4\nspace origin: (0,0,0,0)\n\
        space directions: (1,0,0,0) (0,1,0,0) (0,0,1,0) (0,0,0,1)\nspace units: \"mm\" \"mm\" \"mm\" \"ms\"";
    let in_cm = "encoding: raw\nspace dimension: 3\nspacings: 1 1 1\nspace units: \"cm\" \"cm\" \"cm\"";
    let two_members = [gzip(&ones[..20]), gzip(&ones[20..]), b"\n".to_vec()].concat();
    for (content, exact) in [
        (nrrd(CUBE, in_cm, &ones), 8000.0),
        (bytes_nrrd(four_axes, &[1; 8]), 8.0),
        (nrrd(CUBE, &format!("encoding: gzip\n{STEPS}"), &two_members), 8.0),
        (nrrd(CUBE, &format!("encoding: gzip\nbyte skip: -1\n{STEPS}"), &two_members), 8.0),
        (nrrd(CUBE, &format!("encoding: ascii\n{STEPS}"), b"1, 1, 1, 1,\n1,1, 1, 1\n"), 8.0),
    ] {
        sandbox.write("a.nrrd", content);
        sandbox.assert_millinewtons("a.nrrd", "", exact);
    }
    sandbox.write("a.nrrd", nrrd(CUBE, &format!("encoding: ascii\n{STEPS}"), "1,5 ".repeat(8).as_bytes()));
    sandbox.assert_refused(&pushing("a.nrrd", ""), &["16 numbers for 8 voxels", "decimal points"]);

    let pixels = format!("encoding: raw\n{STEPS}\nspace units: \"pixel\" \"pixel\" \"pixel\"");
    sandbox.write("a.nrrd", nrrd(CUBE, &pixels, &ones));
    sandbox.assert_millinewtons("a.nrrd", MM, 8.0);
    sandbox.assert_refused(&pushing("a.nrrd", ""), &["`pixel`, is not a length", "spacing"]);
    sandbox.write("a.nrrd", nrrd(CUBE, &format!("{pixels}\nspace origin: (3,0,0)"), &ones));
    sandbox.assert_refused(&pushing("a.nrrd", MM), &["`pixel`, is not a length", "`origin`"]);
}

#[test]
fn a_nifti_pair_is_read_by_either_name_in_either_case_and_gzipped_or_not() {
    let mut header = nifti(CUBE, &[], IDENTITY)[..348].to_vec();
    header[108..112].fill(0);
    header[344..347].copy_from_slice(b"ni1");
    // The first value is within 2⁻³² of 1, and starts as a gzip file does.
    let plain = doubles(&[1.0; 8]);
    let like_gzip = [b"\x1f\x8b\x08", &plain[3..]].concat();
    for (header_name, data_name, data) in [
        ("a.hdr", "a.img", plain.clone()),
        ("A.HDR", "A.IMG", plain.clone()),
        ("a.hdr", "a.img.gz", gzip(&plain)),
        ("a.hdr", "a.img", gzip(&plain)),
        ("a.b.hdr", "a.b.img", like_gzip),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(header_name, &header);
        sandbox.write(data_name, data);
        for name in [header_name, data_name] {
            assert_close(&sandbox.total_force(&pushing(name, "")), &[8e-3, 0.0, 0.0], 1e-9);
        }
        std::fs::remove_file(sandbox.path(data_name)).unwrap();
        sandbox.assert_refused(&pushing(header_name, ""), &["at its data file"]);
    }
}

#[test]
fn a_qform_that_differs_from_the_sform_is_warned_of() {
    let sandbox = Sandbox::new();
    let with_qform_at = |x: f32| {
        let mut file = nifti(CUBE, &[1.0; 8], [[1., 0., 0., -30.], IDENTITY[1], IDENTITY[2]]);
        file[76..92].copy_from_slice(&[1f32.to_le_bytes(); 4].concat());
        file[252] = 1;
        file[268..272].copy_from_slice(&x.to_le_bytes());
        sandbox.write("a.nii", file);
    };
    with_qform_at(-30.01);
    assert_eq!(sandbox.image_warnings(&pushing("a.nii", "")), "");
    with_qform_at(-10.0);
    let warning = sandbox.image_warnings(&pushing("a.nii", ""));
    assert!(
        ["20 mm apart", "sform", "x: 30 mm", "qform", "x: 10 mm"].iter().all(|word| warning.contains(word)),
        "{warning}"
    );
    assert_eq!(sandbox.image_warnings(&pushing("a.nii", "origin: ()")), "");
}

#[test]
fn an_image_that_barely_meets_the_domain_is_warned_of() {
    let sandbox = Sandbox::new();
    let with_image = |sform| {
        sandbox.write("a.nii", nifti([20; 3], &[1.0; 8000], sform));
        let domain = ["x", "y", "z"].map(|axis| format!(r#"{axis}: (to: "19 mm", elements: 1)"#)).join(", ");
        sandbox.image_warnings(&case(&domain, r#"images: {"im": (file: "a.nii")}"#))
    };
    let warning = with_image(IDENTITY);
    let words = ["barely meets", "x from -19.5 mm to 500 µm", "x from 0 m to 19 mm", "RAS"];
    assert!(words.iter().all(|word| warning.contains(word)), "{warning}");
    // It fills the domain; the domain is a mirrored eighth of it; it is a small part of the domain.
    assert_eq!(with_image([[-1., 0., 0., 0.], [0., -1., 0., 0.], IDENTITY[2]]), "");
    assert_eq!(with_image([[1., 0., 0., -9.5], [0., 1., 0., -9.5], [0., 0., 1., -9.5]]), "");
    assert_eq!(with_image([[-0.1, 0., 0., -5.], [0., -0.1, 0., -5.], [0., 0., 0.1, 5.]]), "");
}

#[test]
fn the_image_of_a_mat_file_is_never_guessed() {
    let sandbox = Sandbox::new();
    let (labels, affine) = (mat_array("", &[5, 4, 3], &[1.0; 60]), |name| mat_array(name, &[4, 4], &[1.0; 16]));
    let scan = mat_struct("scan", &[("age", mat_array("", &[1, 1], &[3.0])), ("labels", labels)]);
    for compress in [false, true] {
        sandbox.write("a.mat", mat5(&[scan.clone(), affine("affine")], compress));
        sandbox.assert_refused(&pushing("a.mat", MM), &["`variable", "scan.labels (5 × 4 × 3), affine (4 × 4)"]);
        sandbox.assert_millinewtons("a.mat", &format!(r#"variable: "scan.labels", {MM}"#), 60.0);
    }
    sandbox.write("a.mat", mat5(&[scan], true));
    sandbox.assert_millinewtons("a.mat", MM, 60.0);
    let header = mat_struct("info", &[("affine", affine(""))]);
    sandbox.write("a.mat", mat5(&[header, mat_array("labels", &[5, 4, 3], &[1.0; 60])], true));
    sandbox.assert_millinewtons("a.mat", MM, 60.0);
}

#[test]
fn check_says_what_it_took_of_each_image() {
    let sandbox = Sandbox::new();
    let values = Vec::from_iter((0..60).map(|at| if at < 2 { f64::NAN } else { f64::from(at) }));
    sandbox.write("a.mat", mat5(&[mat_struct("scan", &[("mu", mat_array("", &[5, 4, 3], &values))])], true));
    // Voxels of 10 × 20 × 10 mm, of which 25 × 60 × 30 mm lie in the domain of (100 mm)³.
    let keys = r#"file: "a.mat", origin: (x: "30 mm"), spacing: (x: "10 mm", y: "20 mm", z: "10 mm")"#;
    let report = sandbox.report(&case(AROUND, &format!(r#"images: {{"a": ({keys}), "b": ({keys}, missing: -1)}}"#)));
    let [a, b] = ["a", "b"].map(|name| &report["images"][name]);
    assert_eq!([&a["variable"], &a["shape"]], [&json!("scan.mu"), &json!([5, 4, 3])]);
    assert_eq!([&a["range"], &a["nan_voxels"]], [&json!([2.0, 59.0]), &json!(2)]);
    assert_eq!([&b["range"], &b["nan_voxels"]], [&json!([-1.0, 59.0]), &json!(0)]);
    let extent: Vec<[f64; 2]> = serde_json::from_value(a["extent"].clone()).unwrap();
    assert_close(extent.as_flattened(), &[0.025, 0.075, -0.01, 0.07, -0.005, 0.025], 1e-12);
    assert_close(&[a["coverage"].as_f64().unwrap()], &[0.25 * 0.6 * 0.3], 1e-12);
    let text = sandbox.run("check case.ron").succeeded().stdout;
    let words = [
        "a: variable `scan.mu`, 5 × 4 × 3 voxels from 2 to 59, of which 2 are NaN\n",
        "x from 25 mm to 75 mm, y from -10 mm to 70 mm, z from -5 mm to 25 mm; it covers 4.5% of the domain\n",
    ];
    assert!(words.iter().all(|words| text.contains(words)), "{text}");
}

#[test]
fn a_segment_is_taken_from_its_layer() {
    let sandbox = Sandbox::new();
    // Layer 0 has 48 voxels of label 1 and 16 of label 2. Layer 1 has 8 of label 1.
    let layers = |index: [usize; 3]| [1 + u8::from(index[2] == 0), index.iter().all(|i| (1..3).contains(i)).into()];
    let data: Vec<u8> = indices([4; 3]).flat_map(layers).collect();
    let header = "encoding: raw\ndimension: 4\nsizes: 2 4 4 4\nkinds: list domain domain domain\nspace: LPS\n\
        space directions: none (1,0,0) (0,1,0) (0,0,1)\nSegment0_Name:=organ\nSegment1_Name:=lesion: core";
    let labels = "Segment0_Layer:=0\nSegment0_LabelValue:=1\nSegment1_Layer:=1\nSegment1_LabelValue:=1\n\
        Segment2_Name:=capsule\nSegment2_Layer:=0\nSegment2_LabelValue:=2";
    sandbox.write("a.seg.nrrd", bytes_nrrd(&format!("{header}\n{labels}"), &data));
    for (keys, exact) in [
        (r#"segment: "organ""#, 48.0),
        (r#"segment: "lesion: core""#, 8.0),
        (r#"segment: "capsule""#, 16.0),
        ("index: 0", 80.0),
    ] {
        sandbox.assert_millinewtons("a.seg.nrrd", keys, exact);
    }
    sandbox.assert_refused(&pushing("a.seg.nrrd", ""), &["`segment", "organ, lesion: core, capsule"]);
    sandbox.assert_refused(&pushing("a.seg.nrrd", r#"segment: "liver""#), &["no segment `liver`", "organ"]);
    // Before labels, each segment had a layer.
    sandbox.write("a.seg.nrrd", bytes_nrrd(header, &data));
    sandbox.assert_millinewtons("a.seg.nrrd", r#"segment: "organ""#, 64.0);
    sandbox.assert_millinewtons("a.seg.nrrd", r#"segment: "lesion: core""#, 8.0);
    sandbox.write("a.npy", npy(CUBE, &[1.0; 8]));
    sandbox.assert_refused(&pushing("a.npy", r#"segment: "organ""#), &["no named segments"]);
}

#[test]
fn an_index_takes_one_volume_of_a_series() {
    let sandbox = Sandbox::new();
    // Volume n is 10ⁿ throughout.
    let series: Vec<_> = (0..24).map(|at| 10f64.powi(at / 8)).collect();
    let channels: Vec<_> = (0..24).map(|at| 10f64.powi(at % 3)).collect();
    let mut four_axes = nifti(CUBE, &series, IDENTITY);
    (four_axes[40], four_axes[48]) = (4, 3);
    for (content, keys) in [
        (four_axes, ""),
        (mat5(&[mat_array("a", &[2, 2, 2, 3], &series)], true), MM),
        (meta(CUBE, "ElementNumberOfChannels = 3", &doubles(&channels)), ""),
    ] {
        sandbox.write("series", content);
        sandbox.assert_millinewtons("series", &format!("index: 0, {keys}"), 8.0);
        sandbox.assert_millinewtons("series", &format!(r#"index: "1 + 1", {keys}"#), 800.0);
        sandbox.assert_refused(&pushing("series", keys), &["3 values a voxel", "`index`, from 0 to 2"]);
        sandbox.assert_refused(&pushing("series", &format!("index: 3, {keys}")), &["`index`, from 0 to 2"]);
    }
    sandbox.write("single", nifti(CUBE, &[1.0; 8], IDENTITY));
    sandbox.assert_refused(&pushing("single", "index: 1"), &["no volume 1"]);
}

#[test]
fn missing_stands_for_nan_between_the_voxels_too() {
    let sandbox = Sandbox::new();
    let with_gaps = |gap: f64, keys: &str| {
        sandbox.write(
            "a.npy",
            npy([3; 3], &Vec::from_iter(indices([3; 3]).map(|[i, ..]| if i == 1 { 4.0 } else { gap }))),
        );
        sandbox.total_force(&pushing("a.npy", &format!("{MM}, {keys}")).replace("Nearest", "Linear"))
    };
    assert_eq!(with_gaps(f64::NAN, "missing: 2"), with_gaps(2.0, ""));
    // 9 voxels of 4 and 18 of 2.
    assert_close(&with_gaps(f64::NAN, "missing: 2"), &[0.072, 0.0, 0.0], 1e-12);
    sandbox.assert_refused(&pushing("a.npy", MM), &["is NaN at", "image `im`", "`missing: 0`"]);
}

#[test]
fn a_stiffness_map_that_is_nan_outside_its_mask_points_to_missing() {
    let sandbox = Sandbox::new();
    let mask = || indices([20, 20, 1]).map(|[i, j, _]| (5..15).contains(&i) && (5..15).contains(&j));
    sandbox.write("mu.npy", npy([20, 20, 1], &Vec::from_iter(mask().map(|is_in| if is_in { 8.0 } else { f64::NAN }))));
    sandbox.write("labels.npy", npy([20, 20, 1], &Vec::from_iter(mask().map(|is_in| 2.0 * f64::from(is_in)))));
    for condition in ["labels == 2 && mu > 0", "labels == 2"] {
        let keys = format!(
            r#"images: {{"labels": (file: "labels.npy", sampling: Nearest, {MM}), "mu": (file: "mu.npy", missing: 0, {MM})}},
            regions: [(shape: Where("{condition}"), material: (shear_modulus: "mu * 1 kPa"))]"#
        );
        let text = case(r#"x: (to: "19 mm", elements: 4), y: (to: "19 mm", elements: 4)"#, &keys);
        let speeds: Vec<f64> = serde_json::from_value(sandbox.report(&text)["shear_speed"].take()).unwrap();
        assert_close(&speeds, &[2f64.sqrt(), 8f64.sqrt()], 1e-9);
        sandbox.assert_refused(&text.replace("missing: 0,", ""), &["image `mu` has NaN", "`missing: 0`"]);
    }
}
