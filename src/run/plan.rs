//! The plan of a run that writes its results.

use super::store::RunFolder;
use super::{disk, writers};
use base::comm::Comm;
use base::error::Result;
use case::{Case, Discretised};
use runtime::observe::{Extras, schedule, snapshots};
use runtime::simulation::{RunPlan, Summary, memory};

/// Writing a frame takes at least as long as so many steps.
const BUSY_STEPS: usize = 4;
/// The bytes of frames and grids that are sampled and written in a second, and the seconds that the still pictures take.
const BYTES_PER_SECOND: f64 = 4e8;
const PICTURES: f64 = 0.07;

/// Makes every check that needs no folder, and times a few steps.
pub(crate) fn check(comm: &Comm, case: &Case) -> Result<Summary> {
    let plan = plan_of(comm, memory::discretised(comm, case)?, true)?;
    let writing = PICTURES + writers::movie::seconds(case) + plan.summary.disk as f64 / BYTES_PER_SECOND;
    plan.into_timed_summary(comm, writing)
}

fn plan_of<'a>(comm: &Comm, run: Discretised<'a>, with_frames: bool) -> Result<RunPlan<'a>> {
    let (case, layouts) = (run.case, run.layouts(comm.ranks()));
    let writer_bytes = |steps: usize| {
        // The observers count one frame. The next takes more memory only if it begins while that one is being written,
        // which depends on the disk unless it follows at once.
        let count = schedule::count(case.requests.frame_interval, case.timing.end);
        let next = if (1..=BUSY_STEPS * count).contains(&steps) { 1.0 } else { 0.5 };
        let waiting = (next + writers::queue_len(case, layouts.each_ref()) as f64).min(count as f64 - 1.0);
        let frames = if with_frames { waiting } else { 0.0 };
        let encoding = if with_frames { writers::frame_encoding_bytes(case, comm.size()) } else { 0.0 };
        frames * memory::frame_bytes(case, layouts.each_ref())
            + encoding
            + writers::grids::memory_bytes(case)
            + writers::movie::memory_bytes(case, steps)
            // The six snapshots, and the sample of the next.
            + 7.0 * snapshots::snapshot_bytes(case)
            + memory::strain_image_bytes(case)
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
    let run = comm.all_ok(resumed(memory::discretised(comm, case)?))?;
    comm.on_root(|| disk::check(case, disk::bytes(&run, 0, with_frames), &folder.path))?;
    let plan = plan_of(comm, run, with_frames)?;
    let summary = &plan.summary;
    folder.checkpoint.iter().try_for_each(|checkpoint| checkpoint.check_step(summary))?;
    comm.on_root(|| disk::check(case, summary.disk as f64, &folder.path))?;
    disk::warn_of_checkpoints(&plan.run, with_frames, summary.disk as f64, &folder.path);
    Ok(plan)
}
