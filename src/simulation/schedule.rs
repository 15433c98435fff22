//! Outputs at exactly the times asked for, between steps, so that they never change the solution.
//!
//! An output between levels n and n + 1 takes the cubic through levels n − 1 to n + 2, and the line
//! through the two pressures. It is summed up as the stepper passes, which therefore keeps no history.

use crate::sem::lagrange;
use crate::stepping::Stepper;
use std::collections::VecDeque;

/// What one state of the stepper adds to an output.
#[derive(Clone, Copy, Default)]
pub(super) struct Weights {
    /// The weights of `previous` and `current`.
    pub displacement: [f64; 2],
    pub velocity: [f64; 2],
    /// The weight of `potential`.
    pub pressure: f64,
    /// 0 to 2. The displacement has nothing in stage 1, and the pressure nothing in stage 0.
    pub stage: usize,
}

/// The number of the times 0, `every`, 2 `every` and so on, up to `end`.
pub(super) fn count(every: f64, end: f64) -> usize {
    (end / every + 1e-9).floor() as usize + 1
}

/// Regular outputs, each summed up in a `T`.
pub(super) struct Schedule<T> {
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
            let time = self.start + self.numbers.start as f64 * self.every;
            let steps = time / stepper.step;
            let steps = if (steps - steps.round()).abs() < 1e-9 * (1.0 + steps) { steps.round() } else { steps };
            let level = (steps as usize).min(stepper.steps - 1);
            if level > stepper.taken {
                break;
            }
            // 3 × 0.1 ms is written as 0.3 ms.
            self.open.push_back((format!("{time:.14e}").parse().unwrap_or(time), level, steps - level as f64, new()));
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

    /// The next output that is whole, with its time. Each must be taken before the next step.
    pub fn finished(&mut self, stepper: &Stepper) -> Option<(f64, T)> {
        let (_, level, ..) = self.open.front()?;
        (level + 2 == stepper.taken).then(|| self.open.pop_front().map(|(time, _, _, sum)| (time, sum)))?
    }
}
