//! A run in a folder.

pub(crate) mod execute;
pub(crate) mod store;
pub(crate) mod writers;
