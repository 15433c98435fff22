//! Moduli as papers give them, turned into a long-time modulus and Prony terms.
//!
//! [`complex`] has G′ + iG″ at one frequency, and [`springpot`] a power law over a band, which [`power_law`] fits. Both
//! make a [`Series`] whose moduli are plain formulas of the given fields.

mod complex;
mod power_law;
mod series;
mod springpot;
mod stated;
mod territory;

pub(super) use series::Series;
pub use series::{RelaxationFit, RelaxationTerm};
pub(super) use stated::Stated;
pub(super) use territory::Territory;
