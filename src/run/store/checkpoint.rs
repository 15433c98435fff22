//! `checkpoint.bin`: all that a run needs to go on bit for bit. `docs/long-runs.md` gives the format.
//!
//! It is taken after a step and before the outputs see that step. Files that grow are not copied: it notes their lengths.

use super::blocks as archive;
use super::identity;

pub(crate) use archive::Archive;
pub(crate) use identity::Identity;

use crate::case::Case;
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::readable::quantity;
use crate::run::store::inventory as folder;
use crate::run::writers::outputs::Recorders;
use crate::stepping::Stepper;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

pub(crate) const NAME: &str = "checkpoint.bin";
pub(crate) const DRAFT: &str = "checkpoint.bin.part";
/// Times that differ by this share are the same.
pub(crate) const ROUNDING: f64 = 1e-12;
const TAIL_BYTES: u64 = 4096;

#[derive(Serialize, Deserialize)]
struct Header {
    program: String,
    case: Identity,
    step: f64,
    taken: usize,
    /// Those of the outputs. The default ones depend on `end`, and must outlast a change of it.
    intervals: Vec<f64>,
    /// The slices of each of the stepper's arrays, and the values in a slice.
    shapes: [[usize; 2]; 4],
    /// The files that grow, by name.
    files: BTreeMap<String, Mark>,
}

/// How far a file has been written.
#[derive(PartialEq, Serialize, Deserialize)]
struct Mark {
    bytes: u64,
    /// The CRC-32 of the last [`TAIL_BYTES`], which tells if another program has rewritten the file.
    tail: u32,
}

impl Mark {
    fn read(path: &Path, bytes: u64) -> io::Result<Self> {
        let (mut file, mut tail) = (File::open(path)?, vec![0; bytes.min(TAIL_BYTES) as usize]);
        file.seek(SeekFrom::Start(bytes.saturating_sub(TAIL_BYTES)))?;
        file.read_exact(&mut tail).map(|()| Self { bytes, tail: crc32fast::hash(&tail) })
    }
}

/// Replaces the checkpoint. Until the new one and all that it counts on are on the disk, the old one stands.
pub(crate) fn save(
    comm: &Comm,
    folder: &Path,
    case: &Case,
    identity: &Identity,
    stepper: &mut Stepper,
    recorders: &mut Recorders,
) -> Result<()> {
    comm.all_ok(recorders.settle())?;
    let measure = |name: String| {
        let path = folder.join(&name);
        Ok((name, Mark::read(&path, folder::sync(&path)?).map_err(|cause| Error::writing(&path, cause))?))
    };
    let header = Header {
        program: env!("CARGO_PKG_VERSION").into(),
        case: identity.clone(),
        step: stepper.step,
        taken: stepper.taken,
        intervals: case.requests.intervals(),
        shapes: stepper.arrays().map(|array| array.shape()),
        files: folder::growing_files(case).filter(|_| comm.is_root()).map(measure).collect::<Result<_>>()?,
    };
    let (draft, path) = (folder.join(DRAFT), folder.join(NAME));
    let mut write = || {
        let header = serde_json::to_vec(&header).map_err(|cause| Error::writing(&draft, cause))?;
        let mut archive = Archive::create(comm, &draft, header)?;
        exchange(comm, &mut archive, stepper, recorders)?;
        archive.close()?;
        comm.on_root(|| {
            fs::rename(&draft, &path).map_err(|cause| Error::writing(&path, cause))?;
            folder::sync_names(folder);
            Ok(())
        })
    };
    write().inspect_err(|_| _ = comm.is_root().then(|| fs::remove_file(&draft)))
}

fn exchange(comm: &Comm, archive: &mut Archive, stepper: &mut Stepper, recorders: &mut Recorders) -> Result<()> {
    stepper.arrays().into_iter().try_for_each(|array| archive.slices(comm, array))?;
    archive.scalars(stepper.energy_parts(), [])?;
    recorders.exchange(archive, &stepper.model)
}

/// A checkpoint that fits the case, of which only the header has been read.
pub(crate) struct Checkpoint {
    folder: PathBuf,
    header: Header,
    archive: Archive,
    has_later_end: bool,
}

impl Checkpoint {
    /// Gives `case` the intervals that the run began with.
    pub fn open(folder: &Path, case: &mut Case, identity: &Identity) -> Result<Self> {
        let path = folder.join(NAME);
        let (archive, header) = Archive::open(&path)?;
        let header: Header =
            serde_json::from_slice(&header).map_err(|cause| archive::damaged(&path, &cause.to_string()))?;
        let has_later_end = identity.extends(&header.case, folder)?;
        case.requests.set_intervals(&header.intervals);

        for name in folder::growing_files(case) {
            let (file, mark) = (folder.join(&name), header.files.get(&name));
            let mark = mark.ok_or_else(|| archive::damaged(&path, &format!("it has no length for {name}")))?;
            if !Mark::read(&file, mark.bytes).is_ok_and(|now| now == *mark) {
                let cause = format!("cannot resume: {} is gone, cut short or rewritten", file.display());
                return Err(Error::input(cause, "put it back, or start again with --fresh"));
            }
        }
        let time = header.taken as f64 * header.step;
        for grid in case.requests.grids.iter().filter(|_| has_later_end) {
            if let Some(least) = grid.harmonic.map(|frequency| time + 1.0 / frequency).filter(|&end| end > identity.end)
            {
                let cause =
                    format!("cannot resume: the last period of grid `{}` would start before the checkpoint", grid.name);
                return Err(Error::input(cause, format!("use an `end` after {}", quantity(least, "s"))));
            }
        }
        Ok(Self { folder: folder.to_owned(), header, archive, has_later_end })
    }

    /// Refuses another step.
    pub fn check_step(&self, step: f64, end: f64) -> Result<()> {
        let earlier = self.header.step;
        if (step / earlier - 1.0).abs() <= ROUNDING {
            return Ok(());
        }
        let whole = (end / earlier - 1e-9).ceil() * earlier;
        Err(Error::input(
            format!(
                "cannot resume the run in {}: its step was {earlier:e} s, and is now {step:e} s",
                self.folder.display()
            ),
            format!("keep the step with `time: (step: {earlier:e}, end: {whole:e})`, or start again with --fresh"),
        ))
    }

    /// Reads and checks the whole state, and writes nothing. Gives the lengths that the growing files had.
    pub fn load(
        mut self,
        comm: &Comm,
        stepper: &mut Stepper,
        recorders: &mut Recorders,
    ) -> Result<BTreeMap<String, u64>> {
        if stepper.arrays().map(|array| array.shape()) != self.header.shapes {
            let cause =
                format!("the checkpoint is from version {}, which meshed this case otherwise", self.header.program);
            return Err(Error::input(cause, "resume with that version, or start again with --fresh"));
        }
        exchange(comm, &mut self.archive, stepper, recorders)?;
        self.archive.close()?;
        stepper.taken = self.header.taken;
        if self.has_later_end {
            recorders.move_end(stepper);
        }
        Ok(self.header.files.into_iter().map(|(name, mark)| (name, mark.bytes)).collect())
    }
}
