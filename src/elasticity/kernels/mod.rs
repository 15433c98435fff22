//! The element operators K, B and Bᵀ, sum-factorised, on a vector of elements along x at a time.
//!
//! Each fills the lines of one pencil, summed along x; `assembly` sums the pencils.

mod basis;
mod correlation;
mod divergence;
mod filters;
mod folded;
mod node_filters;
mod stiffness;
mod task;
mod uniform;
mod window;

pub(crate) use basis::{Basis, pressure_products};
pub(crate) use correlation::Correlation;
pub(crate) use divergence::{PressureRow, divergence, gradient};
pub(crate) use filters::ElementFilters;
pub(crate) use node_filters::{NodeFilters, Pass};
pub(crate) use stiffness::Stiffness;
pub(crate) use task::{Ahead, Task};
pub(crate) use uniform::uniform_stiffness;
pub(crate) use window::Lines;
