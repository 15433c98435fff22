//! An analysis's files: the recording that it reads, and the tables and pictures that it leaves.

mod layout;
mod load;
pub(crate) mod mask;
mod pictures;
mod save;
pub(crate) mod source;
pub(crate) mod variables;
mod voxels;
mod waves;

pub(crate) use layout::{Direction, Layout};
pub(crate) use save::save;
