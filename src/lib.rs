//! Shear waves in soft, incompressible tissue, and the fast elliptic solvers behind them.
//!
//! - Read a [`Case`], step it as a [`Simulation`], and read its fields as [`ndarray`] arrays.
//! - Plan and solve a Poisson problem with [`solvers::Hofft`], on a [`sem::Grid`].

mod analysis;
mod case;
#[doc(hidden)]
pub mod cli;
mod comm;
mod elasticity;
mod elliptic;
mod error;
mod formats;
mod observe;
mod papers;
mod readable;
mod run;
pub mod sem;
mod simd;
mod simulation;
pub mod solvers;
mod stepping;
mod storage;
mod sweep;

pub use case::{Case, Image, Sampling};
pub use error::{Error, ErrorKind, Place, Result};
pub use ndarray;
pub use simulation::Simulation;
