//! The two ways to diagonalise an axis.

use super::batch_view::BatchView;
use super::dense_axis::DenseAxis;
use super::fourier_axis::FourierAxis;
use super::threads::Direction;
use base::simd::{Real, Simd};

/// Takes a batch of lines to an axis's modes, and back.
pub(super) enum AxisTransform<T> {
    Fourier(Box<FourierAxis<T>>),
    Dense(Box<DenseAxis<T>>),
}

impl<T: Real> AxisTransform<T> {
    /// The eigenvalue of each mode.
    pub fn eigenvalues(&self) -> &[f64] {
        match self {
            Self::Fourier(axis) => axis.eigenvalues(),
            Self::Dense(axis) => axis.eigenvalues(),
        }
    }

    /// The scratch that it needs, besides room for a copy of the batch.
    pub fn scratch_len(&self) -> usize {
        match self {
            Self::Fourier(axis) => axis.scratch_len(),
            Self::Dense(axis) => axis.scratch_len(),
        }
    }

    /// Replaces the weak loads f by Vᵀ f, followed by zeros; or the coefficients c by the nodal values V c.
    pub fn apply(&self, simd: Simd, direction: Direction, lines: &mut BatchView<T>, scratch: &mut [T]) {
        match self {
            Self::Fourier(axis) => lines.packed(simd, scratch, |batch, scratch| match direction {
                Direction::Forward => axis.forward(batch, scratch),
                Direction::Backward => axis.backward(batch, scratch),
            }),
            Self::Dense(axis) => axis.apply(direction, lines, scratch),
        }
    }
}
