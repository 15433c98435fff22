//! One grid's amplitudes over the last window, and over one that is a period earlier, to see whether they are steady.
//!
//! A run that ends once it is steady has such a pair of windows again and again, the last of which ends with the run.

use super::fit::HarmonicFit;
use crate::observe::archive::Archive;
use crate::observe::time::levels::Levels;
use crate::observe::time::schedule::{Schedule, Weights};
use base::error::Result;
use case::Case;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The real and the imaginary parts of one frequency's amplitudes, each indexed like a sample.
type Parts = [Vec<f64>; 2];

/// The sums over one window.
#[derive(Clone)]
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
    /// The pairs of windows that follow the present one.
    rounds: usize,
    /// What the latest whole pair gave, if the run may end before the next is whole.
    latest: Option<Latest>,
}

struct Latest {
    sums: Vec<Parts>,
    /// NaN if it is not known.
    change: f64,
    /// Whether the run has ended with these.
    is_final: bool,
}

impl Window {
    fn clear(&mut self, value: f64) {
        self.sums.iter_mut().flatten().for_each(|part| part.fill(value));
    }
}

/// The samples from one pair of windows to the next. A window of one period serves in two pairs.
fn stride(fit: &HarmonicFit) -> usize {
    if fit.samples() == fit.period { fit.period } else { fit.samples() + fit.period }
}

impl<'a> HarmonicSums<'a> {
    /// For samples of `len` values.
    pub fn new(case: &Case, frequencies: &'a [f64], len: usize) -> Self {
        let fit = HarmonicFit::new(case, frequencies);
        let time = |before_end: usize| case.timing.end - (before_end as f64 - 0.5) * fit.every;
        let has_earlier = !case.requests.has_plain_harmonic_sums && time(fit.samples() + fit.period) > 0.0;
        let lead = if has_earlier { fit.period } else { 0 };
        let may_end_early = case.timing.steady.is_some();
        let spare = time(lead + fit.samples()) / (stride(&fit) as f64 * fit.every);
        let rounds = if may_end_early && has_earlier { spare as usize } else { 0 };
        let count = lead + fit.samples() + rounds * stride(&fit);
        let zeros = || frequencies.iter().map(|_| [vec![0.0; len], vec![0.0; len]]).collect();
        let window = |first: usize| Window { first, start: time(count - first), sums: zeros() };
        Self {
            frequencies,
            schedule: Schedule::starting_at(time(count), fit.every, count),
            seen: 0,
            last: window(lead),
            earlier: has_earlier.then(|| window(0)),
            rounds,
            latest: may_end_early.then(|| Latest { sums: zeros(), change: f64::NAN, is_final: false }),
            fit,
        }
    }

    /// Leaves out the samples before `now`, which must be before the last window. The earlier one may then be unknown.
    pub fn skip_to(&mut self, now: f64) {
        self.seen = self.schedule.skip_to(now);
        while self.rounds > 0 && self.last.first < self.seen {
            self.begin_next_pair();
        }
        if let Some(earlier) = self.earlier.as_mut().filter(|earlier| earlier.first < self.seen) {
            earlier.clear(f64::NAN);
        }
    }

    fn begin_next_pair(&mut self) {
        let (stride, Some(earlier)) = (stride(&self.fit), &mut self.earlier) else { return };
        if stride == self.fit.period {
            std::mem::swap(&mut earlier.sums, &mut self.last.sums);
        } else {
            earlier.clear(0.0);
        }
        self.last.clear(0.0);
        for window in [&mut self.last, earlier] {
            window.first += stride;
            window.start += stride as f64 * self.fit.every;
        }
        self.rounds -= 1;
    }

    fn is_pair_whole(&self) -> bool {
        self.seen == self.last.first + self.fit.samples()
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
            if self.rounds > 0 && self.is_pair_whole() {
                // Where nothing moves, the wave has yet to come.
                let moves = self.last.sums.iter().flatten().flatten().any(|value| value.is_normal());
                let change = self.change().filter(|_| moves).unwrap_or(f64::NAN);
                if let Some(latest) = &mut self.latest {
                    latest.sums.clone_from(&self.last.sums);
                    latest.change = change;
                }
                self.begin_next_pair();
            }
        }
    }

    /// The first and the last time of the latest pair of windows before the run's end, if its amplitudes have changed
    /// by less than this share.
    pub fn steady_span(&self, share: f64) -> Option<[f64; 2]> {
        let HarmonicFit { every, period, .. } = self.fit;
        let start = self.last.start - stride(&self.fit) as f64 * every;
        let span = [start - period as f64 * every, start + self.duration()];
        self.latest.as_ref().filter(|latest| latest.change < share).map(|_| span)
    }

    /// Makes those the result, as the run ends here.
    pub fn end_early(&mut self) {
        self.latest.iter_mut().for_each(|latest| latest.is_final = true);
    }

    /// Whether the run has ended before its `end`.
    pub fn has_ended_early(&self) -> bool {
        self.early_result().is_some()
    }

    fn early_result(&self) -> Option<&Latest> {
        self.latest.as_ref().filter(|latest| latest.is_final)
    }

    /// Those of each frequency, once the run is over.
    pub fn amplitudes(&self) -> Option<&[Parts]> {
        self.early_result().map(|latest| &latest.sums[..]).or(self.is_pair_whole().then_some(&self.last.sums))
    }

    /// The most that a frequency's amplitudes have changed in a period, relative and in L², if that is known.
    pub fn change(&self) -> Option<f64> {
        /// A frequency under this share of the strongest is measured against that share.
        const FAINT: f64 = 1e-2;
        if let Some(latest) = self.early_result() {
            return Some(latest.change);
        }
        let squares = |(last, earlier): (&Parts, &Parts)| {
            let pairs = last.iter().flatten().zip(earlier.iter().flatten()).filter(|(a, b)| (*a - *b).is_finite());
            pairs.map(|(a, b)| [(a - b).powi(2), a * a]).reduce(|sum, term| [sum[0] + term[0], sum[1] + term[1]])
        };
        let squares =
            self.amplitudes()?.iter().zip(&self.earlier.as_ref()?.sums).map(squares).collect::<Option<Vec<_>>>()?;
        let floor = squares.iter().map(|[_, size]| FAINT * FAINT * size).fold(f64::MIN_POSITIVE, f64::max);
        Some(squares.iter().map(|[change, size]| (change / size.max(floor)).sqrt()).fold(0.0, f64::max))
    }

    /// A window's length in time.
    pub fn duration(&self) -> f64 {
        self.fit.duration()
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
        let mut absent = None;
        if let Some(latest) = &mut self.latest {
            archive.scalars([&mut latest.change], [&mut self.rounds])?;
            // A later `end` may give the run an earlier window, so the file always has one.
            let earlier = self.earlier.as_mut().unwrap_or_else(|| absent.insert(self.last.clone()));
            for Window { first, start, .. } in [&mut self.last, earlier] {
                archive.scalars([start], [first])?;
            }
        }
        let windows = [&mut self.last].into_iter().chain(&mut self.earlier).chain(&mut absent);
        let sums = windows.map(|window| &mut window.sums).chain(self.latest.as_mut().map(|latest| &mut latest.sums));
        sums.flatten().flatten().try_for_each(|part| archive.numbers(part))
    }
}
