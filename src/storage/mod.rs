//! How a field lies in memory, and which part of it a rank holds.

mod layout;
mod ragged;
mod slab;
mod slices;
mod values;

pub(crate) use layout::{Layout, Pencil};
pub(crate) use ragged::{Ragged, starts_of};
pub(crate) use slab::Block;
pub(crate) use slices::Slices;
pub(crate) use values::{AnyBuffer, Values, with_values};
