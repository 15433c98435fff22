//! VTK's XML grids, and the `.pvd` file that lists them in time.
//!
//! The arrays follow the XML as raw appended data, streamed from the caller, so no field is copied or encoded.

use base::error::{Error, Result};
use bytemuck::Pod;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Where the points are. x varies fastest.
pub enum Geometry<'a> {
    /// The coordinates along x, y and z: a `.vtr` file.
    Rectilinear(&'a [Vec<f64>; 3]),
    /// The points along each axis, and every point: a `.vts` file.
    Structured([usize; 3], &'a [[f64; 3]]),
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

impl<'a> PointArray<'a> {
    /// A named scalar in double precision.
    pub fn doubles((name, values): (&'a str, &'a [f64])) -> Self {
        Self { name, components: 1, double: true, fill: Box::new(|file| file.write_all(bytemuck::cast_slice(values))) }
    }
}

/// A `DataArray`: how the XML describes it, and its bytes in the appended data.
struct Block<'a> {
    attributes: String,
    bytes: usize,
    fill: Fill<'a>,
}

impl<'a> Block<'a> {
    fn new(number_type: &str, name: Option<&str>, components: usize, bytes: usize, fill: Fill<'a>) -> Self {
        let mut attributes = format!("type=\"{number_type}\"");
        attributes.extend(name.map(|name| format!(" Name=\"{name}\"")));
        attributes.extend((components > 1).then(|| format!(" NumberOfComponents=\"{components}\"")));
        Self { attributes, bytes, fill }
    }

    fn of<T: Pod>(number_type: &str, name: Option<&str>, components: usize, values: &'a [T]) -> Self {
        let fill = Box::new(|file: &mut dyn Write| file.write_all(bytemuck::cast_slice(values)));
        Self::new(number_type, name, components, size_of_val(values), fill)
    }
}

/// An element of a piece that holds arrays, such as `Points`.
struct Section<'a> {
    tag: &'static str,
    attributes: String,
    blocks: Vec<Block<'a>>,
}

impl<'a> Section<'a> {
    fn new(tag: &'static str, blocks: Vec<Block<'a>>) -> Self {
        Self { tag, attributes: String::new(), blocks }
    }

    fn points(points: &'a [[f64; 3]]) -> Self {
        Self::new("Points", vec![Block::of("Float64", Some("Points"), 3, points)])
    }

    fn point_data(points: usize, arrays: Vec<PointArray<'a>>) -> Self {
        let attributes = active_arrays(&Vec::from_iter(arrays.iter().map(|array| (array.name, array.components))));
        let block = |PointArray { name, components, double, fill }| {
            let (number_type, size) = if double { ("Float64", 8) } else { ("Float32", 4) };
            Block::new(number_type, Some(name), components, points * components * size, fill)
        };
        Self { tag: "PointData", attributes, blocks: arrays.into_iter().map(block).collect() }
    }
}

/// The attributes that make the first scalar and the first vector the ones to show, given names and components.
pub(super) fn active_arrays(arrays: &[(&str, usize)]) -> String {
    let first = |(role, wanted)| Some(format!(" {role}=\"{}\"", arrays.iter().find(|array| array.1 == wanted)?.0));
    [("Scalars", 1), ("Vectors", 3)].into_iter().filter_map(first).collect()
}

pub fn write_grid(path: &Path, geometry: &Geometry, arrays: Vec<PointArray>) -> Result<()> {
    write_piece(path, geometry, [0; 3], arrays)
}

/// Writes the part of a larger grid that starts at its point `first`.
pub fn write_piece(path: &Path, geometry: &Geometry, first: [usize; 3], arrays: Vec<PointArray>) -> Result<()> {
    let (kind, shape, places) = match *geometry {
        Geometry::Rectilinear(axes) => {
            let blocks = axes.iter().map(|axis| Block::of("Float64", None, 1, axis)).collect();
            ("RectilinearGrid", axes.each_ref().map(Vec::len), Section::new("Coordinates", blocks))
        }
        Geometry::Structured(shape, points) => ("StructuredGrid", shape, Section::points(points)),
    };
    let extent = [0, 1, 2].map(|a| format!("{} {}", first[a], first[a] + shape[a] - 1)).join(" ");
    let opening = format!("<{kind} WholeExtent=\"{extent}\"><Piece Extent=\"{extent}\">");
    write_file(path, kind, &opening, vec![Section::point_data(shape.iter().product(), arrays), places])
}

/// A `.vtu` file of triangles in the plane, with named values at their points.
pub fn write_triangles<'a>(
    path: &Path,
    points: &[[f64; 2]],
    corners: &[[usize; 3]],
    arrays: impl Iterator<Item = (&'a str, &'a [f64])>,
) -> Result<()> {
    const TRIANGLE: u8 = 5;
    let points: Vec<_> = points.iter().map(|&[x, y]| [x, y, 0.0]).collect();
    let connectivity: Vec<_> = corners.as_flattened().iter().map(|&index| index as u64).collect();
    let offsets: Vec<_> = (1..=corners.len() as u64).map(|cell| 3 * cell).collect();
    let types = vec![TRIANGLE; corners.len()];
    let cells = vec![
        Block::of("UInt64", Some("connectivity"), 1, &connectivity),
        Block::of("UInt64", Some("offsets"), 1, &offsets),
        Block::of("UInt8", Some("types"), 1, &types),
    ];
    let data = Section::point_data(points.len(), arrays.map(PointArray::doubles).collect());
    let opening =
        format!("<UnstructuredGrid><Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">", points.len(), corners.len());
    write_file(path, "UnstructuredGrid", &opening, vec![data, Section::points(&points), Section::new("Cells", cells)])
}

/// Writes a data set of one piece. `opening` has the start tags of both.
fn write_file(path: &Path, kind: &str, opening: &str, sections: Vec<Section>) -> Result<()> {
    let order = if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" };
    let write = || {
        let mut file = BufWriter::with_capacity(1 << 18, File::create(path)?);
        writeln!(file, "<?xml version=\"1.0\"?>")?;
        write!(
            file,
            "<VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"{order}\" header_type=\"UInt64\">{opening}"
        )?;
        let mut offset = 0;
        for Section { tag, attributes, blocks } in &sections {
            write!(file, "<{tag}{attributes}>")?;
            for block in blocks {
                write!(file, "<DataArray {} format=\"appended\" offset=\"{offset}\"/>", block.attributes)?;
                offset += size_of::<u64>() + block.bytes;
            }
            write!(file, "</{tag}>")?;
        }
        write!(file, "</Piece></{kind}><AppendedData encoding=\"raw\">_")?;
        for block in sections.into_iter().flat_map(|section| section.blocks) {
            file.write_all(&(block.bytes as u64).to_ne_bytes())?;
            (block.fill)(&mut file)?;
        }
        file.write_all(b"\n</AppendedData></VTKFile>\n")?;
        file.flush()
    };
    write().map_err(|cause| Error::writing(path, cause))
}

/// The `.pvd` file that lists these times and files.
pub fn collection(files: &[(f64, String)]) -> String {
    let mut text =
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n  <Collection>\n".to_owned();
    for (time, file) in files {
        _ = writeln!(text, "    <DataSet timestep=\"{time}\" part=\"0\" file=\"{file}\"/>");
    }
    text + "  </Collection>\n</VTKFile>\n"
}
