//! ITK's MetaImage: `Key = value` lines, with the values after them in `.mha` or in a file of their own for `.mhd`.
//! It is in LPS coordinates. As in ITK, `AnatomicalOrientation` and `CenterOfRotation` move nothing.

use super::data::{self, header_text, open_header};
use super::volume::{Geometry, Volume, per_metre};
use crate::reading::binary::{self, Endian, Scalar};
use crate::reading::flaw::{Flaw, Parsed};
use crate::reading::numbers::Numbers;
use crate::reading::stream::{GZIP, Stream};
use std::collections::HashMap;
use std::path::Path;
use std::str::FromStr;

/// The key that ends the header.
const DATA_FILE: &str = "ElementDataFile";
const MOST_AXES: usize = 10;

/// The values by their keys, which are in lower case.
struct Header(HashMap<String, String>);

fn key_and_value(line: &str) -> Option<(String, &str)> {
    line.split_once('=').map(|(key, value)| (key.trim().to_lowercase(), value.trim()))
}

pub(super) fn recognises(head: &str) -> bool {
    head.split(['\n', '\r']).filter_map(key_and_value).any(|(key, _)| key == "objecttype" || key == "ndims")
}

impl Header {
    fn read(stream: &mut Stream) -> Parsed<Self> {
        let is_last = |line: &[u8]| {
            line.trim_ascii().get(..DATA_FILE.len()).is_some_and(|key| key.eq_ignore_ascii_case(DATA_FILE.as_bytes()))
        };
        let text = header_text(stream, is_last)?.ok_or("its header is damaged, or no `ElementDataFile` ends it")?;
        Ok(Self(text.lines().filter_map(key_and_value).map(|(key, value)| (key, value.to_owned())).collect()))
    }

    /// The first of these synonyms that is there, and its value.
    fn find<'k>(&self, keys: &[&'k str]) -> Option<(&'k str, &str)> {
        keys.iter().find_map(|&key| Some((key, self.0.get(&key.to_lowercase())?.as_str())))
    }

    fn required(&self, key: &str) -> Parsed<&str> {
        let found = self.find(&[key]).filter(|(_, value)| !value.is_empty());
        Ok(found.ok_or_else(|| format!("its header is truncated or lacks `{key}`"))?.1)
    }

    fn numbers<T: FromStr>(&self, keys: &[&str], len: usize) -> Parsed<Option<Vec<T>>> {
        let Some((key, value)) = self.find(keys) else { return Ok(None) };
        let numbers: Option<Vec<T>> = value.split_whitespace().map(|word| word.parse().ok()).collect();
        numbers.filter(|numbers| numbers.len() == len).map(Some).ok_or_else(|| invalid(key, value))
    }

    /// Numbers that may be given for the object or, under other keys, for its voxels. At most one may be unusual.
    fn placement(&self, [of_object, of_voxels]: [&[&str]; 2], usual: Vec<f64>) -> Parsed<Vec<f64>> {
        let unusual = |keys| Ok::<_, Flaw>(self.numbers(keys, usual.len())?.filter(|numbers| *numbers != usual));
        match (unusual(of_object)?, unusual(of_voxels)?) {
            (Some(first), Some(second)) if first != second => {
                let [first, second] = [of_object, of_voxels].map(|keys| self.find(keys).unwrap_or_default().0);
                Err(Flaw::new(format!("its `{first}` and its `{second}` differ"), "keep the one that places the image"))
            }
            (first, second) => Ok(first.or(second).unwrap_or(usual)),
        }
    }

    fn number<T: FromStr>(&self, key: &str) -> Parsed<Option<T>> {
        Ok(self.numbers(&[key], 1)?.and_then(|mut numbers| numbers.pop()))
    }

    fn flag(&self, keys: &[&str]) -> Parsed<Option<bool>> {
        let Some((key, value)) = self.find(keys) else { return Ok(None) };
        match value.to_lowercase().as_str() {
            "true" | "t" | "1" => Ok(Some(true)),
            "false" | "f" | "0" => Ok(Some(false)),
            _ => Err(invalid(key, value)),
        }
    }
}

fn invalid(key: &str, value: &str) -> Flaw {
    format!("its header's `{key} = {value:.100}` is not valid").into()
}

pub(super) fn read(path: &Path, index: Option<usize>) -> Parsed<Volume> {
    let mut attached = open_header(path)?;
    let header = Header::read(&mut attached)?;
    let name = header.required(DATA_FILE)?;
    if let Some((_, kind)) = header.find(&["ObjectType"]).filter(|(_, kind)| !kind.eq_ignore_ascii_case("image")) {
        return Err(format!("it holds an object of type `{kind:.40}`, and not an image").into());
    }
    let axes = header.required("DimSize")?.split_whitespace().count();
    if header.number("NDims")? != Some(axes) {
        return Err(
            format!("its `NDims` is {:.40}, but its `DimSize` has {axes} sizes", header.required("NDims")?).into()
        );
    }
    if axes > MOST_AXES {
        return Err(format!("it has {axes} axes, and the format allows {MOST_AXES}").into());
    }
    let mut sizes: Vec<usize> = header.numbers(&["DimSize"], axes)?.unwrap_or_default();
    let mut space_axes: Vec<_> = (0..axes.min(3)).collect();
    // The channels of a voxel lie together.
    if let Some(channels) = header.number("ElementNumberOfChannels")?.filter(|&channels| channels != 1) {
        sizes.insert(0, channels);
        space_axes.iter_mut().for_each(|axis| *axis += 1);
    }
    let (len, (geometry, unknown_unit)) = (binary::value_count(&sizes)?, geometry(&header, axes)?);

    let companion = (!name.eq_ignore_ascii_case("local")).then(|| data::file_beside(path, name)).transpose()?;
    let stream = companion.as_deref().map_or(Ok(attached), Stream::open);
    let (mut values, text_bytes) =
        data::within(companion.as_deref(), stream.and_then(|stream| read_values(&header, stream, len)))?;
    let slope = header.number("ElementToIntensityFunctionSlope")?;
    let offset = header.number("ElementToIntensityFunctionOffset")?;
    if slope.is_some() || offset.is_some() {
        // As in NIfTI, a slope of 0 is one that was never set.
        values = values.scaled(slope.filter(|&slope| slope != 0.0).unwrap_or(1.0), offset.unwrap_or(0.0));
    }
    let volume = Volume::new(values, &sizes, &space_axes, index)?;
    Ok(Volume {
        geometry: Some(geometry),
        unknown_unit,
        companion,
        peak_bytes: volume.peak_bytes + text_bytes,
        ..volume
    })
}

/// The values, and the bytes of text that were held to get them.
fn read_values(header: &Header, mut stream: Stream, len: usize) -> Parsed<(Numbers, usize)> {
    let scalar = number_type(header.required("ElementType")?)?;
    let is_compressed = header.flag(&["CompressedData"])? == Some(true);
    // The size counts from the start of the file, and −1 puts the values at its end.
    stream.skip(match header.number::<isize>("HeaderSize")?.unwrap_or(0) {
        size @ 0.. => (size as usize).saturating_sub(stream.position()),
        -1 if !is_compressed => stream.remaining().saturating_sub(len * scalar.size()),
        size => return Err(format!("a `HeaderSize` of {size} has no meaning here").into()),
    })?;
    if header.flag(&["BinaryData"])? == Some(false) {
        let text_bytes = stream.remaining();
        return Ok((data::text(stream, len)?, text_bytes));
    } else if is_compressed {
        stream = if stream.peek()?.starts_with(GZIP) { stream.gunzip() } else { stream.inflate() };
    } else if stream.remaining() / 2 >= (len * scalar.size()).max(2) {
        let cause =
            format!("it has {} bytes of values, but its header describes {}", stream.remaining(), len * scalar.size());
        return Err(Flaw::new(cause, "check its `ElementType`, `DimSize` and `ElementNumberOfChannels`"));
    }
    let is_big = header.flag(&["BinaryDataByteOrderMSB", "ElementByteOrderMSB"])? == Some(true);
    Ok((data::binary(stream, scalar, if is_big { Endian::Big } else { Endian::Little }, len)?, 0))
}

/// The geometry, and its unit if that is no length. Without a spacing, ITK takes 1.
fn geometry(header: &Header, axes: usize) -> Parsed<(Geometry, Option<String>)> {
    let spacing = header.numbers(&["ElementSpacing", "ElementSize"], axes)?.unwrap_or(vec![1.0; axes]);
    let origin = [&["Origin", "Offset", "Position"][..], &["ElementOrigin", "ImagePosition"]];
    let origin = header.placement(origin, vec![0.0; axes])?;
    // Each row is the direction of one index.
    let identity = Vec::from_iter((0..axes * axes).map(|at| f64::from(at % (axes + 1) == 0)));
    let matrix =
        header.placement([&["TransformMatrix", "Rotation", "Orientation"], &["ElementDirection"]], identity)?;
    let entry = |i: usize, a: usize| if i < axes && a < axes { spacing[i] * matrix[i * axes + a] } else { 0.0 };
    let geometry = Geometry {
        origin: [0, 1, 2].map(|a| origin.get(a).copied().unwrap_or(0.0)),
        steps: [0, 1, 2].map(|i| [0, 1, 2].map(|a| entry(i, a))),
    };
    let unit = header.find(&["DistanceUnits"]).map_or("", |(_, unit)| unit);
    Ok((geometry.divided_by([per_metre(unit).unwrap_or(1e3); 3]), per_metre(unit).is_none().then(|| unit.into())))
}

fn number_type(name: &str) -> Parsed<Scalar> {
    Ok(match name.to_uppercase().trim_end_matches("_ARRAY") {
        "MET_CHAR" => Scalar::I8,
        "MET_UCHAR" => Scalar::U8,
        "MET_SHORT" => Scalar::I16,
        "MET_USHORT" => Scalar::U16,
        // A long has four bytes in this format, whatever it has in C.
        "MET_INT" | "MET_LONG" => Scalar::I32,
        "MET_UINT" | "MET_ULONG" => Scalar::U32,
        "MET_LONG_LONG" => Scalar::I64,
        "MET_ULONG_LONG" => Scalar::U64,
        "MET_FLOAT" => Scalar::F32,
        "MET_DOUBLE" => Scalar::F64,
        _ => return Err(format!("its type, `{name:.40}`, is not a type of number").into()),
    })
}
