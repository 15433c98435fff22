//! What is said of a case is true, and is said once. Numbers that no tissue has get a warning.

use crate::bad_input::assert_says;
use crate::support::{Sandbox, project, warnings_of};
use elastofft::{Case, Simulation, Warning};

const PUSH: &str = r#"Gaussian(centre: (x: "20 mm", y: "20 mm"), width: (x: "4 mm", y: "4 mm"), force: (y: 1e5), pulse: Rect(duration: "0.5 ms"))"#;

/// A square of 40 mm, whose nodes are about 1 mm apart.
fn square(walls: &str, material: &str, sources: &str, more: &str) -> String {
    format!(
        r#"(domain: (x: (to: "40 mm", elements: 10), y: (to: "40 mm", elements: 10)), walls: ({walls}),
            material: ({material}), sources: [{sources}], time: (end: "20 ms"), {more})"#
    )
}

fn gel(walls: &str, sources: &str, more: &str) -> String {
    square(walls, "shear_modulus: 2000", sources, more)
}

fn with_region(shape: &str, content: &str) -> String {
    gel("all: Slip", PUSH, &format!("regions: [(shape: {shape}, {content})]"))
}

const DISC: &str = r#"Sphere(centre: (x: "28 mm", y: "20 mm"), radius: "5 mm")"#;

fn before_run(text: &str) -> Vec<Warning> {
    Simulation::new(&Case::parse(text, &[]).unwrap()).unwrap().warning_details().to_vec()
}

fn after_run(text: &str) -> Vec<Warning> {
    Simulation::run(&Case::parse(text, &[]).unwrap()).unwrap().summary.warning_details
}

fn kinds(warnings: &[Warning]) -> Vec<&'static str> {
    warnings.iter().map(Warning::kind).collect()
}

#[track_caller]
fn only_one<'a>(warnings: &'a [Warning], kind: &str) -> &'a Warning {
    let [one] = Vec::from_iter(warnings.iter().filter(|warning| warning.kind() == kind))[..] else {
        panic!("expected one `{kind}` in {warnings:#?}")
    };
    one
}

fn report(text: &str) -> serde_json::Value {
    serde_json::from_str(&Sandbox::with_case(text).run("check case.ron --json").succeeded().stdout).unwrap()
}

#[test]
fn a_material_that_no_tissue_has_is_warned_of_at_its_key() {
    let background = |material: &str| square("all: Slip", material, PUSH, "");
    let fibres = "shear_modulus: 2000, fibres: (direction: (x: 1), shear_modulus: 8)";
    let lesion = format!("regions: [(shape: {DISC}, material: (shear_speed: 3))]");
    let lesion_in = |material: &str| square("all: Slip", material, PUSH, &lesion);
    assert!(!kinds(&before_run(&lesion_in("shear_speed: 1540, density: 1900"))).contains(&"implausible-modulus"));
    for (text, kind, key) in [
        (background("shear_modulus: 8"), "modulus", "material.shear_modulus"),
        (background(r#"young_modulus: "25 * (1 + 10 * x)""#), "modulus", "material.young_modulus"),
        (background("storage_modulus: 3, loss_modulus: 1, frequency: 60"), "modulus", "material.storage_modulus"),
        (background("shear_speed: 1540"), "modulus", "material.shear_speed"),
        (background(fibres), "modulus", "material.fibres.shear_modulus"),
        (with_region(DISC, "material: (shear_modulus: 8)"), "modulus", "regions[0].material.shear_modulus"),
        (with_region(DISC, "material: (shear_speed: 1540)"), "modulus", "regions[0].material.shear_speed"),
        (lesion_in("shear_speed: 1540"), "modulus", "material.shear_speed"),
        (background("shear_modulus: 2000, viscosity: 500"), "viscosity", "material.viscosity"),
        (background(r#"shear_modulus: 2000, density: "1000 g/cm3""#), "density", "material.density"),
    ] {
        let warnings = before_run(&text);
        assert_eq!(only_one(&warnings, &format!("implausible-{kind}")).place().unwrap().key(), Some(key));
    }
}

#[test]
fn bone_a_fluid_and_cases_without_units_are_plausible() {
    let unit_square = |material: &str| {
        format!(
            "(domain: (x: (to: 1, elements: 4), y: (to: 1, elements: 4)), material: ({material}), time: (end: 1),
              walls: (x: Periodic, y_min: Driven(displacement: (x: 20), pulse: Sine(frequency: 1))))"
        )
    };
    for material in ["shear_modulus: 1, density: 1", "shear_speed: 1"] {
        assert_eq!(after_run(&unit_square(material)), []);
    }
    assert_eq!(before_run(&with_region(DISC, r#"material: (shear_modulus: "3 GPa", density: 1900)"#)), []);
    assert_eq!(kinds(&before_run(&with_region(DISC, "material: (shear_modulus: 0)"))), ["bonded-fluid"]);
}

fn shaken(amplitude: f64) -> String {
    gel(&format!("x: Periodic, y_min: Driven(displacement: (x: {amplitude}), pulse: Sine(frequency: 100))"), "", "")
}

#[test]
fn an_absurd_static_motion_is_warned_of_before_the_solve() {
    let pressed = |depth: &str| {
        format!(
            r#"(domain: (x: (to: "40 mm", elements: 4), y: (to: "40 mm", elements: 4)), material: (shear_modulus: "7 kPa"),
                walls: (x: Free, y_min: Driven(displacement: (y: {depth})), y_max: Clamped), static: ())"#
        )
    };
    assert_eq!(kinds(&before_run(&pressed("0.4"))), ["implausible-motion"]);
    assert!(before_run(&pressed("4e-4")).is_empty());
}

#[test]
fn an_absurd_load_is_warned_of_before_the_run_and_not_again() {
    let held = "motion: Driven(displacement: (x: 20), pulse: Sine(frequency: 100))";
    let puff = r#"Traction(wall: "y_max", traction: (y: "1 MPa * exp(-((x - 20 mm) / 4 mm)^2)"))"#;
    for (text, kind) in [
        (shaken(20.0), "implausible-motion"),
        (shaken(0.02), "implausible-motion"),
        (with_region(DISC, held), "implausible-motion"),
        (gel("", &PUSH.replace("1e5", "1e9"), ""), "implausible-force"),
        (gel("y_max: Free", puff, ""), "implausible-force"),
    ] {
        assert_eq!(kinds(&after_run(&text)), [kind], "{text}");
    }
    // Pressure bears a uniform force, however great.
    assert_eq!(after_run(&gel("", "Force(force: (y: 1e6))", "")), []);
}

#[test]
fn a_run_whose_strain_is_far_from_small_says_how_large_it_is() {
    // A standing wave A sin kx has the principal strain kA cos kx / 2, and its elements are a tenth of a wavelength.
    let standing = |strain: f64| {
        let amplitude = strain * 0.04 / std::f64::consts::PI;
        gel("all: Periodic", "", &format!(r#"initial: (displacement: (y: "{amplitude} * sin(2 * pi * x / 40 mm)"))"#))
    };
    let warnings = after_run(&standing(0.8));
    let share: f64 = only_one(&warnings, "large-strain").cause().split([' ', '%']).nth(3).unwrap().parse().unwrap();
    assert!((share / (80.0 * 0.937) - 1.0).abs() < 0.02, "{share}");
    assert_eq!(after_run(&standing(0.2)), []);
    assert_eq!(kinds(&after_run(&shaken(3e-3))), ["large-strain"]);
    assert_eq!(after_run(&shaken(1e-4)), []);
}

#[test]
fn check_notes_the_first_echo_of_a_closed_wall() {
    let probe = r#"output: (probes: (at: {"a": (x: "34 mm", y: "20 mm")}))"#;
    let summary = report(&gel("all: Slip", PUSH, probe));
    // From the edge of the push 16 mm to the wall, and 6 mm back.
    assert!((summary["wall_echo"]["time"].as_f64().unwrap() * 2f64.sqrt() / 0.022 - 1.0).abs() < 0.01, "{summary}");
    assert_eq!(summary["warnings"], serde_json::json!([]));
    let text = Sandbox::with_case(&gel("all: Slip", PUSH, probe)).run("check case.ron").succeeded().stdout;
    assert_says(text.lines().find(|line| line.starts_with("echoes")).unwrap(), &["`x_max`", "probe `a`", "15.6 ms"]);

    let on_mirror = PUSH.replace(r#"y: "20 mm""#, "y: 0");
    for text in [
        gel("all: Slip, x_max: Absorbing", PUSH, probe),
        gel("all: Slip", PUSH, probe).replace("\"20 ms\"", "\"15 ms\""),
        gel("all: Absorbing, y_min: Slip", &on_mirror, probe),
    ] {
        assert!(report(&text)["wall_echo"].is_null(), "{text}");
    }
}

#[test]
fn no_echo_reaches_the_grids_of_the_phantoms() {
    for name in ["cases/qiba-elastic.ron", "cases/qiba-viscoelastic.ron"] {
        assert!(report(&std::fs::read_to_string(project(name)).unwrap())["wall_echo"].is_null(), "{name}");
    }
}

#[test]
fn a_held_sheet_that_leaks_is_warned_of() {
    let warned = |shape: &str| kinds(&before_run(&with_region(shape, "motion: Clamped")));
    for sheet in ["abs(x - 0.2 * y - 27 mm) < 0.25 mm", "abs(x - 0.7 * y - 13 mm) < 10 um", "abs(x - 28 mm) < 1 um"] {
        assert_eq!(warned(&format!("Where(\"{sheet}\")")), ["thin-hold"], "{sheet}");
    }
    let needle = r#"Sphere(centre: (x: "28 mm", y: "20 mm"), radius: "0.3 mm")"#;
    for shape in [r#"Where("abs(x - 0.2 * y - 27 mm) < 1.5 mm")"#, DISC, needle] {
        assert_eq!(warned(shape), [""; 0], "{shape}");
    }
}

#[test]
fn a_held_sheet_has_no_gaps_however_thin_it_is() {
    let probes = r#"output: (probes: (at: {"a": (x: "35 mm", y: "20 mm"), "b": (x: "36 mm", y: "12 mm")}))"#;
    let behind = |regions: &str| {
        let text = gel("all: Slip", PUSH, &format!("regions: [{regions}], {probes}"));
        crate::support::run(&text, &[]).probes.displacement.pow2().sum().sqrt()
    };
    // The last lies between two planes of nodes.
    for sheet in ["abs(x - 0.2 * y - 27 mm) < 0.25 mm", "abs(x - 0.2 * y - 27 mm) < 1 um", "abs(x - 29.2 mm) < 1 um"] {
        let share = behind(&format!(r#"(shape: Where("{sheet}"), motion: Clamped)"#)) / behind("");
        // One node lets up to a quarter through, and a sheet that no node felt let everything through.
        assert!(share < 0.25, "{sheet}: {share}");
    }
}

#[test]
fn an_interval_a_patch_or_a_cyst_in_the_wrong_unit_is_named() {
    for output in ["frames: (EVERY)", r#"grids: {"line": (x: (from: 0, to: 0.04, step: 0.01), y: 0.02, EVERY)}"#] {
        let with = |every| gel("all: Slip", PUSH, &format!("output: ({})", output.replace("EVERY", every)));
        assert_eq!(kinds(&before_run(&with("every: 0.1"))), ["long-interval"]);
        assert_eq!(kinds(&before_run(&with(r#"every: "20 ms""#))), [""; 0]);
    }
    let is_whole = |patch: &str| {
        let tap = r#"displacement: (y: "10 um"), pulse: Sine(frequency: 100)"#;
        let walls = format!(r#"all: Free, y_min: Clamped, y_max: Driven({tap}, patch: "{patch}")"#);
        kinds(&before_run(&gel(&walls, "", ""))).contains(&"whole-patch")
    };
    assert!(is_whole("x < 12") && !is_whole("x < 12 mm") && !is_whole("x < 36 mm"));
    let flooded = with_region(&DISC.replace(r#""5 mm""#, "5"), "material: (shear_modulus: 0)");
    let error = Simulation::new(&Case::parse(&flooded, &[]).unwrap()).err().expect("it is refused").to_string();
    assert!(error.contains("region 1 is a fluid") && error.contains("units of its shape"), "{error}");
}

#[test]
fn a_pulse_or_a_beam_in_the_wrong_unit_is_warned_of() {
    let pulsed =
        |pulse: &str| kinds(&before_run(&gel("all: Slip", &PUSH.replace(r#"Rect(duration: "0.5 ms")"#, pulse), "")));
    for pulse in ["Rect(duration: 100)", "Rect(duration: 1e-4, count: 3, period: 5)", "Sine(frequency: 1, ramp: 0)"] {
        assert_eq!(pulsed(pulse), ["long-pulse"], "{pulse}");
    }
    assert_eq!(pulsed(r#"Rect(duration: "100 ms")"#), [""; 0]);
    let is_weak = |scale: &str| {
        let beam = format!(
            r#"Transducer(probe: "L7-4", frequency: "5 MHz", focus: "20 mm", f_number: 3, attenuation: "0.5 dB/cm/MHz",
                shift: (x: "20 mm"), {scale})"#
        );
        kinds(&before_run(&gel("all: Slip", &beam, ""))).contains(&"weak-beam")
    };
    assert!(is_weak("peak: 1000") && is_weak("pressure: 3"));
    assert!(!is_weak(r#"peak: "100 W/cm2""#) && !is_weak(r#"pressure: "1 MPa""#));
}

#[test]
fn a_cyst_in_relaxing_tissue_leaves_the_speed_to_the_solid() {
    let cyst = format!("regions: [(shape: {DISC}, material: (shear_modulus: 0))]");
    for (material, speed) in [
        ("shear_modulus: 2000, relaxation: [(modulus: 2000, time: 1.5e-4)]", 2f64.sqrt()),
        ("storage_modulus: 4000, loss_modulus: 500, frequency: 60", 2.0),
        ("shear_modulus: 0, relaxation: [(modulus: 4000, time: 0.1)]", 2.0),
    ] {
        let summary = report(&square("", material, PUSH, &cyst));
        assert!((summary["shear_speed"][0].as_f64().unwrap() / speed - 1.0).abs() < 1e-6, "{summary}");
        assert!(summary["has_fluid"] == true && warnings_of(&summary, "coarse-mesh").is_empty());
    }
}

#[test]
fn the_step_is_blamed_on_the_element_that_a_map_squeezes() {
    let tube = |core: f64| {
        report(&format!(
            r#"(domain: (x: (to: "pi * 3 mm", elements: 10), y: (from: {core}, to: "8 mm", elements: 8),
                    map: (x: "y * sin(x / 3 mm)", y: "y * cos(x / 3 mm)")),
                walls: (all: Slip), material: (shear_modulus: "2 kPa + 400 kPa * (x^2 + y^2 > 6 mm^2)"), time: (end: 1e-4))"#
        ))
    };
    let radius = |summary: &serde_json::Value| {
        let words = Vec::from_iter(summary["step_limit"].as_str().unwrap().rsplit([' ', ',', ')']));
        let length = |at: usize| words[at + 1].parse::<f64>().unwrap() * if words[at] == "mm" { 1e-3 } else { 1e-6 };
        length(1).hypot(length(5))
    };
    // Only the innermost elements differ much, so they set the step that is shorter.
    let (narrow, wide) = (tube(2e-5), tube(6e-4));
    assert!(narrow["stable_step"].as_f64().unwrap() < 0.5 * wide["stable_step"].as_f64().unwrap());
    assert!(radius(&narrow) < 1e-3 && radius(&wide) > 5e-3, "{narrow}\n{wide}");
}

#[test]
fn what_holds_for_many_is_said_once_with_their_names() {
    let narrow = |n: usize| PUSH.replace("\"4 mm\"", &format!("{}", 4e-4 + 1e-5 * n as f64)) + ",";
    let sources = String::from_iter((0..40).map(narrow)) + PUSH + "," + &narrow(0);
    let warnings = before_run(&gel("", &sources, ""));
    let coarse = "the mesh is too coarse for the width of sources 1 to 40 and 42: use 42 elements along x and 42 elements along y";
    assert_eq!(Vec::from_iter(warnings.iter().map(Warning::to_string)), [coarse]);

    let near_wall = |x: usize| PUSH.replace(r#"x: "20 mm""#, &format!("x: \"{x} mm\"")) + ",";
    let probes = String::from_iter((0..30).map(|n| format!("\"p{n}\": (x: \"40 mm\", y: \"{n} mm\"),")));
    let astray = r#"(shape: Sphere(centre: (x: 1), radius: 0.1), material: (density: 900)),"#.repeat(3);
    let more = format!(r#"regions: [{astray}], output: (probes: (at: {{{probes}}}), grids: {{"g": (x: "39 mm")}})"#);
    let warnings = before_run(&gel("", &[4, 2, 3].map(near_wall).concat(), &more));
    assert_eq!(kinds(&warnings), ["cut-load", "unreached-probe", "unreached-grid", "empty-region"]);
    assert_says(warnings[0].cause(), &["of source 2 (likewise sources 1 and 3)"]);
    assert_says(warnings[1].cause(), &["probe `p0`", "probes `p1`, `p2`", "and 21 more"]);
    assert_says(warnings[3].cause(), &["region 1", "regions 2 and 3"]);
}

#[test]
fn a_sweep_prints_a_warning_that_its_runs_share_once() {
    let sandbox = Sandbox::with_case(&square("", "shear_modulus: \"G\"", "", r#"parameters: {"G": 2000}"#));
    let outcome = sandbox.run("sweep case.ron --set G=2000,3000,4000 --threads 1").succeeded();
    assert_eq!(outcome.stderr.matches("nothing will move").count(), 1, "{}", outcome.stderr);
}

#[test]
fn the_total_force_is_the_same_however_its_time_is_written() {
    let total = |time: &str| {
        let force = format!(r#"Force(force: (y: "1e4 * exp(-((x - 20 mm)^2 + (y - 20 mm)^2) / 4 mm^2) * {time}"))"#);
        report(&gel("all: Slip", &force, ""))["total_force"][1].as_f64().unwrap()
    };
    let (sine, exact) = ("sin(2 * pi * 100 Hz * t)", 1e4 * std::f64::consts::PI * 16e-6);
    let ramp = "(1 - cos(pi * min(1, t / 10 ms)))";
    for time in ["1".into(), sine.into(), format!("0.5 * {ramp} * {sine}"), format!("{sine} * {ramp} / 2")] {
        assert!((total(&time) / exact - 1.0).abs() < 0.01, "{time}: {}", total(&time));
    }
}

#[test]
fn a_flash_that_is_tiny_in_space_and_time_is_found() {
    let flash = "(abs(y - 17 mm) < 0.08 mm) * exp(-((x - 21 mm) / 0.05 mm)^2) \
                 * max(0, 1 - abs(t - 7 ms - 1 ms * cos(2 * pi * y / 40 mm)) / 10 us)";
    only_one(&before_run(&gel("all: Periodic", &format!(r#"Force(force: (y: "1e7 * {flash}"))"#), "")), "coarse-mesh");
}

#[test]
fn a_needlessly_small_echo_is_warned_of() {
    let with = |echo: f64| before_run(&gel(&format!("all: Absorbing, echo: {echo:e}"), PUSH, ""));
    only_one(&with(1e-6), "deep-layer");
    assert!(with(1e-3).is_empty());
}

#[test]
fn a_periodic_axis_is_not_called_a_pair_of_walls() {
    let reason = |walls: &str| report(&gel(walls, PUSH, ""))["viscous_reason"].take();
    assert_eq!(reason("x: Absorbing, y: Periodic"), "the y axis is periodic");
    assert_eq!(reason("x: Absorbing, y: Slip"), "the two y walls guide waves into it");
}

#[test]
fn a_misplaced_key_is_shown_its_place() {
    let refusal = |more: &str| Case::parse(&gel("all: Absorbing", PUSH, more), &[]).err().unwrap().to_string();
    assert_says(&refusal("echo: 0.003"), &["unknown key `echo`", "move it into `walls`"]);
    assert_says(&refusal("symmetry: Axial"), &["move it into `domain`"]);
}

#[test]
fn a_map_does_not_hide_a_late_echo() {
    let warns = |map: &str, width: &str| {
        let source =
            format!(r#"Gaussian(width: (x: "4 mm", {width}), force: (y: 1e4), pulse: Rect(duration: "1 ms"))"#);
        let text = gel("all: Absorbing, x_min: Slip", &source, "").replace(r#"end: "20 ms""#, "end: 0.6");
        kinds(&before_run(&text.replacen("domain: (", &format!("domain: ({map}"), 1))).contains(&"late-echo")
    };
    for map in ["", r#"map: (x: "x * (1 + x / 1 m)"), "#] {
        assert!(warns(map, "") && !warns(map, r#"y: "4 mm""#), "{map}");
    }
}
