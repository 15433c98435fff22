//! The polynomials that satisfy the discrete equation A y = f: y = yₛ + Y z, with A Y = 0.

use super::frame::{BasisAtPoints, along_both, unstack};
use super::modes::Modes;
use super::operator::Constant;
use faer::{Mat, MatRef};

pub(super) struct Family {
    /// The Legendre coefficients of yₛ.
    pub particular: Mat<f64>,
    pub null_space: NullSpace,
}

/// The columns of Y.
pub(super) enum NullSpace {
    /// Solutions of L u = 0, known by their traces on the frame: the columns of `traces`, or every unit trace.
    Separated { modes: Modes, operator: Constant, traces: Option<Mat<f64>> },
    /// The columns of `vectors`, as coefficients in the one-dimensional `basis`.
    Stored { basis: Mat<f64>, vectors: Mat<f64> },
}

impl NullSpace {
    /// B Y.
    pub fn at(&self, points: &BasisAtPoints) -> Mat<f64> {
        match self {
            Self::Separated { modes, operator, traces: None } => modes.unit_solutions(*operator, points),
            Self::Separated { modes, operator, traces: Some(traces) } => {
                modes.unit_solutions(*operator, points) * traces
            }
            Self::Stored { basis, vectors } => {
                let points = points.in_basis(basis);
                let mut values = Mat::zeros(points.x.nrows(), vectors.ncols());
                for k in 0..vectors.ncols() {
                    let column = points.values(&unstack(vectors.as_ref(), k, basis.ncols()));
                    values.col_as_slice_mut(k).copy_from_slice(&column);
                }
                values
            }
        }
    }

    /// The Legendre coefficients of Y z.
    pub fn combine(&self, weights: &[f64]) -> Mat<f64> {
        let z = MatRef::from_column_major_slice(weights, weights.len(), 1);
        match self {
            Self::Separated { modes, operator, traces } => {
                let trace = traces.as_ref().map_or_else(|| z.to_owned(), |traces| traces * z);
                along_both(&modes.basis, &modes.solve(*operator, trace.col_as_slice(0), None))
            }
            Self::Stored { basis, vectors } => along_both(basis, &unstack((vectors * z).as_ref(), 0, basis.ncols())),
        }
    }
}
