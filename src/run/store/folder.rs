//! One run's hold on a folder, and what it may do with the run that is there.

use crate::case::Case;
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::run::store::checkpoint::{self, Checkpoint, Identity};
use crate::run::store::inventory as folder;
use crate::simulation::memory as resources;
use serde::{Deserialize, Serialize};
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// The system frees this file's lock when the process ends, however it ends.
const LOCK: &str = ".lock";
const RECORD: &str = ".run";
const RECORD_VERSION: u32 = 1;

/// What to do with an earlier run in the folder.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    /// Replace it, unless it is unfinished.
    New,
    Resume,
    /// Replace it in any case.
    Fresh,
}

/// How far a run has come. One that was stopped, killed or could not write is unfinished.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Stage {
    Unfinished,
    Finished,
    BlownUp,
}

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    stage: Stage,
    case: Identity,
}

/// The right to run a case in a folder. Nothing is written yet.
pub(crate) struct Claim {
    pub(crate) folder: PathBuf,
    pub(crate) identity: Identity,
    pub(crate) checkpoint: Option<Checkpoint>,
    with_frames: bool,
    pub(crate) comm: Comm,
    /// The root's alone.
    lock: Option<File>,
}

impl Claim {
    /// `None` if the run is to be resumed, and is finished. A resumed `case` gets the intervals that it began with.
    ///
    /// All the ranks must call it together.
    pub fn new(folder: &Path, case: &mut Case, comm: &Comm, with_frames: bool, start: Start) -> Result<Option<Self>> {
        let file = comm.is_root().then(|| File::options().write(true).open(folder.join(LOCK)).ok()).flatten();
        let lock = comm.all_ok(file.map(|file| lock(file, folder)).transpose())?;
        let claim = comm.all_ok(Self::decide(folder, case, comm, with_frames, start))?;
        if !comm.all_equal(claim.as_ref().map_or(0, |claim| 1 + u32::from(claim.checkpoint.is_some()))) {
            return Err(unshared(folder));
        }
        let Some(claim) = claim else { return Ok(None) };
        resources::check_at_once(case, comm, with_frames, folder)?;
        Ok(Some(Self { lock, ..claim }))
    }

    fn decide(folder: &Path, case: &mut Case, comm: &Comm, with_frames: bool, start: Start) -> Result<Option<Self>> {
        let identity = Identity::new(case, with_frames)?;
        let text = fs::read(folder.join(RECORD)).ok().filter(|_| folder::holds_a_run(folder));
        let has_checkpoint = folder.join(checkpoint::NAME).exists();
        // A record that cannot be read counts as that of an unfinished run.
        let record = text.as_ref().and_then(|text| serde_json::from_slice::<Record>(text).ok());
        let ended = record.filter(|record| record.version == RECORD_VERSION && record.stage != Stage::Unfinished);
        let resumes = match (start, ended) {
            (Start::New, None) if text.is_some() || has_checkpoint => {
                let cause = format!("{} holds an unfinished run", folder.display());
                return Err(Error::input(cause, "go on with --resume, replace it with --fresh, or use another --out"));
            }
            (Start::New | Start::Fresh, _) => false,
            (Start::Resume, None) => has_checkpoint,
            (Start::Resume, Some(Record { stage: Stage::Finished, case, .. })) => {
                if !identity.extends(&case, folder)? {
                    return identity.check_pace(&case, folder).map(|()| None);
                } else if !has_checkpoint {
                    log::warn!("the finished run in {} kept no checkpoint: starting again from 0", folder.display());
                }
                has_checkpoint
            }
            (Start::Resume, Some(Record { case, .. })) if case == identity => {
                let cause = format!("the run in {} blew up, so there is nothing to resume", folder.display());
                return Err(Error::input(cause, "see `message` in its summary.json, and run again without --resume"));
            }
            (Start::Resume, Some(_)) => false,
        };
        let checkpoint = resumes.then(|| Checkpoint::open(folder, case, &identity)).transpose()?;
        Ok(Some(Self { folder: folder.to_owned(), identity, checkpoint, with_frames, comm: comm.clone(), lock: None }))
    }

    /// Makes the folder and its lock, if they are new, and sees that every rank can reach them.
    pub(crate) fn occupy(&mut self, case: &Case) -> Result<()> {
        self.comm.clone().on_root(|| self.make(case))?;
        // Trying to make the folder clears a network file system's memory that it was not there.
        let is_seen = fs::create_dir_all(&self.folder).is_ok() && self.folder.join(LOCK).exists();
        self.comm.all_ok(if is_seen { Ok(()) } else { Err(unshared(&self.folder)) })
    }

    fn make(&mut self, case: &Case) -> Result<()> {
        folder::check_overwrites(&self.folder, case, self.with_frames, self.checkpoint.is_some())?;
        if self.lock.is_some() {
            return Ok(());
        }
        let refuse = |what: &str, cause: std::io::Error| {
            Error::input(
                format!("cannot {what} the folder {}: {cause}", self.folder.display()),
                "choose another with --out",
            )
        };
        fs::create_dir_all(&self.folder).map_err(|cause| refuse("create", cause))?;
        let path = self.folder.join(LOCK);
        let file = File::create_new(&path).map_err(|cause| match cause.kind() {
            ErrorKind::AlreadyExists => File::options()
                .write(true)
                .open(&path)
                .map_or_else(|cause| refuse("write to", cause), |_| busy(&self.folder)),
            _ => refuse("write to", cause),
        })?;
        self.lock = Some(lock(file, &self.folder)?);
        Ok(())
    }

    /// Notes the run's stage for the next one.
    pub(crate) fn mark(&self, stage: Stage) -> Result<()> {
        let record = Record { version: RECORD_VERSION, stage, case: self.identity.clone() };
        folder::replace_json(&self.folder, RECORD, &record)
    }
}

fn lock(file: File, folder: &Path) -> Result<File> {
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => return Err(busy(folder)),
        // Some clusters' file systems have no locks.
        Err(TryLockError::Error(cause)) => {
            log::warn!("cannot lock {}: {cause}; start no other run in it", folder.display())
        }
        Ok(()) => {}
    }
    Ok(file)
}

fn unshared(folder: &Path) -> Error {
    Error::input(
        format!("the ranks do not all see the same folder {}", folder.display()),
        "choose one on a file system that their machines share, with --out",
    )
}

fn busy(folder: &Path) -> Error {
    Error::input(
        format!("another run is using {}", folder.display()),
        "wait for it, or choose another folder with --out",
    )
}
