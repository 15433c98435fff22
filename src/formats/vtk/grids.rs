//! Grids with values at their points, written by `vtkio`.
//!
//! A single result goes to `vtkio` whole. Its XML serialiser copies an array's text once for each enclosing element,
//! which takes several times as long as encoding it, and a run writes many frames. So for a frame `vtkio` makes the
//! document and each array's text apart, and they are joined in the file. The arrays of a large grid are not copied at
//! all, but streamed after the document as raw bytes.

use base::error::{Error, Result};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, Coordinates, DataSet, Extent, IOBuffer, RectilinearGridPiece,
    StructuredGridPiece, UnstructuredGridPiece, Version, VertexNumbers, Vtk,
};
use vtkio::xml::{Compressor, EncodingInfo, ScalarType};

/// How a file holds its arrays.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    /// As text within the XML, which `vtkio` makes from a copy.
    Base64,
    /// As bytes that are appended to the XML.
    Raw,
}

impl Encoding {
    /// The one for a grid of so many points.
    pub fn of(points: usize) -> Self {
        if points <= 1 << 20 { Self::Base64 } else { Self::Raw }
    }

    /// The bytes of the file for each byte of an array.
    pub fn growth(self) -> f64 {
        if self == Self::Base64 { 4.0 / 3.0 } else { 1.0 }
    }

    /// The memory that [`write_piece`] takes, in multiples of its largest array: the bytes, twice, and their text.
    pub fn piece_copies(self) -> usize {
        if self == Self::Base64 { 4 } else { 0 }
    }

    /// The memory that [`write_grid`] takes, in multiples of all of its arrays.
    pub fn grid_copies(self) -> usize {
        if self == Self::Base64 { 9 } else { 0 }
    }
}

/// Where the points are. x varies fastest.
pub enum Geometry<'a> {
    /// The coordinates along x, y and z: a `.vtr` file.
    Rectilinear(&'a [Vec<f64>; 3]),
    /// The points along each axis, and every point: a `.vts` file.
    Structured([usize; 3], &'a [[f64; 3]]),
}

impl Geometry<'_> {
    fn shape(&self) -> [usize; 3] {
        match *self {
            Self::Rectilinear(axes) => axes.each_ref().map(Vec::len),
            Self::Structured(shape, _) => shape,
        }
    }

    /// The data set that starts at the point `first` of a larger grid. A structured grid's points are left empty.
    fn data_set(&self, first: [usize; 3], point: Vec<Attribute>) -> DataSet {
        let extent = Extent::Ranges([0, 1, 2].map(|a| first[a] as i32..=(first[a] + self.shape()[a] - 1) as i32));
        let data = Attributes { point, cell: Vec::new() };
        match *self {
            Self::Rectilinear(axes) => {
                let [x, y, z] = axes.clone().map(IOBuffer::F64);
                DataSet::inline(RectilinearGridPiece { extent, coords: Coordinates { x, y, z }, data })
            }
            Self::Structured(..) => {
                DataSet::inline(StructuredGridPiece { extent, points: IOBuffer::F64(Vec::new()), data })
            }
        }
    }
}

/// Writes an array's bytes, in the machine's order.
pub type Fill<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// Values at the points.
pub struct PointArray<'a> {
    pub name: &'a str,
    pub components: usize,
    /// Whether the values are `f64` rather than `f32`.
    pub double: bool,
    pub fill: Fill<'a>,
}

/// A scalar in double precision, with its name.
type Named<'a> = (&'a str, &'a [f64]);

fn attribute((name, values): Named) -> Attribute {
    Attribute::scalars(name, 1).with_data(values.to_vec())
}

fn fill_with(values: &[f64]) -> Fill<'_> {
    Box::new(|file| file.write_all(bytemuck::cast_slice(values)))
}

/// A `.vtr` file of the grid with these coordinates along x, y and z.
pub fn write_grid<'a>(path: &Path, axes: &[Vec<f64>; 3], arrays: impl Iterator<Item = Named<'a>>) -> Result<()> {
    let geometry = Geometry::Rectilinear(axes);
    match Encoding::of(geometry.shape().iter().product()) {
        Encoding::Base64 => write_whole(path, geometry.data_set([0; 3], arrays.map(attribute).collect())),
        Encoding::Raw => {
            let array = |(name, values)| PointArray { name, components: 1, double: true, fill: fill_with(values) };
            write_piece(path, &geometry, [0; 3], Encoding::Raw, arrays.map(array).collect())
        }
    }
}

/// A `.vtu` file of triangles in the plane.
pub fn write_triangles<'a>(
    path: &Path,
    points: &[[f64; 2]],
    corners: &[[usize; 3]],
    arrays: impl Iterator<Item = Named<'a>>,
) -> Result<()> {
    let cell_verts = VertexNumbers::XML {
        connectivity: corners.as_flattened().iter().map(|&index| index as u64).collect(),
        offsets: (1..=corners.len() as u64).map(|cell| 3 * cell).collect(),
    };
    let piece = UnstructuredGridPiece {
        points: IOBuffer::F64(points.iter().flat_map(|&[x, y]| [x, y, 0.0]).collect()),
        cells: Cells { cell_verts, types: vec![CellType::Triangle; corners.len()] },
        data: Attributes { point: arrays.map(attribute).collect(), cell: Vec::new() },
    };
    write_whole(path, DataSet::inline(piece))
}

fn write_whole(path: &Path, data: DataSet) -> Result<()> {
    document(data).and_then(|text| std::fs::write(path, text)).map_err(|cause| Error::writing(path, cause))
}

/// The text of a whole file. `vtkio`'s own way to a file would overlook a disk that fills up.
fn document(data: DataSet) -> io::Result<String> {
    let version = Version::XML { major: 1, minor: 0 };
    let vtk = Vtk { version, title: String::new(), byte_order: ByteOrder::native(), file_path: None, data };
    let file = vtk.try_into_xml_format(Compressor::None, 0).map_err(|cause| io::Error::other(cause.to_string()))?;
    Ok(format!("<?xml version=\"1.0\"?>\n{file}\n"))
}

/// The text of an array of `len` bytes.
fn encoded(len: usize, fill: Fill) -> io::Result<String> {
    let mut bytes = Vec::with_capacity(len);
    fill(&mut bytes)?;
    let (byte_order, header_type) = (ByteOrder::native(), ScalarType::UInt64);
    let info = EncodingInfo { byte_order, header_type, compressor: Compressor::None, compression_level: 0 };
    let encode = |bytes: &[u8], text: &mut String| *text = BASE64_STANDARD.encode(bytes);
    IOBuffer::U8(bytes).into_bytes_with_size_encoded(info, encode).map_err(|cause| io::Error::other(cause.to_string()))
}

/// Writes a frame, or the part of one that starts at its point `first`.
pub fn write_piece(
    path: &Path,
    geometry: &Geometry,
    first: [usize; 3],
    encoding: Encoding,
    arrays: Vec<PointArray>,
) -> Result<()> {
    let (points, mut empty, mut blocks) = (geometry.shape().iter().product::<usize>(), Vec::new(), Vec::new());
    for PointArray { name, components, double, fill } in arrays {
        let attribute =
            if components == 3 { Attribute::vectors(name) } else { Attribute::scalars(name, components as u32) };
        empty.push(attribute.with_data(if double { IOBuffer::F64(Vec::new()) } else { IOBuffer::F32(Vec::new()) }));
        blocks.push((points * components * if double { 8 } else { 4 }, fill));
    }
    if let Geometry::Structured(_, points) = *geometry {
        blocks.push((size_of_val(points), fill_with(points.as_flattened())));
    }
    let write = || {
        let mut file = BufWriter::with_capacity(1 << 18, File::create(path)?);
        join(&mut file, &document(geometry.data_set(first, empty))?, encoding, blocks)?;
        file.flush()
    };
    write().map_err(|cause| Error::writing(path, cause))
}

/// Writes `document`, whose first arrays are empty, with `blocks` of so many bytes in their places.
fn join(file: &mut dyn Write, document: &str, encoding: Encoding, blocks: Vec<(usize, Fill)>) -> io::Result<()> {
    let unexpected = || io::Error::other("vtkio's XML has an unexpected form");
    let (mut rest, mut offset, mut appended) = (document, 0, Vec::new());
    for (len, fill) in blocks {
        let (before, array) = rest.split_once("format=\"binary\">").ok_or_else(unexpected)?;
        rest = array.split_once("</DataArray>").ok_or_else(unexpected)?.1;
        if encoding == Encoding::Base64 {
            write!(file, "{before}format=\"binary\">{}</DataArray>", encoded(len, fill)?)?;
        } else {
            write!(file, "{before}format=\"appended\" offset=\"{offset}\"/>")?;
            offset += size_of::<u64>() + len;
            appended.push((len, fill));
        }
    }
    if encoding == Encoding::Base64 {
        return file.write_all(rest.as_bytes());
    }
    write!(file, "{}<AppendedData encoding=\"raw\">_", rest.strip_suffix("</VTKFile>\n").ok_or_else(unexpected)?)?;
    for (len, fill) in appended {
        file.write_all(&(len as u64).to_ne_bytes())?;
        fill(file)?;
    }
    file.write_all(b"\n</AppendedData></VTKFile>\n")
}
