//! `movie.gif`. Its snapshots go to a spool during the run, and are drawn at the end, when their colour scale is known.

use super::plane_picture::{PlanePicture, raise_peaks};
use super::spool::Spool;
use crate::run::store::files;
use crate::run::store::names::{MOVIE, MOVIE_PART, MOVIE_SPOOL};
use base::error::{Error, Result};
use base::sem::peak;
use case::Case;
use formats::atomic::AtomicFile;
use formats::plot::{Colours, Figure, Heatmap, save_animation};
use ndarray::Array3;
use runtime::observe::movie::{MovieObserver, MovieTimes};
use runtime::observe::snapshots::snapshot_bytes;
use std::path::Path;

/// The colour scale shrinks by at most this factor from one picture to the next, so that it does not flicker.
const SLOWEST_FALL: f64 = 0.9;
/// It never shrinks below this share of its greatest, where it would show only what absorbing layers return.
const LEAST_SHARE: f64 = 0.03;
/// About the size of one picture in the file.
const PICTURE_BYTES: f64 = 3e4;
/// About the time that one takes to draw and to compress.
const PICTURE_SECONDS: f64 = 0.009;

/// Opens the spool to add to it.
pub(super) fn open_spool(folder: &Path, movie: &MovieObserver) -> Result<Spool> {
    let path = folder.join(MOVIE_SPOOL);
    let points = movie.plane.shape.iter().product();
    Spool::open(&path, points, points).map_err(|cause| Error::writing(&path, cause))
}

/// Draws the snapshots recorded so far. A run with a checkpoint keeps the spool.
pub(super) fn finish(folder: &Path, case: &Case, movie: &MovieObserver, spool: Spool, keeps_spool: bool) -> Result<()> {
    draw(folder, case, movie, spool)?;
    if keeps_spool { Ok(()) } else { files::remove(&folder.join(MOVIE_SPOOL)) }
}

fn draw(folder: &Path, case: &Case, movie: &MovieObserver, mut spool: Spool) -> Result<()> {
    let (plane, failure) = (&movie.plane, |cause| Error::writing(&folder.join(MOVIE_SPOOL), cause));
    let times = match movie.is_loop {
        true => plane.snapshots.iter().map(|(time, _)| *time).collect(),
        false => spool.times().map_err(failure)?,
    };
    if times.is_empty() {
        return Ok(());
    }
    let mut snapshot = |number: usize| -> Result<Array3<f64>> {
        if movie.is_loop {
            return Ok(plane.snapshots[number].1.clone());
        }
        let mut values = Array3::zeros(plane.shape);
        spool.read(number, 0, 0, values.as_slice_mut().expect("a new array is contiguous")).map_err(failure)?;
        Ok(values)
    };
    let numbers = 0..times.len();
    let peaks = numbers.clone().try_fold([0.0; 3], |peaks, n| snapshot(n).map(|values| raise_peaks(peaks, &values)))?;
    let picture = PlanePicture::new(case, plane, peaks);
    let peaks = numbers.clone().map(|n| Ok(peak(&picture.values(&snapshot(n)?)))).collect::<Result<_>>()?;
    let limits = colour_limits(peaks, movie.is_loop);
    // It is a third larger than a panel of `snapshots.png`, and wide enough for its title.
    let (width, height) = Heatmap::panel_size(picture.aspect);
    let panel_size = ((width * 4 / 3).max(Figure::title_width(&picture.title)), height * 4 / 3);
    let figures = numbers.map(|n| {
        let panel = picture.panel(times[n], &snapshot(n)?, Colours::Within(limits[n]));
        Ok(Figure { title: picture.title.clone(), columns: 1, panel_size, panels: vec![panel] })
    });
    AtomicFile::new(&folder.join(MOVIE), MOVIE_PART).write_with(|part| save_animation(part, figures))
}

/// The end of each picture's colour scale, from its peak. A spreading wave soon has a small part of the push's
/// displacement, so the scale follows the greatest peak that is still to come. A loop has one scale.
fn colour_limits(mut peaks: Vec<f64>, is_loop: bool) -> Vec<f64> {
    let greatest = peak(&peaks);
    let mut to_come = if is_loop { greatest } else { LEAST_SHARE * greatest };
    for limit in peaks.iter_mut().rev() {
        to_come = to_come.max(*limit);
        *limit = to_come;
    }
    for n in 1..peaks.len() {
        peaks[n] = peaks[n].max(SLOWEST_FALL * peaks[n - 1]);
    }
    peaks
}

/// The most disk that the movie takes, which is just before the spool goes.
pub(crate) fn disk_bytes(case: &Case) -> f64 {
    let spooled = |times: MovieTimes| if times.is_loop { 0.0 } else { snapshot_bytes(case) };
    MovieTimes::of(case).map_or(0.0, |times| times.count as f64 * (PICTURE_BYTES + spooled(times)))
}

/// About the time that drawing it takes.
pub(crate) fn seconds(case: &Case) -> f64 {
    MovieTimes::of(case).map_or(0.0, |times| times.count as f64 * PICTURE_SECONDS)
}

/// The memory of its snapshots, in a run of so many steps.
pub(crate) fn memory_bytes(case: &Case, steps: usize) -> f64 {
    MovieTimes::of(case).map_or(0.0, |times| times.most_held(case.timing.end, steps) * snapshot_bytes(case))
}
