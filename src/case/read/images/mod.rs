//! `images`, from files and from memory.

pub mod in_memory;
pub mod placing;
pub mod summary;
