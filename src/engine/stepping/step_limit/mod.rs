//! The longest stable time step.

mod bounds;
mod elements;
mod lanczos;
mod stable;

pub use stable::StableStep;
