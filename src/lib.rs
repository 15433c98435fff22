//! Shear waves in soft, incompressible tissue, and the fast elliptic solvers behind them.
//!
//! - Read a [`Case`], and get its [`Results`] from [`Simulation::run`] as [`ndarray`] arrays.
//! - Or step it as a [`Simulation`] yourself, and read its fields.
//! - Get the [`gradient()`] of a [`Loss`] on those results, by the images and parameters of its materials.
//! - Plan and solve a Poisson problem with [`solvers::Hofft`], on a [`sem::Grid`].
//!
//! The default feature `cli` holds the command, with its files, pictures and analysis. All of the above works without it.

// Parts of the shared folders serve only the command. The default build is the one that finds unused code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
mod analysis;
mod case;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod comm;
mod elasticity;
#[cfg(feature = "cli")]
mod elliptic;
mod error;
mod fork;
mod formats;
mod gradient;
mod observe;
#[cfg(feature = "cli")]
mod papers;
#[cfg(feature = "python")]
mod python;
mod readable;
#[cfg(feature = "cli")]
mod run;
pub mod sem;
mod simd;
mod simulation;
pub mod solvers;
mod stepping;
mod storage;
#[cfg(feature = "cli")]
mod sweep;

pub use case::{Case, Image, ImageSummary, RelaxationFit, RelaxationTerm, Sampling};
pub use error::{Error, ErrorKind, Place, Result};
pub use gradient::{Gradient, GradientOptions, Loss, gradient, gradient_with};
pub use ndarray;
pub use simd::Precision;
pub use simulation::{
    EnergyHistory, GridArray, GridResults, ProbeTraces, Progress, Results, Simulation, Spectra, Status, Summary,
    WallTimes,
};
