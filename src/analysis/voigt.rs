//! The Kelvin–Voigt solid, G = μ + iωη, whose phase speeds are nearest to the measured ones.
//!
//! The attenuations are left out, since they depend on how the wave is taken to spread.

use super::dispersion::Tone;
use super::estimate::Estimate;
use num_complex::Complex64;
use serde::Serialize;
use std::f64::consts::TAU;

const LEAST_FREQUENCIES: usize = 4;
const LEAST_BAND: f64 = 1.5;
/// The loss angles that are tried, at the highest frequency, from 0 to just under a right angle.
const TRIALS: usize = 4000;
const LARGEST_MISFIT: f64 = 0.1;

#[derive(Clone, Copy, Serialize)]
pub(super) struct KelvinVoigt {
    pub shear_modulus: f64,
    pub viscosity: f64,
    /// The root mean square of the speeds' relative errors.
    pub misfit: f64,
}

impl KelvinVoigt {
    /// The plane wave, with k − iα = ω √(ρ / G).
    pub fn tone(&self, frequency: f64, density: f64) -> Tone {
        let slowness = (density / Complex64::new(self.shear_modulus, TAU * frequency * self.viscosity)).sqrt();
        Tone { frequency, phase_speed: 1.0 / slowness.re, attenuation: -TAU * frequency * slowness.im }
    }
}

pub(super) fn fit(curve: &[Tone], density: f64) -> Estimate<KelvinVoigt> {
    let highest = curve[curve.len() - 1].frequency;
    if curve.len() < LEAST_FREQUENCIES || highest < LEAST_BAND * curve[0].frequency {
        return Err("the band of frequencies is too narrow to tell viscosity from stiffness".into());
    }
    // For a given η / μ every speed is proportional to √μ, so the best μ has a closed form.
    let with_angle = |trial: usize| {
        let time = (0.25 * TAU * trial as f64 / TRIALS as f64).tan() / (TAU * highest);
        let unit = KelvinVoigt { shear_modulus: 1.0, viscosity: time, misfit: 0.0 };
        let ratios = curve.iter().map(|tone| unit.tone(tone.frequency, density).phase_speed / tone.phase_speed);
        let (sum, squares) = ratios.fold((0.0, 0.0), |(sum, squares), ratio| (sum + ratio, squares + ratio * ratio));
        let shear_modulus = (sum / squares).powi(2);
        let misfit = (1.0 - sum * sum / (squares * curve.len() as f64)).max(0.0).sqrt();
        KelvinVoigt { shear_modulus, viscosity: shear_modulus * time, misfit }
    };
    let best = (0..TRIALS).map(with_angle).min_by(|a, b| a.misfit.total_cmp(&b.misfit));
    best.filter(|best| best.misfit <= LARGEST_MISFIT).ok_or("no such solid is within 10% of the phase speeds".into())
}
