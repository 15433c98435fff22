//! NIfTI-1: `.nii`, or `.hdr` with `.img`, each perhaps gzipped. `nifti1.h` defines it, in RAS coordinates.

use super::{Geometry, Image};
use crate::formats::binary::{self, Endian, Parsed, Scalar, widen};
use flate2::bufread::MultiGzDecoder;
use nifti::{Endianness, NiftiHeader, NiftiType};
use std::io::Read;
use std::path::Path;

const HEADER: usize = 348;
/// In a single file, the values start no earlier than this.
const FIRST_OFFSET: usize = 352;
const GZIP: &[u8] = b"\x1f\x8b";

pub(super) fn read(path: &Path, bytes: &[u8]) -> Parsed<Image> {
    let header = read_header(bytes)?;
    let sizes = header.dim().map_err(|_| "its header is damaged: it has no valid `dim`")?;
    let shape: Vec<_> = sizes.iter().map(|&size| usize::from(size)).collect();
    let (count, scalar) = (binary::value_count(&shape)?, number_type(&header)?);
    let endian = if header.endianness == Endianness::Big { Endian::Big } else { Endian::Little };
    let decode = |bytes: &[u8], offset: usize| match bytes.starts_with(GZIP) {
        true => scalar.decode(&binary::gunzip(bytes, offset, count * scalar.size())?, count, endian),
        false => scalar.decode(bytes.get(offset..).unwrap_or_default(), count, endian),
    };
    let data_file = (&header.magic == b"ni1\0").then(|| {
        let stem =
            if path.extension().is_some_and(|ending| ending == "gz") { path.with_extension("") } else { path.into() };
        Some(stem.with_extension("img.gz"))
            .filter(|zipped| zipped.exists() && stem != path)
            .unwrap_or(stem.with_extension("img"))
    });
    let mut values = match &data_file {
        Some(file) => decode(&super::read_data_file(file)?, header.vox_offset as usize)?,
        None => decode(bytes, FIRST_OFFSET.max(header.vox_offset as usize))?,
    };
    if header.scl_slope.is_finite() && header.scl_slope != 0.0 {
        let (slope, intercept) = (widen(header.scl_slope), Some(widen(header.scl_inter)).filter(|x| x.is_finite()));
        values.iter_mut().for_each(|value| *value = slope * *value + intercept.unwrap_or(0.0));
    }
    Ok(Image { shape, values, geometry: Some(geometry(&header)), data_file })
}

fn read_header(bytes: &[u8]) -> Parsed<NiftiHeader> {
    let mut unpacked = Vec::new();
    if bytes.starts_with(GZIP) {
        MultiGzDecoder::new(bytes).take(HEADER as u64).read_to_end(&mut unpacked).map_err(binary::damaged)?;
    }
    let head = if bytes.starts_with(GZIP) { &unpacked } else { bytes };
    let starts_with = |size: usize| {
        [(size as u32).to_le_bytes(), (size as u32).to_be_bytes()].iter().any(|size| head.starts_with(size))
    };
    if starts_with(HEADER) {
        NiftiHeader::from_reader(binary::part(head, 0, HEADER)?)
            .map_err(|_| "it lacks NIfTI's mark, so it is damaged or in Analyze 7.5, which has no orientation".into())
    } else if starts_with(540) {
        Err("it is NIfTI-2".into())
    } else if head.is_empty() {
        Err("it is empty".into())
    } else {
        Err("it is not a NIfTI, NRRD, NumPy or MAT file".into())
    }
}

fn number_type(header: &NiftiHeader) -> Parsed<Scalar> {
    Ok(match header.data_type().map_err(|_| format!("its header is damaged: {} is not a type", header.datatype))? {
        NiftiType::Int8 => Scalar::I8,
        NiftiType::Uint8 => Scalar::U8,
        NiftiType::Int16 => Scalar::I16,
        NiftiType::Uint16 => Scalar::U16,
        NiftiType::Int32 => Scalar::I32,
        NiftiType::Uint32 => Scalar::U32,
        NiftiType::Int64 => Scalar::I64,
        NiftiType::Uint64 => Scalar::U64,
        NiftiType::Float32 => Scalar::F32,
        NiftiType::Float64 => Scalar::F64,
        other => return Err(format!("its values are of type {other:?}, and not real numbers of up to 64 bits")),
    })
}

/// The sform if there is one, else the qform, else the spacings along LPS.
fn geometry(header: &NiftiHeader) -> Geometry {
    let per_metre = match header.xyzt_units & 7 {
        1 => 1.0,
        3 => 1e6,
        _ => 1e3,
    };
    let spacing = [1, 2, 3].map(|i| widen(header.pixdim[i]).abs());
    let ras = if header.sform_code > 0 {
        let column = |i: usize| [header.srow_x, header.srow_y, header.srow_z].map(|row| widen(row[i]));
        Geometry { origin: column(3), steps: [0, 1, 2].map(column) }
    } else if header.qform_code > 0 {
        let columns = rotation([header.quatern_b, header.quatern_c, header.quatern_d].map(f64::from));
        let handedness = [1.0, 1.0, if header.pixdim[0] < 0.0 { -1.0 } else { 1.0 }];
        Geometry {
            origin: [header.quatern_x, header.quatern_y, header.quatern_z].map(widen),
            steps: [0, 1, 2].map(|i| columns[i].map(|entry| entry * spacing[i] * handedness[i])),
        }
    } else {
        return Geometry::aligned([0.0; 3], spacing).divided_by([per_metre; 3]);
    };
    ras.divided_by([-per_metre, -per_metre, per_metre])
}

/// The columns of the rotation by the unit quaternion (a, b, c, d), with a ≥ 0.
fn rotation([b, c, d]: [f64; 3]) -> [[f64; 3]; 3] {
    // What single precision leaves of 0 and 1 is taken as exact, so that right angles stay right.
    const ROUNDING: f64 = 4e-7;
    let rest = 1.0 - (b * b + c * c + d * d);
    let a = if rest < ROUNDING { 0.0 } else { rest.sqrt() };
    let columns = [
        [a * a + b * b - c * c - d * d, 2.0 * (b * c + a * d), 2.0 * (b * d - a * c)],
        [2.0 * (b * c - a * d), a * a + c * c - b * b - d * d, 2.0 * (c * d + a * b)],
        [2.0 * (b * d + a * c), 2.0 * (c * d - a * b), a * a + d * d - b * b - c * c],
    ];
    let exact = |entry: f64| if (entry - entry.round()).abs() < ROUNDING { entry.round() } else { entry };
    columns.map(|column| column.map(|entry| exact(entry / (a * a + b * b + c * c + d * d))))
}
