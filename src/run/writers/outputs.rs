//! Every output of a run, as one.

use crate::case::Case;
use crate::comm::Comm;
use crate::elasticity::Model;
use crate::error::Result;
use crate::observe::frames::Frames;
use crate::observe::grids::GridRecorder;
use crate::observe::probes::Probes;
use crate::observe::schedule::Schedule;
use crate::observe::snapshots::Snapshots;
use crate::observe::spectrum::SpectrumFile;
use crate::run::store::checkpoint::Archive;
use crate::run::store::inventory as folder;
use crate::run::writers::frame_file::FrameFiles;
use crate::run::writers::frame_list::FrameList;
use crate::run::writers::table::Table;
use crate::stepping::Stepper;
use std::path::Path;
use std::thread::Scope;

/// What becomes of the grids' spools when the stepping ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spools {
    /// They wait for the run to go on.
    Leave,
    /// They become the grids' files, and stay for a later `end`.
    ConvertAndKeep,
    Convert,
}

/// The outputs. Each appends to the files that it finds. All the ranks call each method together.
pub(crate) struct Recorders<'a> {
    case: &'a Case,
    folder: &'a Path,
    comm: Comm,
    energy: Table,
    probes: Option<Probes<'a>>,
    grids: Vec<GridRecorder<'a>>,
    snapshots: Snapshots<'a>,
    frames: Option<Frames<'a>>,
    /// The list of frames that are in pieces. No rank's writer knows when one is whole.
    pieces: Option<FrameList<'a>>,
    spectra: Option<Frames<'a>>,
    /// The frames that are known to be on the disk.
    synced: usize,
}

impl<'a> Recorders<'a> {
    pub fn new(comm: &Comm, folder: &'a Path, case: &'a Case, stepper: &Stepper, with_frames: bool) -> Result<Self> {
        let requests = &case.requests;
        let series =
            |every, content| Frames::new(Schedule::new(every, case.timing.end, case.starts_at_rest()), content);
        let grid = |request| GridRecorder::create(folder, case, request, stepper);
        Ok(Self {
            case,
            folder,
            comm: comm.clone(),
            pieces: None,
            energy: Table::extend(
                comm.ranks(),
                &folder.join(folder::ENERGY),
                &["t", "kinetic", "strain", "penalty", "total"],
            )?,
            probes: (!requests.probes.is_empty()).then(|| Probes::create(folder, case, stepper)).transpose()?,
            grids: requests.grids.iter().map(grid).collect::<Result<_>>()?,
            snapshots: Snapshots::new(case, &stepper.model),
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
        let (folder, fields, is_shared) = (self.folder, &self.case.requests.frame_fields, self.comm.size() > 1);
        if let Some(frames) = &mut self.frames {
            let list = FrameList::new(folder, model, fields, &frames.times());
            self.synced = list.len();
            let mut list = Some(list);
            self.pieces = list.take_if(|_| is_shared);
            frames.start(scope, backlog, FrameFiles::new(&self.comm, folder, model, fields, self.synced, list));
        }
        match &mut self.spectra {
            Some(spectra) if is_shared => spectra.start_direct(SpectrumFile::create(&self.comm, folder, model)?),
            Some(spectra) => spectra.start(scope, 0, SpectrumFile::create(&self.comm, folder, model)?),
            None => {}
        }
        Ok(())
    }

    /// Adds the stepper's present state to every output.
    pub fn observe(&mut self, stepper: &Stepper) -> Result<()> {
        let comm = &self.comm.clone();
        self.snapshots.observe(comm, stepper);
        self.probes.iter_mut().try_for_each(|probes| probes.observe(comm, stepper))?;
        self.grids.iter_mut().try_for_each(|grid| grid.observe(comm, stepper))?;
        if stepper.taken >= 2 {
            let (time, parts) = ((stepper.taken as f64 - 1.5) * stepper.step, stepper.energy);
            self.energy.row(&[time, parts.kinetic, parts.strain, parts.penalty, parts.total()])?;
        }
        self.series().try_for_each(|series| series.observe(comm, stepper))?;
        self.list_pieces()
    }

    /// Lists the frames of which every rank has written its piece.
    fn list_pieces(&mut self) -> Result<()> {
        let (Some(frames), Some(list)) = (&mut self.frames, &mut self.pieces) else { return Ok(()) };
        let [sent, written] = frames.progress();
        if list.len() < sent {
            let whole = self.comm.all_range((written as f64, 0.0)).0 as usize;
            self.comm.all_ok(Ok(()))?;
            if whole > list.len() {
                frames.times()[list.len()..whole].iter().try_for_each(|&time| list.add(time))?;
            }
        }
        Ok(())
    }

    /// Hands the tables' rows to the operating system.
    pub fn flush(&mut self) -> Result<()> {
        self.energy.flush().and(self.probes.iter_mut().try_for_each(Probes::flush))
    }

    /// Waits until every whole output is in its file, and the frames are on the disk.
    pub fn settle(&mut self) -> Result<()> {
        self.flush()?;
        self.series().try_for_each(Frames::drain)?;
        self.list_pieces()?;
        let whole = self.frame_times().len();
        if whole > self.synced {
            folder::sync_frames(self.folder, std::mem::replace(&mut self.synced, whole), self.comm.rank())?;
        }
        Ok(())
    }

    /// Saves or loads all that is not yet in a file.
    pub fn exchange(&mut self, archive: &mut Archive, model: &Model) -> Result<()> {
        let comm = &self.comm.clone();
        self.series().try_for_each(|series| series.exchange(comm, archive, model))?;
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
        let draw =
            || rayon::join(|| snapshots.draw(folder), || probes.iter().try_for_each(|probes| probes.draw(folder)));
        let drawn = if self.comm.is_root() { draw() } else { (Ok(()), Ok(())) };
        let grids = self.grids.drain(..).filter(|_| spools != Spools::Leave);
        let assembled = grids.map(|grid| grid.finish(spools == Spools::ConvertAndKeep)).fold(flushed, Result::and);
        let written = self.series().map(Frames::finish).fold(Ok(()), Result::and);
        let listed = written.and_then(|()| self.list_pieces());
        assembled.and(listed).and(self.pieces.iter().try_for_each(FrameList::write)).and(drawn.0).and(drawn.1)?;
        if spools == Spools::ConvertAndKeep {
            self.settle()?;
            let mut growing = folder::growing_files(self.case);
            self.comm.on_root(|| growing.try_for_each(|name| folder::sync(&folder.join(name)).map(drop)))?;
        }
        Ok(())
    }

    fn series(&mut self) -> impl Iterator<Item = &mut Frames<'a>> {
        self.frames.iter_mut().chain(&mut self.spectra)
    }
}
