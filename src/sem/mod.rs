//! Spectral elements: quadrature, axes, grids and maps. Nothing here knows of physics or files.

mod axis;
pub(crate) mod enclosure;
mod fourier;
mod grid;
pub(crate) mod lagrange;
mod lattice;
pub(crate) mod legendre;
mod locate;
mod magnitude;
pub(crate) mod map;
pub(crate) mod quadrature;
pub(crate) mod subdivision;

pub use axis::Axis;
pub(crate) use fourier::spectrum;
pub use fourier::{Cell, Mesh};
pub(crate) use grid::indices;
pub use grid::{Grid, Point};
pub(crate) use lattice::Lattice;
pub(crate) use locate::locate_all;
pub(crate) use magnitude::peak;
