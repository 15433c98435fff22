//! A grid's samples go to a spool during the run, and become `name.npz` and `name.mat` at its end.

use super::grid_files::{BLOCK_BYTES, GridFiles, is_imaging_plane};
use super::spool::Spool;
use crate::case::{Case, GridRequest};
use crate::error::{Error, Result};
use crate::formats::atomic::AtomicFile;
use crate::formats::mat::MOST_VARIABLE_BYTES;
use crate::observe::GridObserver;
use crate::observe::grids::{array_bytes, array_names, result_bytes};
use crate::readable::quantity;
use crate::run::store::files;
use crate::run::store::names::{MAT, NPZ, PART, SPOOL};
use std::io;
use std::path::Path;

/// Opens a grid's spool to add to it.
pub(super) fn open_spool(folder: &Path, case: &Case, request: &GridRequest) -> Result<Spool> {
    let path = folder.join(request.name.clone() + SPOOL);
    Spool::open(&path, array_names(case, request).len(), request.points()).map_err(|cause| Error::writing(&path, cause))
}

/// Writes the files from the times recorded so far. A run with a checkpoint syncs them and keeps the spool.
pub(super) fn finish(
    folder: &Path,
    case: &Case,
    grid: &GridObserver,
    mut spool: Spool,
    has_checkpoint: bool,
) -> Result<()> {
    let name = |ending: &str| grid.request.name.clone() + ending;
    let times = spool.times().map_err(|cause| Error::writing(spool.path(), cause))?;
    let contents = GridFiles { case, grid, request: grid.request, times };
    let publish = |ending: &str, write: &mut dyn FnMut(&Path) -> io::Result<()>| {
        let path = folder.join(name(ending));
        AtomicFile::new(&path, &name(PART))
            .write_with(|part| write(part).map_err(|cause| Error::writing(&path, cause)))?;
        if has_checkpoint { files::sync(&path).map(drop) } else { Ok(()) }
    };
    publish(NPZ, &mut |path| contents.write_npz(path, &mut spool))?;
    if fits_mat(case, grid.request) {
        publish(MAT, &mut |path| contents.write_mat(path, &mut spool))?;
    }
    drop(spool);
    if has_checkpoint { Ok(()) } else { files::remove(&folder.join(name(SPOOL))) }
}

fn fits_mat(case: &Case, request: &GridRequest) -> bool {
    let amplitude_bytes = request.harmonic.map_or(0.0, |_| 16.0 * request.points() as f64);
    array_bytes(case, request).max(amplitude_bytes) <= MOST_VARIABLE_BYTES as f64
}

/// A warning for each grid that is too large for a MAT file.
pub(crate) fn warnings(case: &Case) -> impl Iterator<Item = String> {
    case.requests.grids.iter().filter(|request| !fits_mat(case, request)).map(|request| {
        format!(
            "grid `{0}` takes {1} a component, and a MAT variable holds 2 GiB: only {0}.npz will be written; \
             a longer `step` or `every` gives {0}.mat too",
            request.name,
            quantity(array_bytes(case, request), "B")
        )
    })
}

/// The most disk that the grids take, which is just before the spools go.
pub(crate) fn disk_bytes(case: &Case) -> f64 {
    let bytes = |request: &GridRequest| {
        let (array, file) = (array_bytes(case, request), result_bytes(case, request));
        let duke = if is_imaging_plane(request, case.domain.dimension()) { array / 2.0 } else { 0.0 };
        array * array_names(case, request).len() as f64 + file + if fits_mat(case, request) { file + duke } else { 0.0 }
    };
    case.requests.grids.iter().map(bytes).sum()
}

/// The memory in which the grids' arrays are transposed.
pub(crate) fn memory_bytes(case: &Case) -> f64 {
    case.requests.grids.iter().map(|request| array_bytes(case, request).min(BLOCK_BYTES as f64)).sum()
}
