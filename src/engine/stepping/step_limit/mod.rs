//! The longest stable time step.

mod bounds;
mod lanczos;
mod stable;

pub use stable::StableStep;
