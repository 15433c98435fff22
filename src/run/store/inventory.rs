//! A run's files: an earlier run's go or are wound back, and the user's own stay.

use crate::case::{Case, is_grid_name};
use crate::elasticity::Model;
use crate::error::{Error, Result};
use crate::observe::grids;
use crate::run::store::checkpoint;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const ENERGY: &str = "energy.csv";
pub(crate) const PROBES: &str = "probes.csv";
pub(crate) const SPECTRUM: &str = "spectrum.csv";
const CASE: &str = "case.ron";
pub(crate) const FRAMES: &str = "frames";
pub(crate) const FRAME_LIST: &str = "frames.pvd";
const FRAME_LIST_DRAFT: &str = "frames.pvd.part";
const PROBES_PICTURE: &str = "probes.png";
const SNAPSHOTS: &str = "snapshots.png";

/// The files that a resumed run goes on with, and those that it makes anew. A new run removes them in this order.
const KEPT: [&str; 6] = [checkpoint::NAME, FRAME_LIST, ENERGY, PROBES, SPECTRUM, CASE];
const REMADE: [&str; 5] = [SUMMARY, PROBES_PICTURE, SNAPSHOTS, FRAME_LIST_DRAFT, checkpoint::DRAFT];

/// The names that the run may write, one a line. It tells the next run which files are not the user's.
const INVENTORY: &str = ".files";
const DRAFT: &str = ".draft";

/// The names of one frame's files in [`FRAMES`].
#[derive(Clone, Copy)]
pub(crate) struct FrameName {
    number: usize,
    extension: &'static str,
}

impl FrameName {
    pub fn new(number: usize, model: &Model) -> Self {
        Self { number, extension: if model.domain.map.is_some() { "vts" } else { "vtr" } }
    }

    pub fn whole(self) -> String {
        format!("frame_{:05}.{}", self.number, self.extension)
    }

    pub fn piece(self, rank: usize) -> String {
        format!("frame_{:05}.rank{rank}.{}", self.number, self.extension)
    }

    /// The file that lists the pieces.
    pub fn index(self) -> String {
        format!("frame_{:05}.p{}", self.number, self.extension)
    }

    /// The number of a frame's file, and its rank if it is a piece.
    fn parse(name: &str) -> Option<(usize, Option<usize>)> {
        let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?;
        let (number, rest) = name.strip_prefix("frame_")?.split_once('.').filter(|parts| parts.0.len() >= 5)?;
        let rank = match rest.split_once('.') {
            None if matches!(rest, "vtr" | "vts" | "pvtr" | "pvts") => None,
            Some((rank, "vtr" | "vts")) => Some(digits(rank.strip_prefix("rank")?)?),
            _ => return None,
        };
        Some((digits(number)?, rank))
    }
}

/// The files of the frames from number `first` on, each with its rank if it is a piece.
fn frame_files(folder: &Path, first: usize) -> impl Iterator<Item = (PathBuf, Option<usize>)> {
    fs::read_dir(folder.join(FRAMES)).into_iter().flatten().flatten().filter_map(move |entry| {
        let (number, rank) = FrameName::parse(&entry.file_name().to_string_lossy())?;
        (number >= first).then(|| (entry.path(), rank))
    })
}

fn frames_from(folder: &Path, first: usize) -> impl Iterator<Item = PathBuf> {
    frame_files(folder, first).map(|file| file.0)
}

fn grid_names(case: &Case) -> impl Iterator<Item = &str> {
    case.requests.grids.iter().map(|grid| grid.name.as_str())
}

fn grid_files(case: &Case) -> impl Iterator<Item = String> {
    grid_names(case).flat_map(|name| grids::ENDINGS.map(|ending| format!("{name}{ending}")))
}

/// The names that a run of `case` may write. `frames.pvd` stands for the frames too.
fn inventory(folder: &Path, case: &Case, with_frames: bool) -> Vec<String> {
    let is_written = |name: &&str| match *name {
        FRAME_LIST | FRAME_LIST_DRAFT => with_frames,
        PROBES | PROBES_PICTURE => !case.requests.probes.is_empty(),
        SPECTRUM => case.requests.spectrum_interval.is_some(),
        CASE => !holds_the_input(folder, case),
        _ => true,
    };
    KEPT.into_iter().chain(REMADE).filter(is_written).map(String::from).chain(grid_files(case)).collect()
}

/// The inventory of the run that is in `folder`. A copy without the hidden files is known by its summary or checkpoint.
fn old_inventory(folder: &Path) -> Vec<String> {
    let fixed = || KEPT.into_iter().chain(REMADE);
    let Ok(list) = fs::read_to_string(folder.join(INVENTORY)) else {
        let is_a_run = folder.join(checkpoint::NAME).exists()
            || fs::read_to_string(folder.join(SUMMARY)).is_ok_and(|text| text.contains("\"penalty_number\""));
        return fixed().filter(|_| is_a_run).map(String::from).collect();
    };
    let is_a_grid =
        |name: &str| grids::ENDINGS.iter().any(|ending| name.strip_suffix(ending).is_some_and(is_grid_name));
    list.lines().filter(|name| is_a_grid(name) || fixed().any(|known| known == *name)).map(String::from).collect()
}

/// The files of an inventory that exist.
fn present(folder: &Path, inventory: &[String]) -> Vec<PathBuf> {
    let frames = inventory.iter().any(|name| name == FRAME_LIST).then(|| frames_from(folder, 0));
    let named = inventory.iter().map(|name| folder.join(name)).filter(|path| path.symlink_metadata().is_ok());
    named.chain(frames.into_iter().flatten()).collect()
}

fn old_files(folder: &Path) -> Vec<PathBuf> {
    present(folder, &old_inventory(folder))
}

/// Whether any file of a run is left. `rm folder/*` spares the hidden ones, which then mean nothing.
pub(crate) fn holds_a_run(folder: &Path) -> bool {
    !old_files(folder).is_empty()
}

/// The bytes of the run that is in `folder`.
pub(crate) fn used_bytes(folder: &Path) -> u64 {
    old_files(folder).iter().filter_map(|path| fs::metadata(path).ok()).map(|file| file.len()).sum()
}

/// The names of the files that a run of `case` appends to.
pub(crate) fn growing_files(case: &Case) -> impl Iterator<Item = String> {
    let requests = &case.requests;
    let tables =
        [(ENERGY, true), (PROBES, !requests.probes.is_empty()), (SPECTRUM, requests.spectrum_interval.is_some())];
    let tables = tables.into_iter().filter(|table| table.1).map(|table| table.0.to_owned());
    tables.chain(grid_names(case).map(|name| name.to_owned() + grids::SPOOL))
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    fs::canonicalize(first).is_ok_and(|first| fs::canonicalize(second).is_ok_and(|second| first == second))
}

fn holds_the_input(folder: &Path, case: &Case) -> bool {
    is_same_file(&folder.join(CASE), case.path())
}

/// Refuses a run that would overwrite its own input or, unless it resumes, a file of the user's.
pub(crate) fn check_overwrites(folder: &Path, case: &Case, with_frames: bool, resumes: bool) -> Result<()> {
    if holds_the_input(folder, case) && case.has_overrides() {
        let copy = folder.join(CASE);
        let cause = format!("the run would overwrite its own input, {}, with the overrides applied", copy.display());
        return Err(Error::input(cause, "choose another folder with --out"));
    }
    let is_old = |input: &&PathBuf| old_inventory(folder).iter().any(|name| is_same_file(&folder.join(name), input));
    if let Some(input) = case.files().iter().find(is_old) {
        let cause = format!("the run would replace its own input, {}", input.display());
        return Err(Error::input(cause, "copy the file elsewhere, or choose another folder with --out"));
    }
    let old: BTreeSet<_> = old_files(folder).into_iter().collect();
    match present(folder, &inventory(folder, case, with_frames)).iter().find(|path| !resumes && !old.contains(*path)) {
        Some(path) => {
            let cause = format!("the run would overwrite {}, which no run in that folder wrote", path.display());
            Err(Error::input(cause, "move the file, or choose another folder with --out"))
        }
        None => Ok(()),
    }
}

/// Writes down which files are the earlier run's, before those by which it is known go.
pub(crate) fn adopt(folder: &Path) -> Result<()> {
    write_inventory(folder, &old_inventory(folder))
}

fn write_inventory(folder: &Path, names: &[String]) -> Result<()> {
    replace(folder, INVENTORY, &names.iter().flat_map(|name| [name.as_str(), "\n"]).collect::<String>())
}

/// Removes an earlier run's files, and puts the case in their place.
pub(crate) fn clear(folder: &Path, case: &Case, with_frames: bool) -> Result<()> {
    let input = holds_the_input(folder, case).then(|| folder.join(CASE));
    old_files(folder).iter().filter(|&path| Some(path) != input.as_ref()).try_for_each(|path| remove(path))?;
    // This fails, as it should, if the user keeps anything there.
    _ = fs::remove_dir(folder.join(FRAMES));
    describe(folder, case, with_frames)
}

/// Takes the files back to a checkpoint, which had this many `frames`, if any, and growing files of these `lengths`.
pub(crate) fn rewind(folder: &Path, case: &Case, frames: Option<usize>, lengths: &BTreeMap<String, u64>) -> Result<()> {
    for name in inventory(folder, case, frames.is_some()) {
        let path = folder.join(&name);
        if let Some(&len) = lengths.get(&name) {
            let cut = File::options().write(true).open(&path).and_then(|file| file.set_len(len));
            cut.map_err(|cause| Error::writing(&path, cause))?;
        } else if !KEPT.contains(&name.as_str()) {
            remove(&path)?;
        }
    }
    if let Some(frames) = frames {
        frames_from(folder, frames).try_for_each(|path| remove(&path))?;
        let (missing, place) = (
            frames.saturating_sub(frame_files(folder, 0).filter(|file| file.1.is_none()).count()),
            folder.join(FRAMES),
        );
        if missing > 0 {
            log::warn!("{missing} earlier frames are gone from {}; frames.pvd still lists them", place.display());
        }
    }
    describe(folder, case, frames.is_some())
}

/// Writes the inventory and the copy of the case.
fn describe(folder: &Path, case: &Case, with_frames: bool) -> Result<()> {
    write_inventory(folder, &inventory(folder, case, with_frames))?;
    if holds_the_input(folder, case) { Ok(()) } else { replace(folder, CASE, case.text()) }
}

/// Replaces a small file in one move, so that neither a kill nor a full disk leaves a part of it.
fn replace(folder: &Path, name: &str, text: &str) -> Result<()> {
    let (draft, path) = (folder.join(DRAFT), folder.join(name));
    if fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    let replaced = fs::write(&draft, text).and_then(|()| fs::rename(&draft, &path));
    replaced.inspect_err(|_| _ = fs::remove_file(&draft)).map_err(|cause| Error::writing(&path, cause))
}

/// Replaces a JSON file in one move.
pub(crate) fn replace_json(folder: &Path, name: &str, value: &impl serde::Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).map_err(|cause| Error::writing(&folder.join(name), cause))?;
    replace(folder, name, &(text + "\n"))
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
