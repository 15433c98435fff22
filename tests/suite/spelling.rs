//! Keys, units, numbers, names and paths as people type them.

use crate::bad_input::{CASE, checked, refused};
use crate::support::Sandbox;
use elastofft::Case;

/// `text` with `change` made to what is not in quotes.
fn outside_strings(text: &str, change: fn(&str) -> String) -> String {
    let parts = text.split('"').enumerate().map(|(n, part)| if n % 2 == 0 { change(part) } else { part.into() });
    parts.collect::<Vec<_>>().join("\"")
}

#[test]
fn keys_and_kinds_may_be_in_any_letter_case() {
    let sandbox = Sandbox::new();
    for line in sandbox.run("example").succeeded().stdout.lines() {
        let example = sandbox.run(&format!("example {}", line.split(' ').next().unwrap())).succeeded().stdout;
        let text: String = example.lines().map(|line| format!("{}\n", line.split("//").next().unwrap())).collect();
        if let Ok(clean) = Case::parse(&text, &[]) {
            for change in [str::to_uppercase, str::to_lowercase] {
                assert_eq!(Case::parse(&outside_strings(&text, change), &[]).unwrap().text(), clean.text());
            }
        } else {
            sandbox.write("problem.ron", outside_strings(&text, str::to_uppercase));
            sandbox.run("solve problem.ron --no-frames").succeeded();
        }
    }
}

#[test]
fn so_may_the_kinds_that_no_example_has() {
    let text = r#"(
        domain: (x: (to: 1, elements: 1), y: (to: 1, elements: 1), z: (to: 1, elements: 1)),
        material: (shear_modulus: 1, fibres: None),
        sources: [],
        time: (end: 1),
        output: (grids: {"point": (x: 0, files: [Npz, Mat])}),
    )"#;
    assert_eq!(Case::parse(&text.to_lowercase(), &[]).unwrap().text(), text);
    let beam = text.replace("[]", r#"[Intensity(file: "absent.mat", peak: 1, recipe: duke)]"#);
    assert!(Case::parse(&beam, &[]).err().unwrap().cause().contains("absent.mat"));
}

#[test]
fn a_spelling_with_one_reading_gives_the_clean_result() {
    let clean = checked("", "");
    for (from, to) in [
        ("\"2 kPa\"", "“2 kPa”"),
        ("\"2 kPa\"", "„2\u{202f}KPA“"),
        ("\"2 kPa\"", "\"0.002 MPA\""),
        ("\"2 kPa\"", "\"3 kPa − 2 × 500 Pa\""),
        ("\"2 kPa\"", "\"2 kPa * cos(360°)\""),
        ("\"2 kPa\"", "\"3e3\u{200b}N/m² – 1 kPa\""),
        ("\"20 mm\"", "\"20 Millimeters\""),
        ("shear_modulus: \"G\"", "youngs_modulus: \"3 * G\""),
        ("\"8 ms\"", "\"8 msec\""),
        ("\"8 ms\"", "\"8000 μs\""),
        ("\"8 ms\"", "\"8000 µS\""),
        ("centre: (", "Center:\u{2009}(x: −0.0, "),
        ("\"G\")", "\"G\", density: \"1000 kg / m^3\")"),
        ("\"G\")", "\"G\", density: \"1 g/cm³\") /* 5\" wide /* ( */ */"),
        ("\"G\")", "r#\"G\"#, density: \"1 g/ml\")"),
    ] {
        assert_eq!(checked(from, to), clean, "{to}");
    }
    let viscous = |value| checked("\"G\")", &format!("\"G\", viscosity: {value})"));
    for value in ["\"2 Pa·s\"", "\"2 Pa\u{a0}s\"", "\"2 Pa-s\"", "\"2000 mPa.s\""] {
        assert_eq!(viscous(value), viscous("2"), "{value}");
    }
}

#[test]
fn a_spelling_with_two_readings_is_refused_with_both() {
    for unit in ["mPa", "mpa"] {
        refused("kPa", unit, &["case.ron:2:26", "milli", "mega", "`MPa`"]);
    }
    for (value, column) in [("1,500", 24), ("0,5e3", 24), ("\"1,500\"", 25), ("\"1,5 kPa\"", 25), ("\"(1,5)\"", 26)] {
        refused("\"2 kPa\"", value, &[&format!("case.ron:2:{column}"), "decimal point", "thousands"]);
    }
    refused("y: 1e5", "y: 100,000", &["case.ron:6:", "decimal point", "thousands"]);
    refused("\"2 kPa\"", "\"2 000 Pa\"", &["case.ron:2:26", "without a space"]);
    refused("\"2 kPa\"", "2 kPa", &["case.ron:2:", "in quotes"]);
    refused("20 mm", "2 * 10^1 mm", &["case.ron:3:", "exponent has a unit"]);
    refused("2 kPa", "2e3 * log(3)", &["base e or of base 10"]);
}

#[test]
fn the_syntax_of_other_languages_is_named() {
    refused("walls", "# a note\nwalls", &["case.ron:4:5", "`//`"]);
    refused("all:", "all =", &["case.ron:4:17", "`key: value`"]);
    refused("Slip),", "Slip);", &["case.ron:4:23", "comma"]);
    refused("\"2 kPa\"", "'2 kPa'", &["case.ron:2:", "double quotes"]);
    refused(CASE, "\n", &["empty"]);
}

#[test]
fn parameters_come_in_any_order_and_a_cycle_is_spelt_out() {
    assert_eq!(checked("\"2 kPa\"", "\"a + b\", \"a\": \"b\", \"b\": \"1 kPa\""), checked("", ""));
    refused("\"2 kPa\"", "\"a\", \"a\": \"b\", \"b\": \"2 * a\"", &["cycle: a, b\n"]);
    refused("\"2 kPa\"", "\"stifness\", \"stiffness\": 1", &["did you mean `stiffness`"]);
}

#[test]
fn paths_may_hold_spaces_and_accents() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("études du foie")).unwrap();
    sandbox.write("études du foie/poussée n° 1.csv", "0,0\n1e-4,1\n2e-4,0\n");
    let case = CASE.replace("Rect(duration: \"0.2 ms\")", "Table(\"poussée n° 1.csv\")");
    sandbox.write("études du foie/gel & <œuf>.ron", case);
    assert!(sandbox.command("run -q").arg("études du foie/gel & <œuf>.ron").status().unwrap().success());
    assert!(sandbox.command("run -q --out again").arg("output/gel & <œuf>/case.ron").status().unwrap().success());
    for file in ["probes.csv", "frames.pvd"] {
        assert_eq!(sandbox.read(&format!("output/gel & <œuf>/{file}")), sandbox.read(&format!("again/{file}")));
    }
}

#[test]
fn a_probes_name_stays_text() {
    let sandbox = Sandbox::with_case(&CASE.replace("\"near\"", r#""a;=b": (), "<é>, 5\"": (), "1e5""#));
    sandbox.run("run case.ron --out out").succeeded();
    let table = sandbox.read("out/probes.csv");
    let header = table.lines().next().unwrap();
    assert!(header.starts_with("t,\"a;=b.ux\",") && header.contains(",\"<é>, 5\"\".p\",1e5.ux,"), "{header}");
    assert!(!sandbox.read("out/frames.pvd").contains("<é>"));
    for name in ["=1+1", " @a", "-x", "a\\tb", ""] {
        refused("near", name, &["stay text"]);
    }
}
