//! Fast direct solvers of elliptic problems. Nothing here knows of elasticity.

pub(crate) mod assembled;
mod boundary;
mod checks;
mod diagonalised;
pub(crate) mod embedded;
mod helmholtz;
mod hofft;
mod load;
mod resonance;
mod scratch;
pub(crate) mod transform;
mod zlotnik;

pub use boundary::Boundary;
pub(crate) use checks::periodic_in_pairs;
pub use embedded::{Embedded, EmbeddedMethod, EmbeddedSolution, Shape};
pub use helmholtz::{Helmholtz, HelmholtzWall};
pub use hofft::Hofft;
pub use num_complex::Complex64;
pub use scratch::Scratch;
pub use zlotnik::{FnTransform, ZlotnikA, ZlotnikB};
