//! Spectral elements: quadrature, axes, grids and maps. Nothing here knows of physics or files.

mod axis;
pub mod enclosure;
mod fourier;
mod grid;
pub mod lagrange;
mod lattice;
pub mod legendre;
mod locate;
mod magnitude;
pub mod map;
pub mod quadrature;
pub mod subdivision;

pub use axis::Axis;
pub use fourier::spectrum;
pub use fourier::{Cell, Mesh, plan_fft};
pub use grid::indices;
pub use grid::{Grid, Point};
pub use lattice::Lattice;
pub use locate::locate_all;
pub use magnitude::peak;
