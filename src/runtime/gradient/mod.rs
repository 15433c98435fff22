//! The derivatives of a loss on a run's motion, with respect to the images and parameters of its materials.
//!
//! At second order the map from loads to displacements is symmetric, so the stepper is its own adjoint. With
//! rⁿ = ∂J/∂yⁿ as the loads, from the last to the first, it gives λ, and δJ = −Σₙ λⁿ · (δK y)ⁿ.
//!
//! [`recording`] runs the case and keeps a [`tape`] of it; of a steady run, [`periodic`] keeps only the amplitudes.
//! [`loss`] turns a loss's derivatives into the loads, [`backward`] sums at every node, and [`unknowns`] carries the sums
//! through the formulas to the voxels and the parameters. A static case takes one more solve, in [`settled`], and
//! a parameter that changes a preload takes two, in [`preloaded`].

mod backward;
mod like;
mod loss;
mod of_case;
mod periodic;
mod preloaded;
mod recording;
mod settled;
mod stretched;
mod tape;
mod unknowns;

pub use loss::Loss;
pub use of_case::{Gradient, GradientOptions, gradient, gradient_with};
pub use unknowns::has_adjoint;
pub use {like::Like, recording::Recording};
