//! Exact Fourier coefficients of spectral-element fields, after A. Fournier, J. Comput. Phys. 215 (2006) 1.

mod basis;
mod cell;
mod mesh;
mod nodal;
mod planner;
pub mod spectrum;

pub use cell::Cell;
pub use mesh::Mesh;
pub use planner::plan_fft;

use super::{Grid, Point};
use crate::error::Result;
use basis::BasisTransform;
use nodal::{check, contract};
use num_complex::Complex64;
use rayon::prelude::*;

impl Grid {
    /// û(k) = ∫ u exp(−i k · x) dx / volume, for the piecewise polynomial u with the nodal values `field`.
    ///
    /// The integral is exact up to rounding for any wave vector k, in radians per unit length. Each one costs
    /// O(nodes). For elements that do not form a grid, see [`Mesh`].
    ///
    /// ```
    /// use elastofft::sem::{Axis, Grid};
    /// use std::f64::consts::PI;
    ///
    /// // The sawtooth u = x has û(k) = i (−1)ᵏ / k, however far k lies beyond what three nodes could sample.
    /// let grid = Grid::new([Axis::new(-PI, PI, 2, 1)?])?;
    /// let coefficients = grid.fourier_coefficients(&grid.sample(|[x, _, _]| x), &[[100.0, 0.0, 0.0]])?;
    /// assert!((coefficients[0].im - 0.01).abs() < 1e-14);
    /// # Ok::<(), elastofft::Error>(())
    /// ```
    pub fn fourier_coefficients(&self, field: &[f64], wave_vectors: &[Point]) -> Result<Vec<Complex64>> {
        check(field, self.node_count(), wave_vectors)?;
        let transforms: Vec<_> = self.axes().iter().map(|axis| BasisTransform::new(axis.rule())).collect();
        let volume: f64 = self.axes().iter().map(|axis| axis.length()).product();
        let coefficient = |wave_vector: &Point| {
            let along = |a: usize| transforms[a].along_axis(&self.axes()[a], wave_vector[a]);
            contract(field, &(0..self.dimension()).map(along).collect::<Vec<_>>()) / volume
        };
        Ok(wave_vectors.par_iter().map(coefficient).collect())
    }
}

#[cfg(test)]
mod tests;
