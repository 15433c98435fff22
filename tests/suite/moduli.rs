//! Complex moduli and springpots: the waves that they carry, and the terms that stand for them.

use crate::support::Sandbox;
use elastofft::ndarray::Array2;
use elastofft::{Case, Image, Sampling, Simulation};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// How far the wave number in a shaken strip is from ω √(ρ / G), as a share of that.
fn wave_number_error(material: &str, frequency: f64, modulus: Complex64) -> f64 {
    let exact = TAU * frequency * (1000.0 / modulus).sqrt();
    let text = format!(
        r#"(
            parameters: {{"f": {frequency}, "L": {}}},
            domain: (x: (to: "4 * L", elements: 16), y: (to: "L / 4", elements: 1)),
            walls: (x_min: Driven(displacement: (y: "1 um"), pulse: Sine(frequency: "f", ramp: "3 / f")), x_max: Absorbing, y: Periodic),
            material: ({material}),
            time: (end: "14 / f"),
            output: (grids: {{"g": (x: (from: "0.3 * L", to: "0.56 * L", step: "L / 4"), harmonic: "f", arrays: ["uy_harmonic"])}}),
        )"#,
        TAU / exact.re
    );
    let results = Simulation::run(&Case::parse(&text, &[]).unwrap()).unwrap();
    let amplitudes = Vec::from_iter(results.grids["g"].arrays["uy_harmonic"].as_complex().unwrap());
    let found = Complex64::I * (amplitudes[1] / amplitudes[0]).ln() / (TAU / exact.re / 4.0);
    (found / exact - 1.0).norm()
}

fn springpot(modulus: f64, viscosity: f64, power: f64, frequency: f64) -> Complex64 {
    modulus.powf(1.0 - power) * Complex64::new(0.0, TAU * frequency * viscosity).powf(power)
}

/// A square of 20 mm with these keys.
fn square(keys: &str) -> String {
    format!(r#"(domain: (x: (to: "20 mm", elements: 5), y: (to: "20 mm", elements: 5)), time: (end: "1 ms"), {keys})"#)
}

#[test]
fn a_plane_wave_has_the_stated_complex_modulus() {
    let fibres = "fibres: (direction: (x: 1), shear_modulus: 5000, young_modulus: 20000)";
    for (material, [storage, loss]) in [
        ("storage_modulus: 3000, loss_modulus: 300", [3000.0, 300.0]),
        ("storage_modulus: 2400, damping_ratio: 0.25", [2400.0, 1200.0]),
        ("storage_modulus: 1000, loss_modulus: 1800", [1000.0, 1800.0]),
        (&format!("storage_modulus: 2000, loss_modulus: 900, {fibres}"), [5000.0, 900.0]),
    ] {
        let error = wave_number_error(&format!("{material}, frequency: 60"), 60.0, Complex64::new(storage, loss));
        assert!(error < 0.003, "{material}: {error}");
    }
}

#[test]
fn a_plane_wave_follows_a_springpot_over_a_decade() {
    for (modulus, viscosity, power) in [(4e3, 1.0, 0.1), (5.6e3, 3.7, 0.29), (8e3, 1.0, 0.6)] {
        let material =
            format!("springpot: (modulus: {modulus}, viscosity: {viscosity}, power: {power}, from: 20, to: 200)");
        for frequency in [20.0, 45.0, 100.0, 200.0] {
            let error = wave_number_error(&material, frequency, springpot(modulus, viscosity, power, frequency));
            assert!(error < 0.01, "{material} at {frequency} Hz: {error}");
        }
    }
}

#[test]
fn the_reported_terms_fit_as_well_as_reported() {
    for (to, most_terms) in [(10.01, 1), (13.0, 2), (100.0, 3), (1e3, 4), (1e5, 7)] {
        for power in [0.001, 0.1, 0.25, 0.5, 0.8, 0.99] {
            let keys = format!("material: (springpot: (modulus: 3000, power: {power}, from: 10, to: {to}))");
            let results = Simulation::run(&Case::parse(&square(&keys), &[]).unwrap()).unwrap();
            let fit = &results.summary.relaxation[0];
            let error = |i: i32| {
                let frequency = 10.0 * f64::powf(to / 10.0, f64::from(i) / 500.0);
                let rate = Complex64::new(0.0, TAU * frequency);
                let terms = fit.terms.iter().map(|term| term.modulus[0] * rate / (1.0 / term.time[0] + rate));
                ((fit.shear_modulus[0] + terms.sum::<Complex64>()) / springpot(3e3, 1.0, power, frequency) - 1.0).norm()
            };
            let worst = (0..=500).map(error).fold(0.0, f64::max);
            assert!(worst < 0.0101 && (worst / fit.misfit - 1.0).abs() < 0.02, "{keys}: {worst}, {fit:?}");
            assert!(fit.terms.len() <= most_terms, "{keys}: {fit:?}");
        }
    }
}

#[test]
fn images_and_regions_give_the_moduli_and_outputs_show_the_storage_modulus() {
    // The image's loss is absurd only where a region covers it.
    let loss = Array2::from_shape_fn((21, 21), |(x, y)| if y > 16 { 1e9 } else { 400.0 + 20.0 * x as f64 });
    let image = Image::new(loss.view(), &[1e-3; 2]).with_sampling(Sampling::Nearest);
    let text = square(
        r#"material: (storage_modulus: "2 kPa + 50 * x / 1 mm", loss_modulus: "loss", frequency: 50),
        regions: [
            (shape: Where("y > 12 mm"), material: (storage_modulus: "5 kPa", damping_ratio: 0.1)),
            (shape: Where("y > 16 mm"), material: (shear_modulus: "1 kPa")),
        ],
        output: (grids: {"g": (x: "10 mm", y: (from: "10 mm", to: "18 mm", step: "4 mm"), arrays: ["shear_modulus"])}),"#,
    );
    let results = Simulation::run(&Case::parse_with_images(&text, &[], &[("loss", image)]).unwrap()).unwrap();
    let close = |found: &[f64], exact: &[f64]| crate::support::relative_error(found, exact) < 1e-6;
    let shown = Vec::from_iter(results.grids["g"].arrays["shear_modulus"].as_real().unwrap().iter().copied());
    assert!(close(&shown, &[2500.0, 5000.0, 1000.0]), "{shown:?}");
    let [background, region] = &results.summary.relaxation[..] else { panic!("{:?}", results.summary.relaxation) };
    assert!(close(&background.terms[0].modulus, &[800.0, 1600.0]), "{background:?}");
    assert!(close(&region.shear_modulus, &[4000.0; 2]) && close(&region.terms[0].time, &[0.02 / TAU; 2]));
    assert!(close(&results.summary.shear_speed, &[1.0, 5f64.sqrt()]), "{:?}", results.summary.shear_speed);
}

#[test]
fn check_prints_the_terms() {
    let keys = r#"material: (storage_modulus: "3 kPa", loss_modulus: "1 kPa", frequency: "50 Hz"),
        regions: [(shape: Where("y > 12 mm"), material: (springpot: (modulus: 5600, power: 0.29, from: 20, to: 100)))]"#;
    let report = Sandbox::with_case(&square(keys)).run("check case.ron").succeeded().stdout;
    for line in ["material, exact at 50 Hz: 2 kPa at long times", "+ 2 kPa for 3.18 ms", "region 1, within 0."] {
        assert!(report.contains(line), "{line} is not in {report}");
    }
}

#[test]
fn moduli_that_make_no_material_are_refused() {
    let band = "from: 20, to: 100";
    for (material, cause) in [
        ("storage_modulus: 3000, loss_modulus: 500", "add `frequency`"),
        ("storage_modulus: 3000, frequency: 50", "add `loss_modulus` or `damping_ratio`"),
        ("loss_modulus: 3000, frequency: 50", "add `storage_modulus`"),
        ("shear_modulus: 3000, loss_modulus: 500, frequency: 50", "go with `storage_modulus`"),
        ("shear_modulus: 3000, storage_modulus: 3000", "stiffness is given twice"),
        ("storage_modulus: 3000, loss_modulus: 500, damping_ratio: 0.1, frequency: 50", "loss is given twice"),
        ("storage_modulus: 3000, loss_modulus: 500, frequency: 50, viscosity: 1", "loss is given twice"),
        ("storage_modulus: 3000, loss_modulus: -500, frequency: 50", "`loss_modulus` is -500"),
        ("storage_modulus: \"3000 - 1e6 * x\", damping_ratio: 0.1, frequency: 50", "`storage_modulus` is -"),
        ("storage_modulus: 3000, loss_modulus: 500, frequency: 0", "`frequency` is 0"),
        ("storage_modulus: 3, loss_modulus: \"1 kPa\", frequency: 50", "more than 100 times G′"),
        (&format!("springpot: (power: 0.3, {band})"), "has no `modulus`"),
        (&format!("springpot: (modulus: 3000, power: 1, {band})"), "`power` is 1"),
        ("springpot: (modulus: 3000, power: 0.3, from: 100, to: 20)", "make `to` higher"),
        ("springpot: (modulus: 3000, power: 0.3, from: 1e-3, to: 200)", "within 10,000 times"),
        (&format!("springpot: (modulus: 3000, power: 0.3, {band}), fibres: (direction: (x: 1))"), "isotropic"),
    ] {
        let error = Case::parse(&square(&format!("material: ({material})")), &[]).err().expect(material).to_string();
        assert!(error.starts_with("case.ron:") && error.contains(cause), "{material}: {error}");
    }
}
