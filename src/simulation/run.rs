//! A whole run: step it, fill its folder, and take its checkpoints.

use super::checkpoint::{self, Checkpoint};
use super::claim::{Claim, Stage};
use super::recorders::{Recorders, Spools};
use super::summary::{Seconds, Status, Summary};
use super::{Plan, Simulation, folder, frame_file, resources};
use crate::case::Case;
use crate::error::{ErrorKind, Result};
use std::time::{Duration, Instant};

const FLUSH_INTERVAL: Duration = Duration::from_secs(1);
/// The seconds of wall time between checkpoints, unless the case gives them.
const CHECKPOINT_INTERVAL: f64 = 600.0;

impl Plan<'_> {
    /// Runs to the end, or stops with a checkpoint once `go_on`, which gets the steps done, says no.
    /// A run that fails keeps what it wrote.
    pub fn run(self, mut claim: Claim, go_on: &mut dyn FnMut(usize) -> bool) -> Result<Summary> {
        let Self { mut summary, case, prepared, backlog, started } = self;
        claim.checkpoint.iter().try_for_each(|checkpoint| checkpoint.check_step(summary.time_step, summary.end))?;
        resources::check_disk(case, summary.disk as f64, &claim.folder)?;
        resources::warn_of_checkpoints(case, backlog.is_some(), summary.disk as f64, &claim.folder);
        let simulation = Simulation::before_start(case, prepared);
        let setup = started.elapsed();
        claim.occupy(case)?;
        let checkpoint = claim.checkpoint.take();
        let mut run = Run {
            case,
            claim: &claim,
            simulation,
            keeps_checkpoint: checkpoint.is_some() || case.requests.checkpoint.is_some(),
            stage: Stage::Unfinished,
            stepping: Duration::ZERO,
        };
        let outcome = match run.record(checkpoint, backlog, go_on) {
            Err(refusal) if refusal.kind() == ErrorKind::Input => return Err(refusal),
            outcome => outcome,
        };

        let Run { simulation, stage, stepping, .. } = run;
        summary.status = Some(match (&outcome, stage) {
            (Err(_), _) => Status::Failed,
            (Ok(()), Stage::Finished) => Status::Finished,
            (Ok(()), _) => Status::Stopped,
        });
        summary.steps_done = Some(simulation.stepper.taken.saturating_sub(1));
        summary.error = (summary.status == Some(Status::Finished)).then(|| simulation.error()).flatten();
        summary.message = outcome.as_ref().err().map(ToString::to_string);
        let (clock, total) = (simulation.stepper.clock, started.elapsed());
        summary.seconds = Some(Seconds {
            setup: setup.as_secs_f64(),
            stepping: stepping.as_secs_f64(),
            stiffness: clock.stiffness.as_secs_f64(),
            divergence: clock.divergence.as_secs_f64(),
            poisson: clock.poisson.as_secs_f64(),
            gradient: clock.gradient.as_secs_f64(),
            output: (total - setup - stepping).as_secs_f64(),
            total: total.as_secs_f64(),
        });
        let summarised = folder::replace_json(&claim.folder, folder::SUMMARY, &summary);
        if outcome.is_err() && stage == Stage::Unfinished {
            log::warn!("the run is unfinished: mend the error below, and go on with --resume");
        }
        outcome.and(summarised.and_then(|()| claim.mark(stage))).map(|()| summary)
    }
}

/// A run under way.
struct Run<'a> {
    case: &'a Case,
    claim: &'a Claim,
    simulation: Simulation,
    /// Whether the case asks for checkpoints, or the run has had one. It then leaves one for a later `end`.
    keeps_checkpoint: bool,
    stage: Stage,
    stepping: Duration,
}

impl Run<'_> {
    /// Brings the folder to the start or to the checkpoint, and writes every output from there on.
    fn record(
        &mut self,
        checkpoint: Option<Checkpoint>,
        backlog: Option<usize>,
        go_on: &mut dyn FnMut(usize) -> bool,
    ) -> Result<()> {
        let (case, claim, model) = (self.case, self.claim, self.simulation.stepper.model.clone());
        let folder = &claim.folder;
        if checkpoint.is_none() {
            // In this order, a kill at any point leaves nothing that seems resumable or finished and is not.
            folder::adopt(folder)?;
            folder::remove(&folder.join(checkpoint::NAME))?;
            claim.mark(Stage::Unfinished)?;
            folder::clear(folder, case, backlog.is_some())?;
        }
        std::thread::scope(|scope| {
            let stepper = &mut self.simulation.stepper;
            let mut recorders = Recorders::new(folder, case, stepper, backlog.is_some())?;
            if let Some(checkpoint) = checkpoint {
                let lengths = checkpoint.load(stepper, &mut recorders)?;
                log::info!("resuming after step {}", stepper.taken.saturating_sub(1));
                claim.mark(Stage::Unfinished)?;
                let times = recorders.frame_times();
                if backlog.is_some() {
                    frame_file::write_list(folder, &model, &times)?;
                }
                folder::rewind(folder, case, backlog.map(|_| times.len()), &lengths)?;
            }
            recorders.start(scope, &model, backlog.unwrap_or(0))?;
            let stepped = self.advance(&mut recorders, go_on);
            let spools = match self.stage {
                Stage::Unfinished => Spools::Leave,
                Stage::Finished if self.keeps_checkpoint => Spools::ConvertAndKeep,
                Stage::Finished => Spools::Convert,
                Stage::BlownUp => {
                    _ = folder::remove(&folder.join(checkpoint::NAME));
                    Spools::Convert
                }
            };
            let finished = recorders.finish(spools);
            if finished.is_err() && self.stage == Stage::Finished {
                self.stage = Stage::Unfinished;
            }
            stepped.and(finished)
        })
    }

    /// Steps until the end, a stop or a failure.
    fn advance(&mut self, recorders: &mut Recorders, go_on: &mut dyn FnMut(usize) -> bool) -> Result<()> {
        let interval = self.case.requests.checkpoint.flatten().unwrap_or(CHECKPOINT_INTERVAL);
        let (mut flushed, mut saved) = (Instant::now(), Instant::now());
        loop {
            recorders.observe(&self.simulation.stepper)?;
            if self.simulation.is_finished() {
                self.stage = Stage::Finished;
                return Ok(());
            }
            if flushed.elapsed() > FLUSH_INTERVAL {
                recorders.flush()?;
                flushed = Instant::now();
            }
            let started = Instant::now();
            let stepped = self.simulation.step();
            self.stepping += started.elapsed();
            stepped.inspect_err(|_| self.stage = Stage::BlownUp)?;

            let stepper = &mut self.simulation.stepper;
            let stops = !go_on(stepper.taken - 1);
            // From the last level but one on, the outputs and the load depend on `end`. No checkpoint is later.
            let is_last_chance = stepper.taken + 1 == stepper.steps && self.keeps_checkpoint;
            if stepper.taken < stepper.steps && (stops || is_last_chance || saved.elapsed().as_secs_f64() > interval) {
                checkpoint::save(&self.claim.folder, self.case, &self.claim.identity, stepper, recorders)?;
                (saved, self.keeps_checkpoint) = (Instant::now(), true);
                if stops {
                    return Ok(());
                }
            }
        }
    }
}
