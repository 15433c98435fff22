//! The files of results.

pub(crate) mod frame_file;
pub(crate) mod frame_list;
pub(crate) mod grid_files;
pub(crate) mod outputs;
pub(crate) mod raster;
pub(crate) mod spool;
pub(crate) mod table;
