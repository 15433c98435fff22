//! NRRD, as <https://teem.sourceforge.net/nrrd/format.html> defines it: attached or detached, and raw,
//! gzipped, text or hexadecimal.

mod header;
mod space;

use super::volume::{Image, read_data_file};
use crate::formats::binary::{self, Endian, Parsed, Scalar};
use crate::formats::text;
use crate::readable::count;
use header::Header;
use std::path::Path;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(12)];
    text::marked_encoding(head).unwrap_or(encoding_rs::UTF_8).decode(head).0.starts_with("NRRD")
}

pub(super) fn read(path: &Path, bytes: &[u8]) -> Parsed<Image> {
    // A file that an editor has saved in UTF-16, or with CR alone, is text throughout.
    let is_utf16 = text::marked_encoding(bytes).is_some_and(|encoding| encoding != encoding_rs::UTF_8);
    let ends_in_cr =
        bytes.iter().position(|&byte| byte == b'\r').is_some_and(|at| at < 12 && bytes.get(at + 1) != Some(&b'\n'));
    let recoded = (is_utf16 || ends_in_cr).then(|| text::decode(bytes)).transpose()?;
    let (header, attached) = Header::split(recoded.as_ref().map_or(bytes, String::as_bytes))?;

    let sizes: Vec<usize> = header.list("sizes")?.ok_or_else(|| header::missing("sizes"))?;
    if header.required("dimension")?.parse() != Ok(sizes.len()) {
        return Err(format!(
            "its `dimension` is {}, but it has {} `sizes`",
            header.required("dimension")?,
            sizes.len()
        ));
    }
    let count = binary::value_count(&sizes)?;
    let (shape, geometry) = space::read(&header, &sizes)?;
    let data_file = header.get("data file").map(|name| path.with_file_name(name.replace('\\', "/")));
    if header
        .get("data file")
        .is_some_and(|name| name.starts_with("LIST") || (name.contains('%') && name.split(' ').count() > 3))
    {
        return Err("its values are spread over several files".into());
    }
    let detached = data_file.as_deref().map(read_data_file).transpose()?;
    let values =
        read_values(&header, detached.as_deref().unwrap_or(attached), count).map_err(|cause| match &data_file {
            Some(file) => format!("at its data file {}, {cause}", file.display()),
            None => cause,
        })?;
    Ok(Image { shape, values, geometry, data_file })
}

fn read_values(header: &Header, mut data: &[u8], values: usize) -> Parsed<Vec<f64>> {
    let scalar = number_type(header.required("type")?)?;
    for _ in 0..header.number::<usize>("line skip")?.unwrap_or(0) {
        let end = data.iter().position(|&byte| byte == b'\n').ok_or("it is truncated within the lines to skip")?;
        data = &data[end + 1..];
    }
    let (encoding, len) = (header.required("encoding")?.to_lowercase(), values * scalar.size());
    // A skip of −1 puts the values at the end of the file.
    let skip = match (header.number::<isize>("byte skip")?.unwrap_or(0), encoding.as_str()) {
        (skip @ 0.., _) => skip as usize,
        (-1, "raw") => data.len().saturating_sub(len),
        // A gzip file ends with the size of its content.
        (-1, "gzip" | "gz") => {
            data.last_chunk().map_or(0, |size| u32::from_le_bytes(*size) as usize).saturating_sub(len)
        }
        (skip, _) => return Err(format!("a `byte skip` of {skip} has no meaning here")),
    };
    let endian = || match header.get("endian").map(str::to_lowercase).as_deref() {
        Some("big") => Ok(Endian::Big),
        Some("little") => Ok(Endian::Little),
        _ if scalar.size() == 1 => Ok(Endian::Little),
        _ => Err("its header does not give `endian` as little or big".to_owned()),
    };
    let rest = data.get(skip..).unwrap_or_default();
    match encoding.as_str() {
        "raw" => scalar.decode(rest, values, endian()?),
        "gzip" | "gz" => scalar.decode(&binary::gunzip(data, skip, len)?, values, endian()?),
        "hex" => scalar.decode(&from_hex(rest)?, values, endian()?),
        "ascii" | "text" | "txt" => from_text(rest, values),
        other => Err(format!("its encoding is `{other}`, and not raw, gzip, text or hex")),
    }
}

fn from_text(data: &[u8], values: usize) -> Parsed<Vec<f64>> {
    let text = text::decode(data)?;
    let parse = |word: &str| word.parse().map_err(|_| format!("`{word:.40}` among its values is not a number"));
    let numbers: Vec<f64> = text.split_whitespace().take(values).map(parse).collect::<Parsed<_>>()?;
    if numbers.len() < values {
        return Err(format!("it is truncated: it has {} of its {} values", count(numbers.len()), count(values)));
    }
    Ok(numbers)
}

fn from_hex(data: &[u8]) -> Parsed<Vec<u8>> {
    let digit = |&byte: &u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    let digits: Option<Vec<_>> = data.iter().filter(|byte| !byte.is_ascii_whitespace()).map(digit).collect();
    Ok(digits.ok_or("its values are not hexadecimal")?.chunks_exact(2).map(|pair| 16 * pair[0] + pair[1]).collect())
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
        _ => return Err(format!("its type, `{name}`, is not a type of number")),
    })
}
