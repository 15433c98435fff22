//! `analyse`, on arrays or on a file.

use super::errors::{keyword, raised};
use super::threads::detached;
use super::variables::{Flat, views};
use crate::analysis::files::mask::Mask;
use crate::analysis::files::source;
use crate::analysis::request::{CHOICES, Request, WAVE_IMAGE_CHOICES};
use crate::analysis::{Analysis, files};
use base::error::{Error, Result};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

/// Each keyword with its values, of which `True` has none.
type Keywords = Vec<(String, Vec<OsString>)>;

fn request(keywords: &Keywords) -> Result<Request> {
    const HELP: &str = "see help(elastofft.analyse)";
    let (mut request, choices) = (Request::default(), || CHOICES.iter().chain(WAVE_IMAGE_CHOICES));
    for (keyword, values) in keywords {
        let Some(choice) = choices().find(|choice| choice.name == keyword.replace('_', "-")) else {
            let similar = case::nearest(keyword, choices().map(|choice| choice.name));
            let remedy = similar.map_or(HELP.into(), |name| format!("a similar one is `{}`", name.replace('-', "_")));
            return Err(Error::input(format!("there is no keyword `{keyword}`"), remedy));
        };
        let chosen = request.choose(choice, &Vec::from_iter(values.iter().map(OsString::as_os_str)));
        chosen.map_err(|flaw| Error::input(format!("`{keyword}` is refused: {flaw}"), HELP))?;
    }
    request.check().map(|()| request)
}

/// `analysis.json`, what the command prints, the maps' axes, and the maps. If there are `arrays`, the one path
/// only names them. `mask` holds an array of that name, and any coordinates of it.
#[pyfunction]
pub(super) fn analyse<'py>(
    py: Python<'py>,
    paths: Vec<PathBuf>,
    keywords: Keywords,
    arrays: Option<Flat<PyReadonlyArray1<f64>>>,
    mask: Option<Flat<PyReadonlyArray1<f64>>>,
    out: Option<PathBuf>,
    threads: Option<i64>,
) -> PyResult<impl IntoPyObject<'py> + use<'py>> {
    let Request { options, layout } = request(&keywords).map_err(raised)?;
    let (arrays, mask) = (arrays.as_ref().map(views), mask.as_ref().map(views));
    let (json, text, (axes, maps)) = detached(py, threads, || {
        let mask = mask.map(|arrays| Mask::from_labelled(&arrays)).transpose()?;
        let recording = match &arrays {
            Some(arrays) => source::read(arrays, &paths[0], &layout, &options.frequencies, mask)?,
            None => source::load(&source::named_by(&paths)?, &layout, &options.frequencies, mask)?,
        };
        let analysis = Analysis::of(&recording, &options)?;
        out.map(|folder| files::save(&analysis, &folder)).transpose()?;
        let json = serde_json::to_string(&analysis.results).expect("the results are text and numbers");
        Ok((json, analysis.results.describe(keyword), analysis.maps()))
    })?;
    Ok((json, text, axes, maps.into_iter().map(|(name, map)| (name, map.into_pyarray(py))).collect::<Vec<_>>()))
}
