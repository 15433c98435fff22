//! The shifts at which shift · u − Δu = f has no solution: minus the eigenvalues of the box.

use crate::Boundary;
use base::sem::{Axis, Grid};
use num_complex::Complex64;
use std::f64::consts::PI;

/// A shift within this share of an eigenvalue counts as that eigenvalue.
pub const TOLERANCE: f64 = 1e-10;

/// The eigenvalues of a box, which are the sums of one eigenvalue from each axis.
pub struct BoxEigenvalues {
    /// In increasing order. An absent axis has the one eigenvalue 0.
    axes: [Vec<f64>; 3],
}

impl BoxEigenvalues {
    pub fn new(eigenvalues: impl IntoIterator<Item = Vec<f64>>) -> Self {
        let mut axes = [vec![0.0], vec![0.0], vec![0.0]];
        for (axis, values) in axes.iter_mut().zip(eigenvalues) {
            *axis = values;
            axis.sort_unstable_by(f64::total_cmp);
        }
        Self { axes }
    }

    /// The differential equation's own eigenvalues, as far as the grid has nodes for them.
    ///
    /// At one of these the discrete system can be solved, but its solution grows as the mesh is refined.
    pub fn exact(grid: &Grid, walls: &[[Boundary; 2]]) -> Self {
        let of_axis = |(axis, ends): (&Axis, &[Boundary; 2])| {
            let first = ends.iter().filter(|&&end| end == Boundary::Dirichlet).count() as f64 / 2.0;
            let step = if ends[0] == Boundary::Periodic { 2.0 } else { 1.0 };
            (0..axis.node_count()).map(|m| ((first + step * m as f64) * PI / axis.length()).powi(2)).collect()
        };
        Self::new(grid.axes().iter().zip(walls).map(of_axis))
    }

    pub fn lowest(&self) -> f64 {
        self.axes.iter().map(|axis| axis.first().copied().unwrap_or(f64::INFINITY)).sum()
    }

    /// The positive eigenvalue that `shift` cancels, if there is one.
    pub fn cancelled_by(&self, shift: Complex64) -> Option<f64> {
        let (target, slack) = (-shift.re, -shift.re * TOLERANCE);
        if target <= 0.0 || shift.im.abs() > slack {
            return None;
        }
        let [x, y, z] = self.axes.each_ref().map(|axis| &axis[..axis.partition_point(|&at| at <= target + slack)]);
        z.iter().flat_map(|z| y.iter().map(move |y| y + z)).find_map(|across| {
            let along = x.get(x.partition_point(|&along| along + across < target - slack))?;
            Some(along + across).filter(|&sum| sum <= target + slack)
        })
    }
}
