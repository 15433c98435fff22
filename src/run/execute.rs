//! A whole run: step it, fill its folder, and take its checkpoints.

use crate::case::Case;
use crate::comm::Traffic;
use crate::error::{ErrorKind, Result};
use crate::run::store::checkpoint::{self, Checkpoint};
use crate::run::store::folder::{Claim, Stage};
use crate::run::store::inventory as folder;
use crate::run::writers::frame_list::FrameList;
use crate::run::writers::outputs::{Recorders, Spools};
use crate::simulation::Plan;
use crate::simulation::Simulation;
use crate::simulation::memory as resources;
use crate::simulation::summary::{Seconds, Status, Summary};
use std::time::{Duration, Instant};

const FLUSH_INTERVAL: Duration = Duration::from_secs(1);
/// The seconds of wall time between checkpoints, unless the case gives them.
const CHECKPOINT_INTERVAL: f64 = 600.0;

impl Plan<'_> {
    /// Runs to the end, or stops with a checkpoint once `should_continue`, which gets the steps done, says no.
    /// A run that fails keeps what it wrote. If `should_continue` says no on any rank, all stop.
    pub fn run(self, mut claim: Claim, should_continue: &mut dyn FnMut(usize) -> bool) -> Result<Summary> {
        let Self { mut summary, case, prepared, backlog, started } = self;
        claim.checkpoint.iter().try_for_each(|checkpoint| checkpoint.check_step(summary.time_step, summary.end))?;
        let comm = claim.comm.clone();
        comm.on_root(|| resources::check_disk(case, summary.disk as f64, &claim.folder))?;
        resources::warn_of_checkpoints(case, backlog.is_some(), summary.disk as f64, &claim.folder);
        let simulation = Simulation::before_start(&comm, case, prepared);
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
            traffic: Traffic::default(),
        };
        let outcome = match comm.all_ok(run.record(checkpoint, backlog, should_continue)) {
            Err(refusal) if refusal.kind() == ErrorKind::Input => return Err(refusal),
            outcome => outcome,
        };

        let Run { simulation, stage, stepping, traffic, .. } = run;
        summary.status = Some(match (&outcome, stage) {
            (Err(_), _) => Status::Failed,
            (Ok(()), Stage::Finished) => Status::Finished,
            (Ok(()), _) => Status::Stopped,
        });
        summary.steps_done = Some(simulation.stepper.taken.saturating_sub(1));
        summary.error = (summary.status == Some(Status::Finished)).then(|| simulation.error()).flatten();
        summary.message = outcome.as_ref().err().map(ToString::to_string);
        summary.message_bytes = (comm.size() > 1).then(|| comm.all_max(traffic.bytes as f64) as u64);
        let (clock, total) = (simulation.stepper.clock, started.elapsed());
        summary.seconds = Some(Seconds {
            setup: setup.as_secs_f64(),
            stepping: stepping.as_secs_f64(),
            stiffness: clock.stiffness.as_secs_f64(),
            divergence: clock.divergence.as_secs_f64(),
            poisson: clock.poisson.as_secs_f64(),
            gradient: clock.gradient.as_secs_f64(),
            messages: traffic.time.as_secs_f64(),
            output: (total - setup - stepping).as_secs_f64(),
            total: total.as_secs_f64(),
        });
        let conclude =
            || folder::replace_json(&claim.folder, folder::SUMMARY, &summary).and_then(|()| claim.mark(stage));
        if outcome.is_err() && stage == Stage::Unfinished {
            log::warn!("the run is unfinished: mend the error below, and go on with --resume");
        }
        comm.all_ok(outcome.and(if comm.is_root() { conclude() } else { Ok(()) })).map(|()| summary)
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
    traffic: Traffic,
}

impl Run<'_> {
    /// Brings the folder to the start or to the checkpoint, and writes every output from there on.
    fn record(
        &mut self,
        checkpoint: Option<Checkpoint>,
        backlog: Option<usize>,
        should_continue: &mut dyn FnMut(usize) -> bool,
    ) -> Result<()> {
        let (case, claim, model) = (self.case, self.claim, self.simulation.stepper.model.clone());
        let (folder, comm) = (&claim.folder, &claim.comm);
        if checkpoint.is_none() {
            // In this order, a kill at any point leaves nothing that seems resumable or finished and is not.
            comm.on_root(|| {
                folder::adopt(folder)?;
                folder::remove(&folder.join(checkpoint::NAME))?;
                claim.mark(Stage::Unfinished)?;
                folder::clear(folder, case, backlog.is_some())
            })?;
        }
        std::thread::scope(|scope| {
            let stepper = &mut self.simulation.stepper;
            let mut recorders = Recorders::new(comm, folder, case, stepper, backlog.is_some())?;
            if let Some(checkpoint) = checkpoint {
                let lengths = checkpoint.load(comm, stepper, &mut recorders)?;
                log::info!("resuming after step {}", stepper.taken.saturating_sub(1));
                comm.on_root(|| {
                    claim.mark(Stage::Unfinished)?;
                    let times = recorders.frame_times();
                    if backlog.is_some() {
                        FrameList::new(folder, &model, &case.requests.frame_fields, &times).write()?;
                    }
                    folder::rewind(folder, case, backlog.map(|_| times.len()), &lengths)
                })?;
            }
            recorders.start(scope, &model, backlog.unwrap_or(0))?;
            let stepped = self.advance(&mut recorders, should_continue);
            // Every rank sees a blow-up, so they can still finish the files together.
            let stepped = if self.stage == Stage::BlownUp { stepped } else { comm.all_ok(stepped) };
            // The pictures and the grids' files then fit in the memory that stepping took.
            self.simulation.stepper.retire();
            let spools = match self.stage {
                Stage::Unfinished => Spools::Leave,
                Stage::Finished if self.keeps_checkpoint => Spools::ConvertAndKeep,
                Stage::Finished => Spools::Convert,
                Stage::BlownUp => {
                    _ = comm.on_root(|| folder::remove(&folder.join(checkpoint::NAME)));
                    Spools::Convert
                }
            };
            let finished = comm.all_ok(recorders.finish(spools));
            if finished.is_err() && self.stage == Stage::Finished {
                self.stage = Stage::Unfinished;
            }
            stepped.and(finished)
        })
    }

    /// Steps until the end, a stop or a failure.
    fn advance(&mut self, recorders: &mut Recorders, should_continue: &mut dyn FnMut(usize) -> bool) -> Result<()> {
        let interval = self.case.requests.checkpoint.flatten().unwrap_or(CHECKPOINT_INTERVAL);
        let (comm, mut flushed, mut saved) = (&self.claim.comm, Instant::now(), Instant::now());
        loop {
            recorders.observe(&self.simulation.stepper)?;
            if flushed.elapsed() > FLUSH_INTERVAL {
                recorders.flush()?;
                flushed = Instant::now();
            }
            comm.all_ok(Ok(()))?;
            if self.simulation.is_finished() {
                self.stage = Stage::Finished;
                return Ok(());
            }
            let (started, sent) = (Instant::now(), comm.traffic());
            let stepped = self.simulation.step();
            self.stepping += started.elapsed();
            self.traffic.add_since(sent, comm.traffic());
            stepped.inspect_err(|_| self.stage = Stage::BlownUp)?;

            let stepper = &mut self.simulation.stepper;
            let wishes = [!should_continue(stepper.taken - 1), saved.elapsed().as_secs_f64() > interval];
            let [stops, is_due] = comm.all_sum(wishes.map(f64::from)).map(|ranks| ranks > 0.0);
            // From the last level but one on, the outputs and the load depend on `end`. No checkpoint is later.
            let is_last_chance = stepper.taken + 1 == stepper.steps && self.keeps_checkpoint;
            if stepper.taken < stepper.steps && (stops || is_last_chance || is_due) {
                checkpoint::save(comm, &self.claim.folder, self.case, &self.claim.identity, stepper, recorders)?;
                (saved, self.keeps_checkpoint) = (Instant::now(), true);
                if stops {
                    return Ok(());
                }
            }
        }
    }
}
