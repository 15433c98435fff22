//! Truncated, foreign, oversized and randomly damaged files.

use super::QUARTER;
use super::images::{forms, with_image};
use super::pushes::{intensity, lattice, point_loads, pulsed, tent};
use super::samples::{beam, deck, gzip, mat_array, mat5, meta, nifti, npy, nrrd};
use crate::support::Sandbox;
use elastofft::{Case, ErrorKind};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// A valid file of each kind: its name, its content, and a case that reads it.
fn valid_files(sandbox: &Sandbox) -> Vec<(&'static str, Vec<u8>, String)> {
    let images = forms().into_iter().map(|(file, content, keys)| (file, content, with_image(file, keys, "")));
    let beams = [false, true]
        .map(|compress| ("beam.mat", beam(&lattice(&[0.0, 3.0], &[0.0, 2.0]), tent, compress), intensity(QUARTER, "")));
    let [nodes, loads] = deck(&[([-0.1, 0.1, -0.3], 3, -1.5), ([0.0, 0.0, -0.4], 1, 2.0)]).map(String::into_bytes);
    let cards =
        [("nodes.dyn", nodes), ("loads.dyn", loads)].map(|(file, content)| (file, content, point_loads(QUARTER, "")));
    let files: Vec<_> = images.chain(beams).chain(cards).collect();
    files.iter().for_each(|(file, content, _)| sandbox.write(file, content));
    files
}

fn load(sandbox: &Sandbox, file: &str, content: &[u8]) -> elastofft::Result<Case> {
    sandbox.write(file, content);
    Case::load(sandbox.path("case.ron"), &[])
}

#[test]
fn every_truncation_is_refused_with_the_files_name() {
    let sandbox = Sandbox::new();
    for (file, content, case) in valid_files(&sandbox) {
        sandbox.write("case.ron", case);
        // The last byte of a text may be a blank.
        for len in (0..content.len() - 1).rev().step_by(3) {
            let error = load(&sandbox, file, &content[..len])
                .err()
                .unwrap_or_else(|| panic!("{len} bytes of {file} were read"));
            assert!(error.to_string().contains(&format!("{file}: ")), "{len} bytes: {error}");
        }
        let error = load(&sandbox, file, &content[..content.len() - 4]).err().unwrap();
        assert!(error.to_string().contains("truncated"), "{error}");
        load(&sandbox, file, &content).unwrap();
    }
}

#[test]
fn foreign_files_are_refused_with_their_name_and_the_cause() {
    let sandbox = Sandbox::new();
    valid_files(&sandbox);
    let table = pulsed(&[r#"Table("pulse.csv")"#]);
    let picture = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".repeat(30);
    let page = b"<!DOCTYPE html>\n<p>Not found</p>\n".repeat(30);
    for (file, content, case, cause) in [
        ("a.nii", &picture, with_image("a.nii", "", ""), "not a NIfTI, NRRD, MetaImage, NumPy or MAT file"),
        ("a.nii.gz", &gzip(&page), with_image("a.nii.gz", "", ""), "not a NIfTI"),
        ("beam.mat", &page, intensity(QUARTER, ""), "not a MAT file"),
        ("beam.mat", &mat5(&[mat_array("t", &[1, 1], &[0.0])], false), intensity(QUARTER, ""), "no `intensity`"),
        ("nodes.dyn", &page, point_loads(QUARTER, ""), "no `*NODE`"),
        ("loads.dyn", &picture, point_loads(QUARTER, ""), "not a text file"),
        ("pulse.csv", &picture, table.clone(), "not a text file"),
        ("pulse.csv", &page, table, "no row of numbers"),
    ] {
        sandbox.write(file, content);
        sandbox.assert_refused(&case, &[&format!("cannot read {file}"), cause]);
    }
}

#[test]
fn a_metaimage_with_twice_the_values_of_its_header_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("long.mha", meta([2; 3], "", &[0; 128]));
    sandbox.assert_refused(&with_image("long.mha", "", ""), &["128 bytes of values", "describes 64", "`ElementType`"]);
}

#[test]
fn a_header_that_claims_a_huge_size_is_refused() {
    let sandbox = Sandbox::new();
    // The first is beyond the limit. The second is within it, but far beyond what the file holds.
    for (shape, plain, packed) in [([30_000; 3], "claims", "claims"), ([600; 3], "truncated", "claims")] {
        let image = nifti(shape, &[0.0; 9], [[1.0; 4]; 3]);
        for (content, cause) in [
            (gzip(&image), packed),
            (image, plain),
            (nrrd(shape, "encoding: gzip", &gzip(&[0; 72])), packed),
            (nrrd(shape, "encoding: raw", &[0; 72]), plain),
            (nrrd(shape, "encoding: text", b"1 2 3"), plain),
            (meta(shape, "", &[0; 72]), plain),
            (meta(shape, "CompressedData = True", &gzip(&[0; 72])), packed),
            (npy(shape, &[0.0; 9]), plain),
            (mat5(&[mat_array("a", &shape, &[0.0; 9])], true), "values"),
            (b"\x93NUMPY\x02\x00\xff\xff\xff\xff{".to_vec(), "truncated"),
        ] {
            sandbox.write("huge", content);
            sandbox.assert_refused(&with_image("huge", "", ""), &["cannot read huge", cause]);
        }
    }
}

/// Bytes to put in place of others: any, the extremes of binary fields, and the syntax of the text formats.
fn patches() -> impl Strategy<Value = Vec<u8>> {
    let words =
        ["-", "9999999999", "1e308", "nan", "0", "\n", "\"", ",", ";", "(", ")", "*", "é", " none", "\\", ":", " "];
    prop_oneof![
        prop::collection::vec(any::<u8>(), 1..3),
        prop::collection::vec(prop::sample::select(vec![0, 1, 0x7f, 0x80, 0xff]), 1..9),
        prop::sample::select(words.map(|word| word.as_bytes().to_vec()).to_vec()),
    ]
}

/// `PROPTEST_CASES` sets the number of trials of each file.
#[test]
fn no_damage_makes_a_reader_panic() {
    let sandbox = Sandbox::new();
    let mut files = valid_files(&sandbox);
    let table = pulsed(&[r#"Table("pulse.csv")"#]);
    files.push(("pulse.csv", "Push\n\"t (µs)\";f\n0;0\n\n100;\"1,5\"\n300;-0,25\n".into(), table.clone()));
    files.push(("case.ron", table.into_bytes(), String::new()));
    for (file, content, case) in files {
        sandbox.write("case.ron", case);
        let edits = prop::collection::vec((any::<Index>(), patches(), any::<bool>()), 1..4);
        let config = Config { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() };
        let outcome =
            TestRunner::new(config).run(&(edits, prop::option::weighted(0.1, any::<Index>())), |(edits, cut)| {
                let mut bytes = content.clone();
                for (at, patch, replaces) in edits {
                    let at = at.index(bytes.len());
                    bytes.splice(at..(at + usize::from(replaces) * patch.len()).min(bytes.len()), patch);
                }
                bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
                if let Err(error) = load(&sandbox, file, &bytes) {
                    prop_assert!(error.kind() == ErrorKind::Input && error.to_string().contains("help: "));
                }
                Ok(())
            });
        outcome.unwrap_or_else(|failure| panic!("{file}: {failure}"));
        load(&sandbox, file, &content).unwrap();
    }
}
