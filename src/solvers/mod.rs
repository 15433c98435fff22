//! Fast direct solvers of elliptic problems. Nothing here knows of elasticity.

pub(crate) mod assembled;
mod common;
pub(crate) mod embedded;
mod helmholtz;
mod hofft;
pub(crate) mod transform;
mod zlotnik;

pub(crate) use common::checks::periodic_in_pairs;
pub use embedded::{Embedded, EmbeddedMethod, EmbeddedSolution, Shape};
pub use helmholtz::{Helmholtz, HelmholtzWall};
pub use hofft::Hofft;
pub use num_complex::Complex64;
pub use transform::boundary::Boundary;
pub use transform::scratch::Scratch;
pub use zlotnik::{FnTransform, ZlotnikA, ZlotnikB};
