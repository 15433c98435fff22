//! Phase speed and attenuation against frequency, from the 2D Fourier transform of the particle velocity.
//!
//! At each frequency the transform in distance peaks at the wave number k. From that peak, k − iα moves into the
//! complex plane until the wave matches the data best, which a short window does not bias as it does a peak's width.
//! The wave is H₀⁽²⁾((k − iα) r) if it spreads, and exp(−i (k − iα) r) if not. The pressure that a push leaves moves the
//! whole window at once, so a straight line in r is first taken out of both the data and the wave.

use super::group::Group;
use super::section::Section;
use crate::analysis::estimate::Estimate;
use crate::analysis::recording::spacing;
use num_complex::Complex64;
use rayon::prelude::*;
use serde::Serialize;
use std::f64::consts::{PI, TAU};

const LEAST_POSITIONS: usize = 10;
const MOST_POSITIONS: usize = 400;
const MOST_FREQUENCIES: usize = 300;
/// The share of the record, at its end, that fades out.
const TAPER: f64 = 0.25;
/// A frequency needs this share of the strongest one's amplitude, and one wave must explain this share of its energy.
const FAINTEST: f64 = 0.1;
const LEAST_EXPLAINED: f64 = 0.9;
/// The largest relative standard error of k, and the largest change of speed between neighbouring frequencies.
const LARGEST_ERROR: f64 = 0.03;
const LARGEST_JUMP: f64 = 0.25;

/// The wave at one frequency, in Hz, m/s and Np/m.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Tone {
    pub frequency: f64,
    pub phase_speed: f64,
    pub attenuation: f64,
}

/// The unbroken band of frequencies, around the strongest, that the data support.
pub(crate) fn measure(section: &Section, group: &Group) -> Estimate<Vec<Tone>> {
    let times = &section.recording.times;
    let (end, duration) = (times[times.len() - 1], times[times.len() - 1] - times[0]);
    let mut columns = section.columns();
    columns.retain(|&i| {
        let distance = section.distance(i);
        distance > 0.0 && group.line.at(distance) < end - TAPER * duration
    });
    if columns.len() < LEAST_POSITIONS {
        return Err(
            format!("the wave passes fewer than {LEAST_POSITIONS} positions well before the record ends").into()
        );
    }
    let stride = columns.len().div_ceil(MOST_POSITIONS);
    let columns: Vec<_> = columns.into_iter().step_by(stride).collect();
    let aperture = Aperture {
        distances: columns.iter().map(|&i| section.distance(i)).collect(),
        nyquist: PI / (stride as f64 * spacing(section.positions())),
        spreads: section.spreads,
    };

    let step = round_below(0.4 / duration);
    let count = ((0.3 / spacing(times) / step) as usize).min(MOST_FREQUENCIES);
    let transform = |number: usize| {
        let frequency = step * number as f64;
        let fade = |time: f64| (0.5 * PI * ((end - time) / (TAPER * duration)).min(1.0)).sin().powi(2);
        let kernel: Vec<_> = times[1..].iter().map(|&t| Complex64::from_polar(fade(t), -TAU * frequency * t)).collect();
        let sum = |&i: &usize| {
            section.traces.row(i).windows(2).into_iter().zip(&kernel).map(|(u, kernel)| kernel * (u[1] - u[0])).sum()
        };
        (frequency, aperture.without_trend(columns.iter().map(sum).collect()))
    };
    let spectra: Vec<_> = (1..=count).into_par_iter().map(transform).collect();
    let floor = FAINTEST.powi(2) * spectra.iter().map(|(_, values)| energy(values)).fold(0.0, f64::max);
    let tone = |(frequency, values): &(f64, Vec<Complex64>)| {
        let [wave_number, attenuation] = (energy(values) > floor).then(|| aperture.fit(values))??;
        Some(Tone { frequency: *frequency, phase_speed: TAU * frequency / wave_number, attenuation })
    };
    let tones: Vec<_> =
        spectra.par_iter().map(tone).zip(spectra.par_iter().map(|(_, values)| energy(values))).collect();
    let continues = |a: &(Option<Tone>, f64), b: &(Option<Tone>, f64)| {
        a.0.zip(b.0).is_some_and(|(a, b)| (b.phase_speed / a.phase_speed - 1.0).abs() < LARGEST_JUMP)
    };
    let strength = |band: &&[(Option<Tone>, f64)]| band.iter().map(|tone| tone.1).sum::<f64>();
    let band =
        tones.chunk_by(continues).filter(|band| band.len() >= 3).max_by(|a, b| strength(a).total_cmp(&strength(b)));
    let band = band.ok_or("at no band of frequencies does one wave, half a wavelength long or more, fit the window")?;
    Ok(band.iter().filter_map(|tone| tone.0).collect())
}

/// The largest of 1, 2, 5, 10, 20 and so on that is at most `value`.
fn round_below(value: f64) -> f64 {
    let decade = 10f64.powf((value * (1.0 + 1e-9)).log10().floor());
    decade * [5.0, 2.0].into_iter().find(|digit| digit * decade <= value * (1.0 + 1e-9)).unwrap_or(1.0)
}

fn energy(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum()
}

/// The positions that are transformed.
struct Aperture {
    distances: Vec<f64>,
    nyquist: f64,
    spreads: bool,
}

impl Aperture {
    fn without_trend(&self, mut values: Vec<Complex64>) -> Vec<Complex64> {
        let count = values.len() as f64;
        let (middle, mean) = (self.distances.iter().sum::<f64>() / count, values.iter().sum::<Complex64>() / count);
        let offsets = || self.distances.iter().map(|distance| distance - middle);
        let slope = values.iter().zip(offsets()).map(|(value, offset)| value * offset).sum::<Complex64>()
            / offsets().map(|offset| offset * offset).sum::<f64>();
        values.iter_mut().zip(offsets()).for_each(|(value, offset)| *value -= mean + slope * offset);
        values
    }

    /// The share of the energy of `values` that the wave with this k and α leaves unexplained.
    fn misfit(&self, values: &[Complex64], [wave_number, attenuation]: [f64; 2]) -> f64 {
        let complex = Complex64::new(wave_number, -attenuation);
        let at = |&r: &f64| {
            let plane = (-Complex64::I * complex * (r - self.distances[0])).exp();
            // The first two terms of the Hankel function's expansion.
            if self.spreads { plane * (1.0 + Complex64::I / (8.0 * complex * r)) / r.sqrt() } else { plane }
        };
        let wave = self.without_trend(self.distances.iter().map(at).collect());
        let overlap: Complex64 = wave.iter().zip(values).map(|(wave, value)| wave.conj() * value).sum();
        1.0 - overlap.norm_sqr() / (energy(&wave) * energy(values))
    }

    /// k and α, if the window resolves them.
    fn fit(&self, values: &[Complex64]) -> Option<[f64; 2]> {
        let span = self.distances[self.distances.len() - 1] - self.distances[0];
        let mut step = PI / (4.0 * span);
        let scan = (2..(self.nyquist / step) as usize).map(|j| [j as f64 * step, 0.0]);
        let best_of = |trials: &mut dyn Iterator<Item = [f64; 2]>| {
            let scored =
                trials.map(|trial| (self.misfit(values, trial), trial)).filter(|(misfit, _)| misfit.is_finite());
            scored.min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (mut misfit, mut best) = best_of(&mut { scan })?;
        for _ in 0..200 {
            let moves = [[step, 0.0], [-step, 0.0], [0.0, step], [0.0, -step]];
            match best_of(&mut moves.into_iter().map(|[k, alpha]| [best[0] + k, best[1] + alpha]))? {
                better if better.0 < misfit => (misfit, best) = better,
                _ if step * span < 1e-5 => break,
                _ => step /= 2.0,
            }
        }
        // The variance of k is that of the residual over the misfit's curvature. The fit has 8 real unknowns.
        let nudge = 0.05 / span;
        let curvature = (self.misfit(values, [best[0] + nudge, best[1]]) - misfit) / (nudge * nudge);
        let error = (misfit.max(0.0) / (2 * values.len() - 8) as f64 / curvature).sqrt();
        let is_resolved = (PI / span..0.8 * self.nyquist).contains(&best[0]) && best[1].abs() < best[0];
        (is_resolved && misfit <= 1.0 - LEAST_EXPLAINED && error <= LARGEST_ERROR * best[0]).then_some(best)
    }
}
