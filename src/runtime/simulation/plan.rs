//! A run before it starts: its setup, and what it will take.

use super::memory;
use super::summary::Summary;
use crate::observe::{Extras, harmonic};
use base::comm::Comm;
use base::error::{Error, Result};
use base::simd::Simd;
use case::{self, Discretised, Prepared};
use engine::elasticity::Wall;
use engine::elasticity::material::Medium;
use engine::stepping::{Scheme, Setup};
use std::time::Instant;

/// A case that has passed every check. Nothing is written yet.
pub struct RunPlan<'a> {
    pub summary: Summary,
    /// The case, with all its choices made.
    pub run: Discretised<'a>,
    pub(super) prepared: Prepared,
    pub(super) extras: Extras,
    /// Whether a static solve's plans outlast it.
    pub(super) keeps_solver: bool,
    pub(super) started: Instant,
}

impl<'a> RunPlan<'a> {
    /// `sink_bytes` gives the memory that the results take after they are observed, from the number of steps.
    pub fn new(
        comm: &Comm,
        mut run: Discretised<'a>,
        extras: Extras,
        sink_bytes: impl Fn(usize) -> f64,
    ) -> Result<Self> {
        let (started, case) = (Instant::now(), run.case);
        check_comm(comm, &run, run.simd(), extras.frames)?;
        let (prepared, estimate, memory) = memory::prepared(comm, &mut run, |estimate, step, steps| {
            memory::observer_bytes(case, estimate, step, extras.frames) + sink_bytes(steps)
        })?;
        let (Prepared { setup, assessment, .. }, Discretised { domain, choices, .. }) = (&prepared, &run);

        let of_amplitudes = harmonic::warnings(case, setup.step, assessment.histories.as_deref().unwrap_or_default());
        let (dimension, [low, high]) = (domain.dimension(), domain.extent());
        let absorbing = || domain.faces().filter(|&(_, wall)| wall == Wall::Absorbing).map(|(face, _)| face);
        let mut summary = Summary {
            status: None,
            version: env!("CARGO_PKG_VERSION"),
            dimension,
            symmetry: domain.is_axial.then_some("axial"),
            size: (0..dimension).map(|a| high[a] - low[a]).collect(),
            elements: (0..dimension).map(|a| domain.given_elements(a)).collect(),
            faces: choices.faces.clone(),
            mesh_keys: case.mesh_keys(),
            pressure_jumps: (0..dimension)
                .map(|a| {
                    choices.interfaces.get(a).into_iter().flatten().map(|one| choices.faces[a][one.face]).collect()
                })
                .collect(),
            order: domain.order(),
            nodes: domain.shown_shape().iter().product(),
            layer_nodes: domain.grid.node_count() - domain.inner.node_count(),
            absorbers: absorbing().map(|face| (face.name(), domain.layers.absorber.name())).collect(),
            layer_depths: absorbing()
                .map(|face| (face.name(), choices.layers.walls[face.axis][face.side].depths.len() * domain.order()))
                .collect(),
            viscous_cutoff: setup
                .model
                .properties
                .viscosity()
                .and(setup.filter_time)
                .map(|time| 1.0 / (std::f64::consts::TAU * time)),
            viscous_reason: choices.viscous_reason.clone(),
            shear_speed: assessment.speeds.into(),
            relaxation: case.relaxation.clone(),
            has_fluid: assessment.has_fluid,
            fluid_viscosity: choices.thickening.as_ref().map(|thickening| thickening.viscosity),
            highest_frequency: assessment.highest_frequencies.iter().copied().reduce(f64::min).unwrap_or(0.0),
            highest_frequencies: assessment.highest_frequencies.clone(),
            total_force: assessment.total_force[..dimension].to_vec(),
            beams: case.beams(),
            images: case.images.clone(),
            end: case.timing.end,
            steady: case.timing.steady.as_ref().map(|steady| steady.0),
            steady_from: case.timing.steady.as_ref().map(|_| assessment.settling.time(case.timing.end, 0.0)),
            wall_echo: assessment.wall_echo.clone(),
            steps: setup.steps,
            steps_done: None,
            time_step: if case.is_static() { 0.0 } else { setup.step },
            tolerance: case.timing.statics.map(|stopping| stopping.tolerance),
            iterations: None,
            forces: None,
            stable_step: assessment.stable.step,
            step_limit: if case.is_static() { String::new() } else { case::limit(&assessment.stable, dimension) },
            time_order: setup.scheme.order(),
            penalty_form: if setup.scheme == Scheme::Conservative { "Conservative" } else { "Predictor" },
            penalty_number: assessment.penalty_number,
            penalty_passes: setup.passes.count(),
            transforms: estimate.transforms().to_vec(),
            memory: comm.all_max(memory::with_inputs(case, memory)) as u64,
            disk: 0,
            expected_seconds: None,
            ranks: comm.size(),
            threads: rayon::current_num_threads(),
            precision: run.precision().name(),
            simd: run.simd().name(),
            warnings: Vec::new(),
            warning_details: Vec::new(),
            error: None,
            steady_change: None,
            message: None,
            message_bytes: None,
            seconds: None,
        };
        summary.warn(assessment.warnings.iter().cloned().chain(of_amplitudes));
        Ok(Self { summary, run, prepared, extras, keeps_solver: false, started })
    }

    /// For a gradient, which solves a static case once more.
    pub(crate) fn keeping_solver(self) -> Self {
        Self { keeps_solver: true, ..self }
    }

    /// The medium that the model was sampled from.
    pub(crate) fn medium(&self) -> Medium {
        Medium { preload: self.prepared.preload.clone(), ..self.run.choices.medium(self.run.case) }
    }

    pub fn setup(&self) -> &Setup {
        &self.prepared.setup
    }
}

/// Refuses ranks that are too many, or whose slabs would not fit together.
fn check_comm(comm: &Comm, run: &Discretised, simd: Simd, with_frames: bool) -> Result<()> {
    if !comm.all_equal(crc32fast::hash(run.case.text().as_bytes()) ^ u32::from(with_frames)) {
        return Err(Error::input("the ranks have read different cases", "give all of them the same file and options"));
    } else if !comm.all_equal(crc32fast::hash(simd.name().as_bytes())) {
        let remedy = "set ELASTOFFT_SIMD to a set that all of them have, as with `mpirun -x ELASTOFFT_SIMD=avx2`";
        return Err(Error::input("the ranks' processors have different vector instructions", remedy));
    }
    run.check_ranks(comm.size())
}
