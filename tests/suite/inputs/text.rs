//! Text files as editors and spreadsheets save them.

use super::images::with_image;
use super::pushes::{point_loads, pulsed};
use super::samples::{deck, doubles, nrrd_header};
use super::{QUARTER, assert_close};
use crate::support::{Sandbox, warnings_of};
use elastofft::Case;

/// `text` in each encoding, with each line end.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let encodings = |text: String| {
        let marked = format!("\u{feff}{text}");
        [
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
            marked.into_bytes(),
        ]
    };
    ["\n", "\r\n", "\r"].into_iter().flat_map(|end| encodings(text.replace('\n', end))).collect()
}

#[test]
fn a_case_reads_the_same_however_it_is_saved() {
    let sandbox = Sandbox::new();
    let text = format!("// Gelée\n{}\n", pulsed(&["Rect(duration: \"167\u{a0}µs\")"]));
    for form in saved_forms(&text.replace("walls: ", "walls:\u{a0}")) {
        sandbox.write("case.ron", form);
        assert_eq!(Case::load(sandbox.path("case.ron"), &[]).unwrap().text(), text);
    }
}

#[test]
fn dyn_files_and_nrrd_headers_read_the_same_however_they_are_saved() {
    let sandbox = Sandbox::new();
    let [nodes, loads] =
        deck(&[([-0.1, 0.1, -0.3], 3, -1.5), ([-0.2, 0.1, -0.3], 3, -2.25)]).map(|text| saved_forms(&text));
    let header = nrrd_header(
        [1, 1, 2],
        "spacings: 4000 4000 4000\nunits: \"µm\" \"µm\" \"µm\"\naxis mins: 0 0 0\nencoding: raw\nbyte skip: -1\ndata file: é.raw",
    );
    sandbox.write("é.raw", doubles(&[9.0, 3.0, 3.0]));
    for ((nodes, loads), header) in nodes.into_iter().zip(loads).zip(saved_forms(&header)) {
        [("nodes.dyn", nodes), ("loads.dyn", loads), ("a.nhdr", header)]
            .into_iter()
            .for_each(|(name, bytes)| sandbox.write(name, bytes));
        // The sum of the loads, at 10 µN a dyne.
        assert_close(&sandbox.total_force(&point_loads(QUARTER, "")), &[0.0, 0.0, 3.75e-5], 1e-12);
        let force = with_image("a.nhdr", "", r#"sources: [Force(force: (z: "labels"))]"#);
        assert_close(&sandbox.total_force(&force), &[0.0, 0.0, 3.0 * 128e-9], 1e-12);
    }
}

#[test]
fn a_table_reads_the_same_however_it_is_laid_out() {
    let sandbox = Sandbox::new();
    let traces = |table: &[u8]| {
        sandbox.write("pulse.csv", table);
        sandbox.traces(&pulsed(&[r#"Table("pulse.csv")"#]))
    };
    let clean = traces(b"0,0\n0.0001,1.5\n0.0003,-0.25\n");
    for table in [
        "A push of 2 ms, made on 3 May; final\n\ntime,value\n0,0\n\n0.0001, 1.5\n,\n0.0003,-0.25,",
        "sep=;\nZeit [s];Kraft\n0;0\n;\n0,0001;1,5\n3,0E-04;-0,25\n",
        "t\tvalue\n0\t0\n0,0001\t1,5\n0,0003\t−0,25\n",
        "\"t\",\"value\"\n\"0\",\"0\"\n\"0,0001\",\"1,5\"\n\"0,0003\",\"-0,25\"\n",
        "# time_ms value\n  0.0e0   0\n  1e-1   1.5\n# falls\n  3e-1  -0.25\n",
        "value,Time (ms)\n0,0\n1.5,0.1\n-0.25,0.3\n",
        "time (ms) value\n0 0\n0.1 1.5\n0.3 -0.25\n",
        "force [N]  t [ms]\n0 0\n1.5 0.1\n-0.25 0.3\n",
        "time (msecs),value\n0,0\n0.1,1.5\n0.3,-0.25\n",
        "TimeMs,value\n0 0\n0.1 1.5\n0.3 -0.25\n",
        "t / us  relative force\n# the push\n0 0\n100 1.5\n300 -0.25\n",
        "Time,Channel A\n(ms),(V)\n\n0,0\n0.1,1.5\n0.3,-0.25\n",
        "Push 2,,\n,0,\t0\n,0.0001,\t1.5\n,0.0003,\t-0.25\n",
    ] {
        assert_close(&traces(table.as_bytes()), &clean, 1e-12);
    }
    for table in saved_forms("Poussée\nt (µs);f\n0;0\n100;1,500\n300;-0,25\n") {
        assert_close(&traces(&table), &clean, 1e-12);
    }
    let warnings = |kind| warnings_of(&sandbox.report(&pulsed(&[r#"Table("pulse.csv")"#])), kind);
    let warns = || !warnings("slow-table").is_empty();
    assert!(!warns());
    sandbox.write("pulse.csv", "0,0\n0.1,1.5\n0.3,-0.25\n");
    assert!(warns());
    sandbox.write("pulse.csv", "t (samples),f\n0,0\n0.0001,1.5\n");
    assert!(warnings("table-units")[0].contains("`t (samples)`"));
}

#[test]
fn a_column_is_chosen_by_its_heading_or_its_number() {
    let sandbox = Sandbox::new();
    let choosing = |column: &str| pulsed(&[&format!(r#"Table(file: "pulse.csv", column: {column})"#)]);
    sandbox.write("pulse.csv", "0,0\n0.0001,1.5\n0.0003,-0.25\n");
    let clean = sandbox.traces(&pulsed(&[r#"Table("pulse.csv")"#]));
    assert_eq!(sandbox.traces(&pulsed(&[r#"Table(file: "pulse.csv")"#])), clean);
    for (table, column) in [
        ("0 7 0\n1e-4 7 1.5\n3e-4 7 -0.25\n", "3"),
        ("t (ms) a (N) b (N)\n0 7 0\n0.1 7 1.5\n0.3 7 -0.25\n", r#""b""#),
        (",Time (us),a,b\n0,0,7,0\n1,100,7,1.5\n2,300,7,-0.25\n", r#""B""#),
        ("t;a;b (N);note\nms;N;N;\n0;7;0;\n0,1;;1,5;peak\n0,3;7;-0,25\n", r#""b (N)""#),
        ("t;a;b\nms;;N\n0;;0\n0,1;7;1,5\n0,3;7;-0,25\n", "3"),
        ("t,b,note\n0,0,start\n1e-4,1.5,\n3e-4,-0.25,end\n", "2"),
    ] {
        sandbox.write("pulse.csv", table);
        assert_close(&sandbox.traces(&choosing(column)), &clean, 1e-12);
    }
    sandbox.write("pulse.csv", "t,a,b\n0,1,2\n1,1,\n");
    for (case, words) in [
        (pulsed(&[r#"Table("pulse.csv")"#]), &["3 columns", r#"2 or "a", 3 or "b""#][..]),
        (choosing(r#""c""#), &["headed `c`", r#"2 or "a""#]),
        (choosing("1"), &["no values in column 1"]),
        (choosing("3"), &["pulse.csv:3:1", "column 3 of this row is empty"]),
        (choosing("2").replace("column", "colum"), &["did you mean `column`"]),
    ] {
        sandbox.assert_refused(&case, words);
    }
}

#[test]
fn a_doubtful_table_is_refused_at_its_line() {
    let sandbox = Sandbox::new();
    for (table, words) in [
        ("0\t0\n1\t1,500\n", &["pulse.csv:2:3", "could be 1.500 or 1500"][..]),
        ("0;0,5\n1;1.500\n", &["pulse.csv:1:3", "group thousands"]),
        ("t,v\nO,1\n1,1\n2,0\n", &["pulse.csv:2:1", "`O` is not a number"]),
        ("t,v\n#DIV/0!,1\n1,1\n2,0\n", &["pulse.csv:2:1", "`#DIV/0!` is not a number"]),
        ("t,v\n,1\n1,1\n2,0\n", &["pulse.csv:2:1", "2 filled cells"]),
        ("0,0\n1,NaN\n", &["pulse.csv:2:3", "not a number"]),
        ("0,0\n2,1\n1,0\n", &["pulse.csv:3:1", "goes back"]),
        ("0,0,0\n0,5,1,5\n", &["pulse.csv:1:1", "3 columns"]),
        ("0,0,start\n1,1\n2,0\n", &["pulse.csv:1:1", "3 columns"]),
        ("0,0\n1,\n2,0\n", &["pulse.csv:2:1", "2 filled cells"]),
        ("t,v\n0,1\n", &["pulse.csv", "span no time"]),
        ("", &["pulse.csv", "no row of numbers"]),
    ] {
        sandbox.write("pulse.csv", table);
        sandbox.assert_refused(&pulsed(&[r#"Table("pulse.csv")"#]), words);
    }
}
