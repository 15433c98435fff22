//! A run's files: an earlier run's go or are wound back, and the user's own stay.

use super::{checkpoint, grids};
use crate::case::{Case, is_grid_name};
use crate::error::{Error, Result};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

pub(super) const SUMMARY: &str = "summary.json";
pub(super) const ENERGY: &str = "energy.csv";
pub(super) const PROBES: &str = "probes.csv";
pub(super) const SPECTRUM: &str = "spectrum.csv";
const CASE: &str = "case.ron";
const FRAMES: &str = "frames";

/// The files that a resumed run goes on with, in the order in which a new run removes them, and those that it makes anew.
const KEPT: [&str; 5] = [checkpoint::NAME, "frames.pvd", ENERGY, PROBES, SPECTRUM];
const REMADE: [&str; 5] = [SUMMARY, "probes.png", "snapshots.png", "frames.pvd.part", checkpoint::DRAFT];

/// The names of the run's grids, one a line. It tells the next run which `.mat` and `.npz` files are not the user's.
const GRID_LIST: &str = ".grids";

/// The path of a frame within the folder.
pub(super) fn frame_name(number: usize, is_mapped: bool) -> String {
    format!("{FRAMES}/frame_{number:05}.{}", if is_mapped { "vts" } else { "vtr" })
}

fn frame_number(name: &str) -> Option<usize> {
    let number = name.strip_prefix("frame_").and_then(|rest| rest.strip_suffix(".vtr").or(rest.strip_suffix(".vts")));
    number.filter(|number| number.len() >= 5 && number.bytes().all(|byte| byte.is_ascii_digit()))?.parse().ok()
}

fn frames_from(folder: &Path, first: usize) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(folder.join(FRAMES)).into_iter().flatten().flatten();
    entries
        .filter(move |entry| frame_number(&entry.file_name().to_string_lossy()) >= Some(first))
        .map(|entry| entry.path())
}

fn grid_names(case: &Case) -> impl Iterator<Item = &str> {
    case.requests.grids.iter().map(|grid| grid.name.as_str())
}

fn grid_files<'a>(folder: &Path, names: impl Iterator<Item = &'a str>) -> Vec<PathBuf> {
    names.flat_map(|name| grids::ENDINGS.map(|ending| folder.join(format!("{name}{ending}")))).collect()
}

fn old_grid_files(folder: &Path) -> Vec<PathBuf> {
    let names = fs::read_to_string(folder.join(GRID_LIST)).unwrap_or_default();
    grid_files(folder, names.lines().filter(|name| is_grid_name(name)))
}

/// Every file that the run in `folder` may have written.
fn old_files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let named = KEPT.iter().chain(&REMADE).map(|name| folder.join(name));
    named.chain(frames_from(folder, 0)).chain(old_grid_files(folder)).chain([folder.join(GRID_LIST)])
}

/// The bytes of the run that is in `folder`.
pub(super) fn used_bytes(folder: &Path) -> u64 {
    old_files(folder).filter_map(|path| fs::metadata(path).ok()).map(|file| file.len()).sum()
}

/// The names of the files that a run of `case` appends to.
pub(super) fn growing_files(case: &Case) -> impl Iterator<Item = String> {
    let requests = &case.requests;
    let tables =
        [(ENERGY, true), (PROBES, !requests.probes.is_empty()), (SPECTRUM, requests.spectrum_interval.is_some())];
    let tables = tables.into_iter().filter(|table| table.1).map(|table| table.0.to_owned());
    tables.chain(grid_names(case).map(|name| name.to_owned() + grids::SPOOL))
}

fn holds_the_input(folder: &Path, case: &Case) -> bool {
    fs::canonicalize(folder.join(CASE)).is_ok_and(|copy| fs::canonicalize(case.path()).is_ok_and(|input| input == copy))
}

/// Refuses a run that would overwrite a file of the user's.
pub(super) fn check_overwrites(folder: &Path, case: &Case, resumes: bool) -> Result<()> {
    if holds_the_input(folder, case) && case.has_overrides() {
        let copy = folder.join(CASE);
        let cause = format!("the run would overwrite its own input, {}, with the overrides applied", copy.display());
        return Err(Error::input(cause, "choose another folder with --out"));
    }
    let old_grids = old_grid_files(folder);
    match grid_files(folder, grid_names(case))
        .iter()
        .find(|path| !resumes && path.exists() && !old_grids.contains(path))
    {
        Some(path) => {
            let cause = format!("a grid would overwrite {}, which no run in that folder wrote", path.display());
            Err(Error::input(cause, "move the file, rename the grid, or choose another folder with --out"))
        }
        None => Ok(()),
    }
}

/// Removes an earlier run's files, and puts the case in their place.
pub(super) fn clear(folder: &Path, case: &Case) -> Result<()> {
    old_files(folder).try_for_each(|path| remove(&path))?;
    // This fails, as it should, if the user keeps anything there.
    _ = fs::remove_dir(folder.join(FRAMES));
    describe(folder, case)
}

/// Takes the files back to a checkpoint, which had `frames` frames and growing files of these `lengths`.
pub(super) fn rewind(folder: &Path, case: &Case, frames: usize, lengths: &BTreeMap<String, u64>) -> Result<()> {
    let mut made = grid_files(folder, grid_names(case));
    for (name, len) in growing_files(case).filter_map(|name| lengths.get_key_value(&name)) {
        let path = folder.join(name);
        let cut = File::options().write(true).open(&path).and_then(|file| file.set_len(*len));
        cut.map_err(|cause| Error::writing(&path, cause))?;
        made.retain(|file| *file != path);
    }
    let remade = REMADE.iter().map(|name| folder.join(name));
    remade.chain(made).chain(frames_from(folder, frames)).try_for_each(|path| remove(&path))?;
    let missing = frames.saturating_sub(frames_from(folder, 0).count());
    if missing > 0 {
        log::warn!(
            "{missing} earlier frames are gone from {}; frames.pvd still lists them",
            folder.join(FRAMES).display()
        );
    }
    describe(folder, case)
}

/// Writes the list of grids and the copy of the case.
fn describe(folder: &Path, case: &Case) -> Result<()> {
    let write = |name: &str, text: &str| {
        let path = folder.join(name);
        let is_there = fs::read(&path).is_ok_and(|old| old == text.as_bytes());
        if is_there { Ok(()) } else { fs::write(&path, text).map_err(|cause| Error::writing(&path, cause)) }
    };
    if !case.requests.grids.is_empty() {
        write(GRID_LIST, &grid_names(case).flat_map(|name| [name, "\n"]).collect::<String>())?;
    }
    if holds_the_input(folder, case) { Ok(()) } else { write(CASE, case.text()) }
}

/// Removes a file, if it is there.
pub(super) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(Error::writing(path, cause)),
        _ => Ok(()),
    }
}

/// Waits until a file is on the disk, and gives its length.
pub(super) fn sync(path: &Path) -> Result<u64> {
    let synced = File::options().write(true).open(path).and_then(|file| file.sync_all().and(file.metadata()));
    synced.map(|file| file.len()).map_err(|cause| Error::writing(path, cause))
}

/// Waits until the frames from number `first` on are on the disk.
pub(super) fn sync_frames(folder: &Path, first: usize) -> Result<()> {
    frames_from(folder, first).try_for_each(|path| sync(&path).map(drop))?;
    sync_names(&folder.join(FRAMES));
    Ok(())
}

/// Waits until a folder's list of names is on the disk, on the systems that can.
pub(super) fn sync_names(folder: &Path) {
    _ = File::open(folder).and_then(|folder| folder.sync_all());
}
