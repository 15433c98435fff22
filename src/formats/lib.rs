//! File formats. Nothing here knows of the solver.

pub mod image;
pub mod mat;
#[cfg(feature = "cli")]
pub mod plot;
mod pushes;
mod reading;
mod tables;
#[cfg(feature = "cli")]
pub mod vtk;
mod writing;

pub use pushes::{dyna, field_ii};
pub use reading::{binary, numbers, text};
pub use tables::{csv, series, settings};
#[cfg(feature = "cli")]
pub use writing::npz;
pub use writing::{atomic, json};
