//! Adaptive quadrature: each element is divided until Gauss rules resolve the pattern.

mod chart;
mod element;
mod projection;
mod steady;

pub use element::{Section, Window};
pub use projection::Projection;
pub use steady::integrate;
