//! VTK's XML files, which ParaView opens.

mod grids;
mod lists;

pub use grids::{Encoding, Fill, Geometry, PointArray, write_grid, write_piece, write_triangles};
pub use lists::{Piece, collection, write_index};
