//! Fast direct solvers of elliptic problems. Nothing here knows of elasticity.

pub(crate) mod assembled;
pub(crate) mod axis_transform;
pub(crate) mod bloch;
mod boundary;
mod checks;
pub(crate) mod dense_axis;
mod diagonalised;
pub(crate) mod embedded;
pub(crate) mod fft;
pub(crate) mod fourier_axis;
mod helmholtz;
mod hofft;
pub(crate) mod lines;
mod load;
mod resonance;
mod scratch;
pub(crate) mod separable;
mod sweeps;
mod zlotnik;

pub use boundary::Boundary;
pub(crate) use checks::periodic_in_pairs;
pub use embedded::{Embedded, EmbeddedMethod, EmbeddedSolution, Shape};
pub use helmholtz::{Helmholtz, HelmholtzWall};
pub use hofft::Hofft;
pub use num_complex::Complex64;
pub use scratch::Scratch;
pub use zlotnik::{FnTransform, ZlotnikA, ZlotnikB};
