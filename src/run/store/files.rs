//! Replacing, removing and syncing the files of a run.

use super::names::{FRAMES, frame_files};
use base::error::{Error, Result};
use formats::atomic::AtomicFile;
use formats::json;
use std::fs::{self, File};
use std::path::Path;

/// The temporary name of every small file.
const PART: &str = ".part";

/// Replaces a small file in one move, unless it has this text already.
pub(super) fn replace(folder: &Path, name: &str, text: &str) -> Result<()> {
    let path = folder.join(name);
    if fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
        Ok(())
    } else {
        AtomicFile::new(&path, PART).write(text)
    }
}

/// Replaces a JSON file in one move.
pub(crate) fn replace_json(folder: &Path, name: &str, value: &impl serde::Serialize) -> Result<()> {
    replace(folder, name, &json::text(&folder.join(name), value)?)
}

/// Removes a file, if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(Error::writing(path, cause)),
        _ => Ok(()),
    }
}

/// Waits until a file is on the disk, and gives its length.
pub(crate) fn sync(path: &Path) -> Result<u64> {
    let synced = File::options().write(true).open(path).and_then(|file| file.sync_all().and(file.metadata()));
    synced.map(|file| file.len()).map_err(|cause| Error::writing(path, cause))
}

/// Waits until what `rank` wrote of the frames from number `first` on is on the disk.
pub(crate) fn sync_frames(folder: &Path, first: usize, rank: usize) -> Result<()> {
    let mut own = frame_files(folder, first).filter(|file| file.1.unwrap_or(0) == rank);
    own.try_for_each(|(path, _)| sync(&path).map(drop))?;
    sync_names(&folder.join(FRAMES));
    Ok(())
}

/// Waits until a folder's list of names is on the disk, on the systems that can.
pub(crate) fn sync_names(folder: &Path) {
    _ = File::open(folder).and_then(|folder| folder.sync_all());
}
