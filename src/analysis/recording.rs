//! Motion on a regular grid, in SI units.

use super::estimate::Estimate;
use base::sem::{Point, map};
use formats::image::Geometry;
use ndarray::{Array3, Array4, Axis};
use num_complex::Complex64;

/// The complex amplitude of each component that was recorded, indexed [x, y, z].
pub(crate) type Amplitudes = [Option<Array3<Complex64>>; 3];

/// The arrays that are analysed. Their coordinates and times rise in equal steps.
#[derive(Default)]
pub(crate) struct Recording {
    pub name: String,
    pub times: Vec<f64>,
    pub axes: [Vec<f64>; 3],
    /// The axis of depth: z, or y in a 2D model.
    pub axial: usize,
    /// Whether x is the radius of a body of revolution.
    pub is_revolved: bool,
    /// The components of the displacement that were read, indexed [x, y, z, t]. NaN marks a point without data.
    pub motion: [Option<Array4<f64>>; 3],
    /// Whether that motion is a virtual scanner's, and not the true one.
    pub is_tracked: bool,
    /// Amplitudes that came with the motion.
    pub harmonics: Vec<Harmonic>,
    pub density: Option<f64>,
    /// The density at each point, if that came with the motion.
    pub densities: Option<Array3<f64>>,
    /// Where the points are, if the axes are the coordinates of a mapped box.
    pub places: Option<Array3<Point>>,
    /// The push's lateral position and depth, if they came with the motion.
    pub push: Option<[f64; 2]>,
    /// Where the run that made it had its source, along each axis on which that is known.
    pub source: [Option<f64>; 3],
    /// The units in which its source was read, for messages: "`lat` in mm and `t` in s".
    pub units: &'static str,
    /// Which points are tissue, if that is given.
    pub mask: Option<Array3<bool>>,
    /// A segmentation, with NaN where it has no label.
    pub labels: Option<Array3<f64>>,
    /// Whether it is a wave image. Its axes then run along the indices, and a voxel of zeros has no data.
    pub is_image: bool,
    /// Where such an image's header puts it.
    pub geometry: Option<Geometry>,
}

/// The part Re(A exp(iωt)) of the motion.
pub(crate) struct Harmonic {
    pub frequency: f64,
    pub amplitudes: Amplitudes,
}

/// The spacing of coordinates or times; 0 for a single one.
pub(super) fn spacing(values: &[f64]) -> f64 {
    (values[values.len() - 1] - values[0]) / (values.len() - 1).max(1) as f64
}

/// The index of the value nearest to `target`.
pub(super) fn nearest(values: &[f64], target: f64) -> usize {
    (0..values.len()).min_by(|&a, &b| (values[a] - target).abs().total_cmp(&(values[b] - target).abs())).unwrap_or(0)
}

impl Recording {
    pub fn shape(&self) -> [usize; 3] {
        self.axes.each_ref().map(Vec::len)
    }

    pub fn position(&self, index: [usize; 3]) -> Point {
        std::array::from_fn(|a| self.axes[a][index[a]])
    }

    /// Refuses a grid whose points are not as far apart as their coordinates say.
    pub(super) fn check_straight(&self) -> Estimate<()> {
        let Some(places) = &self.places else { return Ok(()) };
        let is_true = |((i, j, k), &place): ((usize, usize, usize), &Point)| {
            let apart = map::distance(self.position([i, j, k]), self.position([0; 3]));
            (map::distance(place, places[[0; 3]]) - apart).abs() <= 1e-3 * apart
        };
        let reason = "the grid follows a curved domain: record one in physical coordinates";
        places.indexed_iter().all(is_true).then_some(()).ok_or_else(|| reason.into())
    }

    /// The axes that have at least so many points.
    pub fn long_axes(&self, points: usize) -> Vec<usize> {
        (0..3).filter(|&a| self.axes[a].len() >= points).collect()
    }

    /// The points of the mask at which there are amplitudes.
    pub fn tissue(&self, amplitudes: &Amplitudes) -> Array3<bool> {
        Array3::from_shape_fn(self.shape(), |index| {
            let mut values = amplitudes.iter().flatten().map(|component| component[index]);
            self.mask.as_ref().is_none_or(|mask| mask[index])
                && values.clone().all(Complex64::is_finite)
                && (!self.is_image || values.any(|value| value != Complex64::ZERO))
        })
    }

    /// The same motion, with any falling coordinates reversed.
    pub fn with_rising_axes(mut self) -> Self {
        for a in 0..3 {
            if spacing(&self.axes[a]) < 0.0 {
                self.axes[a].reverse();
                self.motion.iter_mut().flatten().for_each(|motion| motion.invert_axis(Axis(a)));
                self.mask.iter_mut().for_each(|mask| mask.invert_axis(Axis(a)));
                self.places.iter_mut().for_each(|places| places.invert_axis(Axis(a)));
                self.densities.iter_mut().chain(&mut self.labels).for_each(|values| values.invert_axis(Axis(a)));
                let amplitudes = self.harmonics.iter_mut().flat_map(|harmonic| &mut harmonic.amplitudes);
                amplitudes.flatten().for_each(|values| values.invert_axis(Axis(a)));
            }
        }
        self
    }

    /// The axis along which a push's wave is followed: x, or y in a 3D grid that has a single x.
    pub fn lateral(&self) -> usize {
        usize::from(self.axes[0].len() == 1 && self.axes[1].len() > 1 && self.axial == 2)
    }
}
