//! Fast direct solvers of elliptic problems. Nothing here knows of elasticity.

pub(crate) mod bloch;
mod boundary;
pub(crate) mod embedded;
pub(crate) mod fft;
pub(crate) mod fourier_axis;
mod hofft;
pub(crate) mod lines;
pub(crate) mod separable;

pub use boundary::Boundary;
pub use embedded::{Embedded, EmbeddedMethod, EmbeddedSolution, Shape};
pub use hofft::Hofft;
pub use separable::Scratch;
