//! Fast direct solvers of elliptic problems. Nothing here knows of elasticity.

pub mod assembled;
mod common;
pub mod dense;
pub mod embedded;
pub mod helmholtz;
mod hofft;
pub mod transform;
mod zlotnik;

pub use common::checks::periodic_in_pairs;
pub use embedded::{Embedded, EmbeddedMethod, EmbeddedSolution, Shape};
pub use helmholtz::{Helmholtz, HelmholtzWall};
pub use hofft::Hofft;
pub use num_complex::Complex64;
pub use transform::boundary::Boundary;
pub use transform::scratch::Scratch;
pub use zlotnik::{FnTransform, ZlotnikA, ZlotnikB};
