//! MAT 7.3 files: HDF5, in which a struct is a group and an array is a data set with its shape reversed.

use super::content::{Content, DEEPEST, Entry, MOST_ENTRIES, Stored, TEXT};
use crate::reading::binary::{self, Endian, Scalar};
use crate::reading::flaw::{Flaw, Parsed, room_for};
use crate::reading::numbers::Numbers;
use crate::reading::stream::{DEFLATE_RATIO, MOST_BYTES};
use hdf5_pure::{AttrValue, Dataset, Datatype, DatatypeByteOrder, Error, File, FormatError, Group};
use std::path::Path;

/// About this many bytes of an array are read at a time.
const WINDOW: usize = 1 << 20;

pub(super) struct Variables {
    file: File,
    len: usize,
    names: Vec<String>,
}

/// The real or the imaginary part of an item of a data set.
struct Part {
    offset: usize,
    scalar: Scalar,
    endian: Endian,
}

fn flaw(error: Error) -> Flaw {
    match error {
        Error::Format(FormatError::InvalidLayoutVersion(version @ (1 | 2))) => Flaw::new(
            format!("its HDF5 data layout is version {version}, which an old MATLAB wrote, and which is not supported"),
            "load it in MATLAB, and save it again with `save -v7`",
        ),
        error => format!("its HDF5 data are truncated or damaged ({error})").into(),
    }
}

/// The names of a group's data sets, and those of its groups.
fn members(group: &Group) -> Parsed<[Vec<String>; 2]> {
    let mut names = [group.datasets().map_err(flaw)?, group.groups().map_err(flaw)?];
    // `#refs#` and `#subsystem#` hold the contents of cells and objects.
    names.iter_mut().for_each(|names| names.retain(|name| !name.starts_with('#')));
    Ok(names)
}

impl Variables {
    /// Opens a file of about `len` bytes.
    pub fn open(path: &Path, len: usize) -> Parsed<Self> {
        let file = File::open_streaming(path).map_err(flaw)?;
        Ok(Self { names: members(&file.root())?.concat(), file, len })
    }

    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    pub fn entries(&self) -> Parsed<Vec<Entry>> {
        let (mut entries, mut groups, mut visited) = (Vec::new(), vec![(self.file.root(), String::new(), 0)], 0);
        while let Some((group, prefix, depth)) = groups.pop() {
            let [arrays, structs] = members(&group)?;
            visited += arrays.len() + structs.len();
            for name in arrays {
                entries.extend(Entry::new(prefix.clone() + &name, kind(&group.dataset(&name).map_err(flaw)?)?));
            }
            for name in structs {
                let inner = group.group(&name).map_err(flaw)?;
                if depth == DEEPEST || visited >= MOST_ENTRIES || is_sparse(&inner)? {
                    entries.push(Entry { name: prefix.clone() + &name, shape: None });
                } else {
                    groups.push((inner, format!("{prefix}{name}."), depth + 1));
                }
            }
        }
        Ok(entries)
    }

    pub fn get(&self, route: &[&str]) -> Parsed<Option<Content>> {
        let mut group = self.file.root();
        for (depth, &name) in route.iter().enumerate() {
            let [is_array, is_group] = members(&group)?.map(|names| names.iter().any(|known| known == name));
            if is_group {
                group = group.group(name).map_err(flaw)?;
            } else if is_array && depth + 1 == route.len() {
                let dataset = group.dataset(name).map_err(flaw)?;
                return Ok(Some(match kind(&dataset)? {
                    Content::Numbers(shape) => Content::Numbers(self.read(&dataset, shape)?),
                    Content::Other(kind) => Content::Other(kind),
                }));
            } else {
                return Ok(None);
            }
        }
        Ok(Some(Content::Other(if is_sparse(&group)? { "a sparse matrix" } else { "a struct" })))
    }

    fn read(&self, dataset: &Dataset, shape: Vec<usize>) -> Parsed<Stored> {
        let len = binary::value_count(&shape)?;
        let Some(parts) = parts(dataset)?.filter(|_| len > 0) else {
            return Ok(Stored { shape, real: Numbers::from_iter([]), imaginary: None });
        };
        let size = dataset.element_size().map_err(flaw)? as usize;
        let chunk = reversed(dataset.chunk_shape().map_err(flaw)?.unwrap_or_default());
        let chunk_len = binary::value_count(&chunk)?;
        if parts.iter().any(|part| part.offset.saturating_add(part.scalar.size()) > size) {
            return Err("it is damaged: a number is larger than its place".into());
        } else if len.max(chunk_len).saturating_mul(size) > MOST_BYTES.min(self.len.saturating_mul(DEFLATE_RATIO)) {
            return Err(
                format!("its header claims {} values, more than it can hold", binary::describe_shape(&shape)).into()
            );
        }

        // A row is one value of the slowest index. A window holds whole chunks, so that none is unpacked twice.
        let rows = dataset.shape().map_err(flaw)?.first().map_or(1, |&rows| rows as usize);
        let row_bytes = len / rows * size;
        let window =
            (WINDOW / row_bytes).max(1).next_multiple_of(chunk.last().map_or(1, |&rows| rows.max(1))).min(rows);
        let mut outputs =
            parts.iter().map(|part| room_for(len * part.scalar.size())).collect::<Parsed<Vec<Vec<u8>>>>()?;
        // The library would abort if it lacked room for a window and a chunk, packed and unpacked.
        std::hint::black_box(room_for::<u8>(window * row_bytes + 3 * chunk_len * size + 2 * WINDOW)?);
        for first in (0..rows).step_by(window) {
            let taken = window.min(rows - first);
            let raw = dataset.read_raw_rows(first as u64, taken as u64).map_err(flaw)?;
            let raw = raw.get(..taken * row_bytes).ok_or_else(|| Flaw::truncated(taken * row_bytes, raw.len()))?;
            for (part, output) in parts.iter().zip(&mut outputs) {
                raw.chunks_exact(size).for_each(|item| output.extend(&item[part.offset..][..part.scalar.size()]));
            }
        }
        let mut numbers = parts.iter().zip(outputs).map(|(part, bytes)| Numbers::new(part.scalar, part.endian, bytes));
        Ok(Stored { shape, real: numbers.next().expect("a real part"), imaginary: numbers.next() })
    }
}

fn is_sparse(group: &Group) -> Parsed<bool> {
    Ok(group.attrs().map_err(flaw)?.contains_key("MATLAB_sparse"))
}

fn reversed(sizes: Vec<u64>) -> Vec<usize> {
    sizes.into_iter().rev().map(|size| size as usize).collect()
}

fn kind(dataset: &Dataset) -> Parsed<Content<Vec<usize>>> {
    let attributes = dataset.attrs().map_err(flaw)?;
    Ok(if attributes.contains_key("MATLAB_object_decode") {
        Content::Other("an object")
    } else if attributes.get("MATLAB_class").and_then(AttrValue::as_str) == Some("char") {
        Content::Other(TEXT)
    } else if attributes.get("MATLAB_empty").is_some_and(|flag| flag.as_u64() != Some(0)) {
        Content::Numbers(vec![0, 0])
    } else if parts(dataset)?.is_none() {
        Content::Other("a cell array or an object")
    } else {
        let mut shape = reversed(dataset.shape().map_err(flaw)?);
        shape.resize(shape.len().max(2), 1);
        Content::Numbers(shape)
    })
}

/// The parts of a data set's items, if they are real or complex numbers.
fn parts(dataset: &Dataset) -> Parsed<Option<Vec<Part>>> {
    let part = |offset: usize, datatype: &Datatype| {
        number_type(datatype).map(|(scalar, endian)| Part { offset, scalar, endian })
    };
    Ok(match dataset.datatype().map_err(flaw)? {
        Datatype::Compound { members, .. } => ["real", "imag"]
            .iter()
            .map(|name| members.iter().find(|member| member.name == *name))
            .map(|member| part(member?.byte_offset as usize, &member?.datatype))
            .collect(),
        datatype => part(0, &datatype).map(|real| vec![real]),
    })
}

fn number_type(datatype: &Datatype) -> Option<(Scalar, Endian)> {
    let (scalar, order) = match datatype {
        Datatype::FixedPoint { size, byte_order, layout } => {
            (Scalar::integer(*size as usize, layout.signed)?, byte_order)
        }
        Datatype::FloatingPoint { size, byte_order, .. } => (Scalar::float(*size as usize)?, byte_order),
        Datatype::Enumeration { base_type, .. } => return number_type(base_type),
        _ => return None,
    };
    match order {
        DatatypeByteOrder::LittleEndian => Some((scalar, Endian::Little)),
        DatatypeByteOrder::BigEndian => Some((scalar, Endian::Big)),
        _ => None,
    }
}
