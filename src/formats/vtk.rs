//! VTK's XML grids, and the `.pvd` file that lists them in time.
//!
//! `vtkio` writes a grid's XML. The arrays follow as raw appended data, streamed from the caller: that
//! is many times faster than `vtkio`'s base64, and needs no copy of a field.

use crate::error::{Error, Result};
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, Coordinates, DataSet, Extent, IOBuffer, Piece,
    RectilinearGridPiece, StructuredGridPiece, UnstructuredGridPiece, Version, VertexNumbers, Vtk,
};

/// Where the points are. x varies fastest.
pub(crate) enum Geometry<'a> {
    /// The coordinates along x, y and z: a `.vtr` file.
    Rectilinear(&'a [Vec<f64>; 3]),
    /// The points along each axis, and every point: a `.vts` file.
    Structured([usize; 3], &'a [[f64; 3]]),
}

/// Writes an array's bytes, in the machine's order.
pub(crate) type Fill<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// Values at the points.
pub(crate) struct PointArray<'a> {
    pub name: &'a str,
    pub components: usize,
    /// Whether the values are `f64` rather than `f32`.
    pub double: bool,
    pub fill: Fill<'a>,
}

impl Geometry<'_> {
    fn shape(&self) -> [usize; 3] {
        match self {
            Self::Rectilinear(axes) => axes.each_ref().map(Vec::len),
            Self::Structured(shape, _) => *shape,
        }
    }

    fn blocks(&self) -> Vec<&[u8]> {
        match self {
            Self::Rectilinear(axes) => axes.iter().map(|axis| bytemuck::cast_slice(axis)).collect(),
            Self::Structured(_, points) => vec![bytemuck::cast_slice(points)],
        }
    }
}

pub(crate) fn write_grid(path: &Path, geometry: &Geometry, arrays: Vec<PointArray>) -> Result<()> {
    write_piece(path, geometry, [0; 3], arrays)
}

/// Writes the part of a larger grid that starts at its point `first`.
pub(crate) fn write_piece(path: &Path, geometry: &Geometry, first: [usize; 3], arrays: Vec<PointArray>) -> Result<()> {
    let points: usize = geometry.shape().iter().product();
    let sizes: Vec<usize> =
        arrays.iter().map(|array| points * array.components * if array.double { 8 } else { 4 }).collect();
    let all_sizes = sizes.iter().copied().chain(geometry.blocks().into_iter().map(<[u8]>::len));
    let head = head(geometry, first, &arrays, all_sizes).map_err(|cause| Error::writing(path, cause))?;
    let write = || {
        let mut file = BufWriter::with_capacity(1 << 18, File::create(path)?);
        write!(file, "{head}<AppendedData encoding=\"raw\">_")?;
        for (array, size) in arrays.into_iter().zip(&sizes) {
            file.write_all(&(*size as u64).to_ne_bytes())?;
            (array.fill)(&mut file)?;
        }
        for block in geometry.blocks() {
            file.write_all(&(block.len() as u64).to_ne_bytes())?;
            file.write_all(block)?;
        }
        file.write_all(b"\n</AppendedData></VTKFile>\n")?;
        file.flush()
    };
    write().map_err(|cause| Error::writing(path, cause))
}

/// The XML of a grid with empty arrays, each then pointed at its place in the appended data.
fn head(
    geometry: &Geometry,
    first: [usize; 3],
    arrays: &[PointArray],
    sizes: impl Iterator<Item = usize>,
) -> std::result::Result<String, String> {
    let empty = |double: bool| if double { IOBuffer::F64(Vec::new()) } else { IOBuffer::F32(Vec::new()) };
    let attribute = |array: &PointArray| match array.components {
        3 => Attribute::vectors(array.name).with_data(empty(array.double)),
        count => Attribute::scalars(array.name, count as u32).with_data(empty(array.double)),
    };
    let data = Attributes { point: arrays.iter().map(attribute).collect(), cell: Vec::new() };
    let extent = Extent::Ranges([0, 1, 2].map(|a| first[a] as i32..=(first[a] + geometry.shape()[a]) as i32 - 1));
    let data = match geometry {
        Geometry::Rectilinear(_) => {
            let coords = Coordinates { x: empty(true), y: empty(true), z: empty(true) };
            let piece = RectilinearGridPiece { extent: extent.clone(), coords, data };
            DataSet::RectilinearGrid { extent, meta: None, pieces: vec![Piece::Inline(Box::new(piece))] }
        }
        Geometry::Structured(..) => {
            let piece = StructuredGridPiece { extent: extent.clone(), points: empty(true), data };
            DataSet::StructuredGrid { extent, meta: None, pieces: vec![Piece::Inline(Box::new(piece))] }
        }
    };
    let xml = xml(data)?;

    let unexpected = || "vtkio's XML has an unexpected form".to_owned();
    let (mut head, mut rest, mut offset) = ("<?xml version=\"1.0\"?>\n".to_owned(), xml.as_str(), 0);
    for size in sizes {
        let (before, array) = rest.split_once("format=\"binary\"").ok_or_else(unexpected)?;
        _ = write!(head, "{before}format=\"appended\" offset=\"{offset}\"/>");
        rest = array.split_once("</DataArray>").ok_or_else(unexpected)?.1;
        offset += size_of::<u64>() + size;
    }
    Ok(head + rest.strip_suffix("</VTKFile>").ok_or_else(unexpected)?)
}

fn xml(data: DataSet) -> std::result::Result<String, String> {
    let version = Version::XML { major: 1, minor: 0 };
    let vtk = Vtk { version, title: String::new(), byte_order: ByteOrder::native(), file_path: None, data };
    Ok(vtk.try_into_xml_format(vtkio::xml::Compressor::None, 0).map_err(|cause| cause.to_string())?.to_string())
}

/// A `.vtu` file of triangles in the plane, with named values at their points. It is small, so it stays in base64.
pub(crate) fn write_triangles<'a>(
    path: &Path,
    points: &[[f64; 2]],
    corners: &[[usize; 3]],
    arrays: impl Iterator<Item = (&'a str, &'a [f64])>,
) -> Result<()> {
    let cell_verts = VertexNumbers::XML {
        connectivity: corners.as_flattened().iter().map(|&index| index as u64).collect(),
        offsets: (1..=corners.len() as u64).map(|cell| 3 * cell).collect(),
    };
    let point = arrays.map(|(name, values)| Attribute::scalars(name, 1).with_data(values.to_vec())).collect();
    let piece = UnstructuredGridPiece {
        points: IOBuffer::F64(points.iter().flat_map(|&[x, y]| [x, y, 0.0]).collect()),
        cells: Cells { cell_verts, types: vec![CellType::Triangle; corners.len()] },
        data: Attributes { point, cell: Vec::new() },
    };
    let text = xml(DataSet::inline(piece)).map_err(|cause| Error::writing(path, cause))?;
    std::fs::write(path, format!("<?xml version=\"1.0\"?>\n{text}\n")).map_err(|cause| Error::writing(path, cause))
}

/// The `.pvd` file that lists these times and files.
pub(crate) fn collection(files: &[(f64, String)]) -> String {
    let mut text =
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n  <Collection>\n".to_owned();
    for (time, file) in files {
        _ = writeln!(text, "    <DataSet timestep=\"{time}\" part=\"0\" file=\"{file}\"/>");
    }
    text + "  </Collection>\n</VTKFile>\n"
}
