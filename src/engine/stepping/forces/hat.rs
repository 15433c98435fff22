//! The weight of each time in one step's load, for a pattern that itself changes with time.

use super::Signal;
use crate::elasticity::loads::Window;

/// The most stretches on either side of the step's time.
const MOST_STRETCHES: usize = 8;

/// A signal times the hat from t − step to t + step, in stretches on which it is smooth.
///
/// A signal with too much detail for that is replaced by its means on equal stretches, which keep its impulse.
pub(crate) struct Hat<'a> {
    signal: &'a Signal,
    time: f64,
    step: f64,
    /// 2 if the hat has only its first half.
    scale: f64,
    count: usize,
    stretches: [[f64; 2]; 2 * MOST_STRETCHES],
    means: Option<[f64; 2 * MOST_STRETCHES]>,
}

impl<'a> Hat<'a> {
    /// Unless the run `goes_on`, nothing after `time` is asked for.
    pub fn new(signal: &'a Signal, time: f64, step: f64, goes_on: bool) -> Self {
        let halves = [[(time - step).max(0.0), time], [time, if goes_on { time + step } else { time }]];
        let (scale, stretches) = (if goes_on { 1.0 } else { 2.0 }, [[0.0; 2]; 2 * MOST_STRETCHES]);
        let mut hat = Self { signal, time, step, scale, count: 0, stretches, means: None };
        for half in halves {
            signal.each_stretch(half, &mut |[from, to]| {
                if [0.11, 0.5, 0.93].iter().any(|share| signal.value(from + share * (to - from)) != 0.0) {
                    hat.stretches[hat.count.min(2 * MOST_STRETCHES - 1)] = [from, to];
                    hat.count += 1;
                }
            });
        }
        let is_fast = signal.0.iter().filter_map(|pulse| pulse.frequency()).any(|frequency| frequency * step > 0.25);
        if is_fast || hat.count > 2 * MOST_STRETCHES {
            let mut means = [0.0; 2 * MOST_STRETCHES];
            hat.count = 0;
            for [from, to] in halves.into_iter().filter(|half| half[0] < half[1]) {
                for piece in 0..MOST_STRETCHES {
                    let stretch =
                        [piece, piece + 1].map(|edge| from + (to - from) * edge as f64 / MOST_STRETCHES as f64);
                    means[hat.count] = signal.integral(stretch, |time| hat.height(time)) / (stretch[1] - stretch[0]);
                    hat.stretches[hat.count] = stretch;
                    hat.count += usize::from(means[hat.count] != 0.0);
                }
            }
            hat.means = Some(means);
        }
        hat
    }

    fn height(&self, time: f64) -> f64 {
        self.scale * (1.0 - (time - self.time).abs() / self.step) / self.step
    }

    pub fn with_window<T>(&self, integrate: impl FnOnce(Window) -> T) -> T {
        let stretches = &self.stretches[..self.count];
        let weight = |time: f64| match &self.means {
            Some(means) => means[stretches.partition_point(|stretch| stretch[1] < time).min(self.count - 1)],
            None => self.height(time) * self.signal.value(time),
        };
        integrate(Window { stretches, weight: &weight })
    }
}
