//! A whole run: plan it, step it, and fill its folder.

use super::frame_file::FrameFiles;
use super::frames::Frames;
use super::grids::{self, GridRecorder};
use super::probes::Probes;
use super::schedule::Schedule;
use super::snapshots::Snapshots;
use super::spectrum::SpectrumFile;
use super::summary::{Seconds, Summary};
use super::{Simulation, folder, resources};
use crate::case::{self, Case, Prepared};
use crate::error::Result;
use crate::formats::csv::CsvWriter;
use crate::formats::json;
use crate::simd::Simd;
use crate::stepping::Scheme;
use std::path::Path;
use std::time::{Duration, Instant};

/// Small frames may queue up to this many bytes; a large one only waits for the one before it.
const BACKLOG_BYTES: f64 = 32e6;
const FLUSH_INTERVAL: Duration = Duration::from_secs(1);

/// A case that has passed every check. Nothing is written yet.
pub(crate) struct Plan<'a> {
    pub summary: Summary,
    case: &'a Case,
    prepared: Prepared,
    /// The frames that may queue, if there are frames.
    backlog: Option<usize>,
    started: Instant,
}

impl<'a> Plan<'a> {
    pub fn new(case: &'a Case, with_frames: bool) -> Result<Self> {
        let (started, simd, domain) = (Instant::now(), Simd::detect(), &case.domain);
        let solver_bytes = resources::solver_bytes(case, simd);
        resources::check_memory(case, solver_bytes)?;
        let prepared = case.prepare(simd)?;
        let Prepared { problem, assessment } = &prepared;

        let frame_bytes = if with_frames { resources::frame_bytes(case, simd) } else { 0.0 };
        let backlog = ((BACKLOG_BYTES / frame_bytes) as usize).min(4);
        // A frame stays open for three states of the stepper, and one more is being written.
        let in_flight = (3.0 * problem.step / case.requests.frame_interval).ceil() + 1.0 + backlog as f64;
        let memory = solver_bytes
            + in_flight * frame_bytes
            + resources::spectrum_bytes(case, simd, problem.step)
            + grids::memory_bytes(case, problem.step);
        resources::check_memory(case, memory)?;

        let (dimension, [low, high]) = (domain.dimension(), domain.extent());
        let summary = Summary {
            status: None,
            version: env!("CARGO_PKG_VERSION"),
            dimension,
            size: (0..dimension).map(|a| high[a] - low[a]).collect(),
            elements: domain.inner.axes().iter().map(|axis| axis.elements()).collect(),
            order: domain.order(),
            nodes: domain.inner.node_count(),
            layer_nodes: domain.grid.node_count() - domain.inner.node_count(),
            shear_speed: assessment.speeds.into(),
            highest_frequency: assessment.highest_frequencies.iter().copied().fold(f64::INFINITY, f64::min),
            highest_frequencies: assessment.highest_frequencies.clone(),
            total_force: assessment.total_force[..dimension].to_vec(),
            end: case.timing.end,
            steps: problem.steps,
            time_step: problem.step,
            stable_step: assessment.stable.step,
            step_limit: case::limit(&assessment.stable, dimension),
            time_order: problem.scheme.order(),
            penalty_form: if problem.scheme == Scheme::Conservative { "Conservative" } else { "Predictor" },
            penalty_number: assessment.penalty_number,
            memory: memory as u64,
            disk: resources::disk_bytes(case, problem.steps, with_frames) as u64,
            threads: rayon::current_num_threads(),
            simd: simd.name(),
            warnings: assessment.warnings.iter().cloned().chain(grids::warnings(case)).collect(),
            error: None,
            message: None,
            seconds: None,
        };
        Ok(Self { summary, case, prepared, backlog: with_frames.then_some(backlog), started })
    }

    /// Runs to the end, and calls `progress` with the steps taken. A run that fails keeps what it wrote.
    pub fn run(self, folder: &Path, progress: &mut dyn FnMut(usize)) -> Result<Summary> {
        let Self { mut summary, case, prepared, backlog, started } = self;
        let mut simulation = Simulation::before_start(case, prepared);
        let (setup, mut stepping) = (started.elapsed(), Duration::ZERO);
        folder::prepare(folder, case)?;
        let outcome = record(case, &mut simulation, folder, backlog, &mut |simulation| {
            let started = Instant::now();
            let outcome = simulation.step();
            stepping += started.elapsed();
            progress(simulation.stepper.taken - 1);
            outcome
        });

        summary.status = Some(if outcome.is_ok() { "finished" } else { "failed" });
        summary.error = outcome.as_ref().ok().and_then(|()| simulation.error());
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
        outcome.and(json::write(&folder.join("summary.json"), &summary)).map(|()| summary)
    }
}

/// Calls `step` until the end, and writes every output on the way.
fn record(
    case: &Case,
    simulation: &mut Simulation,
    folder: &Path,
    backlog: Option<usize>,
    step: &mut dyn FnMut(&mut Simulation) -> Result<()>,
) -> Result<()> {
    let (model, requests) = (simulation.stepper.model.clone(), &case.requests);
    let mut energy = CsvWriter::create(&folder.join("energy.csv"), &["t", "kinetic", "strain", "penalty", "total"])?;
    let mut probes =
        (!requests.probes.is_empty()).then(|| Probes::create(folder, case, &simulation.stepper)).transpose()?;
    let recorder = |request| GridRecorder::create(folder, case, request, &simulation.stepper);
    let mut grids = requests.grids.iter().map(recorder).collect::<Result<Vec<_>>>()?;
    let spectrum = requests.spectrum_interval.map(|_| SpectrumFile::create(folder, &model)).transpose()?;
    let mut snapshots = Snapshots::new(case);
    std::thread::scope(|scope| {
        let schedule = |every: f64| Schedule::new(every, case.timing.end, case.starts_at_rest());
        let mut series = Vec::new();
        if let Some(backlog) = backlog {
            let files = FrameFiles::new(folder, &model, &requests.frame_fields);
            series.push(Frames::start(scope, schedule(requests.frame_interval), files.content(), backlog, files));
        }
        if let Some((every, file)) = requests.spectrum_interval.zip(spectrum) {
            series.push(Frames::start(scope, schedule(every), SpectrumFile::CONTENT, 0, file));
        }

        let mut flushed = Instant::now();
        let mut advance = || loop {
            let stepper = &simulation.stepper;
            snapshots.observe(stepper);
            probes.iter_mut().try_for_each(|probes| probes.observe(stepper))?;
            grids.iter_mut().try_for_each(|grid| grid.observe(stepper))?;
            if stepper.taken >= 2 {
                let (time, parts) = ((stepper.taken as f64 - 1.5) * stepper.step, stepper.energy);
                energy.row(&[time, parts.kinetic, parts.strain, parts.penalty, parts.total()])?;
            }
            if !series.iter_mut().all(|frames| frames.observe(stepper)) || simulation.is_finished() {
                return Ok(());
            }
            if flushed.elapsed() > FLUSH_INTERVAL {
                energy.flush()?;
                probes.iter_mut().try_for_each(Probes::flush)?;
                flushed = Instant::now();
            }
            step(simulation)?;
        };
        let stepped = advance().and(energy.flush()).and(probes.iter_mut().try_for_each(Probes::flush));
        // The pictures are drawn while the last frames are written.
        let drawn = rayon::join(|| snapshots.draw(folder), || probes.iter().try_for_each(|probes| probes.draw(folder)));
        let assembled = grids.into_iter().map(GridRecorder::finish).fold(stepped, Result::and);
        series.into_iter().map(Frames::finish).fold(assembled, Result::and).and(drawn.0).and(drawn.1)
    })
}
