//! How long a run will take, from the time of its first steps.

use super::plan::RunPlan;
use super::summary::Summary;
use super::time_loop::TimeLoop;
use crate::observe::{Extras, Reading, Sink};
use base::comm::Comm;
use base::error::{ErrorKind, Result};
use std::ops::ControlFlow;
use std::time::Instant;

/// Steps are timed for about so many seconds, but no fewer and no more than these.
const TIMED_SECONDS: f64 = 0.05;
const TIMED_STEPS: [usize; 2] = [3, 40];
/// A static solve goes on for at least so long and so many iterations, which show how fast it converges.
const SOLVING_SECONDS: f64 = 0.2;
const TIMED_ITERATIONS: usize = 12;

/// A sink that keeps nothing.
struct Discard;

impl Sink for Discard {
    fn energy(&mut self, _: f64, _: [f64; 4]) -> Result<()> {
        Ok(())
    }

    fn probes(&mut self, _: f64, _: &[Reading]) -> Result<()> {
        Ok(())
    }

    fn grid(&mut self, _: usize, _: f64, _: &[f64]) -> Result<()> {
        Ok(())
    }

    fn spectrum(&mut self, _: f64, _: &[f64], _: &[f64]) -> Result<()> {
        Ok(())
    }
}

impl RunPlan<'_> {
    /// The summary with `expected_seconds`, for which it takes a few steps on the present threads. Writing the
    /// `outputs` takes so many seconds more.
    pub fn into_timed_summary(self, comm: &Comm, outputs: f64) -> Result<Summary> {
        let (mut summary, started) = (self.summary.clone(), self.started);
        let (mut begun, mut unsolved) = (None, None);
        let mut watch = |done: usize, expected: usize| {
            let (since, first) = *begun.get_or_insert((Instant::now(), done));
            let spent = since.elapsed().as_secs_f64();
            let left = spent / (done - first).max(1) as f64 * expected.saturating_sub(done) as f64;
            unsolved = Some(started.elapsed().as_secs_f64() + left);
            spent < SOLVING_SECONDS || done < TIMED_ITERATIONS
        };
        let mut time_loop = match TimeLoop::new(comm, Self { extras: Extras::default(), ..self }, &mut watch) {
            Err(error) if error.kind() == ErrorKind::Stopped && !engine::interrupt::is_requested() => {
                summary.expected_seconds = Some(comm.all_max(unsolved.unwrap_or(0.0) + outputs));
                return Ok(summary);
            }
            // The run will say why its solve fails.
            Err(error) if error.kind() == ErrorKind::Failed => return Ok(summary),
            time_loop => time_loop?,
        };
        let (setup, mut times, mut last) = (started.elapsed().as_secs_f64(), Vec::new(), Instant::now());
        time_loop.run(comm, &mut Discard, |_, _, _| {
            times.push(std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64());
            let is_enough = times.len() >= TIMED_STEPS[0] && times.iter().sum::<f64>() > TIMED_SECONDS;
            let stops = comm.all_any(is_enough || times.len() >= TIMED_STEPS[1]);
            Ok(if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        // The first step touches new memory, and observes every output.
        let first = if times.len() > 1 { times.remove(0) } else { 0.0 };
        let step = times.iter().sum::<f64>() / times.len().max(1) as f64;
        summary.expected_seconds = Some(comm.all_max(setup + first + step * summary.steps as f64 + outputs));
        Ok(summary)
    }
}
