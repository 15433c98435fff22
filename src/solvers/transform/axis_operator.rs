//! One axis of a separable problem, before a way to solve along it is chosen.

use super::axis_transform::AxisTransform;
use super::bloch::ReferenceElement;
use super::boundary::Boundary;
use super::dense_axis::DenseAxis;
use super::fourier_axis::FourierAxis;
use crate::error::Result;
use crate::simd::{Real, Simd};
use faer::Mat;

/// The stiffness K and the mass M of an axis. Node i is entry `positions[i]` of a line of `len` entries.
pub(crate) struct AxisOperator {
    matrices: AxisMatrices,
    positions: Vec<usize>,
    pub(super) len: usize,
}

enum AxisMatrices {
    Uniform { order: usize, size: f64, periodic: bool },
    Assembled { stiffness: Mat<f64>, mass: Mat<f64>, singular: bool },
}

impl AxisOperator {
    /// Spectral elements of one `order` and `size`, with periodic or Neumann ends.
    pub fn uniform(order: usize, size: f64, periodic: bool, positions: Vec<usize>, len: usize) -> Self {
        Self { matrices: AxisMatrices::Uniform { order, size, periodic }, positions, len }
    }

    /// Any symmetric pair, with M positive definite. So is K, but for one null vector if it is `singular`.
    pub fn assembled(stiffness: Mat<f64>, mass: Mat<f64>, singular: bool, positions: Vec<usize>, len: usize) -> Self {
        Self { matrices: AxisMatrices::Assembled { stiffness, mass, singular }, positions, len }
    }

    /// The transform to the axis's eigenvectors.
    pub(super) fn into_transform<T: Real>(self, simd: Simd) -> Result<AxisTransform<T>> {
        Ok(match self.matrices {
            AxisMatrices::Uniform { order, size, periodic } => {
                let ends = [if periodic { Boundary::Periodic } else { Boundary::Neumann }; 2];
                FourierAxis::new(simd, &ReferenceElement::lumped(order), size, ends, &self.positions, self.len).into()
            }
            AxisMatrices::Assembled { stiffness, mass, singular } => {
                AxisTransform::Dense(DenseAxis::new(simd, stiffness, &mass, singular, self.positions)?)
            }
        })
    }
}
