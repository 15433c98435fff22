//! The time schemes, a file each, made of the integrator's stages. They share a start and an adjoint.

mod adjoint;
mod conservative;
mod fourth_order;
mod predictor;
mod scheme;
mod start;

pub use scheme::Scheme;
