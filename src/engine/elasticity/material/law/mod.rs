//! The stress law: the pointwise physics between the gradient and the flux.

mod channels;
mod coefficients;
mod correlation;
mod kernel;
mod metric_walk;
mod stresses;
mod tensor;
mod tissue;

pub use channels::Channels;
pub use coefficients::{Law, Site, stiffest_modulus};
pub(super) use coefficients::{impedance, tuned_frequency};
pub use correlation::Correlated;
pub use stresses::{History, independent};
