//! The plan of a run that writes its results.

use super::store::RunFolder;
use super::{disk, writers};
use base::comm::Comm;
use base::error::Result;
use case::Case;
use runtime::observe::Extras;
use runtime::simulation::{RunPlan, memory};

/// Makes every check that needs no folder.
pub(crate) fn plan<'a>(comm: &Comm, case: &'a Case, with_frames: bool) -> Result<RunPlan<'a>> {
    let writer_bytes = |_| {
        // One frame is being written while the others queue.
        let frames = if with_frames { 1 + writers::queue_len(case, comm.ranks()) } else { 0 };
        let encoding = if with_frames { writers::frame_encoding_bytes(case, comm.size()) } else { 0.0 };
        frames as f64 * memory::frame_bytes(case, case.simd(), comm.ranks())
            + encoding
            + writers::grids::memory_bytes(case)
    };
    let mut plan = RunPlan::new(comm, case, Extras { frames: with_frames, snapshots: true }, writer_bytes)?;
    plan.summary.disk = disk::bytes(case, plan.summary.steps, with_frames) as u64;
    plan.summary.warn(writers::grids::check_sizes(case)?);
    Ok(plan)
}

/// Makes every check. What cannot fit with any step is refused before the work of finding the step.
pub(crate) fn plan_in<'a>(comm: &Comm, case: &'a Case, folder: &RunFolder) -> Result<RunPlan<'a>> {
    let with_frames = folder.has_frames();
    memory::check(comm, case, memory::solver_bytes(case, case.simd(), comm.ranks()))?;
    comm.on_root(|| disk::check(case, disk::bytes(case, 0, with_frames), &folder.path))?;
    let plan = plan(comm, case, with_frames)?;
    let summary = &plan.summary;
    folder.checkpoint.iter().try_for_each(|checkpoint| checkpoint.check_step(summary))?;
    comm.on_root(|| disk::check(case, summary.disk as f64, &folder.path))?;
    disk::warn_of_checkpoints(case, with_frames, summary.disk as f64, &folder.path);
    Ok(plan)
}
