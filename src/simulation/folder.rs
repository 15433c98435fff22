//! A run's folder: an earlier run's files go, and the user's own stay.

use super::grids;
use crate::case::{Case, is_grid_name};
use crate::error::{Error, Result};
use std::fs;
use std::path::{Path, PathBuf};

const FILES: [&str; 8] = [
    "summary.json",
    "frames.pvd",
    "probes.csv",
    "probes.png",
    "energy.csv",
    "snapshots.png",
    "spectrum.csv",
    "frames.pvd.part",
];

/// The names of the run's grids, one a line. It tells the next run which `.mat` and `.npz` files are not the user's.
const GRID_LIST: &str = ".grids";

/// The path of a frame within the folder.
pub(super) fn frame_name(number: usize, extension: &str) -> String {
    format!("frames/frame_{number:05}.{extension}")
}

fn is_frame(name: &str) -> bool {
    let number = name.strip_prefix("frame_").and_then(|rest| rest.strip_suffix(".vtr").or(rest.strip_suffix(".vts")));
    number.is_some_and(|number| number.len() >= 5 && number.bytes().all(|byte| byte.is_ascii_digit()))
}

fn grid_files<'a>(folder: &Path, names: impl Iterator<Item = &'a str>) -> Vec<PathBuf> {
    names.flat_map(|name| grids::ENDINGS.map(|ending| folder.join(format!("{name}{ending}")))).collect()
}

/// Makes `folder` ready for a run of `case`, and puts the case in it.
pub(super) fn prepare(folder: &Path, case: &Case) -> Result<()> {
    let copy = folder.join("case.ron");
    let is_the_input =
        fs::canonicalize(&copy).is_ok_and(|copy| fs::canonicalize(case.path()).is_ok_and(|input| input == copy));
    if is_the_input && case.has_overrides() {
        let cause = format!("the run would overwrite its own input, {}, with the overrides applied", copy.display());
        return Err(Error::input(cause, "choose another folder with --out"));
    }
    let (list, names) = (folder.join(GRID_LIST), || case.requests.grids.iter().map(|grid| grid.name.as_str()));
    let old_names = fs::read_to_string(&list).unwrap_or_default();
    let old_grids = grid_files(folder, old_names.lines().filter(|name| is_grid_name(name)));
    if let Some(path) = grid_files(folder, names()).iter().find(|path| path.exists() && !old_grids.contains(path)) {
        let cause = format!("a grid would overwrite {}, which no run in that folder wrote", path.display());
        return Err(Error::input(cause, "move the file, rename the grid, or choose another folder with --out"));
    }
    fs::create_dir_all(folder).map_err(|cause| {
        Error::input(format!("cannot create the folder {}: {cause}", folder.display()), "choose another with --out")
    })?;

    let entries = fs::read_dir(folder.join("frames")).into_iter().flatten().flatten();
    let frames = entries.filter(|entry| is_frame(&entry.file_name().to_string_lossy())).map(|entry| entry.path());
    for path in FILES.iter().map(|name| folder.join(name)).chain(frames).chain(old_grids).chain([list.clone()]) {
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => return Err(Error::writing(&path, cause)),
            _ => {}
        }
    }
    // This fails, as it should, if the user keeps anything there.
    _ = fs::remove_dir(folder.join("frames"));
    if names().next().is_some() {
        let lines: String = names().flat_map(|name| [name, "\n"]).collect();
        fs::write(&list, lines).map_err(|cause| Error::writing(&list, cause))?;
    }
    if is_the_input { Ok(()) } else { fs::write(&copy, case.text()).map_err(|cause| Error::writing(&copy, cause)) }
}
