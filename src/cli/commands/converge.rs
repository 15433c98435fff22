//! `elastofft converge`.

use super::options::{CaseFlags, Destination, Threads};
use crate::cli::process::progress::Meter;
use crate::cli::process::stdout::print;
use crate::converge::{self, wanted_error};
use base::error::{Error, Result};
use runtime::simulation::Progress;
use std::path::PathBuf;

/// Estimate how far a case's probes and grids are from the converged answer
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  elastofft converge push-3d.ron\n  elastofft converge push-3d.ron --to 0.01 --out output/fine"
)]
pub(crate) struct ConvergeArgs {
    /// The case, a RON file
    case: PathBuf,
    /// Go on until the relative error is at most this, such as 0.01 or 1%, and write that case as converged.ron
    #[arg(long, value_name = "ERROR", value_parser = share)]
    to: Option<f64>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    flags: CaseFlags,
    #[command(flatten)]
    threads: Threads,
    /// Print only the advice, warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

fn share(text: &str) -> std::result::Result<f64, String> {
    let (number, unit) = text.trim().strip_suffix('%').map_or((text.trim(), 1.0), |number| (number.trim(), 0.01));
    let number: f64 = number.parse().map_err(|_| "write a share such as 0.01, or 1%")?;
    wanted_error(number * unit).map_err(|error| error.remedy().into())
}

impl ConvergeArgs {
    pub fn execute(&self) -> Result<()> {
        if self.quiet {
            log::set_max_level(log::LevelFilter::Warn);
        }
        let folder = self.destination.folder(&self.case);
        let (report, converged) = self.threads.install(|| {
            let (case, mut meter) = (self.flags.load(&self.case)?, None);
            converge::converge(&case, self.to, Some(&folder), &mut |purpose, Progress { steps_done, steps, .. }| {
                meter.take_if(|(last, _)| last != purpose);
                let begin = || {
                    log::info!("running {purpose}");
                    (purpose.to_owned(), Meter::new(case.is_static(), self.quiet))
                };
                meter.get_or_insert_with(begin).1.show(steps_done, steps);
                true
            })
        })?;
        report.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        if !self.quiet {
            let files = if converged.is_some() { "converge.json and converged.ron are" } else { "converge.json is" };
            print(&format!("{}{files} in {}", report.describe(), folder.display()))?;
        }
        if self.to.is_some() && converged.is_none() {
            return Err(Error::failed(
                report.advice.trim_end_matches('.'),
                "ask for a greater error, or judge fewer outputs",
            ));
        }
        print(&report.advice)
    }
}
