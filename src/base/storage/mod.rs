//! How a field lies in memory, and which part of it a rank holds.

mod elements;
mod layout;
mod ragged;
mod slab;
mod slices;
mod values;

pub use layout::{Layout, Pencil};
pub use ragged::{Ragged, starts_of};
pub use slab::Block;
pub use slices::Slices;
pub use values::{AnyBuffer, Values, with_values};
