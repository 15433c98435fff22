//! The stress law: the pointwise physics between the gradient and the flux.

mod coefficients;
mod kernel;
mod metric_walk;
mod stresses;
mod tensor;
mod tissue;

pub(crate) use coefficients::{Law, Site, stiffest_modulus};
pub(crate) use stresses::{History, independent};
