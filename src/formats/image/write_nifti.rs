//! Writes NIfTI-1: one volume of singles, placed by its sform.

use super::volume::Geometry;
use base::error::{Error, Result};
use base::sem::map;
use std::path::Path;

/// The header, and the four bytes that say that no extension follows.
const HEADER: usize = 352;

/// The first index of `values` runs fastest.
pub fn write_nifti(
    path: &Path,
    shape: [usize; 3],
    geometry: &Geometry,
    values: impl Iterator<Item = f64>,
) -> Result<()> {
    let [Ok(nx), Ok(ny), Ok(nz)] = shape.map(i16::try_from) else {
        return Err(Error::writing(path, "an axis has too many voxels for NIfTI-1"));
    };
    let shorts = |values: &[i16]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    let singles = |values: &[f64]| Vec::from_iter(values.iter().flat_map(|&value| (value as f32).to_le_bytes()));
    // From LPS in metres to RAS in millimetres.
    let Geometry { origin, steps } = geometry.divided_by([-1e-3, -1e-3, 1e-3]);
    let rows = [0, 1, 2].map(|a| [steps[0][a], steps[1][a], steps[2][a], origin[a]]);
    let [dx, dy, dz] = steps.map(map::norm);
    // Each field's offset and content: `sizeof_hdr`, `dim`, `datatype` and `bitpix`, `pixdim`, `vox_offset`,
    // `xyzt_units`, `sform_code`, the `srow`s and `magic`.
    let fields = [
        (0, 348i32.to_le_bytes().to_vec()),
        (40, shorts(&[3, nx, ny, nz, 1, 1, 1, 1])),
        (70, shorts(&[16, 32])),
        (76, singles(&[1.0, dx, dy, dz])),
        (108, singles(&[HEADER as f64])),
        (123, vec![2]),
        (254, shorts(&[2])),
        (280, singles(rows.as_flattened())),
        (344, b"n+1".to_vec()),
    ];
    let mut bytes = vec![0; HEADER];
    fields.iter().for_each(|(at, content)| bytes[*at..][..content.len()].copy_from_slice(content));
    bytes.extend(values.flat_map(|value| (value as f32).to_le_bytes()));
    std::fs::write(path, bytes).map_err(|cause| Error::writing(path, cause))
}
