//! The Fourier transform of the Lagrange basis, through ∫ Pₚ(ξ) exp(−i r ξ) dξ = 2 i⁻ᵖ jₚ(r).

use crate::sem::quadrature::Rule;
use crate::sem::{Axis, legendre};
use faer::Mat;
use num_complex::Complex64;

/// The Lagrange basis on the points of a Gauss–Lobatto rule, as Legendre series.
pub(super) struct BasisTransform {
    coefficients: Mat<f64>,
}

impl BasisTransform {
    pub fn new(rule: &Rule) -> Self {
        Self { coefficients: legendre::coefficients(rule) }
    }

    /// ∫ φⱼ(ξ) exp(−i r ξ) dξ over [−1, 1], for each j.
    pub fn at(&self, r: f64) -> Vec<Complex64> {
        let count = self.coefficients.nrows();
        let powers = [Complex64::ONE, -Complex64::I, -Complex64::ONE, Complex64::I];
        let term = |(p, bessel): (usize, f64)| powers[p % 4] * (2.0 * legendre::normaliser(p) * bessel);
        let terms: Vec<_> = spherical_bessel(count, r).into_iter().enumerate().map(term).collect();
        (0..count).map(|j| terms.iter().zip(self.coefficients.col_as_slice(j)).map(|(t, c)| t * c).sum()).collect()
    }

    /// ∫ φ(x) exp(−i k x) dx for the basis function of each node of `axis`.
    pub fn along_axis(&self, axis: &Axis, k: f64) -> Vec<Complex64> {
        let mut integrals = vec![Complex64::ZERO; axis.node_count()];
        for element in 0..axis.elements() {
            let half = axis.size(element) / 2.0;
            let factor = Complex64::from_polar(half, -k * (axis.edges()[element] + half));
            for (sum, local) in integrals[element * axis.order()..].iter_mut().zip(self.at(k * half)) {
                *sum += factor * local;
            }
        }
        integrals
    }
}

/// j₀(r) to j_count₋₁(r).
///
/// The recurrence jₚ₋₁ + jₚ₊₁ = (2p + 1) jₚ / r is stable upwards while p ≤ |r|. Beyond that the values decay, and
/// their ratios are found downwards instead.
fn spherical_bessel(count: usize, r: f64) -> Vec<f64> {
    /// Enough for the ratios to forget their start, up to the highest order of a mesh.
    const HEAD_START: usize = 40;
    let mut values = vec![0.0; count];
    let upwards = (r.abs() as usize).min(count - 1);
    if upwards + 1 < count {
        let mut ratio = 0.0;
        for p in (upwards + 1..count + HEAD_START).rev() {
            ratio = r / ((2 * p + 1) as f64 - r * ratio);
            if p < count {
                values[p] = ratio;
            }
        }
    }
    values[0] = if r == 0.0 { 1.0 } else { r.sin() / r };
    for p in 1..count {
        values[p] = match p {
            _ if p > upwards => values[p] * values[p - 1],
            1 => (values[0] - r.cos()) / r,
            _ => (2 * p - 1) as f64 / r * values[p - 1] - values[p - 2],
        };
    }
    values
}
