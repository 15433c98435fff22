//! `output.grids`: samples go to a spool during the run, and become `name.npz` and `name.mat` at its end.

use crate::case::{Case, GridRequest};
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::formats::mat::MOST_VARIABLE_BYTES;
use crate::observe::sampler::Sampler;
use crate::observe::schedule::{self, Schedule};
use crate::readable::quantity;
use crate::run::store::checkpoint::Archive;
use crate::run::writers::grid_files as files;
use crate::run::writers::spool::Spool;
use crate::stepping::Stepper;
use std::f64::consts::TAU;
use std::path::Path;

/// What follows a grid's name in each file that it may leave.
pub(crate) const ENDINGS: [&str; 4] = [NPZ, MAT, SPOOL, PART];
const NPZ: &str = ".npz";
const MAT: &str = ".mat";
pub(crate) const SPOOL: &str = ".spool";
const PART: &str = ".part";

/// The samples of the last period. Only overtones from the 31st on alias to the amplitudes.
const PHASES: usize = 32;

/// Records one grid. A sample of a vector field is indexed [component, z, y, x].
pub(crate) struct GridRecorder<'a> {
    case: &'a Case,
    request: &'a GridRequest,
    folder: &'a Path,
    sampler: Sampler,
    /// The samples of the stepper's two levels.
    levels: [Vec<f64>; 2],
    /// An output is the displacement's sample and, if wanted, the velocity's after it.
    schedule: Schedule<Vec<f64>>,
    /// The root's alone. The other ranks only give it their samples.
    spool: Option<Spool>,
    harmonic: Option<Harmonic>,
    density: Option<f64>,
}

/// A = (2 / N) Σ u(tₙ) exp(−iωtₙ) over the last period.
struct Harmonic {
    frequency: f64,
    schedule: Schedule<Vec<f64>>,
    /// The real and the imaginary parts, of `phases` terms so far.
    sums: [Vec<f64>; 2],
    phases: usize,
}

impl Harmonic {
    fn new(frequency: f64, end: f64, len: usize) -> Self {
        let every = 1.0 / (frequency * PHASES as f64);
        let schedule = Schedule::starting_at(end - (PHASES as f64 - 0.5) * every, every, PHASES);
        Self { frequency, schedule, sums: [vec![0.0; len], vec![0.0; len]], phases: 0 }
    }
}

impl<'a> GridRecorder<'a> {
    pub fn create(folder: &'a Path, case: &'a Case, request: &'a GridRequest, stepper: &Stepper) -> Result<Self> {
        let (end, len) = (case.timing.end, request.points() * case.domain.dimension());
        let harmonic = request.harmonic.map(|frequency| Harmonic::new(frequency, end, len));
        let path = folder.join(request.name.clone() + SPOOL);
        let arrays = case.domain.dimension() * (1 + usize::from(request.velocity));
        let spool = stepper.model.ranks().is_root().then(|| Spool::open(&path, arrays, request.points()));
        Ok(Self {
            case,
            request,
            folder,
            sampler: Sampler::new(&stepper.model, request),
            levels: [vec![0.0; len], vec![0.0; len]],
            schedule: Schedule::new(request.interval, end, case.starts_at_rest()),
            spool: spool.transpose().map_err(|cause| Error::writing(&path, cause))?,
            harmonic,
            density: stepper.model.properties.density.constant(),
        })
    }

    pub fn observe(&mut self, comm: &Comm, stepper: &Stepper) -> Result<()> {
        let (len, mut is_sampled) = (self.levels[0].len(), false);
        let mut add = |sum: &mut Vec<f64>, weights: schedule::Weights| {
            if weights.stage == 1 {
                return;
            }
            if !std::mem::replace(&mut is_sampled, true) {
                self.sampler.sample(comm, &stepper.model.layout, &stepper.previous, &mut self.levels[0]);
                self.sampler.sample(comm, &stepper.model.layout, &stepper.current, &mut self.levels[1]);
            }
            for (sum, [a, b]) in sum.chunks_mut(len).zip([weights.displacement, weights.velocity]) {
                let terms = sum.iter_mut().zip(&self.levels[0]).zip(&self.levels[1]);
                terms.for_each(|((sum, previous), current)| *sum += a * previous + b * current);
            }
        };
        let fields = 1 + usize::from(self.request.velocity);
        self.schedule.observe(stepper, || vec![0.0; fields * len], &mut add);
        if let Some(Harmonic { frequency, schedule, sums, phases }) = &mut self.harmonic {
            schedule.observe(stepper, || vec![0.0; len], &mut add);
            while let Some((time, sample)) = schedule.finished(stepper) {
                let (sin, cos) = (TAU * *frequency * time).sin_cos();
                for (sum, factor) in sums.iter_mut().zip([cos, -sin]) {
                    sum.iter_mut().zip(&sample).for_each(|(sum, value)| *sum += 2.0 / PHASES as f64 * factor * value);
                }
                *phases += 1;
            }
        }
        while let Some((time, sample)) = self.schedule.finished(stepper) {
            if let Some(spool) = &mut self.spool {
                spool.append(time, &sample).map_err(|cause| Error::writing(spool.path(), cause))?;
            }
        }
        Ok(())
    }

    /// Saves or loads the open samples and the amplitudes' sums.
    pub fn exchange(&mut self, archive: &mut Archive) -> Result<()> {
        let (len, fields) = (self.levels[0].len(), 1 + usize::from(self.request.velocity));
        let values =
            |archive: &mut Archive, sum: &mut Vec<f64>| sum.chunks_mut(len).try_for_each(|part| archive.numbers(part));
        self.schedule.exchange(archive, || vec![0.0; fields * len], values)?;
        let Some(Harmonic { schedule, sums, phases, .. }) = &mut self.harmonic else { return Ok(()) };
        schedule.exchange(archive, || vec![0.0; len], values)?;
        archive.scalars([], [phases])?;
        sums.iter_mut().try_for_each(|sum| archive.numbers(sum))
    }

    /// Forgets the sums over an earlier `end`'s last period.
    pub fn restart_harmonic(&mut self) {
        let (end, len) = (self.case.timing.end, self.levels[0].len());
        self.harmonic = self.request.harmonic.map(|frequency| Harmonic::new(frequency, end, len));
    }

    /// Writes the files from the times recorded so far. A run with a checkpoint syncs them and keeps the spool.
    pub fn finish(self, has_checkpoint: bool) -> Result<()> {
        let Self { case, request, folder, spool: Some(mut spool), harmonic, density, .. } = self else { return Ok(()) };
        let path = |ending: &str| folder.join(request.name.clone() + ending);
        let harmonic = harmonic.filter(|harmonic| harmonic.phases == PHASES);
        let contents = files::Contents {
            request,
            dimension: case.domain.dimension(),
            times: spool.times().map_err(|cause| Error::writing(&path(SPOOL), cause))?,
            amplitudes: harmonic.as_ref().map(|harmonic| &harmonic.sums),
            density,
        };
        let publish = |written: std::io::Result<()>, ending: &str| {
            let renamed = written.and_then(|()| std::fs::rename(path(PART), path(ending)));
            let renamed = renamed.inspect_err(|_| _ = std::fs::remove_file(path(PART)));
            renamed.map_err(|cause| Error::writing(&path(ending), cause))?;
            if has_checkpoint { crate::run::store::inventory::sync(&path(ending)).map(drop) } else { Ok(()) }
        };
        publish(contents.write_npz(&path(PART), &mut spool), NPZ)?;
        if fits_mat(case, request) {
            publish(contents.write_mat(&path(PART), &mut spool), MAT)?;
        }
        drop(spool);
        if has_checkpoint { Ok(()) } else { crate::run::store::inventory::remove(&path(SPOOL)) }
    }
}

/// The bytes of one component at all times.
fn array_bytes(case: &Case, request: &GridRequest) -> f64 {
    8.0 * request.points() as f64 * schedule::count(request.interval, case.timing.end) as f64
}

fn fits_mat(case: &Case, request: &GridRequest) -> bool {
    let amplitude_bytes = request.harmonic.map_or(0.0, |_| 16.0 * request.points() as f64);
    array_bytes(case, request).max(amplitude_bytes) <= MOST_VARIABLE_BYTES as f64
}

/// A warning for each grid that is too large for a MAT file.
pub(crate) fn warnings(case: &Case) -> impl Iterator<Item = String> {
    case.requests.grids.iter().filter(|request| !fits_mat(case, request)).map(|request| {
        format!(
            "grid `{0}` takes {1} a component, and a MAT variable holds 2 GiB: only {0}.npz will be written; \
             a longer `step` or `every` gives {0}.mat too",
            request.name,
            quantity(array_bytes(case, request), "B")
        )
    })
}

/// The most disk that the grids take, which is just before the spools go.
pub(crate) fn disk_bytes(case: &Case) -> f64 {
    let dimension = case.domain.dimension();
    let bytes = |request: &GridRequest| {
        let array = array_bytes(case, request);
        let series = array * (dimension * (1 + usize::from(request.velocity))) as f64;
        let file = series + request.harmonic.map_or(0.0, |_| 16.0 * (dimension * request.points()) as f64);
        let duke = if files::is_imaging_plane(request, dimension) { array / 2.0 } else { 0.0 };
        series + file + if fits_mat(case, request) { file + duke } else { 0.0 }
    };
    case.requests.grids.iter().map(bytes).sum()
}

/// The memory that the grids take with this time step. It does not grow with the run's length.
pub(crate) fn memory_bytes(case: &Case, step: f64) -> f64 {
    let bytes = |request: &GridRequest| {
        // An output stays open for three states of the stepper.
        let open = |every: f64| (3.0 * step / every).ceil();
        let samples = 3.0
            + open(request.interval) * (1.0 + f64::from(request.velocity))
            + request.harmonic.map_or(0.0, |frequency| 2.0 + open(1.0 / (frequency * PHASES as f64)));
        let stencil = if case.domain.map.is_some() { Sampler::MAPPED_BYTES } else { 0 };
        request.points() as f64 * (8.0 * case.domain.dimension() as f64 * samples + stencil as f64)
            + array_bytes(case, request).min(files::BLOCK_BYTES as f64)
    };
    case.requests.grids.iter().map(bytes).sum()
}
