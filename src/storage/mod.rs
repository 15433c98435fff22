//! How a field lies in memory, and which part of it a rank holds.

mod layout;
mod slab;

pub(crate) use layout::{Layout, Pencil};
pub(crate) use slab::Block;
