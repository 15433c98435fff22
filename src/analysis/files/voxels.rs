//! Brings the images of one analysis onto the same voxels, whatever order their files store them in.

use base::sem::{indices, map};
use formats::image::Geometry;

/// The most by which two voxels may be apart and still be the same one, as a share of the step.
const SAME_PLACE: f64 = 0.25;

/// The voxels of an image, whose first index runs fastest.
#[derive(Clone, Copy)]
pub(super) struct Voxels {
    pub shape: [usize; 3],
    pub geometry: Geometry,
}

impl Voxels {
    /// Those of an array's first three indices.
    pub fn new(shape: &[usize], geometry: Geometry) -> Self {
        Self { shape: [0, 1, 2].map(|a| shape.get(a).copied().unwrap_or(1)), geometry }
    }

    /// Volumes on these voxels, in the order of the `wanted` ones. `None` unless those are the same voxels, with their
    /// indices swapped or reversed at most.
    pub fn reordered<T: Copy>(&self, values: &[T], wanted: &Self) -> Option<Vec<T>> {
        const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let own_index = |(order, reversed): ([usize; 3], [usize; 3]), index: [usize; 3]| {
            [0, 1, 2].map(|a| if reversed[a] == 1 { self.shape[a] - 1 - index[order[a]] } else { index[order[a]] })
        };
        let position = |voxels: &Self, index: [usize; 3]| voxels.geometry.position(index.map(|i| i as f64));
        let reach = SAME_PLACE * map::norm(wanted.geometry.steps[0]);
        let orders = ORDERS.into_iter().filter(|order| order.map(|a| wanted.shape[a]) == self.shape);
        let turn = orders.flat_map(|order| indices([2; 3]).map(move |reversed| (order, reversed))).find(|&turn| {
            let mut corners = indices([2; 3]).map(|side| [0, 1, 2].map(|a| side[a] * (wanted.shape[a] - 1)));
            corners
                .all(|corner| map::distance(position(self, own_index(turn, corner)), position(wanted, corner)) <= reach)
        })?;
        let mut turned = Vec::with_capacity(values.len());
        for volume in values.chunks(self.shape.iter().product()) {
            let own = indices(wanted.shape).map(|index| own_index(turn, index));
            turned.extend(own.map(|[i, j, k]| volume[(k * self.shape[1] + j) * self.shape[0] + i]));
        }
        Some(turned)
    }
}
