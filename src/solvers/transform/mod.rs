//! The transforms that diagonalise one axis, and the solve that is a product of them.

pub(crate) mod axis_operator;
pub(crate) mod axis_transform;
pub(crate) mod bloch;
pub(super) mod boundary;
pub(crate) mod dense_axis;
pub(crate) mod fft;
pub(crate) mod fourier_axis;
pub(crate) mod lines;
pub(crate) mod poisson;
pub(crate) mod scratch;
pub(crate) mod separable;
pub(super) mod threads;
