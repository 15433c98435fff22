//! The complex amplitudes of a steady vibration: a least-squares fit of c + Re(A exp(iωt)) to the record's end.

use super::estimate::Estimate;
use super::recording::{Amplitudes, Recording, spacing};
use crate::readable::quantity;
use ndarray::{ArrayView1, Axis, s};
use num_complex::Complex64;
use std::f64::consts::TAU;

const MOST_PERIODS: f64 = 3.0;
const LEAST_EXPLAINED: f64 = 0.7;
/// The traces on which the frequency is checked, and how far off it may be.
const MOST_TRACES: usize = 3000;
const TOLERANCE: f64 = 0.02;

pub(super) fn at(recording: &Recording, frequency: f64) -> Estimate<Amplitudes> {
    let (times, name) = (&recording.times, quantity(frequency, "Hz"));
    let per_period = 1.0 / (frequency * spacing(times));
    let periods = (times.len() as f64 / per_period / 2.0).floor().clamp(1.0, MOST_PERIODS);
    let count = ((periods * per_period).round() as usize).max(4);
    let sampled = if per_period < 2.99 {
        Err(format!("too few samples: a period at {name} needs 3; shorten `every`, or set the grid's `harmonic`"))
    } else {
        times
            .len()
            .checked_sub(count)
            .ok_or(format!("the record is shorter than a period at {name}, or than 4 samples"))
    };
    let first = match (sampled, &recording.amplitudes) {
        (Err(_), Some(stored)) => return Ok(stored.clone()),
        (sampled, _) => sampled?,
    };

    let ends = recording.motion.each_ref().map(|motion| Some(motion.as_ref()?.slice(s![.., .., .., first..])));
    let stride = recording.shape().iter().product::<usize>().div_ceil(MOST_TRACES);
    let traces = ends.iter().flatten().flat_map(|end| end.lanes(Axis(3)).into_iter().step_by(stride));
    let traces: Vec<_> = traces.filter(|trace| trace.sum().is_finite()).collect();
    let variation: f64 = traces.iter().map(|trace| trace.var(0.0) * count as f64).sum();
    let explained = |frequency: f64| {
        let fit = Sinusoid::new(&times[first..], frequency);
        traces.iter().map(|&trace| fit.of(trace).1).sum::<f64>() / variation
    };
    let trials = (-60..=60).map(|j| frequency * (1.0 + 0.005 * f64::from(j))).map(|trial| (explained(trial), trial));
    let (best_share, best) = trials.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, frequency));
    if count >= 8 && best_share >= LEAST_EXPLAINED && (best / frequency - 1.0).abs() > TOLERANCE + 1e-9 {
        return Err(
            format!("at the record's end the motion is nearer to {} than to {name}", quantity(best, "Hz")).into()
        );
    } else if variation == 0.0 || explained(frequency) < LEAST_EXPLAINED {
        return Err(format!("the record does not end in a steady vibration at {name}").into());
    }
    let fit = Sinusoid::new(&times[first..], frequency);
    let fitted = || ends.map(|end| Some(end?.map_axis(Axis(3), |trace| fit.of(trace).0)));
    Ok(recording.amplitudes.clone().unwrap_or_else(fitted))
}

/// cos ωt and sin ωt less their means, and their products.
struct Sinusoid {
    waves: Vec<Complex64>,
    gram: [f64; 3],
}

impl Sinusoid {
    fn new(times: &[f64], frequency: f64) -> Self {
        let mut waves: Vec<_> = times.iter().map(|time| Complex64::cis(TAU * frequency * time)).collect();
        let mean = waves.iter().sum::<Complex64>() / waves.len() as f64;
        waves.iter_mut().for_each(|wave| *wave -= mean);
        let gram =
            waves.iter().fold([0.0; 3], |[cc, cs, ss], w| [cc + w.re * w.re, cs + w.re * w.im, ss + w.im * w.im]);
        Self { waves, gram }
    }

    /// The amplitude, and the sum of squares that it explains.
    fn of(&self, trace: ArrayView1<f64>) -> (Complex64, f64) {
        let (sum, [cc, cs, ss]) =
            (self.waves.iter().zip(trace).map(|(wave, u)| wave * u).sum::<Complex64>(), self.gram);
        let [cosine, sine] = [ss * sum.re - cs * sum.im, cc * sum.im - cs * sum.re].map(|x| x / (cc * ss - cs * cs));
        (Complex64::new(cosine, -sine), cosine * sum.re + sine * sum.im)
    }
}
