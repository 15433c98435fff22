//! The displacement of every step of a steady vibration, from its amplitudes alone.
//!
//! Such a motion has no start, so the sum over the steps goes back until the adjoint run has died away. That takes as
//! long as the run itself took to settle. The last steps are faded out, which removes what still rings at other
//! frequencies.

use crate::observe::harmonic::HarmonicFit;
use base::error::{Error, Result};
use base::simd::{Buffer, Real};
use case::{Case, periods_to_separate};
use engine::stepping::Stepper;
use std::f64::consts::{FRAC_PI_2, TAU};

/// The share of the steps that are faded out.
const FADED: f64 = 1.0 / 3.0;
/// The longest window, in periods of the lowest frequency.
const MOST_PERIODS: f64 = 100.0;

pub(super) struct Periodic<T> {
    frequencies: Vec<f64>,
    fit: HarmonicFit,
    /// The real and the imaginary part of the A of y = Re(A exp(iωt)), for each frequency.
    amplitudes: Vec<[Buffer<T>; 2]>,
    displacement: Buffer<T>,
    step: f64,
    /// The earliest level that counts, and how many do.
    first: usize,
    levels: usize,
}

impl<T: Real> Periodic<T> {
    /// For the frequencies of all the grids, and fields of `len` values.
    pub fn new(case: &Case, len: usize, step: f64) -> Result<Self> {
        let mut frequencies =
            Vec::from_iter(case.requests.grids.iter().flat_map(|grid| grid.contents.frequencies.clone()));
        frequencies.sort_by(f64::total_cmp);
        frequencies.dedup_by(|a, b| *a / *b - 1.0 < 1e-12);
        if periods_to_separate(&frequencies).max(frequencies[frequencies.len() - 1] / frequencies[0]) > MOST_PERIODS {
            let cause = "the grids' frequencies are too close, or too far apart, for one steady gradient";
            return Err(Error::input(cause, "give each its own case, or remove `steady`"));
        }
        Ok(Self {
            fit: HarmonicFit::new(case, &frequencies),
            amplitudes: frequencies.iter().map(|_| [Buffer::zeros(len), Buffer::zeros(len)]).collect(),
            displacement: Buffer::zeros(len),
            frequencies,
            step,
            first: 0,
            levels: 0,
        })
    }

    /// About the steps that [`Self::measure`] takes.
    pub fn steps(&self) -> usize {
        (self.fit.duration() / self.step) as usize + 4
    }

    /// Takes a run that has settled through one more window, and returns the earliest level that counts.
    pub fn measure(
        &mut self,
        stepper: &mut Stepper,
        mut advance: impl FnMut(&mut Stepper) -> Result<()>,
    ) -> Result<usize> {
        (self.first, self.levels) = (stepper.steps + 1 - stepper.taken, stepper.taken);
        for weights in self.fit.level_weights(&self.frequencies, stepper.taken + 1, self.step) {
            advance(stepper)?;
            let displacement: &[T] = stepper.current().of_type().expect("the amplitudes have their run's precision");
            for (parts, weight) in self.amplitudes.iter_mut().zip(weights) {
                add(&mut parts[0], weight.re, displacement);
                add(&mut parts[1], weight.im, displacement);
            }
        }
        Ok(self.first)
    }

    /// The displacement at a level, faded.
    pub fn displacement(&mut self, level: usize) -> &[T] {
        let share = ((level - self.first) as f64 / (FADED * self.levels as f64)).min(1.0);
        let fade = (FRAC_PI_2 * share).sin().powi(2);
        self.displacement.fill(T::ZERO);
        for ([real, imaginary], frequency) in self.amplitudes.iter().zip(&self.frequencies) {
            let (sine, cosine) = (TAU * frequency * level as f64 * self.step).sin_cos();
            add(&mut self.displacement, fade * cosine, real);
            add(&mut self.displacement, -fade * sine, imaginary);
        }
        &self.displacement
    }
}

fn add<T: Real>(sum: &mut [T], weight: f64, values: &[T]) {
    let weight = T::from_f64(weight);
    sum.iter_mut().zip(values).for_each(|(sum, &value)| *sum += weight * value);
}
