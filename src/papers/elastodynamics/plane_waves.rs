//! Plane shear waves in viscoelastic and in fibrous tissue.

use super::trial::{angular_frequency, chart, claim_within, dots, finish, line, probe, record, start};
use crate::papers::presentation::{side_by_side, worst};
use crate::papers::report::{Report, Verdict};
use base::error::Result;
use base::sem::map::dot;
use num_complex::Complex64;
use std::f64::consts::TAU;

const DENSITY: f64 = 1000.0;

/// A viscoelastic medium: μ, η, and the modulus and the rate of each Prony term.
struct NamedMedium {
    name: &'static str,
    modulus: f64,
    viscosity: f64,
    terms: &'static [(f64, f64)],
}

const MEDIA: [NamedMedium; 5] = [
    NamedMedium { name: "QIBA 1", modulus: 2e3, viscosity: 0.0, terms: &[(8e3, 6666.7)] },
    NamedMedium { name: "QIBA 2", modulus: 4e3, viscosity: 0.0, terms: &[(11e3, 5500.0)] },
    NamedMedium { name: "QIBA 3", modulus: 4e3, viscosity: 0.0, terms: &[(16e3, 4000.0)] },
    NamedMedium { name: "Kelvin–Voigt", modulus: 3e3, viscosity: 1.0, terms: &[] },
    NamedMedium { name: "two terms and η", modulus: 3e3, viscosity: 0.3, terms: &[(2e3, 1000.0), (5e3, 8000.0)] },
];

impl NamedMedium {
    fn text(&self) -> String {
        let term = |(modulus, rate): &(f64, f64)| format!("(modulus: {modulus}, time: {}),", 1.0 / rate);
        let terms: String = self.terms.iter().map(term).collect();
        format!("(shear_modulus: {}, viscosity: {}, relaxation: [{terms}])", self.modulus, self.viscosity)
    }

    /// k = ω √(ρ / G), for the wave exp(i(ωt − kx)).
    fn wave_number(&self, frequency: f64) -> Complex64 {
        let rate = Complex64::new(0.0, TAU * frequency);
        let relaxing: Complex64 = self.terms.iter().map(|(modulus, own)| modulus * rate / (own + rate)).sum();
        TAU * frequency * (DENSITY / (self.modulus + self.viscosity * rate + relaxing)).sqrt()
    }

    /// The wave number between two points a quarter of a wavelength apart, over the last period.
    fn measure(&self, frequency: f64) -> Result<Complex64> {
        let wavelength = TAU / self.wave_number(frequency).re;
        let text = SHAKEN.replace("MATERIAL", &self.text());
        // The longest automatic step that divides the period.
        let per_period = start(&text, &[("f", frequency), ("wavelength", wavelength), ("periods", 1.0)])?.steps();
        let text = text.replace("time: (end", &format!("time: (step: \"1 / (f * {per_period})\", end"));
        let mut simulation = start(&text, &[("f", frequency), ("wavelength", wavelength)])?;
        let levels = record(&mut simulation, |simulation| {
            [0.3, 0.55].map(|x| probe(simulation, [x * wavelength, 0.0, 0.0])[1])
        })?;
        let [near, far] = [0, 1].map(|p| {
            let phasor = |(time, values): &(f64, [f64; 2])| Complex64::cis(-TAU * frequency * time) * values[p];
            levels[levels.len() - per_period..].iter().map(phasor).sum::<Complex64>()
        });
        Ok(Complex64::I * (far / near).ln() / (0.25 * wavelength))
    }
}

/// A strip whose end is shaken.
const SHAKEN: &str = r#"(
    parameters: {"f": 100, "wavelength": 1, "periods": 12},
    domain: (x: (to: "6 * wavelength", elements: 24), y: (to: "wavelength / 4", elements: 1)),
    walls: (x_min: Driven(displacement: (y: "1 um"), pulse: Sine(frequency: "f", ramp: "3 / f")), x_max: Absorbing, y: Periodic),
    material: MATERIAL,
    time: (end: "periods / f"),
)"#;

/// A standing wave that dies away.
const RELEASED: &str = r#"(
    parameters: {"steps": 1},
    domain: (x: (to: "20 mm", elements: 3), y: (to: "10 mm", elements: 1)),
    walls: (all: Periodic),
    material: MATERIAL,
    initial: (velocity: (y: "sin(2 * pi * x / 20 mm)")),
    time: (end: "10 ms", step: "10 ms / steps"),
)"#;

/// Both waves along x. The fibres' plane is turned about x, so that every component of the stress takes part.
const FIBROUS: &str = r#"(
    parameters: {"angle": 0, "turn": 0, "across": 1, "along": 1, "young": 3},
    domain: (x: (to: 1, elements: 4), y: (to: 0.5, elements: 1), z: (to: 0.5, elements: 1)),
    walls: (all: Periodic),
    material: (
        shear_modulus: "across",
        density: 1,
        fibres: (
            direction: (x: "cos(angle)", y: "sin(angle) * cos(turn)", z: "sin(angle) * sin(turn)"),
            shear_modulus: "along",
            young_modulus: "young",
        ),
    ),
    initial: (displacement: (y: "cos(2 * pi * x)")),
    time: (end: 2),
)"#;

pub(super) fn viscoelastic(report: &mut Report) -> Result<()> {
    report.text(
        "## Viscoelastic plane waves\n\nA driven wall shakes a strip of six wavelengths that ends in an absorbing wall, with four elements \
         of degree 4 a wavelength and the automatic step. The wave number comes from two probes.",
    );
    let header = ["medium", "frequency", "speed", "exact_speed", "attenuation", "exact_attenuation"];
    let mut table = report.table("viscoelastic", &header)?;
    let frequencies: &[f64] =
        if report.full { &[100.0, 150.0, 200.0, 250.0, 300.0, 350.0, 400.0] } else { &[100.0, 200.0, 400.0] };
    let parts = |frequency: f64, k: Complex64| [TAU * frequency / k.re, -k.im];
    let mut series = [Vec::new(), Vec::new()];
    for (number, medium) in MEDIA.iter().enumerate() {
        let (mut errors, mut found) = (Vec::new(), Vec::new());
        for &frequency in frequencies {
            let [ours, exact] =
                [medium.measure(frequency)?, medium.wave_number(frequency)].map(|k| parts(frequency, k));
            table.row(&[(number + 1) as f64, frequency, ours[0], exact[0], ours[1], exact[1]])?;
            errors.extend([0, 1].map(|part| ours[part] / exact[part] - 1.0));
            found.push((frequency, ours));
        }
        let claim = format!("Speed and attenuation from 100 to 400 Hz: {}", medium.name);
        claim_within(report, "Viscoelasticity", &claim, worst(errors), 0.005);
        for (part, series) in series.iter_mut().enumerate() {
            let exact = (10..=40).map(|i| 10.0 * f64::from(i)).map(|f| (f, parts(f, medium.wave_number(f))[part]));
            series.push(line("", number, exact.collect()));
            series.push(dots(medium.name, number, found.iter().map(|(f, ours)| (*f, ours[part])).collect()));
        }
    }
    let [speeds, attenuations] = series;
    let panels = vec![
        chart("", "frequency (Hz)", "speed (m/s)", speeds),
        chart("", "frequency (Hz)", "attenuation (Np/m)", attenuations),
    ];
    report.figure("viscoelastic", &side_by_side("Plane waves (dots) and theory (lines)", panels))
}

pub(super) fn order_in_time(report: &mut Report) -> Result<()> {
    for medium in [&MEDIA[2], &MEDIA[3]] {
        let text = RELEASED.replace("MATERIAL", &medium.text());
        let value = |steps: f64| finish(&text, &[("steps", steps)]).map(|end| probe(&end, [5e-3, 0.0, 0.0])[1]);
        let [coarse, middle, fine] = [value(200.0)?, value(400.0)?, value(800.0)?];
        let order = ((coarse - middle) / (middle - fine)).log2();
        report.claim(
            "Viscoelasticity",
            format!("Order 2 ± 0.1 in time, by halving the step twice: {}", medium.name),
            format!("{order:.2}"),
            Verdict::of((order - 2.0).abs() < 0.1),
        );
    }
    Ok(())
}

pub(super) fn fibres(report: &mut Report) -> Result<()> {
    const TURN: f64 = 0.7;
    const MODULI: [f64; 3] = [1.0, 2.5, 16.0];
    report.text(
        "## Fibres\n\nStanding waves in a periodic 3D box, with μ = ρ = 1, μ_L = 2.5 and E_L = 16. At an angle θ to the \
         fibres, ρc² = μ sin²θ + μ_L cos²θ for the wave polarised across them, and μ_L + (E_L + μ − 4μ_L) sin²θ cos²θ \
         for the other.",
    );
    let [across, along, young] = MODULI;
    let exact = |degrees: f64| {
        let sine = degrees.to_radians().sin().powi(2);
        [across * sine + along * (1.0 - sine), along + (young + across - 4.0 * along) * sine * (1.0 - sine)]
            .map(f64::sqrt)
    };
    let polarisations = [[0.0, -TURN.sin(), TURN.cos()], [0.0, TURN.cos(), TURN.sin()]];
    let mut table = report.table("fibres", &["degrees", "slow", "exact_slow", "fast", "exact_fast"])?;
    let (mut errors, mut found) = (Vec::new(), Vec::new());
    for degrees in (0..=90).step_by(if report.full { 5 } else { 15 }).map(f64::from) {
        let parameters =
            [("angle", degrees.to_radians()), ("turn", TURN), ("across", across), ("along", along), ("young", young)];
        let levels = record(&mut start(FIBROUS, &parameters)?, |simulation| probe(simulation, [0.0; 3]))?;
        let speeds = polarisations.map(|direction| {
            angular_frequency(&levels.iter().map(|&(time, y)| (time, dot(y, direction))).collect::<Vec<_>>()) / TAU
        });
        let exact = exact(degrees);
        table.row(&[degrees, speeds[0], exact[0], speeds[1], exact[1]])?;
        errors.extend([0, 1].map(|wave| speeds[wave] / exact[wave] - 1.0));
        found.push((degrees, speeds));
    }
    claim_within(report, "Fibres", "Both speeds from 0° to 90°", worst(errors), 0.003);
    let series = ["slow", "fast"].into_iter().enumerate().flat_map(|(wave, name)| {
        let theory = (0..=90).map(f64::from).map(|degrees| (degrees, exact(degrees)[wave]));
        let ours = found.iter().map(|(degrees, speeds)| (*degrees, speeds[wave]));
        [line("", wave, theory.collect()), dots(name, wave, ours.collect())]
    });
    let panel = chart("", "angle to the fibres (degrees)", "speed", series.collect());
    report.figure("fibres", &side_by_side("The two shear waves (dots) and theory (lines)", vec![panel]))
}
