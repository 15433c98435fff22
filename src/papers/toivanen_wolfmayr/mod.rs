//! The experiments of Toivanen and Wolfmayr: −Δu − ω²u = f on the unit box, with ω = 2π.
//!
//! The paper's x₁ is its slowest axis and is transformed first, so it is our last: y in 2D, z in 3D.

mod convergence;
mod flaws;
mod tables;

use super::report::Report;
use crate::error::Result;
use crate::sem::{Axis, Grid};

pub(crate) const CITATION: &str = "J. Toivanen and M. Wolfmayr, A fast Fourier transform based direct solver for the \
    Helmholtz problem, Numer. Linear Algebra Appl. 27 (2020) e2283";

const WAVE_NUMBER: f64 = std::f64::consts::TAU;

pub(crate) fn run(report: &mut Report) -> Result<()> {
    tables::run(report)?;
    convergence::run(report)?;
    flaws::run(report)
}

/// The unit box with n₁, n₂ and perhaps n₃ nodes.
fn unit_box(nodes: &[usize]) -> Result<Grid> {
    Grid::new(nodes.iter().rev().map(|n| Axis::new(0.0, 1.0, n - 1, 1)).collect::<Result<Vec<_>>>()?)
}
