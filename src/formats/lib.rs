//! File formats, one a file. Nothing here knows of the solver.

pub mod atomic;
pub mod binary;
mod cells;
pub mod csv;
pub mod dyna;
pub mod field_ii;
mod flaw;
mod headings;
pub mod image;
pub mod json;
pub mod mat;
#[cfg(feature = "cli")]
pub mod npz;
pub mod numbers;
#[cfg(feature = "cli")]
pub mod plot;
pub mod series;
pub mod settings;
mod stream;
pub mod text;
#[cfg(feature = "cli")]
pub mod vtk;
#[cfg(feature = "cli")]
pub mod vtk_pieces;
