//! `checkpoint.bin`: all that a run needs to go on bit for bit. See `docs/reference/checkpoint-format.md`.
//!
//! It is taken after a step and before the outputs see that step. Files that grow are not copied: it notes their lengths.

use super::blocks::{BlockFile, damaged};
use super::identity::{Identity, ROUNDING};
use super::{files, names};
use base::comm::Comm;
use base::error::{Control, Error, Result};
use base::readable::quantity;
use base::simd::Precision;
use base::storage::Slices;
use case::{Case, Discretisation, Discretised, Stored};
use engine::stepping::Stepper;
use formats::atomic::AtomicFile;
use runtime::observe::harmonic::HarmonicFit;
use runtime::observe::{Archive, Observers};
use runtime::simulation::Summary;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

const TAIL_BYTES: u64 = 4096;

/// A key that an earlier format lacks has as its default what that format meant.
#[derive(Serialize, Deserialize)]
struct CheckpointHeader {
    program: String,
    case: Identity,
    #[serde(flatten)]
    stored: Stored,
    /// Whether the grids' amplitudes are summed over one window only.
    #[serde(default)]
    plain_harmonic_sums: bool,
    /// Whether the snapshots' plane was chosen with regard to the map.
    #[serde(default)]
    flat_snapshots: bool,
    /// The time since which the grids' amplitudes have been steady.
    #[serde(default)]
    steady_since: Option<f64>,
    /// For readers of the file. It is part of `case` too, where a change of it is refused.
    #[serde(default)]
    precision: Precision,
    step: f64,
    taken: usize,
    /// Those of the outputs. The default ones depend on `end`, and must outlast a change of it.
    intervals: Vec<f64>,
    /// The slices of each of the stepper's arrays, and the values in a slice.
    shapes: Vec<[usize; 2]>,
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

/// Replaces the checkpoint. Every whole output must be in its file. Until all of them and the new checkpoint are on
/// the disk, the old one stands.
pub(super) fn save(
    comm: &Comm,
    folder: &Path,
    (case, choices): (&Case, &Discretisation),
    identity: &Identity,
    stepper: &mut Stepper,
    observers: &mut Observers,
) -> Result<()> {
    let measure = |name: String| {
        let path = folder.join(&name);
        Ok((name, Mark::read(&path, files::sync(&path)?).map_err(|cause| Error::writing(&path, cause))?))
    };
    let header = CheckpointHeader {
        program: env!("CARGO_PKG_VERSION").into(),
        case: identity.clone(),
        stored: Stored::new(choices.clone()),
        plain_harmonic_sums: case.requests.has_plain_harmonic_sums,
        flat_snapshots: !case.requests.has_box_snapshots,
        steady_since: observers.steady_since,
        precision: stepper.model.layout.precision,
        step: stepper.step,
        taken: stepper.taken,
        intervals: case.requests.intervals(),
        shapes: Vec::from_iter(stepper.arrays().iter().map(Slices::shape)),
        files: names::growing_files(case).filter(|_| comm.is_root()).map(measure).collect::<Result<_>>()?,
    };
    let (path, part) = (folder.join(names::CHECKPOINT), folder.join(names::CHECKPOINT_PART));
    let replacement = comm.is_root().then(|| AtomicFile::new(&path, names::CHECKPOINT_PART));
    let header = serde_json::to_vec(&header).map_err(|cause| Error::writing(&part, cause))?;
    let mut file = BlockFile::create(comm.ranks(), &part, header)?;
    exchange(comm, &mut file, stepper, observers)?;
    file.close()?;
    comm.on_root(|| replacement.map_or(Ok(()), AtomicFile::commit).map(|()| files::sync_names(folder)))
}

fn exchange(comm: &Comm, archive: &mut BlockFile, stepper: &mut Stepper, observers: &mut Observers) -> Result<()> {
    stepper.arrays().into_iter().try_for_each(|array| archive.slices(comm, array))?;
    archive.scalars(stepper.energy_parts(), [])?;
    observers.exchange(comm, archive, &stepper.model)
}

/// A checkpoint that fits the case, of which only the header has been read.
pub(crate) struct Checkpoint {
    folder: PathBuf,
    header: CheckpointHeader,
    file: BlockFile,
    has_later_end: bool,
    /// Whether the case still chooses its step as it did.
    has_same_pace: bool,
}

impl Checkpoint {
    /// Gives the outputs of `case` the intervals and the sums that the run began with, and the case its mesh.
    pub(super) fn open(folder: &Path, case: &mut Case, identity: &Identity) -> Result<Self> {
        let path = folder.join(names::CHECKPOINT);
        let (blocks, header) = BlockFile::open(&path)?;
        let header: CheckpointHeader =
            serde_json::from_slice(&header).map_err(|cause| damaged(&path, &cause.to_string()))?;
        let has_later_end = identity.extends(&header.case, folder)?;
        let has_same_pace = identity.has_pace_of(&header.case);
        case.requests.has_plain_harmonic_sums = header.plain_harmonic_sums || header.stored.is_of_first_release();
        case.requests.has_box_snapshots = !header.flat_snapshots;
        case.requests.set_intervals(&header.intervals);
        case.hold_mesh(&header.stored.faces(case))?;

        for name in names::growing_files(case) {
            let file = folder.join(&name);
            let mark = header.files.get(&name).or_else(|| {
                // Earlier versions gave a grid its own name, even if that is a device's.
                let earlier = name.strip_prefix('_')?;
                header.files.get(earlier).inspect(|_| _ = std::fs::rename(folder.join(earlier), &file))
            });
            let mark = mark.ok_or_else(|| damaged(&path, &format!("it has no length for {name}")))?;
            if !Mark::read(&file, mark.bytes).is_ok_and(|now| now == *mark) {
                let cause = format!("cannot resume: {} is gone, cut short or rewritten", file.display());
                return Err(Error::input(cause, "put it back, or start again").controlled_by(&[Control::Fresh]));
            }
        }
        let time = header.taken as f64 * header.step;
        for grid in case.requests.grids.iter().filter(|grid| has_later_end && !grid.contents.frequencies.is_empty()) {
            let least = time + HarmonicFit::new(case, &grid.contents.frequencies).duration();
            if least > identity.end {
                let cause =
                    format!("cannot resume: the last period of grid `{}` would start before the checkpoint", grid.name);
                return Err(Error::input(cause, format!("use an `end` after {}", quantity(least, "s"))));
            }
        }
        Ok(Self { folder: folder.to_owned(), header, file: blocks, has_later_end, has_same_pace })
    }

    /// The case with the choices that the run began with.
    pub fn resume<'a>(&self, new: Discretised<'a>) -> Result<Discretised<'a>> {
        let mut run = self.header.stored.resume(new, self.has_later_end)?;
        run.choices.step = (run.case.timing.step.is_none() && self.has_same_pace).then_some(self.header.step);
        Ok(run)
    }

    /// Refuses another step.
    pub fn check_step(&self, summary: &Summary) -> Result<()> {
        let (earlier, step, end) = (self.header.step, summary.time_step, summary.end);
        if (step / earlier - 1.0).abs() <= ROUNDING {
            return Ok(());
        } else if earlier > summary.stable_step {
            let [earlier, stable] = [earlier, summary.stable_step].map(|step| quantity(step, "s"));
            let cause = format!(
                "cannot resume the run in {}: its step of {earlier} is above the stable one, {stable}",
                self.folder.display()
            );
            let remedy = format!("resume with version {}, or start again", self.header.program);
            return Err(Error::input(cause, remedy).controlled_by(&[Control::Fresh]));
        }
        let whole = (end / earlier - 1e-9).ceil() * earlier;
        Err(Error::input(
            format!(
                "cannot resume the run in {}: its step was {earlier:e} s, and is now {step:e} s",
                self.folder.display()
            ),
            format!("keep the step with `time: (step: {earlier:e}, end: {whole:e})`, or start again"),
        )
        .controlled_by(&[Control::Fresh]))
    }

    /// Reads and checks the whole state, and writes nothing. Gives the lengths that the growing files had.
    pub fn load(
        mut self,
        comm: &Comm,
        stepper: &mut Stepper,
        observers: &mut Observers,
    ) -> Result<BTreeMap<String, u64>> {
        if Vec::from_iter(stepper.arrays().iter().map(Slices::shape)) != self.header.shapes {
            let cause =
                format!("the checkpoint is from version {}, which meshed this case otherwise", self.header.program);
            return Err(
                Error::input(cause, "resume with that version, or start again").controlled_by(&[Control::Fresh])
            );
        }
        exchange(comm, &mut self.file, stepper, observers)?;
        self.file.close()?;
        (stepper.taken, observers.steady_since) = (self.header.taken, self.header.steady_since);
        if self.has_later_end {
            observers.move_end(stepper.taken as f64 * stepper.step);
        }
        Ok(self.header.files.into_iter().map(|(name, mark)| (name, mark.bytes)).collect())
    }
}
