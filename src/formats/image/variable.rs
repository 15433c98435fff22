//! An array of a `.mat` file as an image.

use super::volume::{Choice, Volume};
use crate::mat::{Entry, MatFile};
use crate::reading::binary::describe_shape;
use crate::reading::flaw::{Flaw, unreadable};
use base::error::Result;
use std::path::Path;

/// An array of no more values may well be a matrix that places the image.
const AFFINE: usize = 16;

pub(super) fn read(path: &Path, choice: &Choice) -> Result<Volume> {
    let file = MatFile::open(path)?;
    let name = choice.variable.map_or_else(|| find_image(&file, path), |name| Ok(name.to_owned()))?;
    let array = file.stored(&name)?;
    let volume = match array.imaginary {
        Some(_) => Err(Flaw::new("its values are complex", "save each part as an array of its own")),
        None => Volume::new(array.real, &array.shape, &[0, 1, 2], choice.index),
    };
    let volume = volume.map_err(|flaw| flaw.in_file(path, "save the image as an array of two or three axes"))?;
    Ok(Volume { variable: Some(name), ..volume })
}

/// The only array that could be the image. Smaller arrays inside structs are taken for a header's.
fn find_image(file: &MatFile, path: &Path) -> Result<String> {
    let entries = file.entries()?;
    let mut arrays: Vec<_> = entries.iter().filter_map(|entry| Some((entry, entry.image_size()?))).collect();
    let is_field = |entry: &Entry| entry.name.contains('.');
    if let Some(largest) = arrays.iter().filter(|(entry, _)| !is_field(entry)).map(|&(_, size)| size).max() {
        arrays.retain(|&(entry, size)| !is_field(entry) || size >= largest);
    }
    let cause = match arrays[..] {
        [] => "none of its variables is an array of two or three axes".into(),
        [(only, size)] if size <= AFFINE && entries.iter().any(|entry| entry.shape.is_none()) => {
            format!("its only array, `{}`, is too small to be taken for the image", only.name)
        }
        [(only, _)] => return Ok(only.name.clone()),
        _ => "more than one of its variables could be the image".into(),
    };
    let describe = |entry: &Entry| match &entry.shape {
        Some(shape) => format!("{} ({})", entry.name, describe_shape(shape)),
        None => entry.name.clone(),
    };
    let listed: Vec<_> = match arrays.len() {
        0 | 1 => entries.iter().map(describe).collect(),
        _ => arrays.iter().map(|(entry, _)| describe(entry)).collect(),
    };
    Err(unreadable(
        path,
        cause,
        format!(
            "add `variable: \"name\"`; it has {}",
            if listed.is_empty() { "no arrays".into() } else { listed.join(", ") }
        ),
    ))
}
