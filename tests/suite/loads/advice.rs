//! Warnings and refusals come from what a load and a material do.

use super::*;
use crate::bad_input::assert_says;
use crate::support::project;

const GAUSSIAN: &str =
    r#"Gaussian(centre: (y: "10 mm"), width: (x: "2 mm", y: "3 mm"), force: (y: 1e6), pulse: PULSE)"#;

/// A square of 20 mm, with a probe 11 mm from the wall x = 0.
fn square(walls: &str, source: &str, end: &str) -> String {
    let case = gel(&[(20.0, 10); 2], "", walls, source, &format!("end: \"{end}\""));
    case.replace("time:", r#"output: (probes: (at: {"a": (x: "11 mm", y: "10 mm")})), time:"#)
}

fn pulsed(pulse: &str, end: &str) -> String {
    square("all: Slip", &GAUSSIAN.replace("PULSE", pulse), end)
}

fn refusal(text: &str) -> String {
    Simulation::new(&Case::parse(text, &[]).unwrap()).err().expect("it is refused").to_string()
}

#[test]
fn no_example_gets_a_false_alarm() {
    for file in std::fs::read_dir(project("cases")).unwrap().map(|entry| entry.unwrap().path()) {
        if std::fs::read_to_string(&file).is_ok_and(|text| text.contains("material:")) {
            let simulation = Simulation::new(&Case::load(&file, &[]).unwrap()).unwrap();
            assert!(simulation.warnings().is_empty(), "{}: {:?}", file.display(), simulation.warnings());
        }
    }
}

#[test]
fn a_formula_is_told_what_its_gaussian_is() {
    let both = |centre: [f64; 2], width: [f64; 2], end: &str| {
        let ([x, y], [a, b]) = (centre, width);
        [
            format!(
                r#"Gaussian(centre: (x: "{x} mm", y: "{y} mm"), width: (x: "{a} mm", y: "{b} mm"), force: (y: 1))"#
            ),
            format!(r#"Force(force: (y: "exp(-((x - {x} mm) / {a} mm)^2 - ((y - {y} mm) / {b} mm)^2)"))"#),
        ]
        .map(|source| square("all: Slip", &source, end))
    };
    let [gaussian, formula] = both([5.2, 10.0], [0.2, 4.0], "2 ms").map(|case| warnings(&case));
    assert_says(&gaussian, &["42 elements along x", "probe `a`, at about 3.96 ms"]);
    assert_eq!(formula, gaussian);
    for case in both([0.0, -20.0], [2.0, 2.0], "8 ms") {
        assert_says(&refusal(&case), &["almost none", "y: -20 mm"]);
    }
    let moving = r#"Force(force: (y: "exp(-((x - 5.2 mm) / 0.2 mm)^2 - ((y - 2 m/s * t) / 4 mm)^2)"))"#;
    assert_says(&warnings(&square("all: Slip", moving, "8 ms")), &["42 elements along x"]);
    assert!(kinds(&square("all: Slip", r#"Force(force: (y: "x > 30"))"#, "8 ms")).contains(&"zero-load"));
    let tip = r#"x_min: Driven(displacement: (y: "abs(y - 10 mm) < 0.2 mm"), pulse: Sine(frequency: 50))"#;
    assert_says(&warnings(&square(tip, "", "9 ms")), &["the motion of `x_min`", "42 elements along y"]);
}

#[test]
fn a_formula_or_a_table_is_told_what_its_sine_is() {
    let sine = warnings(&pulsed("Sine(frequency: 1000)", "8 ms"));
    assert_says(&sine, &["waves of 1 kHz", "18 elements"]);
    assert_eq!(warnings(&pulsed(r#"Formula("sin(2 * pi * 1 kHz * t)")"#, "8 ms")), sine);
    assert_eq!(warnings(&pulsed(r#"Formula("sin(pi * 1 kHz * t)^2")"#, "8 ms")), sine);
    let wave = r#"Force(force: (y: "sin(x / 9 mm - 2 * pi * 1 kHz * t)"))"#;
    assert_eq!(warnings(&square("all: Slip", wave, "8 ms")), sine);
    let ricker = r#"Formula("(1 - 2 * (pi * 500 * (t - 3 ms))^2) * exp(-(pi * 500 * (t - 3 ms))^2)")"#;
    assert_eq!(warnings(&pulsed(ricker, "12 ms")), warnings(&pulsed("Ricker(frequency: 500)", "12 ms")));

    let sandbox = Sandbox::with_case(&pulsed(r#"Table("sine.csv")"#, "8 ms"));
    let row = |i: i32| format!("{},{}\n", f64::from(i) * 5e-5, (f64::from(i) * std::f64::consts::PI / 10.0).sin());
    sandbox.write("sine.csv", (0..160).map(row).collect::<String>());
    assert_says(&sandbox.run("check case.ron").succeeded().stdout, &[&sine]);

    for pulse in [
        r#"Rect(duration: "10 us", count: 9, period: "0.1 ms")"#,
        r#"Formula("exp(-((t - 0.3 ms) / 30 us)^2)")"#,
        r#"Formula("t^2")"#,
    ] {
        assert_eq!(warnings(&pulsed(pulse, "8 ms")), "", "{pulse}");
    }
    let tap = r#"x_min: Driven(displacement: (y: "exp(-((t - 1 ms) / 0.2 ms)^2)"))"#;
    assert_says(&warnings(&square(tap, "", "9 ms")), &["the short pulse of `x_min`: use 30 elements along x"]);
}

#[test]
fn a_warning_about_a_load_has_the_place_of_that_load() {
    let sources = format!("{},\n Force(force: (y: \"x > 30\"))", GAUSSIAN.replace("PULSE", "Rect(duration: 1e-3)"));
    let simulation = simulation(&square("all: Slip", &sources, "8 ms"));
    let warning = simulation.warning_details().iter().find(|warning| warning.kind() == "zero-load").unwrap();
    assert_eq!(warning.cause(), "source 2 is zero throughout the domain and the run");
    assert_eq!(warning.place().unwrap().line(), 2);
}

/// Bounds alone would say that each of these conditions holds wherever it has a value.
#[test]
fn a_shape_that_is_undefined_in_places_is_refused() {
    for shape in ["sqrt(x - 5 mm) < 1", "ln(x - 5 mm) < 1", "(x - 5 mm)^1.5 < 1"] {
        let region = format!(r#"regions: [(shape: Where("{shape}"), material: (density: 1100))], sources:"#);
        let case = pulsed("Rect(duration: 1e-3)", "8 ms").replace("sources:", &region);
        let error = Case::parse(&case, &[]).and_then(|case| Simulation::new(&case)).err().expect("it is refused");
        assert_says(&error.to_string(), &["NaN"]);
    }
}

#[test]
fn a_delay_counts() {
    for pulse in
        [r#"Rect(start: 2, duration: "200 us")"#, r#"Formula("t > 2")"#, r#"Formula("exp(-((t - 2) / 1 ms)^2)")"#]
    {
        assert_says(&warnings(&pulsed(pulse, "8 ms")), &["the run ends before source 1 starts, at about 2 s"]);
    }
    assert!(kinds(&pulsed("Ricker(frequency: 100, delay: 0.03)", "8 ms")).contains(&"late-pulse"));
    // 9 mm at 1.41 m/s take 6.36 ms.
    assert_says(
        &warnings(&pulsed(r#"Rect(start: "3 ms", duration: "200 us")"#, "8 ms")),
        &["probe `a`, at about 9.36 ms"],
    );
}

#[test]
fn a_stiff_region_hastens_only_the_waves_that_cross_it() {
    let with = |shape: &str| {
        let region = format!("regions: [(shape: {shape}, material: (shear_modulus: \"200 kPa\"))], sources:");
        kinds(&pulsed(r#"Rect(duration: "200 us")"#, "2 ms").replace("sources:", &region))
    };
    assert!(with(r#"Sphere(centre: (x: "20 mm"), radius: "3 mm")"#).contains(&"unreached-probe"));
    assert!(with(r#"Where("x > 2 mm")"#).is_empty());
}

#[test]
fn a_short_squeeze_of_a_closed_box_is_refused() {
    for motion in [
        r#""10 um"), pulse: Rect(start: "20 ms", duration: "1 ms")"#,
        r#""10 um"), pulse: Rect(start: "20.01 ms", duration: "1 us")"#,
        r#""abs(t - 20 ms - y / 1 m/s) < 10 us")"#,
        r#""abs(y - 10.3 mm) < 10 um"), pulse: Sine(frequency: 50)"#,
    ] {
        let case = square(&format!("x_min: Driven(displacement: (x: {motion})"), "", "100 ms");
        assert_says(&refusal(&case), &["driving `x_min` changes the volume"]);
    }
}

#[test]
fn the_slowest_wave_in_fibres_sets_the_mesh() {
    let walls =
        r#"y: Periodic, x_max: Slip, x_min: Driven(displacement: (y: "1 um"), pulse: Ricker(frequency: "2 kHz"))"#;
    let fibres = r#""1 MPa", fibres: (direction: (y: 1), shear_modulus: "20 kPa")"#;
    let case = gel(&[(20.0, 8), (0.5, 1)], "", walls, "", "end: 3.5e-3").replace("\"2 kPa\"", fibres);
    // √(20 kPa / ρ), at five nodes to a wavelength of 4 kHz.
    assert_says(
        &Sandbox::with_case(&case).run("check case.ron").succeeded().stdout,
        &["4.47 to 31.6 m/s", "23 elements along x"],
    );
}

#[test]
fn the_echo_of_stiff_fibres_is_warned_of() {
    let case = |young: &str| {
        let fibres = format!(r#""2 kPa", fibres: (direction: (y: 1), young_modulus: "{young}")"#);
        warnings(
            &square("all: Absorbing, x_min: Slip", &GAUSSIAN.replace("PULSE", "Rect(duration: 2e-4)"), "15 ms")
                .replace("\"2 kPa\"", &fibres),
        )
    };
    assert_says(&case("200 kPa"), &["absorbing wall", "5.02 times as fast", "echo"]);
    assert_eq!(case("10 kPa"), "");
}

#[test]
fn a_plane_wave_keeps_its_plateau_until_the_echo_that_is_warned_of() {
    let case = |sides: &str, pulse: &str, end: f64| {
        let source = format!(r#"Gaussian(width: (x: "1 mm"), force: (y: 1e6), pulse: {pulse})"#);
        let walls = format!("{sides}, x_min: Slip, x_max: Absorbing");
        let case = gel(&[(10.0, 10), (4.0, 2)], "", &walls, &source, &format!("end: {end}"));
        case.replace("shear_modulus: \"2 kPa\"", "shear_speed: 4")
    };
    // Half of the impulse of the beam and its mirror image, over ρ c: 22.2 µm.
    let plateau = 1e6 * 1e-3 * std::f64::consts::PI.sqrt() * 1e-4 / (2.0 * 4000.0);
    let assert_keeps_it = |case: &str| {
        assert_eq!(warnings(case), "");
        assert_near(*trace(case, [5.0, 0.0, 0.0]).last().unwrap(), plateau, 0.03, case);
    };
    // The layer of a channel follows the run's length.
    assert_keeps_it(&case("y: Periodic", "Rect(duration: 1e-4)", 0.3));
    let warning = warnings(&case("y: Absorbing", "Rect(duration: 1e-4)", 0.8));
    assert_says(&warning, &["`x_max` returns the constant part"]);
    let end = 0.99e-3 * warning.split(' ').nth(2).unwrap().parse::<f64>().unwrap();
    assert_keeps_it(&case("y: Absorbing", "Rect(duration: 1e-4)", end));
    assert_eq!(warnings(&case("y: Absorbing", "Ricker(frequency: 200)", 0.8)), "");
}

#[test]
fn a_pulse_that_the_start_cuts_is_warned_of() {
    let is_warned = |pulse: &str| kinds(&pulsed(pulse, "20 ms")).contains(&"cut-pulse");
    // A Ricker pulse of 200 Hz falls to 1% at 4.2 ms from its peak.
    assert_says(&warnings(&pulsed("Ricker(frequency: 200, delay: 0)", "20 ms")), &["source 1", "delay it by 4."]);
    assert!(is_warned(r#"Ricker(frequency: 200, delay: "2 ms")"#) && is_warned(r#"Formula("exp(-(t / 10 us)^2)")"#));
    for formula in ["1", "cos(900 * t)", "exp(-t / 1 ms)", "t < 1 ms", "t * exp(-(t / 1 ms)^2)", "1 - sqrt(t)"] {
        assert!(!is_warned(&format!("Formula(\"{formula}\")")), "{formula}");
    }
    assert!(!is_warned(r#"Ricker(frequency: 200, delay: "4.5 ms")"#) && !is_warned("Rect(duration: 1e-3)"));
}

#[test]
fn a_pulse_with_a_pole_is_refused() {
    let case = |formula: &str| pulsed(&format!("Formula(\"{formula}\")"), "8 ms");
    assert_says(&refusal(&case("1 / t")), &["grows without bound at t = 0 s"]);
    assert_says(&refusal(&case("1 / (t - 1.23 ms)^2")), &["grows without bound at t = 1.23 ms"]);
    assert_says(&refusal(&square("all: Slip", r#"Force(force: (y: "x / t"))"#, "8 ms")), &["grows without bound"]);
    for formula in ["sin(900 * (t - 1.23 ms)) / (t - 1.23 ms)", "exp(-1 ms / t)", "1 / (t + 0.001 us)"] {
        simulation(&case(formula));
    }
}

#[test]
fn faces_that_nearly_coincide_are_warned_of() {
    let case = |faces: &str| {
        pulsed("Rect(duration: 1e-3)", "8 ms").replacen("elements: 10", &format!("elements: 20, faces: {faces}"), 1)
    };
    assert_says(&warnings(&case(r#"["5 mm", "5.001 mm"]"#)), &["two faces at x = 5 mm are 1 µm apart"]);
    assert_eq!(warnings(&case(r#"["5 mm", "5.1 mm"]"#)), "");
    // A film of fluid has no stiffness.
    let film = r#"regions: [(shape: Where("abs(x - 5.0005 mm) < 0.5 um"), material: (shear_modulus: 0))], sources:"#;
    assert!(!kinds(&case(r#"["5 mm", "5.001 mm"]"#).replace("sources:", film)).contains(&"thin-element"));
    assert_says(
        &Case::parse(&case(r#""5 mm""#), &[]).err().unwrap().to_string(),
        &["expected a list", "square brackets"],
    );
}

fn harmonic_case(pulse: &str, harmonic: &str) -> Sandbox {
    let grid = format!(r#"output: (grids: {{"g": (x: (to: "9 mm", step: "3 mm"), y: 0, harmonic: {harmonic})}}, "#);
    Sandbox::with_case(&pulsed(pulse, "200 ms").replace("output: (", &grid))
}

fn harmonic_report(pulse: &str, harmonic: &str) -> String {
    harmonic_case(pulse, harmonic).run("check case.ron").succeeded().stdout
}

fn harmonic_warns(pulse: &str, harmonic: &str, kinds: &[&str]) -> bool {
    let report = report(&harmonic_case(pulse, harmonic));
    report["warning_details"]
        .as_array()
        .unwrap()
        .iter()
        .any(|warning| kinds.iter().any(|kind| warning["kind"] == *kind))
}

const OF_GRIDS: [&str; 3] = ["absent-frequency", "aliasing", "close-frequencies"];

#[test]
fn a_harmonic_frequency_that_no_load_has_is_warned_of() {
    assert_says(&harmonic_report("Sine(frequency: 50)", "60"), &["no load has the frequency 60 Hz of grid `g`"]);
    let square_of_sine = r#"Formula("sin(2 * pi * 50 * t)^2")"#;
    assert_says(&harmonic_report(square_of_sine, "[50, 100]"), &["no load has the frequency 50 Hz"]);
    let train = r#"Rect(duration: "1 us", count: 10, period: "20 ms")"#;
    for (pulse, harmonic) in [("Sine(frequency: 50)", "50"), (square_of_sine, "100"), (train, "[50, 150]")] {
        assert!(!harmonic_warns(pulse, harmonic, &["absent-frequency"]), "{pulse}");
    }
}

#[test]
fn a_load_that_the_samples_would_mistake_is_warned_of() {
    let tones = |second: f64| format!(r#"Formula("sin(2 * pi * 20 * t) + sin(2 * pi * {second} * t)")"#);
    let taps = r#"Rect(duration: "0.2 ms", count: 10, period: "50 ms")"#;
    for pulse in [taps, &tones(620.0), &tones(660.0)] {
        assert!(harmonic_warns(pulse, "20", &["aliasing"]), "{pulse}");
    }
    let square_wave = r#"Rect(duration: "25 ms", count: 10, period: "50 ms")"#;
    for (pulse, harmonic) in [(taps, "[20, 200]"), (square_wave, "20"), (&tones(600.0), "20"), (&tones(73.0), "20")] {
        assert!(!harmonic_warns(pulse, harmonic, &OF_GRIDS), "{pulse}");
    }
}

#[test]
fn a_load_too_near_a_harmonic_frequency_is_warned_of() {
    assert_says(&harmonic_report("Sine(frequency: 60)", "60.25"), &["a load has 60 Hz", "at least 8 s"]);
    let beats = r#"Formula("sin(2 * pi * 60 * t) + sin(2 * pi * 60.4 * t)")"#;
    assert_says(&harmonic_report(beats, "60"), &["a load has 60.4 Hz", "too short to tell them apart"]);
    assert!(!harmonic_warns(r#"Sine(frequency: "100 / 3")"#, "33.33", &OF_GRIDS));
}

#[test]
fn a_region_that_a_periodic_wall_cuts_off_is_warned_of() {
    let case = |shapes: &[&str]| {
        let regions =
            String::from_iter(shapes.iter().map(|shape| format!("(shape: {shape}, material: (density: 1100)),")));
        let case = square("all: Slip, x: Periodic", &GAUSSIAN.replace("PULSE", "Rect(duration: 1e-3)"), "8 ms");
        case.replace("sources:", &format!("regions: [{regions}], sources:"))
    };
    let [near, far] = [1, 21].map(|x| format!(r#"Sphere(centre: (x: "{x} mm", y: "9 mm"), radius: "3 mm")"#));
    assert_says(&warnings(&case(&[&near])), &["`x_min` cuts off region 1"]);
    assert_says(&warnings(&case(&[&far])), &["`x_max` cuts off region 1"]);
    let layer = r#"Box(from: (x: "-1 mm", y: -1), to: (x: "4 mm", y: 1))"#;
    for shapes in
        [&[&near[..], &far][..], &[layer], &[r#"Where("x > 10 mm && y > 10 mm")"#], &[r#"Where("y > 10 mm")"#]]
    {
        assert!(!kinds(&case(shapes)).iter().any(|kind| kind.starts_with("cut-")), "{shapes:?}");
    }
}

#[test]
fn a_density_in_the_wrong_unit_is_warned_of_with_a_speed_too() {
    let case = |density: f64| {
        format!(
            r#"(domain: (x: (to: 0.02, elements: 4), y: (to: 0.02, elements: 4)),
                material: (shear_speed: 1.5, density: {density}), sources: [Force(force: (y: "x"))], time: (end: 0.01))"#
        )
    };
    assert!(kinds(&case(1.06)).contains(&"gas-density"));
    assert_eq!(warnings(&case(1060.0)), "");
    let region = r#"regions: [(shape: Where("y > 0.01"), material: (shear_speed: 2, density: 1.06))], sources"#;
    assert!(kinds(&case(1060.0).replace("sources", region)).contains(&"gas-density"));
}
