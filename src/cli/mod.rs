//! The command line, a file a command. Results go to stdout; progress and messages go to stderr.

mod analyse;
mod check;
mod completions;
mod example;
mod logger;
mod options;
mod ranks;
mod reproduce;
mod run;
mod solve;
mod sweep;

use crate::comm::{Comm, Launch};
use crate::error::{Control, Error, ErrorKind, Result};
use clap::{Parser, Subcommand};
use std::io::Write;
use std::process::ExitCode;

/// Shear waves in soft, incompressible tissue.
#[derive(Parser)]
#[command(version, after_help = "A first run:\n  elastofft example push-3d > push-3d.ron\n  elastofft run push-3d.ron")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::RunArgs),
    Check(check::CheckArgs),
    Example(example::ExampleArgs),
    Sweep(sweep::SweepArgs),
    Solve(solve::SolveArgs),
    Reproduce(reproduce::Reproduce),
    Analyse(analyse::Analyse),
    Completions(completions::CompletionsArgs),
}

/// Runs the program. The status is 0 when done, 2 for bad usage or input, 1 for a failure on the way, and 3
/// for a run that stopped early with a checkpoint.
pub fn main() -> ExitCode {
    if let Some(launch) = Launch::detect() {
        return ranks::main(launch);
    }
    let command = Cli::parse().command;
    logger::install();
    let outcome = match command {
        Command::Run(command) => command.execute(&Comm::default()),
        Command::Check(command) => command.execute(&Comm::default()),
        Command::Example(command) => command.execute(),
        Command::Sweep(command) => command.execute(),
        Command::Solve(command) => command.execute(),
        Command::Reproduce(command) => command.execute(),
        Command::Analyse(command) => command.execute(),
        Command::Completions(command) => command.execute(),
    };
    conclude(outcome)
}

/// Reports an error, and gives the exit status.
fn conclude(outcome: Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let (level, status) = match error.kind() {
        ErrorKind::Failed => (log::Level::Error, 1),
        ErrorKind::Input => (log::Level::Error, 2),
        ErrorKind::Stopped => (log::Level::Warn, 3),
    };
    log::log!(level, "{}", error.naming_controls(flag));
    ExitCode::from(status)
}

/// The flag that makes a choice.
fn flag(control: Control) -> &'static str {
    match control {
        Control::Folder => "--out",
        Control::Resume => "--resume",
        Control::Fresh => "--fresh",
        Control::Frames => "--no-frames",
        Control::Threads => "--threads",
        Control::Window => "--from and --to",
        Control::Frequency => "--frequency",
    }
}

/// Writes a result to stdout. A reader that has gone, such as `head`, is no failure.
fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot print the result: {cause}"), "check where the output is sent"))
        }
        _ => Ok(()),
    }
}
