//! Acoustic radiation force, as other programs save it.

pub mod dyna;
pub mod field_ii;
