//! The program as one of the processes that `mpirun` started. Only the leader speaks.

use super::{Cli, Command, conclude, logger};
use crate::comm::{Launch, Team};
use crate::error::Error;
use clap::Parser;
use std::process::ExitCode;
use std::time::Duration;

/// A launcher ends every rank once one has failed. Without MPI, this is how long the others let the leader speak.
const PATIENCE: Duration = Duration::from_secs(3);

pub(super) fn main(launch: Launch) -> ExitCode {
    if launch.leads() {
        logger::install();
    }
    let status = Team::join(|team| {
        let outcome = match Cli::try_parse().map(|cli| cli.command) {
            Ok(Command::Run(command)) => command.execute(team),
            Ok(Command::Check(command)) => command.execute(team),
            Ok(_) => Err(Error::input("ranks can share only `run` and `check`", "start this command without mpirun")),
            Err(usage) => {
                _ = team.leads().then(|| usage.print());
                return ExitCode::from(usage.exit_code() as u8);
            }
        };
        conclude(team.agree(outcome))
    });
    status.unwrap_or_else(|error| {
        if !launch.leads() {
            std::thread::sleep(PATIENCE);
        }
        conclude(Err(error))
    })
}
