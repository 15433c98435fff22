//! A run before it starts: its setup, and what it will take.

use super::memory;
use super::summary::Summary;
use crate::observe::{Extras, harmonic};
use base::comm::Comm;
use base::error::{Error, Result};
use base::simd::Simd;
use case::{self, Case, Prepared};
use engine::elasticity::Wall;
use engine::stepping::{Scheme, Setup};
use std::time::Instant;

/// A case that has passed every check. Nothing is written yet.
pub struct RunPlan<'a> {
    pub summary: Summary,
    pub case: &'a Case,
    pub(super) prepared: Prepared,
    pub(super) extras: Extras,
    pub(super) started: Instant,
}

impl<'a> RunPlan<'a> {
    /// `sink_bytes` gives the memory that the results take after they are observed, from the number of steps.
    pub fn new(comm: &Comm, case: &'a Case, extras: Extras, sink_bytes: impl Fn(usize) -> f64) -> Result<Self> {
        let (started, simd, domain) = (Instant::now(), case.simd(), &case.domain);
        check_comm(comm, case, simd, extras.frames)?;
        let bytes = |step: f64, steps| memory::run_bytes(case, comm.ranks(), extras.frames, step) + sink_bytes(steps);
        // What cannot fit with any step is refused before the work of finding the step.
        memory::check(comm, case, bytes(f64::MIN_POSITIVE, 0))?;
        let prepared = comm.all_ok(case.prepare(comm, simd))?;
        let Prepared { setup, assessment } = &prepared;
        let memory = bytes(setup.step, setup.steps) + memory::chosen_bytes(case, comm.ranks(), setup);
        memory::check(comm, case, memory)?;

        let of_amplitudes = harmonic::warnings(case, setup.step, assessment.histories.as_deref().unwrap_or_default());
        let (dimension, [low, high]) = (domain.dimension(), domain.extent());
        let mut summary = Summary {
            status: None,
            version: env!("CARGO_PKG_VERSION"),
            dimension,
            size: (0..dimension).map(|a| high[a] - low[a]).collect(),
            elements: (0..dimension).map(|a| domain.given_elements(a)).collect(),
            order: domain.order(),
            nodes: domain.shown_shape().iter().product(),
            layer_nodes: domain.grid.node_count() - domain.inner.node_count(),
            absorbers: domain
                .faces()
                .filter(|&(_, wall)| wall == Wall::Absorbing)
                .map(|(face, _)| (face.name(), domain.absorber.name()))
                .collect(),
            viscous_reason: case.viscous_reason.clone(),
            shear_speed: assessment.speeds.into(),
            relaxation: case.relaxation.clone(),
            has_fluid: assessment.has_fluid,
            fluid_viscosity: case.fluid_viscosity,
            highest_frequency: assessment.highest_frequencies.iter().copied().fold(f64::INFINITY, f64::min),
            highest_frequencies: assessment.highest_frequencies.clone(),
            total_force: assessment.total_force[..dimension].to_vec(),
            images: case.images.clone(),
            end: case.timing.end,
            steady: case.timing.steady.as_ref().map(|steady| steady.0),
            steps: setup.steps,
            steps_done: None,
            time_step: setup.step,
            stable_step: assessment.stable.step,
            step_limit: case::limit(&assessment.stable, dimension),
            time_order: setup.scheme.order(),
            penalty_form: if setup.scheme == Scheme::Conservative { "Conservative" } else { "Predictor" },
            penalty_number: assessment.penalty_number,
            penalty_passes: setup.passes.count(),
            transforms: setup.transforms()?,
            memory: comm.all_max(memory::with_inputs(case, memory)) as u64,
            disk: 0,
            ranks: comm.size(),
            threads: rayon::current_num_threads(),
            precision: case.precision.name(),
            simd: simd.name(),
            warnings: Vec::new(),
            warning_details: Vec::new(),
            error: None,
            steady_change: None,
            message: None,
            message_bytes: None,
            seconds: None,
        };
        summary.warn(assessment.warnings.iter().cloned().chain(of_amplitudes));
        Ok(Self { summary, case, prepared, extras, started })
    }

    pub fn setup(&self) -> &Setup {
        &self.prepared.setup
    }
}

/// Refuses ranks that are too many, or whose slabs would not fit together.
fn check_comm(comm: &Comm, case: &Case, simd: Simd, with_frames: bool) -> Result<()> {
    if !comm.all_equal(crc32fast::hash(case.text().as_bytes()) ^ u32::from(with_frames)) {
        return Err(Error::input("the ranks have read different cases", "give all of them the same file and options"));
    } else if !comm.all_equal(crc32fast::hash(simd.name().as_bytes())) {
        let remedy = "set ELASTOFFT_SIMD to a set that all of them have, as with `mpirun -x ELASTOFFT_SIMD=avx2`";
        return Err(Error::input("the ranks' processors have different vector instructions", remedy));
    }
    case.check_ranks(comm.size())
}
