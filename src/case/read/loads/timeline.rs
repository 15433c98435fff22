//! When a signal acts, and how fast it varies.

use engine::stepping::{Pulse, Signal};
use std::f64::consts::E;

/// A signal has begun once it has this share of its peak.
const BEGUN: f64 = 0.01;
/// A pulse is cut if it has this share of its peak before t = 0.
const CUT: f64 = 0.05;
/// A swing of less than this share of the signal's range is no oscillation.
const LEAST_SWING: f64 = 0.2;
/// Sampling stops here, as the start of so long a signal tells enough.
const MOST_SAMPLES: usize = 200_000;
/// A Ricker pulse has a spectrum of up to this many times the frequency of its swings.
const BURST: f64 = 1.5594;

/// A time and the signal's value.
type Sample = [f64; 2];

/// What a signal does during a run.
pub(crate) struct Timeline {
    /// A time before which it is negligible. `None` if it is zero throughout, and later too.
    pub onset: Option<f64>,
    /// Its greatest size during the run.
    pub peak: f64,
    /// The highest frequency that matters, if it oscillates.
    pub frequency: Option<f64>,
    /// Half the time for which it stays above 1 / e of its peak, if it falls again.
    pub half_width: Option<f64>,
    /// By how much it begins before t = 0, if it is a pulse of which the start of the run cuts off a part.
    pub lead: Option<f64>,
}

fn samples(signal: &Signal, [from, to]: [f64; 2]) -> Vec<Sample> {
    let is_straight =
        signal.0.len() <= 1 && matches!(signal.0.first(), None | Some(Pulse::Rect { .. } | Pulse::Table(_)));
    // These shares keep in step with no period.
    let curved = [1e-9, 0.083, 0.171, 0.254, 0.337, 0.421, 0.5, 0.587, 0.669, 0.751, 0.839, 0.919, 1.0 - 1e-9];
    let (shares, parts) = match signal.formulas().next() {
        _ if is_straight => (&[1e-9, 1.0 - 1e-9][..], 1),
        None => (&curved[..], 1),
        Some(_) => (&curved[..], 16),
    };
    let mut samples = Vec::new();
    for part in 0..parts {
        let times = [part, part + 1].map(|edge| from + (to - from) * f64::from(edge) / f64::from(parts));
        signal.each_stretch(times, &mut |[from, to]| {
            if samples.len() < MOST_SAMPLES || is_straight {
                samples.extend(shares.iter().map(|share| from + share * (to - from)).map(|t| [t, signal.value(t)]));
            }
        });
    }
    samples.retain(|sample| !sample[1].is_nan());
    samples
}

fn peak(samples: &[Sample]) -> f64 {
    samples.iter().fold(0.0, |peak, sample| sample[1].abs().max(peak))
}

/// The time of the last sample before the signal reaches `level`.
fn onset(samples: &[Sample], level: f64) -> Option<f64> {
    samples.iter().position(|sample| sample[1].abs() > level).map(|first| samples[first.saturating_sub(1)][0])
}

impl Timeline {
    pub fn of(signal: &Signal, end: f64) -> Self {
        let during = samples(signal, [0.0, end]);
        let greatest = peak(&during);
        let mut start = onset(&during, BEGUN * greatest);
        // One that is still rising may have hardly begun.
        if during.last().is_none_or(|last| last[1].abs() >= greatest) {
            let windows: Vec<_> = (0..10).map(|i| samples(signal, [i, i + 1].map(|i| end * 8f64.powi(i)))).collect();
            let later = windows[..9].concat();
            let is_bounded = peak(&windows[9]) <= 1.01 * peak(&later) && peak(&later).is_finite();
            if greatest == 0.0 || (is_bounded && greatest < BEGUN * peak(&later)) {
                start = onset(&later, if is_bounded { BEGUN * peak(&later) } else { 0.0 }).map(|time| time.max(end));
            }
        }
        let known = signal.0.iter().filter_map(Pulse::frequency).reduce(f64::max);
        let unknown = Signal(signal.0.iter().filter(|pulse| pulse.frequency().is_none()).cloned().collect());
        let measured = match known {
            None => frequency(signal, &during),
            Some(_) => frequency(&unknown, &samples(&unknown, [0.0, end])),
        };
        let strong = || during.iter().map(|sample| sample[1].abs() >= greatest / E);
        let top = during.iter().position(|sample| sample[1].abs() == greatest).filter(|_| greatest > 0.0);
        let half_width = top.and_then(|top| {
            let after = top + strong().skip(top).position(|is_strong| !is_strong)?;
            let before = (0..top)
                .rfind(|&i| during[i][1].abs() < greatest / E)
                .map_or(0.0, |i| crossing(&during[i..], greatest / E));
            Some((crossing(&during[after - 1..], greatest / E) - before) / 2.0)
        });
        let frequency = known.into_iter().chain(measured).reduce(f64::max);
        // The samples of a vibration may miss its crest.
        let cycle = top
            .map(|top| during[top][0])
            .zip(frequency)
            .map(|(t, f)| (-32..32).map(move |n| t + f64::from(n) / (64.0 * f)));
        Self {
            onset: start,
            peak: cycle.into_iter().flatten().map(|t| signal.value(t.clamp(0.0, end)).abs()).fold(greatest, f64::max),
            frequency,
            half_width,
            lead: lead(signal, end, greatest),
        }
    }
}

/// The time for which a signal with this `peak` has been under way at t = 0. One that starts from 0 there has no such time,
/// and nor has one that does not die away towards the past: it is switched on.
fn lead(signal: &Signal, end: f64, peak: f64) -> Option<f64> {
    const PER_DOUBLING: i32 = 16;
    let earlier = |number: i32| 8.0 * end * (-f64::from(number) / f64::from(PER_DOUBLING)).exp2();
    let size = |number: i32| signal.uncut(-earlier(number)).abs();
    let first_above = |share: f64| (0..30 * PER_DOUBLING).find(|&number| size(number) > share * peak);
    let is_cut = signal.value(0.0).abs() > BEGUN * peak && first_above(CUT).is_some();
    first_above(BEGUN).filter(|&first| is_cut && first > PER_DOUBLING).map(|first| earlier(first - 1))
}

/// The time between the first two samples at which the signal's size is `level`.
fn crossing(samples: &[Sample], level: f64) -> f64 {
    let ([from, first], [to, second]) = (samples[0], samples[1]);
    from + (to - from) * (level - first.abs()) / (second.abs() - first.abs())
}

/// The frequency of a signal's quick swings between a maximum and a minimum. Jumps are no swings.
fn frequency(signal: &Signal, samples: &[Sample]) -> Option<f64> {
    let (low, high) =
        samples.iter().fold((0.0f64, 0.0f64), |(low, high), sample| (low.min(sample[1]), high.max(sample[1])));
    if samples.windows(2).any(|pair| (pair[1][1] - pair[0][1]).abs() > 0.6 * (high - low)) {
        return None;
    }
    // The samples at which it turns, and whether each is a maximum (1) or a minimum (−1).
    let (mut turns, mut extreme, mut way) = (Vec::new(), 0, 0.0);
    for (i, sample) in samples.iter().enumerate() {
        let rise = sample[1] - samples[extreme][1];
        if way * rise > 0.0 {
            extreme = i;
        } else if rise.abs() > LEAST_SWING * (high - low) {
            turns.extend((way != 0.0).then_some((extreme, way)));
            (extreme, way) = (i, rise.signum());
        }
    }
    let mut swings: Vec<_> = turns.windows(2).collect();
    let duration = |swing: &[(usize, f64)]| samples[swing[1].0][0] - samples[swing[0].0][0];
    swings.sort_by(|a, b| duration(a).total_cmp(&duration(b)));
    let summit = |(i, way): (usize, f64)| {
        let (mut from, mut to) = (samples[i - 1][0], samples[i + 1][0]);
        for _ in 0..40 {
            let [first, second] = [0.4, 0.6].map(|share| from + share * (to - from));
            if way * signal.value(first) < way * signal.value(second) { from = first } else { to = second }
        }
        (from + to) / 2.0
    };
    // The quickest tenth is left out, for a table's noise.
    let swing = swings.get(swings.len() / 10)?;
    let height = |turn: usize| samples[turns[turn].0][1].abs();
    let is_burst = turns.len() == 3 && low < 0.0 && high > 0.0 && height(0).max(height(2)) < 0.6 * height(1);
    Some(if is_burst { BURST } else { 1.0 } / (2.0 * (summit(swing[1]) - summit(swing[0]))))
        .filter(|f| f.is_finite() && *f > 0.0)
}
