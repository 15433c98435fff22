//! K u = f, where K is a Kronecker sum of one (stiffness, mass) pair for each axis.

use super::axis_operator::AxisOperator;
use super::scratch::{Scratch, doubles_for};
use super::separable::Separable;
use crate::comm::{Comm, Transpose};
use crate::error::Result;
use crate::simd::{Real, Simd};

/// A planned Poisson solve. If K is singular, the load's part in its null space is dropped.
pub(crate) struct Poisson<T = f64> {
    separable: Separable<T>,
    /// How the ranks turn the array round; `None` for a single one.
    transpose: Option<Transpose>,
}

impl<T: Real> Poisson<T> {
    /// Plans for two or three axes, x first and fastest. With a `transpose`, ranks share the planes of the last.
    pub fn new(simd: Simd, axes: Vec<AxisOperator>, transpose: Option<Transpose>) -> Result<Self> {
        let lens = axes.iter().map(|axis| axis.len).collect();
        let transforms = axes.into_iter().map(|axis| axis.into_transform(simd)).collect::<Result<Vec<_>>>()?;
        Ok(Self { separable: Separable::new(simd, transforms, lens), transpose })
    }

    /// Scratch for up to `threads` threads.
    pub fn scratch(&self, threads: usize) -> Scratch {
        let mut scratch = self.separable.scratch(threads);
        scratch.block(doubles_for::<T>(
            self.transpose.as_ref().map_or(0, |transpose| transpose.len() + transpose.parcel_len()),
        ));
        scratch
    }

    /// Replaces the weak load by the solution, on the planes that this rank owns.
    pub fn solve(&self, comm: &Comm, data: &mut [T], scratch: &mut Scratch) {
        let Some(transpose) = &self.transpose else { return self.separable.solve(0.0, data, scratch) };
        let mut spare = std::mem::take(&mut scratch.block);
        self.separable.solve_shared(comm, transpose, data, bytemuck::cast_slice_mut(&mut spare), scratch);
        scratch.block = spare;
    }
}
