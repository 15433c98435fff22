//! One grid's amplitudes over the last window, and over one that is a period earlier, to see whether they are steady.

use super::fit::HarmonicFit;
use crate::case::Case;
use crate::elasticity::Edition;
use crate::error::Result;
use crate::observe::archive::Archive;
use crate::observe::levels::Levels;
use crate::observe::schedule::{Schedule, Weights};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The real and the imaginary parts of one frequency's amplitudes, each indexed like a sample.
type Parts = [Vec<f64>; 2];

/// The sums over one window.
struct Window {
    /// The number of its first sample, and that sample's time.
    first: usize,
    start: f64,
    sums: Vec<Parts>,
}

pub(in crate::observe) struct HarmonicSums<'a> {
    frequencies: &'a [f64],
    fit: HarmonicFit,
    schedule: Schedule<Vec<f64>>,
    /// The samples so far.
    seen: usize,
    last: Window,
    /// If the run is long enough for it.
    earlier: Option<Window>,
}

impl<'a> HarmonicSums<'a> {
    /// For samples of `len` values.
    pub fn new(case: &Case, frequencies: &'a [f64], len: usize) -> Self {
        let fit = HarmonicFit::new(case, frequencies);
        let time = |before_end: usize| case.timing.end - (before_end as f64 - 0.5) * fit.every;
        let has_earlier = case.edition != Edition::First && time(fit.samples() + fit.period) > 0.0;
        let lead = if has_earlier { fit.period } else { 0 };
        let count = lead + fit.samples();
        let zeros = || frequencies.iter().map(|_| [vec![0.0; len], vec![0.0; len]]).collect();
        let window = |first: usize| Window { first, start: time(count - first), sums: zeros() };
        Self {
            frequencies,
            schedule: Schedule::starting_at(time(count), fit.every, count),
            seen: 0,
            last: window(lead),
            earlier: has_earlier.then(|| window(0)),
            fit,
        }
    }

    /// Leaves out the samples before `now`, which must be before the last window. The earlier one may then be unknown.
    pub fn skip_to(&mut self, now: f64) {
        self.seen = self.schedule.skip_to(now);
        if let Some(earlier) = self.earlier.as_mut().filter(|_| self.seen > 0) {
            earlier.sums.iter_mut().flatten().for_each(|part| part.fill(f64::NAN));
        }
    }

    /// `add` adds the weighted levels to a sample.
    pub fn observe(&mut self, levels: &Levels, add: impl FnMut(&mut Vec<f64>, Weights)) {
        self.schedule.observe(levels, || vec![0.0; self.last.sums[0][0].len()], add);
        while let Some((_, sample)) = self.schedule.finished(levels) {
            for window in [&mut self.last].into_iter().chain(&mut self.earlier) {
                let Some(n) = self.seen.checked_sub(window.first).filter(|&n| n < self.fit.samples()) else { continue };
                for ((parts, weights), frequency) in window.sums.iter_mut().zip(&self.fit.weights).zip(self.frequencies)
                {
                    let weight = weights[n] * Complex64::cis(-TAU * frequency * window.start);
                    for (part, factor) in parts.iter_mut().zip([weight.re, weight.im]) {
                        part.iter_mut().zip(&sample).for_each(|(sum, value)| *sum += factor * value);
                    }
                }
            }
            self.seen += 1;
        }
    }

    /// Those of each frequency, once the last window is over.
    pub fn amplitudes(&self) -> Option<&[Parts]> {
        (self.seen == self.last.first + self.fit.samples()).then_some(&self.last.sums)
    }

    /// The most that a frequency's amplitudes have changed in a period, relative and in L², if that is known.
    pub fn change(&self) -> Option<f64> {
        /// A frequency under this share of the strongest is measured against that share.
        const FAINT: f64 = 1e-2;
        let squares = |(last, earlier): (&Parts, &Parts)| {
            let pairs = last.iter().flatten().zip(earlier.iter().flatten()).filter(|(a, b)| (*a - *b).is_finite());
            pairs.map(|(a, b)| [(a - b).powi(2), a * a]).reduce(|sum, term| [sum[0] + term[0], sum[1] + term[1]])
        };
        let squares =
            self.amplitudes()?.iter().zip(&self.earlier.as_ref()?.sums).map(squares).collect::<Option<Vec<_>>>()?;
        let floor = squares.iter().map(|[_, size]| FAINT * FAINT * size).fold(f64::MIN_POSITIVE, f64::max);
        Some(squares.iter().map(|[change, size]| (change / size.max(floor)).sqrt()).fold(0.0, f64::max))
    }

    /// The least `end` that would have both windows, if this run lacks the earlier one.
    pub fn end_for_both(&self) -> Option<f64> {
        self.earlier.is_none().then(|| self.fit.duration() + self.fit.period as f64 * self.fit.every)
    }

    /// Saves or loads the open samples and the sums.
    pub fn exchange(&mut self, archive: &mut impl Archive) -> Result<()> {
        let new = || vec![0.0; self.last.sums[0][0].len()];
        self.schedule.exchange(archive, new, |archive, sample| archive.numbers(sample))?;
        archive.scalars([], [&mut self.seen])?;
        let windows = [&mut self.last].into_iter().chain(&mut self.earlier);
        windows.flat_map(|window| window.sums.iter_mut().flatten()).try_for_each(|part| archive.numbers(part))
    }
}
