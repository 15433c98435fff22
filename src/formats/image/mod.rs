//! Images of one value a voxel. The format is told from a file's first bytes, not from its name.

mod nifti;
mod npy;
mod nrrd;

use super::binary::{self, Array, Parsed, describe_shape, unreadable};
use super::mat::MatFile;
use crate::error::Result;
use std::path::{Path, PathBuf};

const COPY_AGAIN: &str = "copy the file again, or save it as a scalar image in NIfTI-1, NRRD, .npy or .mat";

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
    fn divided_by(self, per_metre: [f64; 3]) -> Self {
        let convert = |vector: [f64; 3]| std::array::from_fn(|a| vector[a] / per_metre[a]);
        Self { origin: convert(self.origin), steps: self.steps.map(convert) }
    }

    /// Voxels along the coordinate axes.
    pub fn aligned(origin: [f64; 3], spacing: [f64; 3]) -> Self {
        Self { origin, steps: [0, 1, 2].map(|i| [0, 1, 2].map(|a| if a == i { spacing[i] } else { 0.0 })) }
    }
}

impl Image {
    /// Reads an image with at most three axes. `variable` picks an array of a `.mat` file.
    pub fn read(path: &Path, variable: Option<&str>) -> Result<Self> {
        let bytes = binary::read_file(path)?;
        let image = if MatFile::recognises(&bytes) {
            Self::from_array(pick(&MatFile::from_bytes(path, bytes)?, path, variable)?)
        } else if variable.is_some() {
            return Err(unreadable(path, "it is not a MAT file, so it has no variables", "remove `variable`"));
        } else if npy::recognises(&bytes) {
            npy::read(&bytes).and_then(Self::from_array)
        } else if nrrd::recognises(&bytes) {
            nrrd::read(path, &bytes)
        } else if bytes.starts_with(b"PK") {
            Err("it is a zip archive, such as .npz, and not a single image".into())
        } else {
            nifti::read(path, &bytes)
        };
        image.and_then(Self::checked).map_err(|cause| unreadable(path, cause, COPY_AGAIN))
    }

    fn from_array(array: Array) -> Parsed<Self> {
        match array.imaginary {
            Some(_) => Err("its values are complex".into()),
            None => Ok(Self { shape: array.shape, values: array.real, geometry: None, data_file: None }),
        }
    }

    fn checked(mut self) -> Parsed<Self> {
        if self.values.is_empty() {
            return Err("it has no voxels".into());
        } else if self.shape.iter().skip(3).any(|&size| size > 1) {
            return Err(format!("its {} values are a series or vectors, not one volume", describe_shape(&self.shape)));
        }
        self.shape.truncate(3);
        Ok(self)
    }
}

/// The array named `variable`, or else the only one that could be an image.
fn pick(file: &MatFile, path: &Path, variable: Option<&str>) -> Result<Array> {
    if let Some(name) = variable {
        return file.array(name);
    }
    let mut images = Vec::new();
    for name in file.names() {
        let is_image = |array: &Array| array.shape.iter().filter(|&&size| size > 1).count() >= 2;
        images.extend(file.numbers(name)?.filter(is_image));
        if images.len() > 1 {
            break;
        }
    }
    let cause = match images.pop() {
        Some(only) if images.is_empty() => return Ok(only),
        Some(_) => "more than one of its variables could be the image",
        None => "none of its variables is an array of two or three axes",
    };
    Err(unreadable(path, cause, format!("add `variable: \"name\"`; its variables are: {}", file.names().join(", "))))
}

/// The content of the file that holds a detached header's values.
fn read_data_file(path: &Path) -> Parsed<Vec<u8>> {
    binary::content(path, binary::MOST_BYTES).map_err(|cause| format!("at its data file {}, {cause}", path.display()))
}
