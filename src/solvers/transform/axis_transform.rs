//! The two ways to diagonalise an axis.

use super::dense_axis::DenseAxis;
use super::fourier_axis::FourierAxis;

/// Takes a batch of lines to an axis's modes, and back.
pub(crate) enum AxisTransform {
    Fourier(Box<FourierAxis>),
    Dense(DenseAxis),
}

impl From<FourierAxis> for AxisTransform {
    fn from(axis: FourierAxis) -> Self {
        Self::Fourier(Box::new(axis))
    }
}

impl AxisTransform {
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
    pub fn forward(&self, lines: &mut [f64], scratch: &mut [f64]) {
        match self {
            Self::Fourier(axis) => axis.forward(lines, scratch),
            Self::Dense(axis) => axis.forward(lines, scratch),
        }
    }

    /// Replaces the coefficients c by the nodal values V c.
    pub fn backward(&self, lines: &mut [f64], scratch: &mut [f64]) {
        match self {
            Self::Fourier(axis) => axis.backward(lines, scratch),
            Self::Dense(axis) => axis.backward(lines, scratch),
        }
    }
}
