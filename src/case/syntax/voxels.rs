//! An image as a function of position.

use base::sem::map::{self, Matrix, bounds};
use base::sem::{Point, indices};
use formats::image::Geometry;
use formats::numbers::Numbers;
use std::sync::Arc;

/// A point this many voxels outside the image is on its face.
const ROUNDING: f64 = 1e-9;
/// A point on the face between two voxels is moved this way, in voxels, so that the choice between them
/// does not depend on the order in which the file stores them.
const NUDGE: Point = [1.0e-11, 1.3e-11, 1.7e-11];

/// What an image is between the centres of its voxels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Sampling {
    /// The value of the nearest voxel, which labels need.
    Nearest,
    /// Linear along each index.
    Linear,
}

/// How a file stores values that are not the SI numbers they stand for, and the formula that gives those.
pub struct Unscaled {
    pub how: String,
    pub formula: String,
}

/// Values on a lattice, whose outer voxels reach half a step beyond their centres. Outside, it is zero.
pub struct Voxels {
    pub name: String,
    pub sampling: Sampling,
    pub shape: [usize; 3],
    /// The least and the greatest value, if any is not NaN.
    pub whole_range: Option<[f64; 2]>,
    pub nan_voxels: usize,
    pub unscaled: Option<Unscaled>,
    pub values: Arc<Numbers>,
    /// What stands for NaN.
    missing: f64,
    pub geometry: Geometry,
    /// Takes a position, less the origin, to indices.
    inverse: Matrix,
    nudge: Point,
}

impl Voxels {
    /// `missing` stands for NaN. `None` if the voxels have no volume.
    pub fn new(
        name: &str,
        sampling: Sampling,
        shape: [usize; 3],
        values: Arc<Numbers>,
        missing: Option<f64>,
        geometry: Geometry,
    ) -> Option<Self> {
        let (adjugate, volume) = map::adjugate(&[0, 1, 2].map(|a| geometry.steps.map(|step| step[a])));
        let inverse = adjugate.map(|row| row.map(|entry| entry / volume));
        let is_solid =
            volume.is_normal() && volume.abs() > 1e-6 * geometry.steps.map(map::norm).iter().product::<f64>();
        let nudge = inverse.map(|row| map::dot(row, NUDGE) / map::norm(row));
        let missing = missing.unwrap_or(f64::NAN);
        let (mut low, mut high, mut nan_voxels) = (f64::INFINITY, f64::NEG_INFINITY, 0);
        for value in values.iter().map(|value| if value.is_nan() { missing } else { value }) {
            (low, high, nan_voxels) = (low.min(value), high.max(value), nan_voxels + usize::from(value.is_nan()));
        }
        (is_solid && map::norm(geometry.origin).is_finite()).then(|| Self {
            name: name.into(),
            sampling,
            shape,
            whole_range: (low <= high).then_some([low, high]),
            nan_voxels,
            unscaled: None,
            values,
            missing,
            geometry,
            inverse,
            nudge,
        })
    }

    pub fn stored_as(self, unscaled: Option<Unscaled>) -> Self {
        Self { unscaled, ..self }
    }

    pub fn value(&self, [i, j, k]: [usize; 3]) -> f64 {
        let value = self.values.get((k * self.shape[1] + j) * self.shape[0] + i);
        if value.is_nan() { self.missing } else { value }
    }

    /// The indices of a point, with their fractions, if the image holds it.
    pub fn locate(&self, point: Point) -> Option<Point> {
        let offset = std::array::from_fn(|a| point[a] - self.geometry.origin[a]);
        let index = self.inverse.map(|row| map::dot(row, offset));
        (0..3).all(|a| (-0.5 - ROUNDING..=self.shape[a] as f64 - 0.5 + ROUNDING).contains(&index[a])).then_some(index)
    }

    pub fn at(&self, point: Point) -> f64 {
        self.cell(point).map_or(0.0, |cell| trilinear(cell, |voxel| self.value(voxel)))
    }

    /// Visits the number of each voxel that [`Self::at`] takes, x fastest, with its weight.
    pub fn each_weight(&self, point: Point, mut visit: impl FnMut(usize, f64)) {
        let Some(cell) = self.cell(point) else { return };
        for side in indices(cell.map(|(_, share)| 1 + usize::from(share != 0.0))) {
            let [i, j, k] = [0, 1, 2].map(|a| cell[a].0 + side[a]);
            let weight = (0..3).map(|a| if side[a] == 1 { cell[a].1 } else { 1.0 - cell[a].1 }).product();
            visit((k * self.shape[1] + j) * self.shape[0] + i, weight);
        }
    }

    /// Along each index, the voxel before a point and the share of the way to the next.
    #[inline]
    fn cell(&self, point: Point) -> Option<[(usize, f64); 3]> {
        let index = self.locate(point)?;
        let last = self.shape.map(|size| (size - 1) as f64);
        let index = [0, 1, 2].map(|a| match self.sampling {
            Sampling::Nearest => (index[a] + self.nudge[a]).round().clamp(0.0, last[a]),
            Sampling::Linear => index[a].clamp(0.0, last[a]),
        });
        Some(index.map(|index| (index as usize, index - index as usize as f64)))
    }

    /// Its least and greatest value in the box between two corners; `None` if that may hold NaN.
    /// Those of the whole image stand for a box of many voxels.
    pub fn range(&self, corners: [Point; 2]) -> Option<[f64; 2]> {
        const MOST_VOXELS: usize = 100_000;
        let index = |side: [usize; 3]| {
            let offset = std::array::from_fn(|a| corners[side[a]][a] - self.geometry.origin[a]);
            self.inverse.map(|row| map::dot(row, offset))
        };
        let ([low, high], last) = (bounds(indices([2; 3]).map(index)), self.shape.map(|size| (size - 1) as f64));
        if (0..3).any(|a| high[a] < -0.5 - ROUNDING || low[a] > last[a] + 0.5 + ROUNDING) {
            return Some([0.0; 2]);
        }
        let reach = if self.sampling == Sampling::Nearest { 0.5 + ROUNDING } else { 1.0 };
        let first = [0, 1, 2].map(|a| ((low[a] - reach).floor() + 1.0).clamp(0.0, last[a]));
        let counts =
            [0, 1, 2].map(|a| (((high[a] + reach).ceil() - 1.0).clamp(first[a], last[a]) - first[a]) as usize + 1);
        let leaves = (0..3).any(|a| low[a] < -0.5 || high[a] > last[a] + 0.5);
        let mut range = if leaves { [0.0; 2] } else { [f64::INFINITY, f64::NEG_INFINITY] };
        if counts.iter().product::<usize>() > MOST_VOXELS {
            let [least, most] = self.whole_range.filter(|_| self.nan_voxels == 0)?;
            return Some([range[0].min(least), range[1].max(most)]);
        }
        for offset in indices(counts) {
            let value = self.value([0, 1, 2].map(|a| first[a] as usize + offset[a]));
            if value.is_nan() {
                return None;
            }
            range = [range[0].min(value), range[1].max(value)];
        }
        Some(range)
    }

    /// The least and the greatest coordinates that it covers.
    pub fn extent(&self) -> [Point; 2] {
        let corner =
            |side: [usize; 3]| self.geometry.position([0, 1, 2].map(|a| (side[a] * self.shape[a]) as f64 - 0.5));
        bounds(indices([2; 3]).map(corner))
    }

    /// The coordinates along `axis` at which it jumps or bends, if its voxels are aligned with that axis.
    pub fn planes(&self, axis: usize) -> Option<Vec<f64>> {
        let mut moving = (0..3).filter(|&index| self.geometry.steps[index][axis] != 0.0);
        let (Some(index), None) = (moving.next(), moving.next()) else { return None };
        let (size, shift) = (self.shape[index], if self.sampling == Sampling::Nearest { 0.5 } else { 0.0 });
        let cuts = (0..size).map(|i| i as f64 + shift).chain([-0.5, size as f64 - 0.5]);
        Some(cuts.map(|cut| self.geometry.origin[axis] + cut * self.geometry.steps[index][axis]).collect())
    }

    /// The shortest side of a voxel.
    pub fn finest(&self) -> f64 {
        self.geometry.steps.map(map::norm).into_iter().fold(f64::INFINITY, f64::min)
    }

    /// The centres of about `most` voxels at most, evenly spread, and the volume that each stands for.
    pub fn survey(&self, most: usize) -> (impl Iterator<Item = Point>, f64) {
        let stride = (self.values.len() as f64 / most as f64).cbrt().ceil() as usize;
        let counts = self.shape.map(|size| size.div_ceil(stride));
        let volume = map::adjugate(&self.geometry.steps).1.abs() * self.values.len() as f64;
        let centres = indices(counts).map(move |index| self.geometry.position(index.map(|i| (i * stride) as f64)));
        (centres, volume / counts.iter().product::<usize>() as f64)
    }
}

impl PartialEq for Voxels {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl std::fmt::Debug for Voxels {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

/// Interpolates in a cell, given each axis's lower index and the share of the way to the next.
///
/// A value with no weight is not asked for, and equal values give exactly that value.
pub fn trilinear([x, y, z]: [(usize, f64); 3], value: impl Fn([usize; 3]) -> f64) -> f64 {
    fn along((index, share): (usize, f64), value: impl Fn(usize) -> f64) -> f64 {
        let first = value(index);
        if share == 0.0 { first } else { first + share * (value(index + 1) - first) }
    }
    along(z, |k| along(y, |j| along(x, |i| value([i, j, k]))))
}
