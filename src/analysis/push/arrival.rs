//! When a wave passes a point: at the peak of the particle velocity, smoothed as little as the noise allows.

use crate::analysis::recording::spacing;
use crate::analysis::statistics::median;
use base::sem::peak;
use ndarray::ArrayView1;

/// Smoothing grows until the typical peak is this far above the noise. A peak below the second ratio is not used.
const WANTED_RATIO: f64 = 30.0;
const LEAST_RATIO: f64 = 5.0;
/// The least smoothing, in samples.
const NARROWEST: f64 = 0.6;

/// Values with the variance of a trace's white noise. Fourth differences leave little of a resolved wave, and multiply the
/// noise's variance by 70.
pub(super) fn jitter_samples<'a>(trace: &'a ArrayView1<f64>) -> impl Iterator<Item = f64> + 'a {
    trace.windows(5).into_iter().map(|u| (u[0] - 4.0 * u[1] + 6.0 * u[2] - 4.0 * u[3] + u[4]) / 70f64.sqrt())
}

/// The standard deviation of white noise in these traces, by a median that a sharp wave or a few dark traces do not move.
pub(super) fn jitter(traces: &[ArrayView1<f64>]) -> f64 {
    median(traces.iter().flat_map(jitter_samples).map(f64::abs)).unwrap_or(0.0) / 0.6745
}

/// A wave's passage.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub time: f64,
    pub velocity: f64,
}

/// Differentiates traces with the derivative of a Gaussian, and finds their peaks.
#[derive(Clone)]
pub(crate) struct Picker<'a> {
    times: &'a [f64],
    /// The weight of u(t + j Δt) − u(t − j Δt), from j = 1 on.
    taps: Vec<f64>,
    /// The standard deviation of the noise in the displacement.
    jitter: f64,
    /// The Gaussian's standard deviation, in samples.
    width: f64,
}

impl<'a> Picker<'a> {
    /// Suits the smoothing to these traces, for a wave whose displacement has this sign.
    pub fn new(times: &'a [f64], traces: &[ArrayView1<f64>], polarity: f64) -> Self {
        Self::suited(times, traces, polarity, |_, velocity| peak(velocity))
    }

    /// The same, for a velocity that will be weighted by the root of |ω| times the smoothing's width, which keeps the noise's size.
    pub fn for_sharpened(times: &'a [f64], traces: &[ArrayView1<f64>], polarity: f64) -> Self {
        let steepest = |velocity: &[f64]| velocity.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
        Self::suited(times, traces, polarity, |width, velocity| (width * steepest(velocity) * peak(velocity)).sqrt())
    }

    fn suited(
        times: &'a [f64],
        traces: &[ArrayView1<f64>],
        polarity: f64,
        signal: impl Fn(f64, &[f64]) -> f64,
    ) -> Self {
        let noise = jitter(traces);
        let mut width = NARROWEST;
        loop {
            let picker = Self::with_width(times, polarity, noise, width);
            let typical = median(traces.iter().map(|&trace| signal(width, &picker.velocity(trace)))).unwrap_or(0.0);
            width *= 1.3;
            if typical >= WANTED_RATIO * picker.noise() || width > times.len() as f64 / 25.0 {
                return picker;
            }
        }
    }

    fn with_width(times: &'a [f64], polarity: f64, jitter: f64, width: f64) -> Self {
        let bell: Vec<_> =
            (1..=(3.0 * width).ceil() as usize).map(|j| j as f64 * (-0.5 * (j as f64 / width).powi(2)).exp()).collect();
        let ramp: f64 = bell.iter().zip(1..).map(|(tap, j)| 2.0 * tap * f64::from(j) * spacing(times)).sum();
        Self { times, taps: bell.iter().map(|tap| polarity * tap / ramp).collect(), jitter, width }
    }

    /// The same picker, with another smoothing.
    pub fn widened(&self, width: f64) -> Self {
        Self::with_width(self.times, self.taps[0].signum(), self.jitter, width)
    }

    /// The smoothed velocity along the push.
    pub fn velocity(&self, trace: ArrayView1<f64>) -> Vec<f64> {
        let (len, reach) = (trace.len(), self.taps.len());
        let padded = Vec::from_iter((0..len + 2 * reach).map(|n| trace[n.saturating_sub(reach).min(len - 1)]));
        let mut velocity = vec![0.0; len];
        for (tap, j) in self.taps.iter().zip(1..) {
            let pairs = padded[reach + j..].iter().zip(&padded[reach - j..]);
            velocity.iter_mut().zip(pairs).for_each(|(sum, (later, earlier))| *sum += tap * (later - earlier));
        }
        velocity
    }

    /// Whether the noise has called for any smoothing.
    pub fn is_smoothing(&self) -> bool {
        self.width > NARROWEST
    }

    pub fn width(&self) -> f64 {
        self.width
    }

    /// The standard deviation of the smoothed velocity of white noise, over that noise's own.
    pub fn gain(&self) -> f64 {
        self.taps.iter().map(|tap| 2.0 * tap * tap).sum::<f64>().sqrt()
    }

    /// The standard deviation of the noise in the velocity.
    pub fn noise(&self) -> f64 {
        self.jitter * self.gain()
    }

    /// The first strong peak, so not an echo's, if it stands above the noise and is over before the record is.
    pub fn pick(&self, trace: ArrayView1<f64>) -> Option<Arrival> {
        self.front(&self.velocity(trace))
    }

    /// The same, in a smoothed velocity.
    pub fn front(&self, velocity: &[f64]) -> Option<Arrival> {
        let highest = velocity.iter().fold(0.0, |highest, &value| value.max(highest));
        let (top, foot) = (velocity.iter().position(|&value| value >= 0.7 * highest)?, 0.4 * highest);
        let rise = velocity[..top].iter().rposition(|&value| value < foot)? + 1;
        let fall = top + velocity[top..].iter().position(|&value| value < foot)?;
        if highest <= LEAST_RATIO * self.noise() || fall + self.taps.len() / 2 >= velocity.len() {
            return None;
        }
        // The peak's centroid, unlike its top, does not jump when dispersion gives it two humps.
        let weight = |n: usize| (velocity[n] - foot).powi(2);
        let time = (rise..fall).map(|n| weight(n) * self.times[n]).sum::<f64>() / (rise..fall).map(weight).sum::<f64>();
        time.is_finite().then_some(Arrival { time, velocity: highest })
    }
}
