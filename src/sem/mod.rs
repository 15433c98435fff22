//! Spectral elements: quadrature, axes, grids and maps. Nothing here knows of physics or files.

mod axis;
mod grid;
pub(crate) mod lagrange;
mod layout;
pub(crate) mod map;
pub(crate) mod quadrature;

pub use axis::Axis;
pub(crate) use grid::indices;
pub use grid::{Grid, Point};
pub(crate) use layout::{Layout, Pencil};
