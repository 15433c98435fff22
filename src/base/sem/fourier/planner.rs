//! `rustfft`'s planner is generic and large, so it is compiled here once for every crate.

use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// The forward DFT of this length, Xₖ = Σ xₘ exp(−2πi km / `len`).
pub fn plan_fft(len: usize) -> Arc<dyn Fft<f64>> {
    FftPlanner::new().plan_fft_forward(len)
}
