//! The complex amplitudes of a steady vibration: A = (2 / N) Σ u(tₙ) exp(−iωtₙ) over the last period.

use super::archive::Archive;
use super::levels::Levels;
use super::schedule::{Schedule, Weights};
use crate::error::Result;
use std::f64::consts::TAU;

/// The samples of the last period. Only overtones from the 31st on alias to the amplitudes.
pub(super) const PHASES: usize = 32;

/// The sums of one grid.
pub(super) struct Harmonic {
    frequency: f64,
    schedule: Schedule<Vec<f64>>,
    /// The real and the imaginary parts, of `phases` terms so far.
    sums: [Vec<f64>; 2],
    phases: usize,
}

impl Harmonic {
    pub fn new(frequency: f64, end: f64, len: usize) -> Self {
        let every = 1.0 / (frequency * PHASES as f64);
        let schedule = Schedule::starting_at(end - (PHASES as f64 - 0.5) * every, every, PHASES);
        Self { frequency, schedule, sums: [vec![0.0; len], vec![0.0; len]], phases: 0 }
    }

    /// `add` adds the weighted levels to a sample.
    pub fn observe(&mut self, levels: &Levels, add: impl FnMut(&mut Vec<f64>, Weights)) {
        self.schedule.observe(levels, || vec![0.0; self.sums[0].len()], add);
        while let Some((time, sample)) = self.schedule.finished(levels) {
            let (sin, cos) = (TAU * self.frequency * time).sin_cos();
            for (sum, factor) in self.sums.iter_mut().zip([cos, -sin]) {
                sum.iter_mut().zip(&sample).for_each(|(sum, value)| *sum += 2.0 / PHASES as f64 * factor * value);
            }
            self.phases += 1;
        }
    }

    /// The real and the imaginary parts, once the period is over.
    pub fn amplitudes(&self) -> Option<&[Vec<f64>; 2]> {
        (self.phases == PHASES).then_some(&self.sums)
    }

    /// Saves or loads the open samples and the sums.
    pub fn exchange(&mut self, archive: &mut impl Archive) -> Result<()> {
        self.schedule.exchange(archive, || vec![0.0; self.sums[0].len()], |archive, sample| archive.numbers(sample))?;
        archive.scalars([], [&mut self.phases])?;
        self.sums.iter_mut().try_for_each(|sum| archive.numbers(sum))
    }
}
