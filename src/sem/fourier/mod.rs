//! Exact Fourier coefficients of spectral-element fields, after A. Fournier, J. Comput. Phys. 215 (2006) 1.

mod basis;
mod cell;
mod mesh;
pub(crate) mod spectrum;

pub use cell::Cell;
pub use mesh::Mesh;

use super::{Grid, Point};
use crate::error::{Error, Result};
use basis::BasisTransform;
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

/// Σ values[i, j, k] a[i] b[j] c[k] for the `factors` a, b and c, of which b and c are optional.
fn contract(values: &[f64], factors: &[Vec<Complex64>]) -> Complex64 {
    let Some((last, inner @ [_, ..])) = factors.split_last() else {
        return factors[0].iter().zip(values).map(|(factor, value)| factor * value).sum();
    };
    values.chunks_exact(values.len() / last.len()).zip(last).map(|(part, factor)| factor * contract(part, inner)).sum()
}

fn check(field: &[f64], nodes: usize, wave_vectors: &[Point]) -> Result<()> {
    if field.len() != nodes {
        let cause = format!("the field has {} values, but there are {nodes} nodes", field.len());
        return Err(Error::input(cause, "make the field with `sample` on the same elements"));
    }
    if let Some(node) = field.iter().position(|value| !value.is_finite()) {
        return Err(Error::input(format!("the field is {} at node {node}", field[node]), "give finite values"));
    }
    match wave_vectors.iter().find(|k| !k.iter().all(|component| component.abs() < 1e100)) {
        Some(k) => Err(Error::input(format!("there is no wave vector {k:?}"), "give finite wave vectors")),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests;
