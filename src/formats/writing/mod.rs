//! The atomic write, and the small formats that are only written.

pub mod atomic;
pub mod json;
#[cfg(feature = "cli")]
pub mod npz;
