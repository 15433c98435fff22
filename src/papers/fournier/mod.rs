//! Fournier's tests of the exact Fourier transform, on [−π, π]ᵈ.

mod burgers;
mod line;
mod plane;
mod refined;

use super::report::Report;
use crate::error::Result;

pub(crate) const CITATION: &str =
    "A. Fournier, Exact calculation of Fourier series in nonconforming spectral-element methods";

pub(crate) fn run(report: &mut Report) -> Result<()> {
    line::legendre_polynomials(report)?;
    line::sine(report)?;
    plane::peaks(report)?;
    plane::initial_state(report)?;
    plane::fronts(report)
}
