//! A run before it starts: its problem, and what it will take.

use super::summary::Summary;
use super::{grids, resources};
use crate::case::{self, Case, Prepared};
use crate::error::Result;
use crate::simd::Simd;
use crate::stepping::Scheme;
use std::time::Instant;

/// A case that has passed every check. Nothing is written yet.
pub(crate) struct Plan<'a> {
    pub summary: Summary,
    pub(super) case: &'a Case,
    pub(super) prepared: Prepared,
    /// The frames that may queue, if there are frames.
    pub(super) backlog: Option<usize>,
    pub(super) started: Instant,
}

impl<'a> Plan<'a> {
    pub fn new(case: &'a Case, with_frames: bool) -> Result<Self> {
        let (started, simd, domain) = (Instant::now(), Simd::detect(), &case.domain);
        resources::check_memory(case, resources::least_memory_bytes(case, with_frames))?;
        let prepared = case.prepare(simd)?;
        let Prepared { problem, assessment } = &prepared;
        let memory = resources::memory_bytes(case, with_frames, problem.step);
        resources::check_memory(case, memory)?;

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
            memory: memory as u64,
            disk: resources::disk_bytes(case, problem.steps, with_frames) as u64,
            threads: rayon::current_num_threads(),
            simd: simd.name(),
            warnings: assessment.warnings.iter().cloned().chain(grids::warnings(case)).collect(),
            error: None,
            message: None,
            seconds: None,
        };
        Ok(Self { summary, case, prepared, backlog: with_frames.then(|| resources::backlog(case)), started })
    }
}
