//! Every output of a run, as one.

use super::checkpoint::Archive;
use super::folder;
use super::frame_file::FrameFiles;
use super::frames::Frames;
use super::grids::GridRecorder;
use super::probes::Probes;
use super::schedule::Schedule;
use super::snapshots::Snapshots;
use super::spectrum::SpectrumFile;
use crate::case::Case;
use crate::elasticity::Model;
use crate::error::Result;
use crate::formats::csv::CsvWriter;
use crate::stepping::Stepper;
use std::path::Path;
use std::thread::Scope;

/// What becomes of the grids' spools when the stepping ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spools {
    /// They wait for the run to go on.
    Leave,
    /// They become the grids' files, and stay for a later `end`.
    ConvertAndKeep,
    Convert,
}

/// The outputs. Each appends to the files that it finds.
pub(super) struct Recorders<'a> {
    case: &'a Case,
    folder: &'a Path,
    energy: CsvWriter,
    probes: Option<Probes<'a>>,
    grids: Vec<GridRecorder<'a>>,
    snapshots: Snapshots<'a>,
    frames: Option<Frames<'a>>,
    spectra: Option<Frames<'a>>,
    /// The frames that are known to be on the disk.
    synced: usize,
}

impl<'a> Recorders<'a> {
    pub fn new(folder: &'a Path, case: &'a Case, stepper: &Stepper, with_frames: bool) -> Result<Self> {
        let requests = &case.requests;
        let series =
            |every, content| Frames::new(Schedule::new(every, case.timing.end, case.starts_at_rest()), content);
        let grid = |request| GridRecorder::create(folder, case, request, stepper);
        Ok(Self {
            case,
            folder,
            energy: CsvWriter::extend(&folder.join(folder::ENERGY), &["t", "kinetic", "strain", "penalty", "total"])?,
            probes: (!requests.probes.is_empty()).then(|| Probes::create(folder, case, stepper)).transpose()?,
            grids: requests.grids.iter().map(grid).collect::<Result<_>>()?,
            snapshots: Snapshots::new(case),
            frames: with_frames.then(|| series(requests.frame_interval, FrameFiles::content(&requests.frame_fields))),
            spectra: requests.spectrum_interval.map(|every| series(every, SpectrumFile::CONTENT)),
            synced: 0,
        })
    }

    /// The times of the frames that are whole.
    pub fn frame_times(&self) -> Vec<f64> {
        self.frames.as_ref().map_or(Vec::new(), Frames::times)
    }

    /// Starts the threads that write. `backlog` frames may queue.
    pub fn start(&mut self, scope: &'a Scope<'a, '_>, model: &'a Model, backlog: usize) -> Result<()> {
        if let Some(frames) = &mut self.frames {
            let times = frames.times();
            self.synced = times.len();
            frames.start(scope, backlog, FrameFiles::new(self.folder, model, &self.case.requests.frame_fields, times));
        }
        if let Some(spectra) = &mut self.spectra {
            spectra.start(scope, 0, SpectrumFile::create(self.folder, model)?);
        }
        Ok(())
    }

    /// Adds the stepper's present state to every output.
    pub fn observe(&mut self, stepper: &Stepper) -> Result<()> {
        self.snapshots.observe(stepper);
        self.probes.iter_mut().try_for_each(|probes| probes.observe(stepper))?;
        self.grids.iter_mut().try_for_each(|grid| grid.observe(stepper))?;
        if stepper.taken >= 2 {
            let (time, parts) = ((stepper.taken as f64 - 1.5) * stepper.step, stepper.energy);
            self.energy.row(&[time, parts.kinetic, parts.strain, parts.penalty, parts.total()])?;
        }
        self.series().try_for_each(|series| series.observe(stepper))
    }

    /// Hands the tables' rows to the operating system.
    pub fn flush(&mut self) -> Result<()> {
        self.energy.flush().and(self.probes.iter_mut().try_for_each(Probes::flush))
    }

    /// Waits until every whole output is in its file, and the frames are on the disk.
    pub fn settle(&mut self) -> Result<()> {
        self.flush()?;
        self.series().try_for_each(Frames::drain)?;
        let whole = self.frame_times().len();
        if whole > self.synced {
            folder::sync_frames(self.folder, std::mem::replace(&mut self.synced, whole))?;
        }
        Ok(())
    }

    /// Saves or loads all that is not yet in a file.
    pub fn exchange(&mut self, archive: &mut Archive, model: &Model) -> Result<()> {
        self.series().try_for_each(|series| series.exchange(archive, model))?;
        self.snapshots.exchange(archive)?;
        self.probes.iter_mut().try_for_each(|probes| probes.exchange(archive))?;
        self.grids.iter_mut().try_for_each(|grid| grid.exchange(archive))
    }

    /// Starts anew the outputs that were placed by an earlier `end`.
    pub fn move_end(&mut self, stepper: &Stepper) {
        self.snapshots.restart(stepper.taken as f64 * stepper.step);
        self.grids.iter_mut().for_each(GridRecorder::restart_harmonic);
    }

    /// Completes the files, as far as it can even if one of them fails.
    pub fn finish(mut self, spools: Spools) -> Result<()> {
        let (flushed, folder) = (self.flush(), self.folder);
        // The pictures are drawn while the last frames are written.
        let (snapshots, probes) = (&self.snapshots, &self.probes);
        let drawn = rayon::join(|| snapshots.draw(folder), || probes.iter().try_for_each(|probes| probes.draw(folder)));
        let grids = self.grids.drain(..).filter(|_| spools != Spools::Leave);
        let assembled = grids.map(|grid| grid.finish(spools == Spools::ConvertAndKeep)).fold(flushed, Result::and);
        self.series().map(Frames::finish).fold(assembled, Result::and).and(drawn.0).and(drawn.1)?;
        if spools == Spools::ConvertAndKeep {
            self.settle()?;
            folder::growing_files(self.case).try_for_each(|name| folder::sync(&folder.join(name)).map(drop))?;
        }
        Ok(())
    }

    fn series(&mut self) -> impl Iterator<Item = &mut Frames<'a>> {
        self.frames.iter_mut().chain(&mut self.spectra)
    }
}
