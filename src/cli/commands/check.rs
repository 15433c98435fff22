//! `elastofft check`.

use super::options::{Overrides, PrecisionFlag, Threads};
use crate::cli::process::stdout::print;
use crate::cli::report::describe;
use crate::run;
use base::comm::Comm;
use base::error::{Error, Result};
use case::Case;
use std::path::PathBuf;

/// Validate a case and report what it will take, without running it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  elastofft check push-3d.ron --set refine=4")]
pub(crate) struct CheckArgs {
    /// The case, a RON file
    case: PathBuf,
    /// Print the report as JSON, in SI units
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    precision: PrecisionFlag,
    #[command(flatten)]
    threads: Threads,
}

impl CheckArgs {
    pub fn execute(&self, comm: &Comm) -> Result<()> {
        let summary = self.threads.within(comm).install(|| {
            let case = Case::load(&self.case, &self.overrides.pairs())?.with_precision(self.precision.choice);
            Ok(run::plan(comm, &case, true)?.summary)
        })?;
        if !comm.is_root() {
            return Ok(());
        } else if self.json {
            return print(
                &serde_json::to_string_pretty(&summary)
                    .map_err(|cause| Error::failed(cause.to_string(), "try without --json"))?,
            );
        }
        let warnings: String = summary.warnings.iter().map(|warning| format!("warning: {warning}\n")).collect();
        print(&(describe(&summary) + &warnings))
    }
}
