//! Outputs at exactly the times asked for, between steps, so that they never change the solution.
//!
//! An output between levels n and n + 1 takes the cubic through levels n − 1 to n + 2, and the line
//! through the two pressures. It is summed up as the stepper passes, which therefore keeps no history.

use crate::error::Result;
use crate::run::store::checkpoint::Archive;
use crate::sem::lagrange;
use crate::stepping::Stepper;
use std::collections::VecDeque;

/// What one state of the stepper adds to an output.
#[derive(Clone, Copy, Default)]
pub(crate) struct Weights {
    /// The weights of `previous` and `current`.
    pub displacement: [f64; 2],
    pub velocity: [f64; 2],
    /// The weight of `potential`.
    pub pressure: f64,
    /// 0 to 2. The displacement has nothing in stage 1, and the pressure nothing in stage 0.
    pub stage: usize,
}

/// The number of the times 0, `every`, 2 `every` and so on, up to `end`.
pub(crate) fn count(every: f64, end: f64) -> usize {
    (end / every + 1e-9).floor() as usize + 1
}

/// 3 × 0.1 ms is written as 0.3 ms.
fn rounded(time: f64) -> f64 {
    format!("{time:.14e}").parse().unwrap_or(time)
}

/// Regular outputs, each summed up in a `T`.
pub(crate) struct Schedule<T> {
    start: f64,
    every: f64,
    numbers: std::ops::Range<usize>,
    /// Whether the tissue starts at rest, so that the velocity at t = 0 is known.
    from_rest: bool,
    /// Each open output's time, level n, place between n and n + 1, and sum.
    open: VecDeque<(f64, usize, f64, T)>,
}

impl<T> Schedule<T> {
    pub fn new(every: f64, end: f64, from_rest: bool) -> Self {
        Self { start: 0.0, every, numbers: 0..count(every, end), from_rest, open: VecDeque::new() }
    }

    /// `count` outputs from `start` on, which is after t = 0.
    pub fn starting_at(start: f64, every: f64, count: usize) -> Self {
        Self { start, every, numbers: 0..count, from_rest: false, open: VecDeque::new() }
    }

    /// Leaves out t = 0.
    pub fn after_start(mut self) -> Self {
        self.numbers.next();
        self
    }

    /// Opens the outputs that begin with the stepper's present state, and adds that state to all open ones.
    pub fn observe(&mut self, stepper: &Stepper, mut new: impl FnMut() -> T, mut add: impl FnMut(&mut T, Weights)) {
        const LEVELS: [f64; 4] = [-1.0, 0.0, 1.0, 2.0];
        while !self.numbers.is_empty() {
            let time = self.time(self.numbers.start);
            let steps = time / stepper.step;
            let steps = if (steps - steps.round()).abs() < 1e-9 * (1.0 + steps) { steps.round() } else { steps };
            let level = (steps as usize).min(stepper.steps - 1);
            if level > stepper.taken {
                break;
            }
            self.open.push_back((rounded(time), level, steps - level as f64, new()));
            self.numbers.next();
        }
        for (time, level, share, sum) in &mut self.open {
            let stage = stepper.taken - *level;
            let mut weights = Weights {
                stage,
                pressure: [0.0, 1.0 - *share, *share][stage] * stepper.pressure_scale(),
                ..Weights::default()
            };
            if stage != 1 {
                let rate = if *time == 0.0 && self.from_rest { 0.0 } else { 1.0 / stepper.step };
                weights.displacement = [stage, stage + 1].map(|j| lagrange::value(&LEVELS, j, *share));
                weights.velocity = [stage, stage + 1].map(|j| rate * lagrange::slope(&LEVELS, j, *share));
            }
            add(sum, weights);
        }
    }

    fn time(&self, number: usize) -> f64 {
        self.start + number as f64 * self.every
    }

    /// The number of outputs that have been taken from [`Self::finished`].
    pub fn past(&self) -> usize {
        self.numbers.start - self.open.len()
    }

    /// Their times.
    pub fn past_times(&self) -> Vec<f64> {
        (0..self.past()).map(|number| rounded(self.time(number))).collect()
    }

    /// Saves or loads the place in the series, and the open outputs. The number of outputs stays this run's.
    pub fn exchange(
        &mut self,
        archive: &mut Archive,
        mut new: impl FnMut() -> T,
        mut exchange_sum: impl FnMut(&mut Archive, &mut T) -> Result<()>,
    ) -> Result<()> {
        let mut open = self.open.len();
        archive.scalars([&mut self.start, &mut self.every], [&mut self.numbers.start, &mut open])?;
        self.open.resize_with(open, || (0.0, 0, 0.0, new()));
        self.open.iter_mut().try_for_each(|(time, level, share, sum)| {
            archive.scalars([time, share], [level])?;
            exchange_sum(archive, sum)
        })
    }

    /// The next output that is whole, with its time. Each must be taken before the next step.
    pub fn finished(&mut self, stepper: &Stepper) -> Option<(f64, T)> {
        let (_, level, ..) = self.open.front()?;
        (level + 2 == stepper.taken).then(|| self.open.pop_front().map(|(time, _, _, sum)| (time, sum)))?
    }
}
