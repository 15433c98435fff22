//! `elastofft solve`.

use super::options::{Destination, Overrides, Threads};
use crate::cli::process::stdout::print;
use crate::elliptic::problem::Problem;
use crate::elliptic::solve;
use base::error::Result;
use base::readable::quantity;
use std::path::PathBuf;

/// Solve one Poisson, Helmholtz or embedded-domain problem with a fast solver
#[derive(clap::Args)]
#[command(after_help = "Example:\n  elastofft example poisson > poisson.ron\n  elastofft solve poisson.ron --set N=32")]
pub(crate) struct SolveArgs {
    /// The problem, a RON file
    problem: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
    /// Write no VTK file
    #[arg(long)]
    no_frames: bool,
}

impl SolveArgs {
    pub fn execute(&self) -> Result<()> {
        let folder = self.destination.folder(&self.problem);
        let problem = || Problem::load(&self.problem, &self.overrides.pairs());
        let summary = self.threads.install(|| solve(&problem()?, &folder, !self.no_frames))?;
        summary.warnings.iter().for_each(|warning| log::warn!("{warning}"));

        let mut text = format!("{}, solved in {}\n", summary.title(), quantity(summary.seconds.solve, "s"));
        text.extend(summary.error.zip(summary.max_error).map(|(relative, greatest)| {
            format!("error against `exact` at the nodes: {relative:.3e} (relative, in L²), {greatest:.3e} at most\n")
        }));
        text.extend(summary.boundary_error.map(|error| format!("error on the boundary: {error:.3e} at most\n")));
        text.extend(summary.probes.iter().map(|(name, &[re, im])| match im {
            0.0 => format!("u at `{name}`: {re:.9e}\n"),
            _ => format!("u at `{name}`: {re:.9e} {im:+.9e}i\n"),
        }));
        text += &format!("results are in {}\n", folder.display());
        text.extend(summary.file.map(|file| format!("open {} in ParaView\n", folder.join(file).display())));
        print(&text)
    }
}
