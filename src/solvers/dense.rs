//! Products and decompositions of dense matrices, for the crates that follow this one.
//!
//! `faer`'s own functions are generic, so each crate that calls one compiles all of its kernels again.

use faer::linalg::solvers::{Solve, SolveLstsq};
use faer::{Mat, MatRef, Side};

/// A B.
pub fn product(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    a * b
}

/// A⁻¹ B by Cholesky's factors, or `None` if A is not positive definite.
pub fn solve_positive(a: &Mat<f64>, b: &Mat<f64>) -> Option<Mat<f64>> {
    Some(a.llt(Side::Lower).ok()?.solve(b))
}

/// The X that minimises ‖A X − B‖, by QR.
pub fn least_squares(a: &Mat<f64>, b: &Mat<f64>) -> Mat<f64> {
    a.qr().solve_lstsq(b)
}

/// The eigenvalues of a symmetric matrix in increasing order, and its eigenvectors as columns.
pub fn symmetric_eigen(a: &Mat<f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let eigen = a.self_adjoint_eigen(Side::Lower).ok()?;
    Some((eigen.S().column_vector().iter().copied().collect(), eigen.U().to_owned()))
}

pub fn determinant(a: &Mat<f64>) -> f64 {
    a.determinant()
}
