//! A uniform pressure on a disc of an incompressible half space, by Lamb's wave-number integral.
//!
//! With s = ω / c and q² = k² − s², a unit pressure on the radius a moves the axis at the depth z by
//!
//! u = (a / μ) ∫ J₁(ka) k [(2k² − s²) exp(−kz) − 2k² exp(−qz)] / [(2k² − s²)² − 4k³q] dk

use super::bessel::first_kind;
use base::sem::quadrature::Rule;
use num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The transform's period over the traces' length, and the decay over that period, as a logarithm. The decay takes
/// the frequencies off the real axis, and so the Rayleigh pole off the path.
const PERIODS: f64 = 2.0;
const DECAY: f64 = 9.0;
/// The points at which a pulse is transformed.
const PULSE_POINTS: usize = 4000;

/// A half space, and the disc that is pressed.
pub(super) struct HalfSpace {
    pub modulus: f64,
    pub density: f64,
    pub radius: f64,
}

/// The motion along the axis, as a sum of growing oscillations.
pub(super) struct Traces {
    /// Each complex ω, with its amplitude at each depth.
    terms: Vec<(Complex64, Vec<Complex64>)>,
}

impl HalfSpace {
    /// The traces at these depths until `end`, for a `pressure` with nothing above the `highest` frequency.
    pub fn traces(&self, pressure: impl Fn(f64) -> f64 + Sync, depths: &[f64], end: f64, highest: f64) -> Traces {
        let (period, speed) = (PERIODS * end, (self.modulus / self.density).sqrt());
        let decay = DECAY / period;
        let nearest = depths.iter().copied().fold(f64::INFINITY, f64::min);
        let farthest = 1.2 * TAU * highest / speed + 20.0 / nearest;
        // No piece is longer than the pole is far from the path.
        let rule = Rule::gauss(4).repeated((farthest * speed / decay).ceil() as usize);
        let points =
            Vec::from_iter(rule.on(0.0, farthest).map(|(k, weight)| (k, weight * first_kind(1, k * self.radius)[1])));
        let term = |number: usize| {
            let omega = Complex64::new(TAU * number as f64 / period, -decay);
            let times = (0..PULSE_POINTS).map(|i| period * (i as f64 + 0.5) / PULSE_POINTS as f64);
            let spectrum: Complex64 = times.map(|time| pressure(time) * (-Complex64::I * omega * time).exp()).sum();
            let (square, mut sums) = ((omega / speed).powi(2), vec![Complex64::ZERO; depths.len()]);
            for &(k, weight) in &points {
                let (q, even) = ((k * k - square).sqrt(), 2.0 * k * k - square);
                let factor = weight * k / (even * even - 4.0 * k.powi(3) * q);
                for (sum, z) in sums.iter_mut().zip(depths) {
                    *sum += factor * (even * (-k * z).exp() - 2.0 * k * k * (-q * z).exp());
                }
            }
            // A negative frequency gives the conjugate of its positive one.
            let both = if number == 0 { 1.0 } else { 2.0 };
            let scale = both * spectrum / PULSE_POINTS as f64 * self.radius / self.modulus;
            (omega, sums.into_iter().map(|sum| scale * sum).collect())
        };
        Traces { terms: (0..(highest * period) as usize + 1).into_par_iter().map(term).collect() }
    }
}

impl Traces {
    /// The displacement into the half space, at the depth of this number.
    pub fn at(&self, depth: usize, time: f64) -> f64 {
        self.terms.iter().map(|(omega, amplitudes)| (amplitudes[depth] * (Complex64::I * omega * time).exp()).re).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_pressure_gives_boussinesqs_displacement() {
        let pressure = |time: f64| (-((time - 200.0) / 50.0).powi(2)).exp();
        let traces = HalfSpace { modulus: 4.0, density: 1.0, radius: 1.0 }.traces(pressure, &[2.0], 300.0, 0.03);
        // u = p a² / (2 μ √(a² + z²)).
        assert!((traces.at(0, 200.0) * 8.0 * 5f64.sqrt() - 1.0).abs() < 0.01);
    }
}
