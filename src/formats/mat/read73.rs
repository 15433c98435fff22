//! MAT 7.3 files: HDF5, in which a struct is a group and an array is a data set with its shape reversed.

use super::content::Content;
use crate::formats::binary::{self, Array, Endian, Parsed, Scalar};
use hdf5_pure::{AttrValue, Dataset, Datatype, DatatypeByteOrder, File, Group};

pub(super) struct Variables {
    file: File,
    len: usize,
    names: Vec<String>,
}

fn damaged(cause: hdf5_pure::Error) -> String {
    format!("its HDF5 data are truncated or damaged ({cause})")
}

impl Variables {
    pub fn new(bytes: Vec<u8>) -> Parsed<Self> {
        let (len, file) = (bytes.len(), File::from_bytes(bytes).map_err(damaged)?);
        let mut names = [file.root().datasets().map_err(damaged)?, file.root().groups().map_err(damaged)?].concat();
        // `#refs#` and `#subsystem#` hold the contents of cells and objects.
        names.retain(|name| !name.starts_with('#'));
        Ok(Self { file, len, names })
    }

    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    pub fn get(&self, route: &[&str]) -> Parsed<Option<Content>> {
        let mut group: Group = self.file.root();
        for (depth, &name) in route.iter().enumerate() {
            let is_among = |names: Vec<String>| names.iter().any(|known| known == name);
            if is_among(group.groups().map_err(damaged)?) {
                group = group.group(name).map_err(damaged)?;
            } else if depth + 1 == route.len() && is_among(group.datasets().map_err(damaged)?) {
                return self.content(&group.dataset(name).map_err(damaged)?).map(Some);
            } else {
                return Ok(None);
            }
        }
        let is_sparse = group.attrs().map_err(damaged)?.contains_key("MATLAB_sparse");
        Ok(Some(Content::Other(if is_sparse { "a sparse matrix" } else { "a struct" })))
    }

    fn content(&self, dataset: &Dataset) -> Parsed<Content> {
        let attributes = dataset.attrs().map_err(damaged)?;
        let is_text = attributes.get("MATLAB_class").and_then(AttrValue::as_str) == Some("char");
        if attributes.contains_key("MATLAB_object_decode") {
            return Ok(Content::Other("an object"));
        } else if attributes.get("MATLAB_empty").is_some_and(|flag| flag.as_u64() != Some(0)) {
            return Ok(Content::Numbers {
                array: Array { shape: vec![0, 0], real: Vec::new(), imaginary: None },
                is_text,
            });
        }
        let parts: Option<Vec<_>> = match dataset.datatype().map_err(damaged)? {
            Datatype::Compound { members, .. } => ["real", "imag"]
                .iter()
                .map(|name| members.iter().find(|member| member.name == *name))
                .map(|member| Some((member?.byte_offset as usize, number_type(&member?.datatype)?)))
                .collect(),
            datatype => number_type(&datatype).map(|number| vec![(0, number)]),
        };
        let Some(parts) = parts else { return Ok(Content::Other("a cell array or an object")) };

        let sizes = |sizes: Vec<u64>| sizes.into_iter().rev().map(|size| size as usize).collect::<Vec<_>>();
        let mut shape = sizes(dataset.shape().map_err(damaged)?);
        shape.resize(shape.len().max(2), 1);
        let (count, size) = (binary::value_count(&shape)?, dataset.element_size().map_err(damaged)? as usize);
        let chunk = binary::value_count(&sizes(dataset.chunk_shape().map_err(damaged)?.unwrap_or_default()))?;
        if parts.iter().any(|(offset, (scalar, _))| offset.saturating_add(scalar.size()) > size) {
            return Err("it is damaged: a number is larger than its place".into());
        } else if count.max(chunk).saturating_mul(size) > binary::MOST_BYTES.min(self.len * binary::DEFLATE_RATIO) {
            return Err(format!("its header claims {} values, more than it can hold", binary::describe_shape(&shape)));
        }
        let raw = dataset.read_raw().map_err(damaged)?;
        let items = binary::part(&raw, 0, count * size)?.chunks_exact(size);
        let decode = |&(offset, (scalar, endian)): &(usize, (Scalar, Endian))| {
            items.clone().map(|item| scalar.read(&item[offset..], endian)).collect()
        };
        Ok(Content::Numbers {
            array: Array { shape, real: decode(&parts[0]), imaginary: parts.get(1).map(decode) },
            is_text,
        })
    }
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
