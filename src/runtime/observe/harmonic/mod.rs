//! The complex amplitudes of a steady vibration: u = Σ Re(A exp(iωt)), over a grid's frequencies.
//!
//! [`tones`] finds what other frequencies the loads have. [`fit`] chooses a window at the end of the run that tells them
//! all apart, and makes each A a weighted sum of samples. [`sums`] adds those up as the run passes.
//! [`advice`] says beforehand what the fit will get wrong.

mod advice;
mod fit;
mod sums;
mod tones;

pub use advice::warnings;
pub use fit::{HarmonicFit, spacing};
pub(super) use sums::HarmonicSums;
