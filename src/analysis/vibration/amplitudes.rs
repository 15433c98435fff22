//! The complex amplitudes of a steady vibration at one frequency: fitted to the record's end, or as they were stored.

use super::sinusoids::{NEGLIGIBLE, Traces};
use crate::analysis::estimate::Estimate;
use crate::analysis::recording::{Amplitudes, Recording, spacing};
use base::readable::quantity;
use ndarray::{Array1, Array2, ArrayView1, ArrayView4, Axis, Slice, s};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The periods that are fitted, within the record's second half: few, as they are the steadiest, and then enough to
/// separate close frequencies.
const PERIODS: [f64; 2] = [3.0, 20.0];
const MOST_TIMES: usize = 256;
const MOST_POINTS: usize = 3000;
/// Of the energy that other frequencies leave, the wanted one must explain this share.
const LEAST_EXPLAINED: f64 = 0.7;
/// The most energy that is neither steady nor white noise, as a share of the wanted frequency's.
const LARGEST_UNSTEADY: f64 = 0.02;
/// The least share of all the energy that the wanted frequency has.
const FAINTEST: f64 = 1e-3;
/// How far off the wanted frequency may be.
const TOLERANCE: f64 = 0.02;

/// The motion at one frequency.
pub(crate) struct Vibration {
    pub amplitudes: Amplitudes,
    /// The frequencies that were taken out of the samples.
    pub others: Vec<f64>,
    /// False for stored amplitudes that the samples do not bear out. Another frequency may have leaked into them.
    pub is_confirmed: bool,
}

pub(crate) fn at(recording: &Recording, frequency: f64) -> Estimate<Vibration> {
    let stored = recording.harmonics.iter().find(|stored| (stored.frequency / frequency - 1.0).abs() < 1e-6);
    let stored = stored.map(|stored| Vibration {
        amplitudes: stored.amplitudes.clone(),
        others: Vec::new(),
        is_confirmed: harmonics_give_the_last_sample(recording),
    });
    let ends = match ends(recording, frequency) {
        Ok(ends) => ends,
        Err(reason) => return stored.ok_or(reason),
    };
    match (fit(recording, frequency, &ends), stored) {
        (Ok(fitted), Some(stored)) if fitted.others.is_empty() && stored.is_confirmed => Ok(stored),
        // The samples may be too sparse to separate what the run did.
        (Err(_), Some(stored)) if recording.harmonics.len() > 1 && stored.is_confirmed => Ok(stored),
        (fitted, _) => fitted,
    }
}

fn harmonics_give_the_last_sample(recording: &Recording) -> bool {
    let last = recording.times.len() - 1;
    let (mut miss, mut size) = (0.0, 0.0);
    for (c, motion) in recording.motion.iter().enumerate() {
        let Some(motion) = motion else { continue };
        if !recording.harmonics.iter().any(|harmonic| harmonic.amplitudes[c].is_some()) {
            continue;
        }
        let mut rest = motion.index_axis(Axis(3), last).to_owned();
        for harmonic in &recording.harmonics {
            let Some(amplitudes) = &harmonic.amplitudes[c] else { continue };
            let phase = Complex64::cis(TAU * harmonic.frequency * recording.times[last]);
            rest.zip_mut_with(amplitudes, |rest, amplitude| *rest -= (amplitude * phase).re);
            size += amplitudes.iter().map(|a| 0.5 * a.norm_sqr()).filter(|energy| energy.is_finite()).sum::<f64>();
        }
        miss += rest.iter().filter(|rest| rest.is_finite()).map(|rest| rest * rest).sum::<f64>();
    }
    miss <= LARGEST_UNSTEADY * size
}

/// The samples at the record's end that are worth fitting, from the fewest on.
fn ends(recording: &Recording, frequency: f64) -> Estimate<Vec<Slice>> {
    let (times, name) = (&recording.times, quantity(frequency, "Hz"));
    let per_period = 1.0 / (frequency * spacing(times));
    if recording.motion.iter().all(Option::is_none) {
        return Err(format!("the recording has no samples, and no amplitudes at {name}").into());
    }
    if per_period < 2.99 {
        let remedy = "shorten `every`, or give the grid's `harmonic` that frequency";
        return Err(format!("too few samples: a period at {name} needs 3; {remedy}").into());
    }
    let end = |most_periods: f64| {
        let periods = (times.len() as f64 / per_period / 2.0).floor().clamp(1.0, most_periods);
        let count = ((periods * per_period).round() as usize).max(4);
        Some(Slice::from(times.len().checked_sub(count)?..).step_by(count.div_ceil(MOST_TIMES) as isize))
    };
    let mut ends: Vec<_> = PERIODS.into_iter().filter_map(end).collect();
    ends.dedup();
    if ends.is_empty() {
        return Err(format!("the record is shorter than a period at {name}, or than 4 samples").into());
    }
    Ok(ends)
}

/// The fit to the first of `ends` that is steady throughout, or else to the steadiest that will do.
fn fit(recording: &Recording, frequency: f64, ends: &[Slice]) -> Estimate<Vibration> {
    let mut best = Fit::new(recording, frequency, ends[0]);
    for &end in &ends[1..] {
        let unsteady = best.as_ref().map_or(f64::INFINITY, |best| best.unsteady);
        if unsteady > NEGLIGIBLE
            && let Ok(longer) = Fit::new(recording, frequency, end)
            && longer.unsteady < unsteady
        {
            best = Ok(longer);
        }
    }
    let Fit { motion, traces, others, .. } = best?;
    let amplitude = traces.amplitude(frequency, &others);
    Ok(Vibration { amplitudes: motion.map(|end| Some(end?.map_axis(Axis(3), &amplitude))), others, is_confirmed: true })
}

/// Samples in which the wanted frequency is steady.
struct Fit<'a> {
    motion: [Option<ArrayView4<'a, f64>>; 3],
    traces: Traces,
    others: Vec<f64>,
    /// What is neither steady nor white noise, as a share of the wanted frequency's energy.
    unsteady: f64,
}

impl<'a> Fit<'a> {
    fn new(recording: &'a Recording, frequency: f64, end: Slice) -> Estimate<Self> {
        let motion = recording.motion.each_ref().map(|motion| Some(motion.as_ref()?.slice_axis(Axis(3), end)));
        let times = Array1::from_iter(ArrayView1::from(&recording.times).slice(s![end]).iter().copied());
        let (count, stride) = (times.len(), recording.shape().iter().product::<usize>().div_ceil(MOST_POINTS));
        let some = motion.iter().flatten().flat_map(|end| end.lanes(Axis(3)).into_iter().step_by(stride));
        let known: Vec<_> = some.filter(|trace| trace.sum().is_finite()).collect();
        let traces = Traces::new(times, Array2::from_shape_fn((known.len(), count), |(i, n)| known[i][n]));

        let (found, (strongest, its_energy)) = (traces.separate(frequency), traces.strongest());
        let (name, is_there) = (quantity(frequency, "Hz"), found.wanted > FAINTEST * traces.energy());
        let is_another = count >= 8
            && its_energy > LEAST_EXPLAINED * traces.energy()
            && (strongest / frequency - 1.0).abs() > TOLERANCE;
        if is_another && !(is_there && traces.resolves(strongest, frequency)) {
            let strongest = quantity(strongest, "Hz");
            return Err(format!("at the record's end the motion is nearer to {strongest} than to {name}").into());
        }
        let unsteady = found.unsteady / found.wanted;
        if !is_there || found.wanted < LEAST_EXPLAINED * (found.wanted + found.residual) || unsteady > LARGEST_UNSTEADY
        {
            let remedy = "record for longer, so that it settles and close frequencies part";
            return Err(format!("at the record's end the motion is not steady at {name}: {remedy}").into());
        }
        Ok(Self { motion, traces, others: found.others, unsteady })
    }
}
