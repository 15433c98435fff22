//! NRRD, as <https://teem.sourceforge.net/nrrd/format.html> defines it: attached or detached, and raw,
//! gzipped, text or hexadecimal.

mod header;
mod segments;
mod space;

use super::data::{self, open_header};
use super::volume::{Choice, Volume};
use crate::reading::binary::{self, Endian, Scalar};
use crate::reading::flaw::Parsed;
use crate::reading::numbers::Numbers;
use crate::reading::stream::{BUFFER, Stream};
use header::Header;
pub(super) use segments::no_segments;
use std::path::Path;

pub(super) fn recognises(head: &str) -> bool {
    head.starts_with("NRRD")
}

pub(super) fn read(path: &Path, choice: &Choice) -> Parsed<Volume> {
    read_from(|| open_header(path), path, choice)
}

/// The same for a file that `open_file` gives from its start. Detached data lie beside `path`.
pub(super) fn read_from(open_file: impl Fn() -> Parsed<Stream>, path: &Path, choice: &Choice) -> Parsed<Volume> {
    let header = Header::read(&mut open_file()?)?;
    let sizes: Vec<usize> = header.list("sizes")?.ok_or_else(|| header::missing("sizes"))?;
    let dimension = header.required("dimension")?;
    if dimension.parse() != Ok(sizes.len()) {
        return Err(format!("its `dimension` is {dimension}, but it has {} `sizes`", sizes.len()).into());
    }
    let (len, space) = (binary::value_count(&sizes)?, space::read(&header, &sizes)?);
    let segment = segments::choose(&header, choice, &sizes, &space.axes)?;
    let data_file = header.get("data file").map(|name| data::file_beside(path, name)).transpose()?;
    let open = || match &data_file {
        Some(file) => Stream::open(file),
        None => open_file().and_then(|mut stream| Header::read(&mut stream).map(|_| stream)),
    };
    let (values, text_bytes) = data::within(data_file.as_deref(), read_values(&header, open, len))?;
    let index = segment.as_ref().map(|segment| segment.layer).or(choice.index);
    let mut volume = Volume::new(values, &sizes, &space.axes, index)?;
    let is_segment = segment.is_some();
    if let Some(segment) = segment {
        volume.values = volume.values.into_mask(|value| segment.has(value));
    }
    let peak_bytes = volume.peak_bytes + text_bytes;
    Ok(Volume {
        geometry: space.geometry,
        unknown_unit: space.unknown_unit,
        starts_at_face: space.starts_at_face,
        value_unit: header.get("sample units").map(|unit| unit.trim_matches('"').into()).filter(|_| !is_segment),
        quantisation: quantisation(&header).filter(|_| !is_segment),
        companion: data_file,
        peak_bytes,
        ..volume
    })
}

/// The slope and the intercept that take the whole range of a type of integers to that from `old min` to `old max`.
fn quantisation(header: &Header) -> Option<[f64; 2]> {
    let (low, high): (f64, f64) = (header.number("old min").ok()??, header.number("old max").ok()??);
    let scalar = number_type(header.get("type")?).ok()?;
    let levels = 256f64.powi(scalar.size() as i32);
    let least = match scalar {
        Scalar::F32 | Scalar::F64 => return None,
        Scalar::U8 | Scalar::U16 | Scalar::U32 | Scalar::U64 => 0.0,
        _ => -levels / 2.0,
    };
    let slope = (high - low) / levels;
    slope.is_normal().then_some([slope, low + (0.5 - least) * slope])
}

/// The values, and the bytes of text that were held to get them. `open` gives the data from their start.
fn read_values(header: &Header, open: impl Fn() -> Parsed<Stream>, len: usize) -> Parsed<(Numbers, usize)> {
    let (scalar, encoding) = (number_type(header.required("type")?)?, header.required("encoding")?.to_lowercase());
    let is_gzip = matches!(encoding.as_str(), "gzip" | "gz");
    let open = || -> Parsed<Stream> {
        let (mut stream, mut lines) = (open()?, header.number::<usize>("line skip")?.unwrap_or(0));
        while lines > 0 {
            let last = stream.line(BUFFER)?.pop().ok_or("it is truncated within the lines to skip")?;
            lines -= usize::from(last == b'\n');
        }
        Ok(if is_gzip { stream.gunzip() } else { stream })
    };
    let mut stream = open()?;
    // A skip of −1 puts the values at the end of the file.
    stream.skip(match header.number::<isize>("byte skip")?.unwrap_or(0) {
        skip @ 0.. => skip as usize,
        -1 if is_gzip || encoding == "raw" => open()?.skip_rest()?.saturating_sub(len * scalar.size()),
        skip => return Err(format!("a `byte skip` of {skip} has no meaning here").into()),
    })?;
    let endian = || match header.get("endian").map(str::to_lowercase).as_deref() {
        Some("big") => Ok(Endian::Big),
        Some("little") => Ok(Endian::Little),
        _ if scalar.size() == 1 => Ok(Endian::Little),
        _ => Err("its header does not give `endian` as little or big"),
    };
    let text_bytes = stream.remaining();
    match encoding.as_str() {
        "raw" | "gzip" | "gz" => Ok((data::binary(stream, scalar, endian()?, len)?, 0)),
        "hex" => Ok((data::binary(from_hex(stream.take_rest()?)?, scalar, endian()?, len)?, text_bytes)),
        "ascii" | "text" | "txt" => Ok((data::text(stream, len)?, text_bytes)),
        other => Err(format!("its encoding is `{other}`, and not raw, gzip, text or hex").into()),
    }
}

fn from_hex(mut text: Vec<u8>) -> Parsed<Stream> {
    text.retain(|byte| !byte.is_ascii_whitespace());
    let digit =
        |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8).ok_or("its values are not hexadecimal");
    for at in 0..text.len() / 2 {
        text[at] = 16 * digit(text[2 * at])? + digit(text[2 * at + 1])?;
    }
    text.truncate(text.len() / 2);
    Ok(Stream::from_bytes(text))
}

fn number_type(name: &str) -> Parsed<Scalar> {
    Ok(match name.to_lowercase().trim_end_matches("_t") {
        "signed char" | "int8" => Scalar::I8,
        "uchar" | "unsigned char" | "uint8" => Scalar::U8,
        "short" | "short int" | "signed short" | "signed short int" | "int16" => Scalar::I16,
        "ushort" | "unsigned short" | "unsigned short int" | "uint16" => Scalar::U16,
        "int" | "signed int" | "int32" => Scalar::I32,
        "uint" | "unsigned int" | "uint32" => Scalar::U32,
        "longlong" | "long long" | "long long int" | "signed long long" | "signed long long int" | "int64" => {
            Scalar::I64
        }
        "ulonglong" | "unsigned long long" | "unsigned long long int" | "uint64" => Scalar::U64,
        "float" => Scalar::F32,
        "double" => Scalar::F64,
        _ => return Err(format!("its type, `{name}`, is not a type of number").into()),
    })
}
