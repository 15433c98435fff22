//! Waves along free walls: Rayleigh's, and the flexural Lamb wave of a plate.
//!
//! With s² = 1 − c² / cₛ², the standing wave is u_x = (b s S(ksy) − S(ky)) sin kx and
//! u_y = (C(ky) − b C(ksy)) cos kx. In a plate C and S are cosh and sinh; in a half-space both are exp.

use super::trial::{angular_frequency, claim_within, probe, record, root, start};
use crate::papers::presentation::worst;
use crate::papers::report::Report;
use base::error::Result;
use std::f64::consts::TAU;

/// One wavelength of a guide with μ = ρ = 1, whose top is free.
const GUIDE: &str = r#"(
    parameters: {"k": "2 * pi", "s": 1, "b": 1, "bottom": -1, "top": 0, "rows": 1, "end": 1, "order": 2},
    domain: (x: (to: 1, elements: 4), y: (from: "bottom", to: "top", elements: "rows"), DEPTH),
    walls: (all: Periodic, y_min: BOTTOM, y_max: Free),
    material: (shear_modulus: 1, density: 1),
    initial: (displacement: (
        x: "(b * s * ODD(k * s * y) - ODD(k * y)) * sin(k * x)",
        y: "(EVEN(k * y) - b * EVEN(k * s * y)) * cos(k * x)",
    )),
    time: (end: "end", order: "order"),
)"#;

/// A guide: a plate of this half thickness in wavelengths, or else a half-space.
#[derive(Clone, Copy)]
struct Guide(Option<f64>);

impl Guide {
    /// The root of (1 + s²)² tanh kd = 4 s tanh ksd.
    fn exact_speed(self) -> Result<f64> {
        let depth = TAU * self.0.unwrap_or(f64::INFINITY);
        let residual = |speed: f64| {
            let s = (1.0 - speed * speed).sqrt();
            (1.0 + s * s).powi(2) * depth.tanh() - 4.0 * s * (s * depth).tanh()
        };
        root(residual, [0.05, 0.999])
    }

    /// The speed over four periods.
    fn measure(self, dimension: usize, order: f64) -> Result<f64> {
        let speed = self.exact_speed()?;
        let s = (1.0 - speed * speed).sqrt();
        let (top, bottom, rows, words) = match self.0 {
            Some(half) => (half, -half, (8.0 * half).ceil(), ["Free", "cosh", "sinh"]),
            None => (0.0, -3.0, 12.0, ["Clamped", "exp", "exp"]),
        };
        // This b frees the top of shear traction.
        let b = 2.0 / (1.0 + s * s) * (TAU * top).cosh() / (TAU * s * top).cosh();
        let text = GUIDE
            .replace("DEPTH", if dimension == 3 { "z: (to: 0.5, elements: 1)" } else { "" })
            .replace("BOTTOM", words[0])
            .replace("EVEN", words[1])
            .replace("ODD", words[2]);
        let parameters = [
            ("s", s),
            ("b", b),
            ("bottom", bottom),
            ("top", top),
            ("rows", rows),
            ("end", 4.0 / speed),
            ("order", order),
        ];
        let trace = record(&mut start(&text, &parameters)?, |simulation| probe(simulation, [0.0, top, 0.0])[1])?;
        Ok(angular_frequency(&trace) / TAU)
    }
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "## Free walls\n\nStanding waves with four elements of degree 4 a wavelength and the automatic step, in 2D and \
         3D, at both orders in time. The plates are 0.1 to 1 wavelength thick, and the half-space is 3 deep.",
    );
    let mut table = report.table("guided", &["thickness", "dimension", "time_order", "speed", "exact"])?;
    let mut error_of = |guides: &[Guide]| -> Result<f64> {
        let mut errors = Vec::new();
        for guide in guides {
            for (dimension, order) in [(2, 2.0), (2, 4.0), (3, 2.0), (3, 4.0)] {
                let (found, exact) = (guide.measure(dimension, order)?, guide.exact_speed()?);
                table.row(&[guide.0.map_or(3.0, |half| 2.0 * half), dimension as f64, order, found, exact])?;
                errors.push(found / exact - 1.0);
            }
        }
        Ok(worst(errors))
    };
    let (rayleigh, lamb) = (error_of(&[Guide(None)])?, error_of(&[0.05, 0.2, 0.5].map(|half| Guide(Some(half))))?);
    let claim = format!("A Rayleigh wave travels at {:.6} cₛ", Guide(None).exact_speed()?);
    claim_within(report, "Free walls", &claim, rayleigh, 0.002);
    claim_within(report, "Free walls", "A plate's flexural Lamb wave follows its dispersion relation", lamb, 0.005);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dispersion_relation_has_its_known_limits() {
        assert!((Guide(None).exact_speed().unwrap() - 0.955313).abs() < 1e-6);
        // A thin incompressible plate has c = cₛ k · thickness / √3.
        let thin = TAU * 0.02 / 3f64.sqrt();
        assert!((Guide(Some(0.01)).exact_speed().unwrap() / thin - 1.0).abs() < 0.01);
    }
}
