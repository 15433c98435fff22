//! The element operators K, B and Bᵀ, sum-factorised, on a vector of elements along x at a time.
//!
//! Each fills the lines of one pencil, summed along x; `assembly` sums the pencils.

mod basis;
mod divergence;
mod folded;
mod stiffness;
mod task;
mod window;

pub(crate) use basis::Basis;
pub(crate) use divergence::{divergence, gradient};
pub(crate) use stiffness::Stiffness;
pub(crate) use task::{Ahead, Task};
pub(crate) use window::Lines;
