//! Shear waves in soft, incompressible tissue.

mod error;
mod formats;
mod papers;
pub mod sem;
mod simd;
pub mod solvers;

pub use error::{Error, ErrorKind, Result};
