//! Images of one value a voxel. The format is told from a file's first bytes, not from its name.

mod data;
mod meta;
mod nifti;
mod npy;
#[cfg(feature = "cli")]
mod npz;
mod nrrd;
mod variable;
mod volume;
mod write_nifti;

pub use nifti::NiftiArray;
#[cfg(feature = "cli")]
pub use npz::NpzFile;
pub use volume::{Choice, Geometry, Volume};
pub use write_nifti::write_nifti;

use super::mat::MatFile;
use crate::reading::flaw::{Flaw, Parsed};
use crate::reading::stream::Stream;
use crate::reading::text;
use base::error::Result;
use std::path::{Path, PathBuf};

const COPY_AGAIN: &str = "copy the file again, or save it as a scalar image in NIfTI, NRRD, MetaImage, .npy or .mat";
/// A format shows within this many bytes.
const HEAD: usize = 4096;

enum Format {
    Mat,
    Npy,
    Nrrd,
    Meta,
    /// The values of a NIfTI pair, whose header is this file.
    NiftiValues(PathBuf),
    /// NIfTI, which may show only once it is unpacked, or no image at all.
    Other,
}

/// Reads the chosen image of a file.
pub fn read(path: &Path, choice: &Choice) -> Result<Volume> {
    let refuse = |flaw: Flaw| flaw.in_file(path, COPY_AGAIN);
    let head = Stream::open(path).and_then(|mut stream| stream.take_up_to(HEAD)).map_err(refuse)?;
    let format = format(path, &head);
    if choice.variable.is_some() && !matches!(format, Format::Mat) {
        return Err(refuse(Flaw::new("it is not a MAT file, so it has no variables", "remove `variable`")));
    } else if choice.segment.is_some() && !matches!(format, Format::Nrrd) {
        return Err(refuse(nrrd::no_segments()));
    }
    let volume = match format {
        Format::Mat => return variable::read(path, choice),
        Format::Nrrd => nrrd::read(path, choice),
        Format::Npy => Stream::open(path).and_then(|stream| npy::read(stream, choice.index)),
        Format::Meta => meta::read(path, choice.index),
        Format::NiftiValues(header) => nifti::read_pair(header, path, choice.index),
        Format::Other => nifti::read(path, choice.index).and_then(|volume| volume.map_or_else(|| foreign(&head), Ok)),
    };
    volume.map_err(refuse)
}

/// Whether a file has a NIfTI header, or one beside it.
pub fn is_nifti(path: &Path) -> bool {
    nifti::header_beside(path).is_some() || nifti::recognises(path)
}

/// All the values of a NIfTI file, real or complex, and where its voxels are.
pub fn read_nifti_array(path: &Path) -> Result<NiftiArray> {
    let read = match nifti::header_beside(path) {
        Some(header) => nifti::read_array(&header, Some(path)),
        None => nifti::read_array(path, None),
    };
    read.map_err(|flaw| flaw.in_file(path, "give NIfTI files or one .mat or .npz file, and copy a damaged one again"))
}

/// Reads a NRRD file that is in memory.
pub fn read_nrrd(name: &Path, bytes: &[u8], choice: &Choice) -> Result<Volume> {
    nrrd::read_from(|| Ok(Stream::from_bytes(bytes.to_vec())), name, choice)
        .map_err(|flaw| flaw.in_file(name, COPY_AGAIN))
}

fn format(path: &Path, head: &[u8]) -> Format {
    let text = text::marked_encoding(head).unwrap_or(encoding_rs::UTF_8).decode(head).0;
    if let Some(header) = nifti::header_beside(path) {
        Format::NiftiValues(header)
    } else if MatFile::recognises(head) {
        Format::Mat
    } else if npy::recognises(head) {
        Format::Npy
    } else if nrrd::recognises(&text) {
        Format::Nrrd
    } else if meta::recognises(text.split('\0').next().unwrap_or_default()) {
        Format::Meta
    } else {
        Format::Other
    }
}

/// What a file is instead of an image.
fn foreign(head: &[u8]) -> Parsed<Volume> {
    Err(if head.is_empty() {
        "it is empty".into()
    } else if head.starts_with(b"PK") {
        "it is a zip archive, such as .npz, and not a single image".into()
    } else if head.get(128..132) == Some(b"DICM") {
        Flaw::new("it is DICOM", "convert its series to NIfTI or NRRD, as 3D Slicer and dcm2niix do")
    } else {
        Flaw::new(
            "it is not a NIfTI, NRRD, MetaImage, NumPy or MAT file",
            "give one of those; for raw values, name their header",
        )
    })
}
