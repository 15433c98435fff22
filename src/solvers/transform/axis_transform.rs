//! The two ways to diagonalise an axis.

use super::dense_axis::DenseAxis;
use super::fourier_axis::FourierAxis;
use crate::simd::Real;

/// Takes a batch of lines to an axis's modes, and back.
pub(crate) enum AxisTransform<T> {
    Fourier(Box<FourierAxis<T>>),
    Dense(DenseAxis<T>),
}

impl<T> From<FourierAxis<T>> for AxisTransform<T> {
    fn from(axis: FourierAxis<T>) -> Self {
        Self::Fourier(Box::new(axis))
    }
}

impl<T: Real> AxisTransform<T> {
    /// The eigenvalue of each mode.
    pub fn eigenvalues(&self) -> &[f64] {
        match self {
            Self::Fourier(axis) => axis.eigenvalues(),
            Self::Dense(axis) => axis.eigenvalues(),
        }
    }

    pub fn scratch_len(&self) -> usize {
        match self {
            Self::Fourier(axis) => axis.scratch_len(),
            Self::Dense(axis) => axis.scratch_len(),
        }
    }

    /// Replaces the weak loads f by Vᵀ f, followed by zeros.
    pub fn forward(&self, lines: &mut [T], scratch: &mut [T]) {
        match self {
            Self::Fourier(axis) => axis.forward(lines, scratch),
            Self::Dense(axis) => axis.forward(lines, scratch),
        }
    }

    /// Replaces the coefficients c by the nodal values V c.
    pub fn backward(&self, lines: &mut [T], scratch: &mut [T]) {
        match self {
            Self::Fourier(axis) => axis.backward(lines, scratch),
            Self::Dense(axis) => axis.backward(lines, scratch),
        }
    }
}
