//! File formats, one a file. Nothing here knows of the solver.

pub(crate) mod atomic;
pub(crate) mod binary;
mod cells;
pub(crate) mod csv;
pub(crate) mod dyna;
pub(crate) mod field_ii;
mod flaw;
mod headings;
pub(crate) mod image;
pub(crate) mod json;
pub(crate) mod mat;
#[cfg(feature = "cli")]
pub(crate) mod npz;
pub(crate) mod numbers;
#[cfg(feature = "cli")]
pub(crate) mod plot;
pub(crate) mod series;
pub(crate) mod settings;
mod stream;
pub(crate) mod text;
#[cfg(feature = "cli")]
pub(crate) mod vtk;
#[cfg(feature = "cli")]
pub(crate) mod vtk_pieces;
