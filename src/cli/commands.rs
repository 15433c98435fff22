//! The commands that the program has.

use super::{analyse, check, completions, example, reproduce, run, solve, sweep};
use clap::{Parser, Subcommand};

/// Shear waves in soft, incompressible tissue.
#[derive(Parser)]
#[command(version, after_help = "A first run:\n  elastofft example push-3d > push-3d.ron\n  elastofft run push-3d.ron")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    Run(run::RunArgs),
    Check(check::CheckArgs),
    Example(example::ExampleArgs),
    Sweep(sweep::SweepArgs),
    Solve(solve::SolveArgs),
    Reproduce(reproduce::Reproduce),
    Analyse(analyse::Analyse),
    Completions(completions::CompletionsArgs),
}
