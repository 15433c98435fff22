//! The stress law: the sum of the terms, between the gradient and the flux, with what absorbing layers add.

mod channels;
mod coefficients;
mod correlation;
mod kernel;
mod metric_walk;
mod orthotropy;
mod remembered;
mod retardation;
mod table;

pub use channels::Channels;
pub use coefficients::{Law, Orthotropy, Site};
pub(super) use coefficients::{impedance, tuned_frequency};
pub use correlation::Correlated;
pub use kernel::Points;
pub use remembered::Remembered;
