//! The stress law: the pointwise physics between the gradient and the flux.

mod channels;
mod coefficients;
mod correlation;
mod kernel;
mod metric_walk;
mod stresses;
mod tensor;
mod tissue;

pub(crate) use channels::Channels;
pub(crate) use coefficients::{Law, Site, stiffest_modulus};
pub(super) use coefficients::{impedance, tuned_frequency};
pub(crate) use correlation::Correlated;
pub(crate) use stresses::{History, independent};
