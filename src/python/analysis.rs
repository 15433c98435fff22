//! `analyse`, on arrays or on a file.

use super::errors::keyword;
use super::threads::detached;
use super::variables::{Flat, views};
use crate::analysis::files::mask::Mask;
use crate::analysis::files::source;
use crate::analysis::files::variables::Variables;
use crate::analysis::{Analysis, files};
use crate::cli::commands::analyse::Analyse;
use base::error::{Error, Result};
use clap::{Args, FromArgMatches};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

/// The command's own parser, so that it has the same flags, units and checks.
fn parse(words: Vec<OsString>) -> Result<Analyse> {
    let parser = Analyse::augment_args(clap::Command::new("analyse")).no_binary_name(true).disable_help_flag(true);
    parser.try_get_matches_from(words).and_then(|matches| Analyse::from_arg_matches(&matches)).map_err(|error| {
        let text = error.render().to_string().replace("--", "");
        let cause = Vec::from_iter(text.lines().map(str::trim).take_while(|line| !line.is_empty())).join(" ");
        let cause = cause.trim_start_matches("error: ");
        let tip = text.lines().find_map(|line| line.trim().strip_prefix("tip: a similar"));
        Error::input(cause, tip.map_or("see help(elastofft.analyse)".into(), |tip| format!("a similar{tip}")))
    })
}

/// `analysis.json`, what the command prints, the maps' axes, and the maps. `words` are the command's arguments; if there
/// are `arrays`, its path only names them. `mask` holds an array of that name.
#[pyfunction]
pub(super) fn analyse<'py>(
    py: Python<'py>,
    words: Vec<OsString>,
    arrays: Option<Flat<PyReadonlyArray1<f64>>>,
    mask: Option<Flat<PyReadonlyArray1<f64>>>,
    out: Option<PathBuf>,
    threads: Option<i64>,
) -> PyResult<impl IntoPyObject<'py> + use<'py>> {
    let (command, arrays, mask) = (parse(words)?, arrays.as_ref().map(views), mask.as_ref().map(views));
    let (json, text, (axes, maps)) = detached(py, threads, || {
        let (options, layout) = (command.options()?, command.layout()?);
        let mask = mask.map(|arrays| Mask::from_array(arrays.array("mask")?)).transpose()?;
        let recording = match &arrays {
            Some(arrays) => source::read(arrays, &command.paths[0], &layout, &options.frequencies, mask)?,
            None => source::load(&command.files()?, &layout, &options.frequencies, mask)?,
        };
        let analysis = Analysis::of(&recording, &options)?;
        out.map(|folder| files::save(&analysis, &folder)).transpose()?;
        let json = serde_json::to_string(&analysis.results).expect("the results are text and numbers");
        Ok((json, analysis.results.describe(keyword), analysis.maps()))
    })?;
    Ok((json, text, axes, maps.into_iter().map(|(name, map)| (name, map.into_pyarray(py))).collect::<Vec<_>>()))
}
