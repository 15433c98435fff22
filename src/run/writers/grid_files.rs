//! From a spool to `name.npz` and `name.mat`, without holding a whole array in memory.

use super::spool::Spool;
use crate::case::{Case, GridRequest};
use crate::formats::mat::MatWriter;
use crate::formats::npz::NpzWriter;
use crate::observe::GridObserver;
use crate::observe::grids::array_names;
use std::io;
use std::path::Path;

/// MATLAB stores time fastest and the spool slowest, so arrays are turned in blocks of this size.
pub(super) const BLOCK_BYTES: usize = 16 << 20;
const AXES: [&str; 3] = ["x", "y", "z"];

/// Whether the grid is a lateral–axial plane, which also gets Duke's layout.
pub(super) fn is_imaging_plane(request: &GridRequest, dimension: usize) -> bool {
    request.shape().map(|len| len > 1) == [true, dimension == 2, dimension == 3]
}

/// What the files hold besides the spool's arrays.
pub(super) struct GridFiles<'a> {
    pub case: &'a Case,
    pub request: &'a GridRequest,
    pub grid: &'a GridObserver<'a>,
    pub times: Vec<f64>,
}

impl GridFiles<'_> {
    pub fn write_npz(&self, path: &Path, spool: &mut Spool) -> io::Result<()> {
        let (mut file, [nx, ny, nz]) = (NpzWriter::create(path)?, self.request.shape());
        for (name, values) in self.coordinates() {
            file.start(name, &[values.len()], false)?;
            file.values(values)?;
        }
        for (name, value) in self.scalars() {
            file.start(name, &[], false)?;
            file.values(&[value])?;
        }
        let (mut sample, mut turned) = (vec![0.0; self.request.points()], Vec::new());
        for (array, name) in array_names(self.case, self.request).into_iter().enumerate() {
            file.start(&name, &[self.times.len(), nx, ny, nz], false)?;
            for record in 0..self.times.len() {
                spool.read(record, array, 0, &mut sample)?;
                turned.clear();
                turned.extend(self.z_fastest().map(|point| sample[point]));
                file.values(&turned)?;
            }
        }
        for (name, parts) in self.grid.amplitudes() {
            file.start(&name, &[nx, ny, nz], true)?;
            turned.clear();
            turned.extend(self.z_fastest().flat_map(|point| parts.map(|part| part[point])));
            file.values(&turned)?;
        }
        file.finish()
    }

    pub fn write_mat(&self, path: &Path, spool: &mut Spool) -> io::Result<()> {
        let (mut file, [nx, ny, nz]) = (MatWriter::create(path)?, self.request.shape());
        let (points, times) = (self.request.points(), self.times.len());
        self.coordinates().try_for_each(|(name, values)| file.row(name, values))?;
        self.scalars().try_for_each(|(name, value)| file.row(name, &[value]))?;
        let width = (BLOCK_BYTES / (8 * times.max(1))).clamp(1, points);
        let (mut sample, mut block) = (vec![0.0; points], vec![0.0; width * times]);
        for (array, name) in array_names(self.case, self.request).into_iter().enumerate() {
            file.streamed(&name, &[times, nx, ny, nz], |put| {
                (0..points).step_by(width).try_for_each(|first| {
                    let part = &mut sample[..width.min(points - first)];
                    for record in 0..times {
                        spool.read(record, array, first, part)?;
                        part.iter().enumerate().for_each(|(point, &value)| block[point * times + record] = value);
                    }
                    put(&block[..part.len() * times])
                })
            })?;
        }
        self.grid.amplitudes().try_for_each(|(name, parts)| file.complex(&name, &[nx, ny, nz], parts))?;
        if is_imaging_plane(self.request, self.case.domain.dimension()) {
            let axial = self.case.domain.dimension() - 1;
            for (name, a) in [("axial", axial), ("lat", 0)] {
                file.row(name, &self.request.axes[a].iter().map(|x| 1e3 * x).collect::<Vec<_>>())?;
            }
            file.streamed("arfidata", &[ny * nz, nx, times], |put| {
                (0..times).try_for_each(|record| {
                    spool.read(record, axial, 0, &mut sample)?;
                    put(&self.z_fastest().map(|point| (1e6 * sample[point]) as f32).collect::<Vec<_>>())
                })
            })?;
        }
        file.finish()
    }

    fn coordinates(&self) -> impl Iterator<Item = (&'static str, &Vec<f64>)> {
        [("t", &self.times)].into_iter().chain(AXES.into_iter().zip(&self.request.axes))
    }

    fn scalars(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let frequency = self.grid.amplitudes().next().and(self.request.harmonic);
        [("density", self.grid.density), ("harmonic_frequency", frequency)]
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
    }

    /// Each point's place in a sample, with z varying fastest and x slowest.
    fn z_fastest(&self) -> impl Iterator<Item = usize> {
        let [nx, ny, nz] = self.request.shape();
        crate::sem::indices([nz, ny, nx]).map(move |[k, j, i]| (k * ny + j) * nx + i)
    }
}
