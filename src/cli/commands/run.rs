//! `elastofft run`.

use super::options::{CaseFlags, Destination, Threads, wall_time};
use crate::cli::process::progress::Meter;
use crate::cli::process::signals::catch_signals;
use crate::cli::process::stdout::print;
use crate::cli::report::{describe, describe_equilibrium};
use crate::run::{self, RunFolder, Start};
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::{self, quantity};
use runtime::simulation::{Status, Summary};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Instant;

/// Simulate a case, and write frames for ParaView, traces and pictures
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  elastofft run push-3d.ron --set G=5kPa --out output/stiff\n  elastofft run push-3d.ron --resume --wall-time 2h"
)]
pub(crate) struct RunArgs {
    /// The case, a RON file
    case: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    flags: CaseFlags,
    #[command(flatten)]
    threads: Threads,
    /// Write no frames for ParaView, which saves time and disk space
    #[arg(long)]
    no_frames: bool,
    /// Continue from the folder's checkpoint, or start if there is none; a finished run is left alone
    #[arg(long, conflicts_with = "fresh")]
    resume: bool,
    /// Start from the beginning, even if the folder holds an unfinished run
    #[arg(long)]
    fresh: bool,
    /// Stop with a checkpoint and exit status 3 after this long, such as 2h or 90min
    #[arg(long, value_name = "TIME", value_parser = wall_time)]
    wall_time: Option<f64>,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl RunArgs {
    pub fn execute(&self, comm: &Comm) -> Result<()> {
        if self.quiet {
            log::set_max_level(log::LevelFilter::Warn);
        }
        let (folder, quiet) = (self.destination.folder(&self.case), self.quiet || !comm.is_root());
        let Some(summary) = self.threads.within(comm).install(|| self.simulate(&folder, comm))? else {
            let text = format!("the run in {} is already finished", folder.display());
            return if quiet { Ok(()) } else { print(&text) };
        };
        if summary.status == Some(Status::Stopped) {
            let (done, steps) = (summary.steps_done.unwrap_or(0), summary.steps);
            let cause = format!("stopped after step {done} of {steps}, with a checkpoint in {}", folder.display());
            return Err(Error::stopped(cause, "continue by running the same command with --resume"));
        }
        if quiet {
            return Ok(());
        }
        let mut text =
            format!("finished in {}\n", quantity(summary.seconds.as_ref().map_or(0.0, |seconds| seconds.total), "s"));
        text += &describe_equilibrium(&summary);
        text.extend(summary.steps_done.filter(|&done| done < summary.steps).map(|done| {
            format!(
                "steady at {}, after {} steps\n",
                quantity(done as f64 * summary.time_step, "s"),
                readable::count(done)
            )
        }));
        text.extend(summary.error.map(|error| format!("error against `exact`: {error:.3e}\n")));
        text += &format!("results are in {}\n", folder.display());
        text.extend((!self.no_frames).then(|| format!("open {} in ParaView\n", folder.join("frames.pvd").display())));
        print(&text)
    }

    /// `None` if there is nothing left to do.
    fn simulate(&self, folder: &Path, comm: &Comm) -> Result<Option<Summary>> {
        let started = Instant::now();
        let start = Start::chosen(self.resume, self.fresh);
        let mut case = self.flags.load(&self.case)?;
        let Some(folder) = RunFolder::open(comm, folder, &mut case, !self.no_frames, start)? else { return Ok(None) };
        let plan = run::plan_in(comm, &case, &folder)?;
        // Up to here a signal just ends the process, which leaves the folder as it was.
        let interrupted = catch_signals()?;
        log::info!("{}", describe(&plan.summary).trim_end());
        plan.summary.warnings.iter().for_each(|warning| log::warn!("{warning}"));

        let warned = plan.summary.warnings.len();
        let mut meter = Meter::new(case.is_static(), self.quiet || !comm.is_root());
        let summary = run::execute(comm, plan, folder, &mut move |done, steps| {
            meter.show(done, steps);
            !interrupted.load(Ordering::Relaxed)
                && self.wall_time.is_none_or(|most| started.elapsed().as_secs_f64() < most)
        })?;
        summary.warnings[warned..].iter().for_each(|warning| log::warn!("{warning}"));
        Ok(Some(summary))
    }
}
