//! NIfTI-1: `.nii`, or `.hdr` with `.img`, each perhaps gzipped. `nifti1.h` defines it, in RAS coordinates.

use super::volume::{Geometry, Image, read_data_file};
use crate::formats::binary::{self, Endian, Parsed, Scalar, widen};
use flate2::bufread::MultiGzDecoder;
use std::io::Read;
use std::path::Path;

const HEADER: usize = 348;
/// In a single file, the values start no earlier than this.
const FIRST_OFFSET: usize = 352;
const GZIP: &[u8] = b"\x1f\x8b";

/// The header's bytes. Its fields are read by their offsets in `nifti1.h`.
struct Header {
    bytes: Vec<u8>,
    endian: Endian,
}

impl Header {
    fn numbers<const N: usize>(&self, scalar: Scalar, at: usize) -> [f64; N] {
        std::array::from_fn(|i| scalar.read(&self.bytes[at + i * scalar.size()..], self.endian))
    }

    fn floats<const N: usize>(&self, at: usize) -> [f64; N] {
        self.numbers(Scalar::F32, at).map(|value| widen(value as f32))
    }

    fn shape(&self) -> Parsed<Vec<usize>> {
        let [axes, sizes @ ..] = self.numbers::<8>(Scalar::U16, 40).map(|size| size as usize);
        let sizes = sizes.get(..axes).filter(|sizes| !sizes.is_empty() && !sizes.contains(&0));
        Ok(sizes.ok_or("its header is damaged: it has no valid `dim`")?.to_vec())
    }
}

pub(super) fn read(path: &Path, bytes: &[u8]) -> Parsed<Image> {
    let header = read_header(bytes)?;
    let (shape, scalar, endian) = (header.shape()?, number_type(&header)?, header.endian);
    let count = binary::value_count(&shape)?;
    let decode = |bytes: &[u8], offset: usize| match bytes.starts_with(GZIP) {
        true => scalar.decode(&binary::gunzip(bytes, offset, count * scalar.size())?, count, endian),
        false => scalar.decode(bytes.get(offset..).unwrap_or_default(), count, endian),
    };
    let data_file = header.bytes.ends_with(b"ni1\0").then(|| {
        let stem =
            if path.extension().is_some_and(|ending| ending == "gz") { path.with_extension("") } else { path.into() };
        Some(stem.with_extension("img.gz"))
            .filter(|zipped| zipped.exists() && stem != path)
            .unwrap_or(stem.with_extension("img"))
    });
    let ([offset], [slope, intercept]) = (header.numbers(Scalar::F32, 108), header.floats(112));
    let mut values = match &data_file {
        Some(file) => decode(&read_data_file(file)?, offset as usize)?,
        None => decode(bytes, FIRST_OFFSET.max(offset as usize))?,
    };
    if slope.is_finite() && slope != 0.0 {
        let intercept = if intercept.is_finite() { intercept } else { 0.0 };
        values.iter_mut().for_each(|value| *value = slope * *value + intercept);
    }
    Ok(Image { shape, values, geometry: Some(geometry(&header)), data_file })
}

fn read_header(bytes: &[u8]) -> Parsed<Header> {
    let mut unpacked = Vec::new();
    if bytes.starts_with(GZIP) {
        MultiGzDecoder::new(bytes).take(HEADER as u64).read_to_end(&mut unpacked).map_err(binary::damaged)?;
    }
    let head = if bytes.starts_with(GZIP) { &unpacked } else { bytes };
    let starts_with = |size: usize| {
        [(size as u32).to_le_bytes(), (size as u32).to_be_bytes()].iter().any(|size| head.starts_with(size))
    };
    if starts_with(HEADER) {
        let bytes = binary::part(head, 0, HEADER)?.to_vec();
        if !bytes.ends_with(b"n+1\0") && !bytes.ends_with(b"ni1\0") {
            return Err("it lacks NIfTI's mark, so it is damaged or in Analyze 7.5, which has no orientation".into());
        }
        Ok(Header { endian: if bytes[0] == 0 { Endian::Big } else { Endian::Little }, bytes })
    } else if starts_with(540) {
        Err("it is NIfTI-2".into())
    } else if head.is_empty() {
        Err("it is empty".into())
    } else {
        Err("it is not a NIfTI, NRRD, NumPy or MAT file".into())
    }
}

fn number_type(header: &Header) -> Parsed<Scalar> {
    let [code] = header.numbers(Scalar::I16, 70);
    Ok(match code as i16 {
        256 => Scalar::I8,
        2 => Scalar::U8,
        4 => Scalar::I16,
        512 => Scalar::U16,
        8 => Scalar::I32,
        768 => Scalar::U32,
        1024 => Scalar::I64,
        1280 => Scalar::U64,
        16 => Scalar::F32,
        64 => Scalar::F64,
        32 | 1792 | 2048 => return Err("its values are of type Complex, and not real numbers".into()),
        128 | 2304 => return Err("its values are of type Rgb, and not real numbers".into()),
        1536 => return Err("its values are floats of 128 bits, and not of up to 64".into()),
        _ => return Err(format!("its header is damaged: {code} is not a type")),
    })
}

/// The sform if there is one, else the qform, else the spacings along LPS.
fn geometry(header: &Header) -> Geometry {
    let per_metre = match header.bytes[123] & 7 {
        1 => 1.0,
        3 => 1e6,
        _ => 1e3,
    };
    let ([qfac, spacing @ ..], [qform_code, sform_code]) = (header.floats::<4>(76), header.numbers(Scalar::I16, 252));
    let spacing = spacing.map(f64::abs);
    let ras = if sform_code > 0.0 {
        let rows = [280, 296, 312].map(|at| header.floats::<4>(at));
        let column = |i: usize| rows.map(|row| row[i]);
        Geometry { origin: column(3), steps: [0, 1, 2].map(column) }
    } else if qform_code > 0.0 {
        let columns = rotation(header.numbers(Scalar::F32, 256));
        let handedness = [1.0, 1.0, if qfac < 0.0 { -1.0 } else { 1.0 }];
        Geometry {
            origin: header.floats(268),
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
