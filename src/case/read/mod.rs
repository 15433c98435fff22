//! From a document's keys to a [`Case`](case::Case). Every check that needs no mesh is made here.

pub(super) mod case;
pub(super) mod domain;
pub(super) mod drives;
mod excitation;
pub(super) mod extent;
pub(super) mod grid_contents;
pub(super) mod grids;
pub(super) mod image_summary;
mod images;
mod intervals;
mod material;
pub(super) mod memory_image;
pub(super) mod moduli;
mod names;
pub(super) mod outputs;
mod pulses;
mod settings;
mod shapes;
pub(super) mod sources;
pub(super) mod timing;
pub(super) mod walls;
