//! The plan of a run that writes its results.

use super::store::RunFolder;
use super::{disk, writers};
use base::comm::Comm;
use base::error::Result;
use case::{Case, Discretised};
use runtime::observe::Extras;
use runtime::simulation::{RunPlan, memory};

/// Makes every check that needs no folder.
pub(crate) fn plan<'a>(comm: &Comm, case: &'a Case, with_frames: bool) -> Result<RunPlan<'a>> {
    plan_of(comm, comm.all_ok(Discretised::new(case))?, with_frames)
}

fn plan_of<'a>(comm: &Comm, run: Discretised<'a>, with_frames: bool) -> Result<RunPlan<'a>> {
    let (case, layouts) = (run.case, run.layouts(comm.ranks()));
    let writer_bytes = |_| {
        // One frame is being written while the others queue.
        let frames = if with_frames { 1 + writers::queue_len(case, layouts.each_ref()) } else { 0 };
        let encoding = if with_frames { writers::frame_encoding_bytes(case, comm.size()) } else { 0.0 };
        frames as f64 * memory::frame_bytes(case, layouts.each_ref()) + encoding + writers::grids::memory_bytes(case)
    };
    let mut plan = RunPlan::new(comm, run, Extras { frames: with_frames, snapshots: true }, writer_bytes)?;
    plan.summary.disk = disk::bytes(&plan.run, plan.summary.steps, with_frames) as u64;
    plan.summary.warn(writers::grids::check_sizes(case)?);
    Ok(plan)
}

/// Makes every check. What cannot fit with any step is refused before the work of finding the step.
pub(crate) fn plan_in<'a>(comm: &Comm, case: &'a Case, folder: &RunFolder) -> Result<RunPlan<'a>> {
    let with_frames = folder.has_frames();
    let resumed = |new| match &folder.checkpoint {
        Some(checkpoint) => checkpoint.resume(new),
        None => Ok(new),
    };
    let run = comm.all_ok(Discretised::new(case).and_then(resumed))?;
    memory::check(comm, &run, memory::solver_bytes(&run, comm.ranks()))?;
    comm.on_root(|| disk::check(case, disk::bytes(&run, 0, with_frames), &folder.path))?;
    let plan = plan_of(comm, run, with_frames)?;
    let summary = &plan.summary;
    folder.checkpoint.iter().try_for_each(|checkpoint| checkpoint.check_step(summary))?;
    comm.on_root(|| disk::check(case, summary.disk as f64, &folder.path))?;
    disk::warn_of_checkpoints(&plan.run, with_frames, summary.disk as f64, &folder.path);
    Ok(plan)
}
