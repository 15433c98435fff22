//! The least-squares fit of a constant, the wanted sinusoids and the loads' other ones, to a window of samples.
//!
//! The fit is linear, so each amplitude is Σ wₙ uₙ, with weights that are known before the run. For one frequency alone
//! the window is one period, and the weights are the Fourier transform's, (2 / N) exp(−iωtₙ).

use super::tones::tones;
use crate::observe::time::schedule;
use case::{Case, periods_to_separate};
use faer::Mat;
use num_complex::Complex64;
use solvers::dense;
use std::f64::consts::TAU;

/// The samples in a period of the highest frequency. Only overtones from the 31st on alias to the amplitudes.
pub(super) const PHASES: f64 = 32.0;
/// How much more than a Fourier transform the fit may magnify what is not steady: in a window that could be longer, and in
/// the longest.
const GOOD_GAIN: f64 = 2.0;
const MOST_GAIN: f64 = 5.0;
const MOST_PERIODS: f64 = 200.0;

/// The time between samples, and the samples in a period of the lowest frequency.
pub fn spacing(frequencies: &[f64]) -> (f64, usize) {
    let lowest = frequencies.iter().copied().fold(f64::INFINITY, f64::min);
    let samples = (frequencies.iter().copied().fold(0.0, f64::max) / lowest * PHASES - 1e-9).ceil();
    (1.0 / lowest / samples, samples as usize)
}

/// A window of whole periods of the lowest frequency, which ends with the run.
pub struct HarmonicFit {
    pub(super) every: f64,
    /// The samples in one of those periods.
    pub(super) period: usize,
    /// Indexed [frequency, sample], for a window whose first sample is at t = 0.
    pub(super) weights: Vec<Vec<Complex64>>,
    /// The frequencies of the loads that it takes for wanted ones, rightly or not.
    pub(super) merged: Vec<f64>,
}

impl HarmonicFit {
    /// The shortest window that tells `frequencies` from each other and from the loads' others. It leaves the first half
    /// of the run for the start to die away. A tone that this is too short for is left out.
    pub fn new(case: &Case, frequencies: &[f64]) -> Self {
        let (every, period) = spacing(frequencies);
        let least = periods_to_separate(frequencies) as usize;
        let most = least.max((case.timing.end / (2.0 * every * period as f64)).min(MOST_PERIODS) as usize);
        let wanted: Vec<_> = frequencies.iter().map(|frequency| frequency * every).collect();
        let distance = |tone: f64| wanted.iter().map(|own| (tone - own).abs()).fold(f64::INFINITY, f64::min);
        let tones =
            if case.requests.has_plain_harmonic_sums { Vec::new() } else { load_tones(case, every, period, most) };
        let (mut others, mut merged): (Vec<_>, Vec<_>) =
            tones.into_iter().partition(|&tone| distance(tone) * (most * period) as f64 > 0.05);
        others.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
        loop {
            let longer = |&periods: &usize| (periods < most).then(|| most.min(periods + periods.div_ceil(4)));
            for periods in std::iter::successors(Some(least), longer) {
                let Some(weights) = weights(&wanted, &others, periods * period) else { continue };
                let is_last = periods == most;
                if gain(&weights) <= if is_last { MOST_GAIN } else { GOOD_GAIN } || (is_last && others.is_empty()) {
                    return Self { every, period, weights, merged: merged.iter().map(|tone| tone / every).collect() };
                }
            }
            merged.push(others.pop().expect("frequencies that drift a cycle apart can be fitted"));
        }
    }

    pub(super) fn samples(&self) -> usize {
        self.weights[0].len()
    }

    /// The time and the weight of each sample in the amplitudes of `frequency`, number `number`, if the run ends at `end`.
    pub fn terms(&self, end: f64, number: usize, frequency: f64) -> impl Iterator<Item = (f64, Complex64)> {
        let start = end - (self.samples() as f64 - 0.5) * self.every;
        let turn = Complex64::cis(-TAU * frequency * start);
        self.weights[number].iter().enumerate().map(move |(n, weight)| (start + n as f64 * self.every, weight * turn))
    }

    /// The weight of each level from `first` on in the amplitudes of each frequency, for a window that follows that level.
    pub fn level_weights(&self, frequencies: &[f64], first: usize, step: f64) -> Vec<Vec<Complex64>> {
        let (end, mut weights) = ((first + 1) as f64 * step + self.duration(), Vec::new());
        for (number, &frequency) in frequencies.iter().enumerate() {
            for (time, weight) in self.terms(end, number, frequency) {
                let (level, [shares, _]) = schedule::cubic(time, step, usize::MAX, false);
                weights.resize(weights.len().max(level + 3 - first), vec![Complex64::ZERO; frequencies.len()]);
                weights[level - 1 - first..]
                    .iter_mut()
                    .zip(shares)
                    .for_each(|(sums, share)| sums[number] += share * weight);
            }
        }
        weights
    }

    /// The window's length in time.
    pub fn duration(&self) -> f64 {
        self.samples() as f64 * self.every
    }
}

/// The loads' steady tones within the last `periods` of the run, in cycles a sample.
fn load_tones(case: &Case, every: f64, period: usize, periods: usize) -> Vec<f64> {
    let count = (periods.min(12) * period).min(2048);
    let times: Vec<_> = (0..count).map(|n| case.timing.end - ((count - n) as f64 - 0.5) * every).collect();
    tones(&case.load_history(&times), (count / 2).min(4 * period).min(256))
}

/// The weights of each `wanted` tone, or `None` if the window cannot tell them from the `others`.
fn weights(wanted: &[f64], others: &[f64], samples: usize) -> Option<Vec<Vec<Complex64>>> {
    let cosine_and_sine = |&tone: &f64| -> [Vec<f64>; 2] {
        [f64::cos, f64::sin].map(|wave| (0..samples).map(|n| wave(TAU * tone * n as f64)).collect())
    };
    // An orthonormal basis of what the weights must not see, by Gram and Schmidt.
    let mut unseen = Vec::new();
    for column in [0.0].iter().chain(others).flat_map(cosine_and_sine) {
        let column = project_out(&unseen, column);
        let norm = dot(&column, &column).sqrt();
        if norm > 1e-5 * (samples as f64).sqrt() {
            unseen.push(column.iter().map(|value| value / norm).collect());
        }
    }
    let columns: Vec<_> = wanted.iter().flat_map(cosine_and_sine).map(|column| project_out(&unseen, column)).collect();
    let rows = Mat::from_fn(columns.len(), samples, |j, n| columns[j][n]);
    let inverse = dense::solve_positive(&dense::product(rows.as_ref(), rows.transpose()), &rows)?;
    // a cos ωt + b sin ωt has A = a − ib.
    let of_tone =
        |j: usize| (0..samples).map(|n| Complex64::new(inverse[(2 * j, n)], -inverse[(2 * j + 1, n)])).collect();
    Some((0..wanted.len()).map(of_tone).collect())
}

/// The largest norm of a tone's weights, over that of the Fourier transform's.
fn gain(weights: &[Vec<Complex64>]) -> f64 {
    let gain =
        |weights: &Vec<Complex64>| weights.len() as f64 / 4.0 * weights.iter().map(|w| w.norm_sqr()).sum::<f64>();
    weights.iter().map(gain).fold(0.0, f64::max).sqrt()
}

fn project_out(basis: &[Vec<f64>], mut column: Vec<f64>) -> Vec<f64> {
    for vector in basis {
        let share = dot(vector, &column);
        column.iter_mut().zip(vector).for_each(|(value, along)| *value -= share * along);
    }
    column
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
