//! The chosen mesh, `refine` and `converge`. `benches/meshes.py` tries them on random cases.

use crate::support::{REAL_TISSUE, Sandbox, Table, difference, project, relative_error, run, warns_of};
use serde_json::Value;

/// A push beneath a stiff skin, in a plane.
const SKIN: &str = r#"(
    parameters: {"eta": "0.5 Pa.s", "G": "3 kPa"},
    domain: (x: (to: "16 mm"), y: (to: "14 mm")),
    walls: (all: Absorbing, x_min: Slip, y_min: Clamped),
    material: (shear_modulus: "G", viscosity: "eta"),
    regions: [(shape: Where("y < 1.7 mm"), material: (shear_modulus: "12 kPa"))],
    sources: [Gaussian(centre: (y: "7 mm"), width: (x: "1 mm", y: "2 mm"), force: (y: 1e5), pulse: Rect(duration: "300 us"))],
    time: (end: "8 ms"),
    output: (probes: (every: "0.1 ms", at: {"near": (x: "4 mm", y: "7 mm"), "far": (x: "10 mm", y: "6 mm")})),
)"#;

/// A built-in case without its elements and faces.
fn unmeshed(name: &str) -> String {
    let mut text = std::fs::read_to_string(project(&format!("cases/{name}.ron"))).unwrap();
    while let Some(start) = text.find(", elements: ") {
        text.replace_range(start..start + text[start..].find(')').unwrap(), "");
    }
    text
}

fn with_domain(text: &str, keys: &str) -> String {
    text.replace("domain: (", &format!("domain: ({keys}, "))
}

fn checked(text: &str, flags: &str) -> Value {
    let printed = Sandbox::with_case(text).run(&format!("check case.ron --json {flags}")).succeeded().stdout;
    serde_json::from_str(&printed).unwrap()
}

fn faces(summary: &Value, axis: usize) -> Vec<f64> {
    serde_json::from_value(summary["faces"][axis].clone()).unwrap()
}

/// The error of the worst probe of a case in a sandbox, against the columns of a stored table.
fn error_against(sandbox: &Sandbox, case: &str, table: &str) -> f64 {
    sandbox.run(&format!("run {case} --out run --no-frames")).succeeded();
    let (found, exact) =
        (sandbox.table("run/probes.csv"), Table::parse(&std::fs::read_to_string(project(table)).unwrap()));
    let of_probe = |column: &String| {
        let probe = column.split('.').next().unwrap();
        let own = || exact.header.iter().filter(|name| name.split('.').next() == Some(probe));
        let name = |name: &String| if name.contains('.') { name.clone() } else { format!("{name}.uz") };
        let found = Vec::from_iter(own().flat_map(|own| found.column(&name(own))));
        relative_error(&found, &Vec::from_iter(own().flat_map(|own| exact.column(own))))
    };
    exact.header[1..].iter().map(of_probe).fold(0.0, f64::max)
}

#[test]
fn chosen_meshes_reach_the_exact_push_and_the_finer_real_cases() {
    let real = REAL_TISSUE.map(|name| (name, format!("tests/data/real/{name}.csv")));
    for (name, table) in real.into_iter().chain([("push-3d", "tests/data/push-3d.csv".into())]) {
        let error = error_against(&Sandbox::with_case(&unmeshed(name)), "case.ron", &table);
        assert!(error < if name == "breast-carcinoma" { 0.05 } else { 0.02 }, "{name}: {error}");
    }
}

#[test]
fn a_chosen_radius_sends_no_ripples_back_to_the_axis() {
    let piston = |x: &str, y: &str| {
        let text = format!(
            r#"(domain: (symmetry: Axial, x: (to: "24 mm"{x}), y: (to: "30 mm"{y})), precision: Single,
                material: (shear_modulus: 2000, viscosity: 0.01), time: (end: "45 ms"),
                walls: (all: Absorbing, y_min: Driven(displacement: (y: "0.1 mm"), pulse: Sine(frequency: 50, cycles: 1), patch: "x < 4.5 mm")),
                output: (probes: (every: "0.25 ms", at: {{"a": (y: "25 mm")}})))"#
        );
        run(&text, &[])
    };
    assert!(difference(&piston("", ""), &piston(", elements: 32", ", elements: 24")) < 0.02);
}

#[test]
fn a_chosen_mesh_follows_interfaces_loss_and_stiffness() {
    let summary = checked(SKIN, "");
    assert!(faces(&summary, 1).iter().any(|face| (face - 1.7e-3).abs() < 1e-15));
    assert_eq!(summary["warnings"], serde_json::json!([]));
    assert!(summary["expected_seconds"].as_f64().unwrap() > 0.0);
    let along_x = |flags: &str| faces(&checked(SKIN, flags), 0).len();
    assert!(along_x("--set eta=0") > along_x("--set eta=3"));
    let vibrating = SKIN.replace(r#"Rect(duration: "300 us")"#, r#"Sine(frequency: "600 Hz", ramp: "3 ms")"#);
    let along_x = |flags: &str| faces(&checked(&vibrating, flags), 0).len();
    assert!(along_x("--set eta=0 --set G=2kPa") > along_x("--set eta=0 --set G=12kPa"));
}

/// Lossless tissue keeps the weak, short waves that the mesh's model most easily misses.
#[test]
fn a_chosen_mesh_carries_the_waves_of_taps_plates_and_fibres() {
    let tap = r#"Traction(wall: "y_min", traction: (y: "10 * exp(-(x / 2 mm)^2)"), pulse: Rect(duration: "0.7 ms"))"#;
    let push = r#"Gaussian(centre: (y: "9 mm"), width: (x: "2 mm", y: "5 mm"), force: (y: 1e5), pulse: Rect(duration: "0.4 ms"))"#;
    let plate = r#"(shear_modulus: 0), regions: [(shape: Where("y < 2 mm"), material: (shear_modulus: 3000))]"#;
    let fibres =
        "(shear_modulus: 3000, fibres: (direction: (x: 1, y: 0.2), shear_modulus: 5000, young_modulus: 55000))";
    for (top, tissue, source, depth) in [("Free", plate, tap, 0.2), ("Slip", fibres, push, 7.0)] {
        let text = format!(
            r#"(domain: (x: (to: "30 mm"), y: (to: "20 mm")), walls: (all: Absorbing, x_min: Slip, y_min: {top}),
                material: {tissue}, sources: [{source}], time: (end: "20 ms"),
                output: (probes: (every: "0.1 ms", at: {{"far": (x: "24 mm", y: "{depth} mm")}})))"#
        );
        let error = difference(&run(&text, &[]), &run(&with_domain(&text, "refine: 1.7"), &[]));
        assert!(error < 0.02, "{tissue}: {error}");
    }
}

#[test]
fn a_clamped_side_of_a_sector_goes_straight_on_through_the_absorbing_layer() {
    let sector = |from: &str, elements: usize| {
        format!(
            r#"(domain: (x: (to: "9 mm", elements: 9), y: (from: "{from}", to: "8 mm", elements: {elements}),
                    map: (x: "(30 mm - y) * sin(x / 30 mm)", y: "30 mm - (30 mm - y) * cos(x / 30 mm)")),
                walls: (all: Clamped, x_min: Slip, y_min: Absorbing), time: (end: "6.6 ms"),
                material: (shear_modulus: 1600, fibres: (direction: (x: -0.94, y: 0.35), shear_modulus: 6200, young_modulus: 12300)),
                sources: [Gaussian(centre: (y: "3 mm"), width: (x: "0.7 mm", y: "0.7 mm"), force: (y: 1e5), pulse: Rect(duration: "0.3 ms"))],
                output: (probes: (every: "50 us", at: {{"middle": (x: "3.3 mm", y: "2.1 mm")}})))"#
        )
    };
    let error = difference(&run(&sector("0 mm", 8), &[]), &run(&sector("-6 mm", 14), &[]));
    assert!(error < 0.02, "{error}");
}

#[test]
fn a_preloads_source_gets_fine_elements() {
    let press = r#"preload: (walls: (y_min: Free), sources: [Traction(wall: "y_min", traction: (y: "exp(-((x - 12 mm) / 0.3 mm)^2)"))])"#;
    let faces = faces(&checked(&SKIN.replace("time: (", &format!("{press}, time: (")), ""), 0);
    let beneath = faces.windows(2).find(|pair| pair[1] > 0.012).unwrap();
    assert!(beneath[1] - beneath[0] < 0.6e-3, "{faces:?}");
}

#[test]
fn only_a_load_that_jumps_is_called_sharp() {
    let cornea = std::fs::read_to_string(project("cases/cornea-pressure.ron")).unwrap();
    assert!(!warns_of(&checked(&cornea.replace(r#"end: "0.9 ms""#, r#"end: "10 ms""#), ""), "sharp-load"));
    let jolt = r#"(domain: (x: (to: "5 mm"), y: (to: "20 mm")), material: (shear_modulus: 3000), time: (end: "10 ms"),
        walls: (x: Periodic, y_min: Driven(displacement: (x: 1e-5), pulse: Rect(duration: "3 ms")), y_max: Absorbing),
        output: (probes: (at: {"deep": (y: "10 mm")})))"#;
    assert!(warns_of(&checked(jolt, ""), "sharp-load"));
}

#[test]
fn a_chosen_mesh_carries_what_resolve_asks_for() {
    for hertz in [600.0, 2000.0] {
        let summary = checked(&with_domain(SKIN, &format!("resolve: {hertz}")), "");
        let carried = summary["highest_frequency"].as_f64().unwrap();
        assert!((hertz..2.0 * hertz).contains(&carried), "{carried} Hz for {hertz} Hz");
    }
}

#[test]
fn the_printed_keys_give_the_same_run() {
    let sandbox = Sandbox::with_case(SKIN);
    let printed = sandbox.run("check case.ron --out picture").succeeded().stdout;
    let keys = String::from_iter(printed.lines().filter(|line| line.starts_with("    ") && line.contains("elements:")));
    let pasted = SKIN.replace(r#"x: (to: "16 mm"), y: (to: "14 mm")"#, &keys);
    assert!(checked(&pasted, "").get("mesh_keys").is_none());
    assert!(difference(&run(&pasted, &[]), &run(SKIN, &[])) < 1e-9);
    assert!(std::fs::read(sandbox.path("picture/mesh.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn refine_rounds_each_stretch_up() {
    let given = SKIN.replace(r#""16 mm")"#, r#""16 mm", elements: 10)"#);
    let given = given.replace(r#""14 mm")"#, r#""14 mm", elements: 6, faces: ["1.7 mm"])"#);
    // Along y the stretches have 1 and 5 elements.
    for (factor, elements) in [(1.5, [15, 2 + 8]), (0.3, [3, 1 + 2]), (1.1, [11, 2 + 6])] {
        let summary = checked(&with_domain(&given, &format!("refine: {factor}")), "");
        assert_eq!(summary["elements"], serde_json::json!(elements));
        assert_eq!(
            checked(&with_domain(&given, "refine: 4"), &format!("--refine {factor}"))["faces"],
            summary["faces"]
        );
    }
    let [plain, doubled] = ["", "--refine 2"].map(|flags| faces(&checked(SKIN, flags), 1).len() - 1);
    assert_eq!(doubled, 2 * plain);

    let sandbox = Sandbox::with_case(&given);
    sandbox.run("sweep case.ron --set G=3kPa --refine 0.3 --out all --no-frames").succeeded();
    let run = std::fs::read_dir(sandbox.path("all")).unwrap().map(|entry| entry.unwrap().path().join("case.ron"));
    assert!(run.filter_map(|case| std::fs::read_to_string(case).ok()).any(|text| text.contains("refine: 0.3")));
}

#[test]
fn a_stopped_run_goes_on_with_its_chosen_mesh() {
    let sandbox = Sandbox::with_case(SKIN);
    assert_eq!(sandbox.run("run case.ron --out run --wall-time 1us").status, 3);
    let before = sandbox.json("run/summary.json");
    // A later end would get another mesh, since the waves then go further.
    let longer = SKIN.replace(r#"end: "8 ms""#, r#"end: "16 ms""#);
    sandbox.write("case.ron", &longer);
    sandbox.run("run case.ron --out run --resume").succeeded();
    assert_eq!(sandbox.json("run/summary.json")["faces"], before["faces"]);
    assert_ne!(checked(&longer, "")["faces"], before["faces"]);
}

#[test]
fn loss_quietens_the_warning_of_a_coarse_mesh() {
    let coarse = SKIN.replace(r#""16 mm")"#, r#""16 mm", elements: 5)"#);
    assert!(warns_of(&checked(&coarse, "--set eta=0"), "coarse-mesh"));
    assert!(!warns_of(&checked(&coarse, "--set eta=3"), "coarse-mesh"));
    let lossy = [("eta", "3")];
    assert!(difference(&run(&coarse, &lossy), &run(&with_domain(&coarse, "refine: 2"), &lossy)) < 0.02);
}

#[test]
fn converge_finds_the_error_of_the_push_and_goes_on_to_a_smaller_one() {
    let (text, exact) = (std::fs::read_to_string(project("cases/push-3d.ron")).unwrap(), "tests/data/push-3d.csv");
    let sandbox = Sandbox::with_case(&with_domain(&text, "refine: 0.7"));
    let printed = sandbox.run("converge case.ron --out out").succeeded().stdout;
    let (report, error) = (sandbox.json("out/converge.json"), error_against(&sandbox, "case.ron", exact));
    let ratio = report["error"].as_f64().unwrap() / error;
    assert!((0.5..2.0).contains(&ratio), "{report} for {error}");
    assert!(report["walls"].is_null() && report["mesh"].as_f64() > report["step"].as_f64());
    assert_eq!(Vec::from_iter(report["outputs"].as_object().unwrap().keys()), ["x12", "x4", "x8"]);
    assert_eq!(printed.lines().last(), report["advice"].as_str());

    sandbox.run("converge case.ron --out out --to 2%").succeeded();
    assert!(error > 0.03 && error_against(&sandbox, "out/converged.ron", exact) < 0.02);
}

#[test]
fn converge_blames_the_right_cause() {
    let report = |text: &str| {
        let sandbox = Sandbox::with_case(text);
        sandbox.run("converge case.ron --out out --set eta=0.2").succeeded();
        sandbox.json("out/converge.json")
    };
    let worst = |report: Value| {
        let part = |cause: &&str| report[*cause].as_f64().unwrap();
        ["mesh", "step", "walls"].into_iter().max_by(|a, b| part(a).total_cmp(&part(b))).unwrap()
    };
    assert_eq!(worst(report(&with_domain(SKIN, "refine: 0.4"))), "mesh");
    assert_eq!(worst(report(&SKIN.replace("time: (", "time: (viscous_cutoff: 300, "))), "step");
    let narrow = SKIN.replace("walls: (", "walls: (echo: 0.1, ").replace("14 mm", "10 mm").replace("8 ms", "14 ms");
    assert_eq!(worst(report(&narrow)), "walls");
    let hopeless = SKIN.replace(r#"Rect(duration: "300 us")"#, r#"Ricker(frequency: "700 Hz")"#);
    assert!(report(&with_domain(&hopeless, "refine: 0.1"))["advice"].as_str().unwrap().starts_with("No sure figure"));
}

/// A flat punch, whose edge lies within the second of its given elements.
const PUNCH: &str = r#"(domain: (symmetry: Axial, x: (to: "60 mm", elements: 17), y: (to: "10 mm", elements: 4)),
    walls: (x_max: Free, y_min: Driven(displacement: (y: "0.1 mm"), slip: true, patch: "x <= 5 mm")),
    material: (shear_modulus: "3 kPa"), static: (), output: (probes: (at: {"below": (y: "5 mm")})))"#;

#[test]
fn a_static_patch_gets_a_face_at_its_edge_and_converge_judges_its_force() {
    let force = |text: &str| {
        let sandbox = Sandbox::with_case(text);
        sandbox.run("run case.ron --out out --no-frames").succeeded();
        sandbox.json("out/summary.json")["forces"]["y_min"][1].as_f64().unwrap()
    };
    let fine = with_domain(&PUNCH.replace(", elements: 17", "").replace(", elements: 4", ""), "refine: 4");
    let error = (force(PUNCH) / force(&fine) - 1.0).abs();
    assert!(faces(&checked(PUNCH, ""), 0).contains(&0.005) && error < 0.04, "{error}");

    let sandbox = Sandbox::with_case(PUNCH);
    sandbox.run("converge case.ron --out out").succeeded();
    let estimate = sandbox.json("out/converge.json")["outputs"]["y_min (force)"].as_f64().unwrap();
    assert!((0.5..2.0).contains(&(estimate / error)), "{estimate} for {error}");
}

#[test]
fn bad_requests_are_refused_with_a_remedy() {
    let without_outputs = &format!("{})", &SKIN[..SKIN.find("output").unwrap()]);
    for (text, command, words) in [
        (with_domain(SKIN, "refine: 0").as_str(), "check case.ron", "refine"),
        (&with_domain(SKIN, "refine: 1e9"), "check case.ron", "too great"),
        (&with_domain(SKIN, r#"resolve: "2 mm""#), "check case.ron", "resolve"),
        (SKIN, "run case.ron --refine=-1", "--refine"),
        (SKIN, "converge case.ron --to 2", "between 0 and 1"),
        (without_outputs, "converge case.ron", "no probe and no grid"),
        (&SKIN.replace("y: 1e5", "y: 0"), "converge case.ron", "nothing moves"),
    ] {
        let outcome = Sandbox::with_case(text).run(command);
        assert!(outcome.status == 2 && outcome.stderr.contains(words), "{command}: {}", outcome.stderr);
    }
}
