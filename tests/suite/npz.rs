//! Reads the arrays of a `.npz` file, as NumPy's description of the format lays them out.

use crate::support::Sandbox;
use elastofft::ndarray::{Array, ArrayD, Dimension};
use std::io::Read;

/// An array of `f32`, `f64` or `Complex64`, in C's order.
pub fn array<T: bytemuck::Pod, D: Dimension>(sandbox: &Sandbox, file: &str, name: &str) -> Array<T, D> {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(sandbox.path(file)).unwrap()).unwrap();
    let mut bytes = Vec::new();
    archive.by_name(&format!("{name}.npy")).unwrap().read_to_end(&mut bytes).unwrap();
    let (header, values) = bytes[10..].split_at(u16::from_le_bytes([bytes[8], bytes[9]]).into());
    let header = str::from_utf8(header).unwrap();
    assert!(header.contains(&format!("{}', 'fortran_order': False", size_of::<T>())), "{header}");
    let sizes = header.split(['(', ')']).nth(1).unwrap().split(',').filter_map(|size| size.trim().parse().ok());
    let array = ArrayD::from_shape_vec(Vec::from_iter(sizes), bytemuck::pod_collect_to_vec(values));
    array.unwrap().into_dimensionality().unwrap()
}
