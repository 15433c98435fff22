//! Each parser, and valid files for it to start from.

use crate::{samples, text};
use base::error::{ErrorKind, Result};
use formats::image::{self, Choice, Volume};
use formats::series::{Column, Series};
use formats::{dyna, field_ii, series, settings};
use std::path::PathBuf;

pub struct Target {
    pub accepts: fn(&[u8]) -> bool,
    pub seeds: Vec<Vec<u8>>,
}

/// The readers take paths.
fn saved(name: &str, bytes: &[u8]) -> PathBuf {
    let path = PathBuf::from(std::env::var("FUZZ_SCRATCH").unwrap()).join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

/// A refusal must be one of input, and must print.
fn accepted<T>(outcome: Result<T>) -> bool {
    outcome
        .inspect_err(|error| assert!(error.kind() == ErrorKind::Input && error.to_string().contains("help: ")))
        .is_ok()
}

fn image(bytes: &[u8]) -> bool {
    let check = |image: &Volume| assert_eq!(image.shape.iter().product::<usize>(), image.values.iter().count());
    let choices = [
        Choice::default(),
        Choice { index: Some(1), ..Choice::default() },
        Choice { segment: Some("a"), ..Choice::default() },
    ];
    let path = saved("image", bytes);
    choices.map(|choice| accepted(image::read(&path, &choice).inspect(check))).contains(&true)
}

fn texts(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}

impl Target {
    pub fn named(name: &str) -> Self {
        let (shape, values) = ([2, 2, 2], [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        let (raw, either) = (samples::doubles(&values), [false, true]);
        let (accepts, seeds): (fn(&[u8]) -> bool, _) = match name {
            "formula" => (
                |bytes| text::read_formula(&String::from_utf8_lossy(bytes)),
                texts(&[
                    "2 kPa * (1 + 0.5 * sin(pi * x / 10 mm))^-t",
                    "max(x, 1e-3 µs) <= atan2(t, 45°) || −1 g / cm^3 != sqrt(abs(x)) × 2 Pa·s",
                ]),
            ),
            "case" => (
                |bytes| accepted(text::read_case(&saved("case.ron", bytes))),
                texts(&[
                    include_str!("../../cases/push-3d.ron"),
                    "(parameters: {\"a\": 1, \"b\": \"c\", \"c\": “a”}, /* é /* */ */ Domain: (x: (to: −1, elements: 0x2)), \
                     material: (), time: (), sources: [gaussian(width: (), force: (), pulse: Table(r#\"a\\b\"#))])",
                ]),
            ),
            "pulse" => (
                |bytes| {
                    let check =
                        |Series { rows, .. }: &Series| assert!(rows.len() > 1 && rows.is_sorted_by_key(|row| row[0]));
                    let (path, columns) =
                        (saved("pulse.csv", bytes), [None, Some(Column::Number(3)), Some(Column::Heading("b".into()))]);
                    columns.map(|column| accepted(series::read(&path, column.as_ref()).inspect(check))).contains(&true)
                },
                texts(&[
                    "\u{feff}Push\r\n\"t (µs)\";f\r\n0;0\n\n100;\"1,5\"\n",
                    "# a\nvalue,time\n0,0\n1.5,1e-3\n",
                    ",t,a,b,note\n,ms,N,N,\n0,0,1,2,\n1,1,,3,end\n",
                    "time in ms  a [N]  b\n0 1 2\n1 1 3\n",
                ]),
            ),
            "settings" => (
                |bytes| accepted(settings::read(&saved("runs.csv", bytes), &["G".into(), "n".into()])),
                texts(&["Study\nG (kPa);n\n1,5;2\n;\n−2,5E-1;3 mm\n", ",G,n\n,\"max(1, 2)\",1.5\n"]),
            ),
            // A tilde parts the two files.
            "dyna" => (
                |bytes| {
                    let (nodes, loads) = bytes.split_at(bytes.iter().position(|&byte| byte == b'~').unwrap_or(0));
                    accepted(dyna::read(&saved("nodes", nodes), &saved("loads", loads.get(1..).unwrap_or_default())))
                },
                texts(&[
                    &samples::deck(&[([-0.1, 0.1, -0.3], 3, -1.5), ([0.0, 0.0, -0.4], 1, 2.0)]).join("~"),
                    "*NODE\n1,0,0,-1\n*END\n~*LOAD_NODE\n         1         3         1      -1.0\n*END\n",
                ]),
            ),
            "nrrd" => {
                let space =
                    "space: RAS\nspace directions: (1,0,0) (0,1,0) (0,0,2)\nspace origin: (1,2,3)\nencoding: raw";
                let spacings =
                    "spacings: 1 1 1\nunits: \"mm\" \"cm\" \"m\"\naxis mins: 0 0 0\nencoding: text\nline skip: 1";
                let segments = "kinds: list domain domain\nencoding: raw\nSegment0_Name:=a\nSegment0_Layer:=1\nSegment0_LabelValue:=3";
                let hex: String = raw.iter().map(|byte| format!("{byte:02x}")).collect();
                let seeds = vec![
                    samples::nrrd(shape, space, &raw),
                    samples::nrrd(shape, spacings, b"\n1 2 3 4 5 6 7 8\n"),
                    samples::nrrd(shape, "encoding: gzip\nbyte skip: -1", &samples::gzip(&raw)),
                    samples::nrrd(shape, "encoding: hex", hex.as_bytes()),
                    samples::nrrd(shape, segments, &raw),
                ];
                (image, seeds)
            }
            "nifti" => {
                let plain = samples::nifti(shape, &values, [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.]]);
                let second = samples::nifti2(shape, &values, [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.]]);
                (image, vec![samples::gzip(&plain), plain, second])
            }
            "meta" => {
                let placed =
                    "TransformMatrix = 0 1 0 1 0 0 0 0 1\nOffset = 1 2 3\nElementSpacing = 1 1 2\nHeaderSize = -1";
                let seeds = vec![
                    samples::meta(shape, placed, &raw),
                    samples::meta(shape, "CompressedData = True\nElementByteOrderMSB = True", &samples::zlib(&raw)),
                    samples::meta([2, 2, 1], "BinaryData = False\nElementNumberOfChannels = 2", b"1 2 3 4 5 6 7 8"),
                ];
                (image, seeds)
            }
            "npy" => {
                let fortran = samples::npy(shape, &values);
                let header = String::from_utf8_lossy(&fortran[10..128]).replace("True, ", "False,");
                (image, vec![[&fortran[..10], header.as_bytes(), &raw].concat(), fortran])
            }
            "mat5" => {
                let array = |name| samples::mat_array(name, &shape, &values);
                let variables = [array("a"), samples::mat_struct("s", &[("a", array(""))])];
                (
                    image,
                    variables
                        .iter()
                        .flat_map(|one| either.map(|zip| samples::mat5(std::slice::from_ref(one), zip)))
                        .collect(),
                )
            }
            "mat73" => (image, either.map(|zip| samples::mat73("a", shape, &values, zip)).into()),
            "field-ii" => {
                let points: Vec<_> = samples::indices(shape).map(|index| index.map(|i| i as f64)).collect();
                (
                    |bytes| accepted(field_ii::read(&saved("beam.mat", bytes))),
                    either.map(|zip| samples::beam(&points, |[x, ..]| 1.0 + x, zip)).into(),
                )
            }
            _ => panic!("there is no target `{name}`: README.md lists them"),
        };
        Self { accepts, seeds }
    }
}
