//! The polynomial that a fictitious-domain solve returns.

use super::frame::{BasisAtPoints, EmbeddingFrame};
use super::shape::Shape;
use faer::Mat;

/// u = Σ cᵢⱼ Pᵢ(x) Pⱼ(y) inside a shape, with Legendre polynomials scaled to its bounds.
///
/// ```
/// use elastofft::solvers::{Embedded, Shape};
///
/// let triangle = Shape::polygon([[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]])?;
/// let solution = Embedded::new(&triangle, 6).boundary(|[x, y]| x * y).solve()?;
///
/// assert!((solution.value([0.5, 0.25]).unwrap() - 0.125).abs() < 1e-12);
/// assert_eq!(solution.value([2.0, 1.0]), None);
/// assert!(solution.boundary_error() < 1e-12);
/// assert_eq!(solution.unknowns(), 49);
/// # Ok::<(), elastofft::Error>(())
/// ```
#[derive(Clone)]
pub struct EmbeddedSolution {
    pub(super) shape: Shape,
    pub(super) frame: EmbeddingFrame,
    pub(super) coefficients: Mat<f64>,
    pub(super) boundary_error: f64,
    /// κ₁(Rₖ) after each column that the fit took.
    #[doc(hidden)]
    pub conditions: Vec<f64>,
}

impl EmbeddedSolution {
    /// u at `point`, or `None` outside the shape.
    pub fn value(&self, point: [f64; 2]) -> Option<f64> {
        self.shape.contains(point).then(|| self.values(&[point])[0])
    }

    /// The greatest |u − boundary| along the curve, sampled more finely than it was fitted.
    ///
    /// By the maximum principle it is about the greatest error inside, if the degree resolves the source and the
    /// coefficients. It stays large where the solution is not smooth, as at a re-entrant corner.
    pub fn boundary_error(&self) -> f64 {
        self.boundary_error
    }

    /// The number of coefficients, (N + 1)².
    pub fn unknowns(&self) -> usize {
        self.coefficients.nrows().pow(2)
    }

    /// The polynomial at many points, inside the shape or not.
    #[doc(hidden)]
    pub fn values(&self, points: &[[f64; 2]]) -> Vec<f64> {
        let degree = self.coefficients.nrows() - 1;
        let batch = |points| BasisAtPoints::new(&self.frame, degree, points).values(&self.coefficients);
        points.chunks(512).flat_map(batch).collect()
    }
}
