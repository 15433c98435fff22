//! The experiments of Toivanen and Wolfmayr: −Δu − ω²u = f on the unit box, with ω = 2π.

mod convergence;
mod flaws;
mod setting;
mod tables;

use super::report::Report;
use base::error::Result;

pub(crate) const CITATION: &str = "J. Toivanen and M. Wolfmayr, A fast Fourier transform based direct solver for the \
    Helmholtz problem, Numer. Linear Algebra Appl. 27 (2020) e2283";

pub(crate) fn run(report: &mut Report) -> Result<()> {
    tables::run(report)?;
    convergence::run(report)?;
    flaws::run(report)
}
