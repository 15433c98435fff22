//! An analysis's files: the recording that it reads, and the tables and pictures that it leaves.

pub(crate) mod load;
mod pictures;
mod save;

pub(crate) use load::load;
pub(crate) use save::save;
