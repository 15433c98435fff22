//! What the reader of any format returns.

use crate::formats::binary::{self, Parsed};
use std::path::{Path, PathBuf};

/// Where the voxels are, in LPS coordinates and in metres.
#[derive(Clone, Copy)]
pub(crate) struct Geometry {
    /// The centre of the first voxel.
    pub origin: [f64; 3],
    /// For each index, the vector from one voxel to the next.
    pub steps: [[f64; 3]; 3],
}

/// An image as its file describes it.
pub(crate) struct Image {
    /// The first index runs fastest.
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
    pub geometry: Option<Geometry>,
    /// The file that holds the values, if the header is apart from them.
    pub data_file: Option<PathBuf>,
}

impl Geometry {
    /// The same voxels, with each coordinate divided by its entry: 1000 for mm, and negative to reverse an axis.
    pub(super) fn divided_by(self, per_metre: [f64; 3]) -> Self {
        let convert = |vector: [f64; 3]| std::array::from_fn(|a| vector[a] / per_metre[a]);
        Self { origin: convert(self.origin), steps: self.steps.map(convert) }
    }

    /// Voxels along the coordinate axes.
    pub fn aligned(origin: [f64; 3], spacing: [f64; 3]) -> Self {
        Self { origin, steps: [0, 1, 2].map(|i| [0, 1, 2].map(|a| if a == i { spacing[i] } else { 0.0 })) }
    }
}

/// The content of the file that holds a detached header's values.
pub(super) fn read_data_file(path: &Path) -> Parsed<Vec<u8>> {
    binary::content(path, binary::MOST_BYTES).map_err(|cause| format!("at its data file {}, {cause}", path.display()))
}
