//! `elastofft run`.

use super::options::{Destination, Overrides, Threads};
use crate::case::Case;
use crate::error::Result;
use crate::readable::quantity;
use crate::simulation::Plan;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Without a terminal, as in a batch job, progress is a line this often.
const LOG_INTERVAL: Duration = Duration::from_secs(30);

/// Simulate a case, and write frames for ParaView, traces and pictures
#[derive(clap::Args)]
#[command(after_help = "Example:\n  elastofft run push-3d.ron --set G=5kPa --out output/stiff")]
pub(super) struct Run {
    /// The case, a RON file
    case: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
    /// Write no VTK frames
    #[arg(long)]
    no_frames: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Run {
    pub fn execute(&self) -> Result<()> {
        if self.quiet {
            log::set_max_level(log::LevelFilter::Warn);
        }
        let folder = self.destination.folder(&self.case);
        let summary = self.threads.install(|| {
            let case = Case::load(&self.case, &self.overrides.pairs())?;
            let plan = Plan::new(&case, !self.no_frames)?;
            log::info!("{}", super::check::describe(&plan.summary).trim_end());
            plan.summary.warnings.iter().for_each(|warning| log::warn!("{warning}"));

            let steps = plan.summary.steps;
            let bar = if self.quiet { ProgressBar::hidden() } else { ProgressBar::new(steps as u64) };
            bar.set_style(
                ProgressStyle::with_template("{wide_bar} step {pos}/{len}, {eta} left")
                    .unwrap_or(ProgressStyle::default_bar()),
            );
            let mut logged = Instant::now();
            let summary = plan.run(&folder, &mut |taken| {
                bar.set_position(taken as u64);
                if logged.elapsed() > LOG_INTERVAL && bar.is_hidden() {
                    log::info!("step {taken}/{steps}, {} left", HumanDuration(bar.eta()));
                    logged = Instant::now();
                }
            });
            bar.finish_and_clear();
            summary
        })?;
        if self.quiet {
            return Ok(());
        }
        let mut text = format!("finished in {}\n", quantity(summary.seconds.map_or(0.0, |seconds| seconds.total), "s"));
        text.extend(summary.error.map(|error| format!("error against `exact`: {error:.3e}\n")));
        text += &format!("results are in {}\n", folder.display());
        text.extend((!self.no_frames).then(|| format!("open {} in ParaView\n", folder.join("frames.pvd").display())));
        super::print(&text)
    }
}
