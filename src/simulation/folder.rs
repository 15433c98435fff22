//! A run's folder: an earlier run's files go, and the user's own stay.

use crate::case::Case;
use crate::error::{Error, Result};
use std::fs;
use std::path::Path;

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

/// The path of a frame within the folder.
pub(super) fn frame_name(number: usize, extension: &str) -> String {
    format!("frames/frame_{number:05}.{extension}")
}

fn is_frame(name: &str) -> bool {
    let number = name.strip_prefix("frame_").and_then(|rest| rest.strip_suffix(".vtr").or(rest.strip_suffix(".vts")));
    number.is_some_and(|number| number.len() >= 5 && number.bytes().all(|byte| byte.is_ascii_digit()))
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
    fs::create_dir_all(folder).map_err(|cause| {
        Error::input(format!("cannot create the folder {}: {cause}", folder.display()), "choose another with --out")
    })?;

    let entries = fs::read_dir(folder.join("frames")).into_iter().flatten().flatten();
    let frames = entries.filter(|entry| is_frame(&entry.file_name().to_string_lossy())).map(|entry| entry.path());
    for path in FILES.iter().map(|name| folder.join(name)).chain(frames) {
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => return Err(Error::writing(&path, cause)),
            _ => {}
        }
    }
    // This fails, as it should, if the user keeps anything there.
    _ = fs::remove_dir(folder.join("frames"));
    if is_the_input { Ok(()) } else { fs::write(&copy, case.text()).map_err(|cause| Error::writing(&copy, cause)) }
}
