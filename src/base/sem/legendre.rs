//! Series in the orthonormal Legendre polynomials ℓₚ = √(p + ½) Pₚ.

use super::quadrature::{Rule, legendre, legendre_sequence};
use faer::Mat;

/// ℓₚ / Pₚ.
pub fn normaliser(degree: usize) -> f64 {
    (degree as f64 + 0.5).sqrt()
}

/// ℓ₀(x), ℓ₁(x) and so on without end, at one step of the recurrence each.
pub fn sequence(x: f64) -> impl Iterator<Item = f64> {
    legendre_sequence(x).enumerate().map(|(degree, (value, _))| normaliser(degree) * value)
}

/// The matrix that takes coefficients up to `degree` to values at `points`.
pub fn values(degree: usize, points: &[f64]) -> Mat<f64> {
    let rows: Vec<f64> = points.iter().flat_map(|&x| sequence(x).take(degree + 1)).collect();
    Mat::from_fn(points.len(), degree + 1, |i, p| rows[i * (degree + 1) + p])
}

/// The matrix that takes coefficients up to `degree` to derivatives at `points`.
pub fn slopes(degree: usize, points: &[f64]) -> Mat<f64> {
    Mat::from_fn(points.len(), degree + 1, |i, p| normaliser(p) * legendre(p, points[i]).1)
}

/// The matrix that takes values at the points of a Gauss–Lobatto `rule` to their interpolant's coefficients.
pub fn coefficients(rule: &Rule) -> Mat<f64> {
    let count = rule.points.len();
    let table = values(count - 1, &rule.points);
    // The rule keeps the polynomials orthogonal, but misjudges the norm of the last.
    let norm = |p: usize| (0..count).map(|j| rule.weights[j] * table[(j, p)].powi(2)).sum();
    let norms: Vec<f64> = (0..count).map(norm).collect();
    Mat::from_fn(count, count, |p, j| rule.weights[j] * table[(j, p)] / norms[p])
}
