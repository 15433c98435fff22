//! A run before it starts: its problem, and what it will take.

use crate::case::{self, Case, Prepared};
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::observe::grids;
use crate::simd::Simd;
use crate::simulation::memory as resources;
use crate::simulation::summary::Summary;
use crate::stepping::Scheme;
use std::time::Instant;

/// A case that has passed every check. Nothing is written yet.
pub(crate) struct Plan<'a> {
    pub summary: Summary,
    pub(crate) case: &'a Case,
    pub(crate) prepared: Prepared,
    /// The frames that may queue, if there are frames.
    pub(crate) backlog: Option<usize>,
    pub(crate) started: Instant,
}

impl<'a> Plan<'a> {
    /// All the ranks must call it together.
    pub fn new(case: &'a Case, comm: &Comm, with_frames: bool) -> Result<Self> {
        let (started, simd, domain) = (Instant::now(), Simd::detect(), &case.domain);
        check_comm(case, comm, simd, with_frames)?;
        comm.all_ok(resources::check_memory(case, comm, resources::least_memory_bytes(case, comm, with_frames)))?;
        let prepared = comm.all_ok(case.prepare(comm, simd))?;
        let Prepared { problem, assessment } = &prepared;
        let memory = resources::memory_bytes(case, comm, with_frames, problem.step);
        comm.all_ok(resources::check_memory(case, comm, memory))?;

        let (dimension, [low, high]) = (domain.dimension(), domain.extent());
        let summary = Summary {
            status: None,
            version: env!("CARGO_PKG_VERSION"),
            dimension,
            size: (0..dimension).map(|a| high[a] - low[a]).collect(),
            elements: domain.inner.axes().iter().map(|axis| axis.elements()).collect(),
            order: domain.order(),
            nodes: domain.inner.node_count(),
            layer_nodes: domain.grid.node_count() - domain.inner.node_count(),
            shear_speed: assessment.speeds.into(),
            highest_frequency: assessment.highest_frequencies.iter().copied().fold(f64::INFINITY, f64::min),
            highest_frequencies: assessment.highest_frequencies.clone(),
            total_force: assessment.total_force[..dimension].to_vec(),
            end: case.timing.end,
            steps: problem.steps,
            steps_done: None,
            time_step: problem.step,
            stable_step: assessment.stable.step,
            step_limit: case::limit(&assessment.stable, dimension),
            time_order: problem.scheme.order(),
            penalty_form: if problem.scheme == Scheme::Conservative { "Conservative" } else { "Predictor" },
            penalty_number: assessment.penalty_number,
            memory: comm.all_max(memory) as u64,
            disk: resources::disk_bytes(case, problem.steps, with_frames) as u64,
            ranks: comm.size(),
            threads: rayon::current_num_threads(),
            simd: simd.name(),
            warnings: assessment.warnings.iter().cloned().chain(grids::warnings(case)).collect(),
            error: None,
            message: None,
            message_bytes: None,
            seconds: None,
        };
        Ok(Self { summary, case, prepared, backlog: with_frames.then(|| resources::backlog(case, comm)), started })
    }
}

/// Refuses ranks that are too many, or whose slabs would not fit together.
fn check_comm(case: &Case, comm: &Comm, simd: Simd, with_frames: bool) -> Result<()> {
    if !comm.all_equal(crc32fast::hash(case.text().as_bytes()) ^ u32::from(with_frames)) {
        return Err(Error::input("the ranks have read different cases", "give all of them the same file and flags"));
    } else if !comm.all_equal(crc32fast::hash(simd.name().as_bytes())) {
        let remedy = "set ELASTOFFT_SIMD to a set that all of them have, as with `mpirun -x ELASTOFFT_SIMD=avx2`";
        return Err(Error::input("the ranks' processors have different vector instructions", remedy));
    }
    case.check_ranks(comm.size())
}
