//! Images of one value a voxel. The format is told from a file's first bytes, not from its name.

mod nifti;
mod npy;
mod nrrd;
mod volume;

pub(crate) use volume::{Geometry, Image};

use super::binary::{self, Array, Parsed, describe_shape, unreadable};
use super::mat::MatFile;
use crate::error::Result;
use std::path::Path;

const COPY_AGAIN: &str = "copy the file again, or save it as a scalar image in NIfTI-1, NRRD, .npy or .mat";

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
