//! NIfTI-1 and NIfTI-2: `.nii`, or `.hdr` with `.img`, each perhaps gzipped. `nifti1.h` and `nifti2.h` define them,
//! in RAS coordinates.

use super::data;
use super::volume::{Geometry, Volume};
use crate::mat::Array;
use crate::reading::binary::{self, Endian, Scalar, widen};
use crate::reading::flaw::{Flaw, Parsed};
use crate::reading::numbers::Numbers;
use crate::reading::stream::{GZIP, Stream};
use std::path::{Path, PathBuf};

/// The type of a header's field, and its offset.
type Field = (Scalar, usize);

/// Where a version of the header has its fields, by their names in the standard.
struct Version {
    size: usize,
    /// The offset of the mark, and its last character.
    magic: (usize, u8),
    datatype: Field,
    dim: Field,
    pixdim: Field,
    vox_offset: Field,
    /// `scl_inter` follows.
    scl_slope: Field,
    xyzt_units: Field,
    /// `sform_code` follows.
    qform_code: Field,
    /// `quatern_c`, `quatern_d` and the three `qoffset`s follow.
    quatern_b: Field,
    /// `srow_y` and `srow_z` follow.
    srow_x: Field,
}

static VERSIONS: [Version; 2] = [
    Version {
        size: 348,
        magic: (344, b'1'),
        datatype: (Scalar::I16, 70),
        dim: (Scalar::U16, 40),
        pixdim: (Scalar::F32, 76),
        vox_offset: (Scalar::F32, 108),
        scl_slope: (Scalar::F32, 112),
        xyzt_units: (Scalar::U8, 123),
        qform_code: (Scalar::I16, 252),
        quatern_b: (Scalar::F32, 256),
        srow_x: (Scalar::F32, 280),
    },
    Version {
        size: 540,
        magic: (4, b'2'),
        datatype: (Scalar::I16, 12),
        dim: (Scalar::I64, 16),
        pixdim: (Scalar::F64, 104),
        vox_offset: (Scalar::I64, 168),
        scl_slope: (Scalar::F64, 176),
        xyzt_units: (Scalar::I32, 500),
        qform_code: (Scalar::I32, 344),
        quatern_b: (Scalar::F64, 352),
        srow_x: (Scalar::F64, 400),
    },
];

struct Header {
    version: &'static Version,
    endian: Endian,
    bytes: Vec<u8>,
}

impl Header {
    /// `None` if the stream does not start with a header's size.
    fn read(stream: &mut Stream) -> Parsed<Option<Self>> {
        let start = stream.take_up_to(4)?;
        let mut forms = VERSIONS.iter().flat_map(|version| [(version, Endian::Little), (version, Endian::Big)]);
        let fits = |&(version, endian): &(&Version, Endian)| {
            start.len() == 4 && Scalar::U32.read(&start, endian) == version.size as f64
        };
        let Some((version, endian)) = forms.find(fits) else { return Ok(None) };
        let header = Self { version, endian, bytes: [start, stream.take(version.size - 4)?].concat() };
        if !header.has_mark(b'+') && !header.has_mark(b'i') {
            return Err("it lacks NIfTI's mark, so it is damaged or in Analyze 7.5, which has no orientation".into());
        }
        Ok(Some(header))
    }

    /// The mark of a single file is as in `n+1`, and that of a pair as in `ni1`.
    fn has_mark(&self, middle: u8) -> bool {
        let (at, digit) = self.version.magic;
        self.bytes[at..].starts_with(&[b'n', middle, digit, 0])
    }

    /// A field and those that follow it, exactly as they are stored.
    fn stored<const N: usize>(&self, (scalar, at): Field) -> [f64; N] {
        std::array::from_fn(|i| scalar.read(&self.bytes[at + i * scalar.size()..], self.endian))
    }

    /// The same, as the decimals that single precision stands for.
    fn decimals<const N: usize>(&self, field: Field) -> [f64; N] {
        self.stored(field).map(|value| if field.0 == Scalar::F32 { widen(value as f32) } else { value })
    }

    fn shape(&self) -> Parsed<Vec<usize>> {
        let [axes, sizes @ ..] = self.stored::<8>(self.version.dim).map(|size| size as usize);
        let sizes = sizes.get(..axes).filter(|sizes| !sizes.is_empty() && !sizes.contains(&0));
        Ok(sizes.ok_or("its header is damaged: it has no valid `dim`")?.to_vec())
    }
}

/// A file's name without `.gz`, and whether it had that.
fn without_gz(path: &Path) -> (PathBuf, bool) {
    let is_gzipped = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
    (if is_gzipped { path.with_extension("") } else { path.into() }, is_gzipped)
}

/// The other file of a pair, which has this ending in either case, gzipped or not. One that is like `path` comes first.
fn partner(path: &Path, ending: &str) -> Option<PathBuf> {
    let (stem, is_gzipped) = without_gz(path);
    let mut endings = ["", ".gz", ".GZ"].map(|gz| [format!("{ending}{gz}"), ending.to_uppercase() + gz]);
    endings.rotate_left(usize::from(is_gzipped));
    endings.as_flattened().iter().map(|ending| stem.with_extension(ending)).find(|file| file.exists())
}

/// The header beside `path`, if that is the `.img` of a pair.
pub(super) fn header_beside(path: &Path) -> Option<PathBuf> {
    without_gz(path)
        .0
        .extension()
        .filter(|ending| ending.eq_ignore_ascii_case("img"))
        .and_then(|_| partner(path, "hdr"))
}

/// Reads a pair that is named by its `.img`.
pub(super) fn read_pair(header: PathBuf, data: &Path, index: Option<usize>) -> Parsed<Volume> {
    let volume = read_with(&header, Some(data), index).and_then(|volume| Ok(volume.ok_or("it is not a NIfTI header")?));
    let volume = volume.map_err(|flaw| flaw.at(format_args!("its header {}", header.display())))?;
    Ok(Volume { companion: Some(header), ..volume })
}

/// `None` if the file is not NIfTI.
pub(super) fn read(path: &Path, index: Option<usize>) -> Parsed<Option<Volume>> {
    read_with(path, None, index)
}

fn read_with(path: &Path, data_file: Option<&Path>, index: Option<usize>) -> Parsed<Option<Volume>> {
    let mut stream = unpacked(path)?;
    let Some(header) = Header::read(&mut stream)? else { return Ok(None) };
    if number_type(&header)?.1 {
        return Err(Flaw::new("its values are complex", "save each part as an image of its own"));
    }
    let ((values, companion), (geometry, qform)) = (read_values(&header, stream, path, data_file)?, geometry(&header));
    let volume = Volume::new(values, &header.shape()?, &[0, 1, 2], index)?;
    Ok(Some(Volume { geometry: Some(geometry), qform, companion, ..volume }))
}

/// All the values of a file, real or complex.
pub struct NiftiArray {
    pub array: Array,
    pub geometry: Geometry,
    /// Whether it has an sform or a qform. Without one, the geometry gives only the voxels' size.
    pub is_placed: bool,
}

/// Reads all of a file's indices.
pub(super) fn read_array(path: &Path, data_file: Option<&Path>) -> Parsed<NiftiArray> {
    let mut stream = unpacked(path)?;
    let header = Header::read(&mut stream)?.ok_or("it is not a NIfTI file")?;
    let (shape, values) = (header.shape()?, read_values(&header, stream, path, data_file)?.0);
    let (real, imaginary) = match number_type(&header)?.1 {
        true => (values.complex_part(0, 2)?, Some(values.complex_part(1, 2)?)),
        false => (values.to_vec()?, None),
    };
    let is_placed = header.stored::<2>(header.version.qform_code).iter().any(|&code| code > 0.0);
    Ok(NiftiArray { array: Array { shape, real, imaginary }, geometry: geometry(&header).0, is_placed })
}

/// Whether a file starts as a header does, damaged or not. One that is packed can be nothing else that is read.
pub(super) fn recognises(path: &Path) -> bool {
    let Ok(head) = Stream::open(path).and_then(|mut stream| stream.take_up_to(4)) else { return false };
    head.starts_with(&GZIP[..2]) || !matches!(Header::read(&mut Stream::from_bytes(head)), Ok(None))
}

fn unpacked(path: &Path) -> Parsed<Stream> {
    let mut stream = Stream::open(path)?;
    Ok(if stream.peek()?.starts_with(&GZIP[..2]) { stream.gunzip() } else { stream })
}

/// The values that follow a header, with the parts of a complex one side by side, and their file if that is another.
fn read_values(
    header: &Header,
    mut stream: Stream,
    path: &Path,
    data_file: Option<&Path>,
) -> Parsed<(Numbers, Option<PathBuf>)> {
    let (shape, (scalar, is_complex), version) = (header.shape()?, number_type(header)?, header.version);
    let (len, offset) = (
        binary::value_count(&shape)? * (1 + usize::from(is_complex)),
        header.stored::<1>(version.vox_offset)[0] as usize,
    );
    let companion = header.has_mark(b'i').then(|| match data_file {
        Some(file) => file.to_owned(),
        None => partner(path, "img").unwrap_or(without_gz(path).0.with_extension("img")),
    });
    let open = || -> Parsed<Stream> {
        // In a single file, four bytes follow the header at least.
        let Some(file) = &companion else {
            return stream.skip(offset.saturating_sub(version.size).max(4)).map(|()| stream);
        };
        let mut stream = Stream::open(file)?;
        // Plain values may start as gzip does, but then they fill the file exactly.
        let is_plain = !without_gz(file).1 && stream.remaining() == offset.saturating_add(len * scalar.size());
        if !is_plain && stream.peek()?.starts_with(GZIP) {
            stream = stream.gunzip();
        }
        stream.skip(offset).map(|()| stream)
    };
    let values = open().and_then(|stream| data::binary(stream, scalar, header.endian, len));
    let mut values = data::within(companion.as_deref(), values)?;
    let [slope, intercept] = header.decimals(version.scl_slope);
    if slope.is_finite() && slope != 0.0 {
        values = values.scaled(slope, if intercept.is_finite() { intercept } else { 0.0 });
    }
    Ok((values, companion))
}

/// The type of a value or of its two parts, and whether it is complex.
fn number_type(header: &Header) -> Parsed<(Scalar, bool)> {
    let [code] = header.stored(header.version.datatype);
    let scalar = match code as i16 {
        256 => Scalar::I8,
        2 => Scalar::U8,
        4 => Scalar::I16,
        512 => Scalar::U16,
        8 => Scalar::I32,
        768 => Scalar::U32,
        1024 => Scalar::I64,
        1280 => Scalar::U64,
        16 | 32 => Scalar::F32,
        64 | 1792 => Scalar::F64,
        2048 => return Err("its values are complex, with parts of 128 bits".into()),
        128 | 2304 => return Err("its values are colours".into()),
        1536 => return Err("its values are floats of 128 bits, and not of up to 64".into()),
        _ => return Err(format!("its header is damaged: {code} is not a type").into()),
    };
    Ok((scalar, matches!(code as i16, 32 | 1792)))
}

/// The sform if there is one, else the qform, else the spacings along LPS. Then a qform that was passed over.
fn geometry(header: &Header) -> (Geometry, Option<Geometry>) {
    let version = header.version;
    let per_metre = match header.stored::<1>(version.xyzt_units)[0] as i64 & 7 {
        1 => 1.0,
        3 => 1e6,
        _ => 1e3,
    };
    let ([qfac, spacing @ ..], [qform_code, sform_code]) =
        (header.decimals::<4>(version.pixdim), header.stored(version.qform_code));
    let spacing = spacing.map(f64::abs);
    let sform = (sform_code > 0.0).then(|| {
        let rows = header.decimals::<12>(version.srow_x);
        let column = |i: usize| [rows[i], rows[4 + i], rows[8 + i]];
        Geometry { origin: column(3), steps: [0, 1, 2].map(column) }
    });
    let qform = (qform_code > 0.0).then(|| {
        let (columns, [_, _, _, origin @ ..]) =
            (rotation(header.stored(version.quatern_b)), header.decimals::<6>(version.quatern_b));
        let handedness = [1.0, 1.0, if qfac < 0.0 { -1.0 } else { 1.0 }];
        Geometry { origin, steps: [0, 1, 2].map(|i| columns[i].map(|entry| entry * spacing[i] * handedness[i])) }
    });
    let mut forms = sform.into_iter().chain(qform).map(|ras| ras.divided_by([-per_metre, -per_metre, per_metre]));
    (forms.next().unwrap_or(Geometry::aligned([0.0; 3], spacing).divided_by([per_metre; 3])), forms.next())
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
