//! The ways to solve along one axis, and the solves on a box that are products of them.

pub mod axis_operator;
mod axis_transform;
mod banded_axis;
mod batch_view;
pub mod bloch;
pub(super) mod boundary;
mod dense_axis;
pub mod fft;
pub mod fourier_axis;
pub mod lines;
mod pair;
pub mod poisson;
pub mod scratch;
pub mod separable;
pub(super) mod threads;
