//! Fournier's tests of the exact Fourier transform, on [−π, π]ᵈ.

mod burgers;
mod line;
mod plane;
mod refined;

use super::report::Report;
use base::error::Result;

pub(crate) const CITATION: &str =
    "A. Fournier, Exact calculation of Fourier series in nonconforming spectral-element methods";

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "û(q) is the Fourier coefficient, at the wave vector q, of a field's spectral-element interpolant on [−π, π]ᵈ. \
         The transform is exact, so the errors below, and the faint lattices in the maps of |û|, are the \
         interpolant's. The meshes in 2D are refined by our own rule, and are not the paper's.",
    );
    line::legendre_polynomials(report)?;
    line::sine(report)?;
    plane::peaks(report)?;
    plane::initial_state(report)?;
    plane::fronts(report)
}
