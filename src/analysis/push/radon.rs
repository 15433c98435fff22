//! The Radon sum, for a wave that is too noisy to be picked trace by trace (Rouze and others, 2010).
//!
//! The smoothed velocity is added along straight lines in distance and time, and the line with the greatest sum wins. It
//! follows the same peak as the arrival times do, so in little noise both give the same speed.

use super::arrival::{Picker, jitter_samples};
use super::section::Section;
use crate::analysis::recording::spacing;
use crate::analysis::search::{best_of, minimum};
use crate::analysis::statistics::Line;
use ndarray::{Array1, ArrayView1};
use std::f64::consts::LN_2;

/// The sum must be this many times its noise, and this share of the sum of the traces' own peaks.
const LEAST_RATIO: f64 = 7.0;
const LEAST_SHARE: f64 = 0.6;
/// The samples that the wave must take to cross the window, and the most crossing times that are tried.
const LEAST_CROSSING: f64 = 3.0;
const MOST_TRIALS: f64 = 200.0;
const MOST_POSITIONS: usize = 100;
/// A scanner's noise is shared by neighbours, which are taken to reach over this share of the window.
const NEIGHBOURS: f64 = 0.2;
/// White noise moves a Gaussian peak of the velocity least if the smoothing is √5 times as wide as the peak.
const MATCH: f64 = 2.236;
/// The widest smoothing as a share of the record, and the least widening that is worth another search.
const WIDEST: f64 = 1.0 / 12.0;
const LEAST_WIDENING: f64 = 1.1;
/// Smoothing lowers the wave's frequencies, and so a viscous tissue's speed. Its share of the error is this times the square
/// of its width over the crossing time.
const OF_SMOOTHING: f64 = 0.15;
/// A slope with a greater relative error is no measurement.
const LARGEST_ERROR: f64 = 0.2;
/// The shift in samples by which the peak's shape is measured.
const NUDGE: f64 = 0.1;

/// One position's smoothed velocity, over the height that is usual at its distance.
struct Trace<'a> {
    /// From the window's middle, as a share of its length.
    offset: f64,
    displacement: ArrayView1<'a, f64>,
    velocity: Vec<f64>,
    height: f64,
}

impl Trace<'_> {
    /// At a time in samples, by a cubic B-spline, whose second derivative is continuous.
    fn at(&self, time: f64) -> f64 {
        let (first, t) = (time.floor() as isize - 1, time - time.floor());
        let weights = [(1.0 - t).powi(3), 4.0 - 3.0 * t * t * (2.0 - t), 1.0 + 3.0 * t * (1.0 + t - t * t), t.powi(3)];
        let sample = |n: isize| usize::try_from(n).ok().and_then(|n| self.velocity.get(n)).copied().unwrap_or(0.0);
        weights.iter().zip(first..).map(|(weight, n)| weight * sample(n)).sum::<f64>() / (6.0 * self.height)
    }
}

/// The line with the greatest sum, at one smoothing.
struct Ridge<'a> {
    picker: Picker<'a>,
    traces: Vec<Trace<'a>>,
    /// The time at the window's middle, and that in which the line crosses the window, in samples.
    middle: f64,
    crossing: f64,
}

impl<'a> Ridge<'a> {
    fn find(section: &'a Section, picker: Picker<'a>) -> Option<Self> {
        let (samples, columns) = (section.recording.times.len() as f64, section.columns());
        let [near, far] = [columns[0], columns[columns.len() - 1]].map(|i| section.distance(i));
        let trace = |&i: &usize| {
            let displacement = section.traces.row(i);
            let velocity = picker.velocity(displacement);
            let height = velocity.iter().fold(f64::MIN_POSITIVE, |highest, &value| value.max(highest));
            Trace { offset: (section.distance(i) - near) / (far - near) - 0.5, displacement, velocity, height }
        };
        let mut traces = Vec::from_iter(columns.iter().step_by(columns.len().div_ceil(MOST_POSITIONS)).map(trace));
        let decay = Line::through(&Vec::from_iter(traces.iter().map(|trace| (trace.offset, trace.height.ln()))));
        traces.iter_mut().for_each(|trace| trace.height = decay.at(trace.offset).exp());

        let loss = |line: &[f64]| -traces.iter().map(|trace| trace.at(line[0] + line[1] * trace.offset)).sum::<f64>();
        let step = picker.width().max(samples / MOST_TRIALS);
        let trials = || (0..((samples - 1.0) / step) as usize).map(|number| number as f64 * step);
        let with_crossing =
            |crossing: f64| best_of(trials(), |middle| loss(&[middle, crossing])).map(|middle| [middle, crossing]);
        let start = trials().filter_map(with_crossing).min_by(|a, b| loss(a).total_cmp(&loss(b)))?;
        let line = minimum(&loss, &start, step, 1e-4).1;
        Some(Self { picker, traces, middle: line[0], crossing: line[1] })
    }

    /// A trace's value, `shift` samples after the line.
    fn beside(&self, trace: &Trace, shift: f64) -> f64 {
        trace.at(self.middle + self.crossing * trace.offset + shift)
    }

    fn sum(&self, shift: f64) -> f64 {
        self.traces.iter().map(|trace| self.beside(trace, shift)).sum()
    }

    /// The standard deviation of the wave's own peak in samples, from its width at half its height, less the smoothing.
    fn peak_width(&self) -> f64 {
        let half = 0.5 * self.sum(0.0).abs();
        let reach = |way: f64| (1..).take_while(|&n| self.sum(way * NUDGE * f64::from(n)) > half).count() as f64 + 0.5;
        let smoothed = NUDGE * (reach(1.0) + reach(-1.0)) / (8.0 * LN_2).sqrt();
        (smoothed.powi(2) - self.picker.width().powi(2)).max(0.0).sqrt()
    }

    fn is_clear(&self) -> bool {
        let noise = self.picker.noise() * self.traces.iter().map(|trace| trace.height.recip()).fold(0.0, f64::hypot);
        self.sum(0.0) > (LEAST_RATIO * noise).max(LEAST_SHARE * self.traces.len() as f64)
    }

    /// The standard error of the crossing time. The slope of a trace's noise pulls at the line, with a lever of its offset, and
    /// the peak's curvature resists.
    fn crossing_error(&self) -> f64 {
        let (traces, count) = (&self.traces, self.traces.len());
        let curvature = (2.0 * self.sum(0.0) - self.sum(-NUDGE) - self.sum(NUDGE)) / (NUDGE * NUDGE);
        let stiffness = curvature * traces.iter().map(|trace| trace.offset.powi(2)).sum::<f64>() / count as f64;

        // The pull that jitter is expected to have. Summing the traces first counts the noise that neighbours share, and a
        // Gaussian of width w leaves noise whose slope is √1.5 / w times its size.
        let mut weighted = Array1::zeros(traces[0].displacement.len());
        traces.iter().for_each(|trace| weighted.scaled_add(trace.offset / trace.height, &trace.displacement));
        let jitter = (jitter_samples(&weighted.view()).map(|sample| sample * sample).sum::<f64>()
            / weighted.len() as f64)
            .sqrt();
        let expected = jitter * self.picker.gain() * 1.5f64.sqrt() / self.picker.width();

        // The pull that is seen, which also holds speckle and a bent front: the sandwich estimate, with Newey and West's weights.
        let pull =
            |trace: &Trace| trace.offset * (self.beside(trace, NUDGE) - self.beside(trace, -NUDGE)) / (2.0 * NUDGE);
        let (pulls, reach) = (Vec::from_iter(traces.iter().map(pull)), (NEIGHBOURS * count as f64).ceil() + 1.0);
        let weight = |a: usize, b: usize| (1.0 - a.abs_diff(b) as f64 / reach).max(0.0);
        let pairs = (0..count).flat_map(|a| (0..count).map(move |b| (a, b)));
        let seen = pairs.map(|(a, b)| weight(a, b) * pulls[a] * pulls[b]).sum::<f64>().sqrt();
        expected.max(seen) / stiffness
    }
}

/// Time against distance, with the slope's standard error. `None` unless the sum has a clear peak.
pub(super) fn fit(section: &Section, picker: &Picker) -> Option<Line> {
    let (times, columns) = (&section.recording.times, section.columns());
    // Noise puts sharp crests on a broad peak, and the line would rest on those. So the smoothing is matched to the peak.
    let mut ridge = Ridge::find(section, picker.clone())?;
    loop {
        let matched = (MATCH * ridge.peak_width()).min(WIDEST * times.len() as f64);
        if matched <= LEAST_WIDENING * ridge.picker.width() {
            break;
        }
        ridge = Ridge::find(section, picker.widened(matched))?;
    }
    let Ridge { middle, crossing, .. } = ridge;
    let is_recorded = middle >= 0.5 * crossing && middle + 0.5 * crossing <= (times.len() - 1) as f64;
    if !ridge.is_clear() || crossing < LEAST_CROSSING || !is_recorded {
        return None;
    }
    let [near, far] = [columns[0], columns[columns.len() - 1]].map(|i| section.distance(i));
    let slope = crossing * spacing(times) / (far - near);
    let intercept = times[0] + middle * spacing(times) - slope * 0.5 * (near + far);
    let of_smoothing = OF_SMOOTHING * (ridge.picker.width() / crossing).powi(2);
    let error = slope * (ridge.crossing_error().abs() / crossing).hypot(of_smoothing);
    (error < LARGEST_ERROR * slope).then_some(Line { intercept, slope, error, explained: 1.0 })
}
