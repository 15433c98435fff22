//! The fast solvers of A. and I. Zlotnik for high-order finite elements with a consistent mass.
//!
//! The paper keeps a function by its values at equally spaced nodes. We keep the same function by
//! its values at the grid's Gauss–Lobatto nodes, which are better conditioned.

mod algorithm_a;
mod algorithm_b;
mod condensed;
mod transform;

pub use algorithm_a::ZlotnikA;
pub use algorithm_b::ZlotnikB;
pub use transform::FnTransform;
