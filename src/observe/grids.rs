//! `output.grids`: the motion on regular lines, planes and volumes.

use super::archive::Archive;
use super::harmonic::{Harmonic, PHASES};
use super::levels::{Levels, TimeLevel};
use super::sampler::GridSampler;
use super::schedule::{self, Schedule, Stage, Weights};
use crate::case::{Case, GridRequest};
use crate::comm::Comm;
use crate::elasticity::Model;
use crate::error::Result;

const AXES: [&str; 3] = ["x", "y", "z"];

/// Samples one grid. A sample of a vector field is indexed [component, z, y, x].
pub(crate) struct GridObserver<'a> {
    pub request: &'a GridRequest,
    /// The density, if it is uniform.
    pub density: Option<f64>,
    case: &'a Case,
    sampler: GridSampler,
    /// The samples of the stepper's two levels.
    samples: [Vec<f64>; 2],
    /// An output is the displacement's sample and, if wanted, the velocity's after it.
    schedule: Schedule<Vec<f64>>,
    harmonic: Option<Harmonic>,
}

impl<'a> GridObserver<'a> {
    pub(super) fn new(case: &'a Case, request: &'a GridRequest, model: &Model) -> Self {
        let (end, len) = (case.timing.end, request.points() * case.domain.dimension());
        Self {
            request,
            density: model.properties.density.constant(),
            case,
            sampler: GridSampler::new(model, request),
            samples: [vec![0.0; len], vec![0.0; len]],
            schedule: Schedule::new(request.interval, end, case.starts_at_rest()),
            harmonic: request.harmonic.map(|frequency| Harmonic::new(frequency, end, len)),
        }
    }

    /// Gives each whole sample to `take`, with its time.
    pub(super) fn observe(
        &mut self,
        comm: &Comm,
        levels: &Levels,
        mut take: impl FnMut(f64, &[f64]) -> Result<()>,
    ) -> Result<()> {
        let (len, mut is_sampled) = (self.samples[0].len(), false);
        let mut add = |sum: &mut Vec<f64>, weights: Weights| {
            if weights.stage == Stage::Middle {
                return;
            }
            if !std::mem::replace(&mut is_sampled, true) {
                levels.sample(comm, TimeLevel::Previous, &self.sampler, &mut self.samples[0]);
                levels.sample(comm, TimeLevel::Current, &self.sampler, &mut self.samples[1]);
            }
            for (sum, [a, b]) in sum.chunks_mut(len).zip([weights.displacement, weights.velocity]) {
                let terms = sum.iter_mut().zip(&self.samples[0]).zip(&self.samples[1]);
                terms.for_each(|((sum, previous), current)| *sum += a * previous + b * current);
            }
        };
        let fields = 1 + usize::from(self.request.velocity);
        self.schedule.observe(levels, || vec![0.0; fields * len], &mut add);
        self.harmonic.iter_mut().for_each(|harmonic| harmonic.observe(levels, &mut add));
        std::iter::from_fn(|| self.schedule.finished(levels)).try_for_each(|(time, sample)| take(time, &sample))
    }

    /// Saves or loads the open samples and the amplitudes' sums.
    pub(super) fn exchange(&mut self, archive: &mut impl Archive) -> Result<()> {
        let (len, fields) = (self.samples[0].len(), 1 + usize::from(self.request.velocity));
        self.schedule.exchange(
            archive,
            || vec![0.0; fields * len],
            |archive, sum| sum.chunks_mut(len).try_for_each(|field| archive.numbers(field)),
        )?;
        self.harmonic.iter_mut().try_for_each(|harmonic| harmonic.exchange(archive))
    }

    /// Forgets the sums over an earlier `end`'s last period.
    pub(super) fn restart_harmonic(&mut self) {
        let (end, len) = (self.case.timing.end, self.samples[0].len());
        self.harmonic = self.request.harmonic.map(|frequency| Harmonic::new(frequency, end, len));
    }

    /// The name and the real and imaginary parts of each component's amplitudes, if the run has reached its end.
    pub fn amplitudes(&self) -> impl Iterator<Item = (String, [&[f64]; 2])> {
        let points = self.request.points();
        self.harmonic.iter().filter_map(Harmonic::amplitudes).flat_map(move |[real, imaginary]| {
            let components = real.chunks(points).zip(imaginary.chunks(points)).zip(AXES);
            components.map(|(parts, axis)| (format!("u{axis}_harmonic"), parts.into()))
        })
    }
}

/// The names of the arrays in a sample, in its order.
pub(crate) fn array_names(case: &Case, request: &GridRequest) -> Vec<String> {
    let (fields, axes) =
        (["u", "v"].into_iter().take(1 + usize::from(request.velocity)), &AXES[..case.domain.dimension()]);
    fields.flat_map(|field| axes.iter().map(move |axis| format!("{field}{axis}"))).collect()
}

/// The bytes of one array at all times.
pub(crate) fn array_bytes(case: &Case, request: &GridRequest) -> f64 {
    8.0 * request.points() as f64 * schedule::count(request.interval, case.timing.end) as f64
}

/// The bytes of all of a grid's arrays and amplitudes.
pub(crate) fn result_bytes(case: &Case, request: &GridRequest) -> f64 {
    array_bytes(case, request) * array_names(case, request).len() as f64
        + request.harmonic.map_or(0.0, |_| 16.0 * (case.domain.dimension() * request.points()) as f64)
}

/// The memory of a grid's observer with this time step. It does not grow with the run's length.
pub(crate) fn observer_bytes(case: &Case, request: &GridRequest, step: f64) -> f64 {
    // An output stays open for three states of the stepper.
    let open = |every: f64| (3.0 * step / every).ceil();
    let samples = 3.0
        + open(request.interval) * (1.0 + f64::from(request.velocity))
        + request.harmonic.map_or(0.0, |frequency| 2.0 + open(1.0 / (frequency * PHASES as f64)));
    let stencil = if case.domain.map.is_some() { GridSampler::MAPPED_BYTES } else { 0 };
    request.points() as f64 * (8.0 * case.domain.dimension() as f64 * samples + stencil as f64)
}
