//! File formats, one a file. Nothing here knows of the solver.

pub(crate) mod binary;
pub(crate) mod csv;
pub(crate) mod json;
pub(crate) mod mat;
pub(crate) mod npz;
pub(crate) mod plot;
pub(crate) mod vtk;
