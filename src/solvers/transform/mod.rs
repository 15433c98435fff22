//! The ways to solve along one axis, and the solve on a box that is a product of them.

mod axis_operator;
mod axis_transform;
mod banded_axis;
mod batch_view;
pub(crate) mod bloch;
pub(crate) mod boundary;
mod dense_axis;
pub mod fft;
pub(crate) mod fourier_axis;
pub(crate) mod lines;
mod pair;
mod poisson;
pub(crate) mod scratch;
pub(crate) mod threads;

pub use axis_operator::{AxisMethod, AxisOperator};
pub use pair::MatrixPair;
pub use poisson::Poisson;
pub use threads::Direction;
