//! The box and the wave number that the experiments share.
//!
//! The paper's x₁ is its slowest axis and is transformed first, so it is our last: y in 2D, z in 3D.

use base::error::Result;
use base::sem::{Axis, Grid};

pub(super) const WAVE_NUMBER: f64 = std::f64::consts::TAU;

/// The unit box with n₁, n₂ and perhaps n₃ nodes.
pub(super) fn unit_box(nodes: &[usize]) -> Result<Grid> {
    Grid::new(nodes.iter().rev().map(|n| Axis::new(0.0, 1.0, n - 1, 1)).collect::<Result<Vec<_>>>()?)
}
