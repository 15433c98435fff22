//! The files that list others, which `vtkio` does not write: `.pvd` in time, and `.pvtr` and `.pvts` in space.

use base::error::{Error, Result};
use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

/// A file beside the index, and its points along each axis. Neighbours both have the points between them.
pub struct Piece {
    pub file: String,
    pub points: [Range<usize>; 3],
}

/// Lists the pieces of a grid of `shape` points, which have these named arrays of so many `f32` components.
pub fn write_index(
    path: &Path,
    shape: [usize; 3],
    is_structured: bool,
    arrays: &[(&str, usize)],
    pieces: &[Piece],
) -> Result<()> {
    let extent = |points: &[Range<usize>; 3]| points.each_ref().map(|a| format!("{} {}", a.start, a.end - 1)).join(" ");
    let array = |components: usize| format!("<PDataArray type=\"Float64\" NumberOfComponents=\"{components}\"/>");
    let (kind, geometry) = match is_structured {
        true => ("PStructuredGrid", format!("<PPoints>{}</PPoints>", array(3))),
        false => ("PRectilinearGrid", format!("<PCoordinates>{}</PCoordinates>", array(1).repeat(3))),
    };
    let mut text = format!("<?xml version=\"1.0\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\">\n");
    _ = writeln!(text, "  <{kind} WholeExtent=\"{}\" GhostLevel=\"0\">", extent(&shape.map(|count| 0..count)));
    // The first scalar and the first vector are the ones that a viewer shows.
    let first = |(role, wanted)| Some(format!(" {role}=\"{}\"", arrays.iter().find(|array| array.1 == wanted)?.0));
    let active: String = [("Scalars", 1), ("Vectors", 3)].into_iter().filter_map(first).collect();
    _ = writeln!(text, "    <PPointData{active}>");
    for (name, components) in arrays {
        _ = writeln!(text, "      <PDataArray type=\"Float32\" Name=\"{name}\" NumberOfComponents=\"{components}\"/>");
    }
    _ = writeln!(text, "    </PPointData>\n    {geometry}");
    for Piece { file, points } in pieces {
        _ = writeln!(text, "    <Piece Extent=\"{}\" Source=\"{file}\"/>", extent(points));
    }
    std::fs::write(path, format!("{text}  </{kind}>\n</VTKFile>\n")).map_err(|cause| Error::writing(path, cause))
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
