//! The ways to solve along one axis, and the solves on a box that are products of them.

pub(crate) mod axis_operator;
mod axis_transform;
mod banded_axis;
mod batch_view;
pub(crate) mod bloch;
pub(super) mod boundary;
mod dense_axis;
pub(crate) mod fft;
pub(crate) mod fourier_axis;
pub(crate) mod lines;
mod pair;
pub(crate) mod poisson;
pub(crate) mod scratch;
pub(crate) mod separable;
pub(super) mod threads;
