//! The rectangle that holds the shape, and polynomials on it.
//!
//! A polynomial is the matrix of its coefficients: entry (i, j) multiplies ℓᵢ(ξ) ℓⱼ(η), with ξ and η on [−1, 1].

use base::error::{Error, Result};
use base::sem::legendre;
use faer::{Mat, MatRef};

/// A function of position.
pub(super) type PlaneFunction<'a> = dyn Fn([f64; 2]) -> f64 + 'a;

/// The fictitious domain.
#[derive(Clone, Copy)]
pub(super) struct EmbeddingFrame {
    centre: [f64; 2],
    /// Half the width and half the height.
    pub half: [f64; 2],
}

impl EmbeddingFrame {
    pub fn new([low, high]: [[f64; 2]; 2]) -> Self {
        Self { centre: [0, 1].map(|a| (low[a] + high[a]) / 2.0), half: [0, 1].map(|a| (high[a] - low[a]) / 2.0) }
    }

    /// The (ξ, η) of `point`.
    pub fn local(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|a| (point[a] - self.centre[a]) / self.half[a])
    }

    /// `field` at every pair of `nodes`. It must be finite and `allowed`, which `wanted` puts in words.
    pub fn sample(
        &self,
        nodes: &[f64],
        (name, field): (&str, &PlaneFunction),
        (wanted, allowed): (&str, fn(f64) -> bool),
    ) -> Result<Mat<f64>> {
        let place = |local: [f64; 2]| [0, 1].map(|a| self.centre[a] + self.half[a] * local[a]);
        let mut values = Mat::zeros(nodes.len(), nodes.len());
        for (i, j) in pairs(nodes.len(), nodes.len()) {
            let point = place([nodes[i], nodes[j]]);
            let value = field(point);
            if !(value.is_finite() && allowed(value)) {
                let [low, high] = [[-1.0; 2], [1.0; 2]].map(|corner| describe(place(corner)));
                return Err(Error::input(
                    format!("the {name} is {value} at {}", describe(point)),
                    format!("make it {wanted} on the whole rectangle round the shape, from {low} to {high}"),
                ));
            }
            values[(i, j)] = value;
        }
        Ok(values)
    }
}

/// A point in a message, to six digits.
pub(super) fn describe(point: [f64; 2]) -> String {
    let [x, y] = point.map(|x| format!("{x:.5e}").parse().unwrap_or(x));
    format!("({x}, {y})")
}

/// Every (i, j) of a matrix, i varying fastest: the order of a polynomial's coefficients as a vector.
pub(super) fn pairs(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..columns).flat_map(move |j| (0..rows).map(move |i| (i, j)))
}

/// The square matrix of `size` rows whose entries are column `k` of `vectors`.
pub(super) fn unstack(vectors: MatRef<f64>, k: usize, size: usize) -> Mat<f64> {
    Mat::from_fn(size, size, |i, j| vectors[(i + size * j, k)])
}

/// T C Tᵀ: the same one-dimensional map T along both axes.
pub(super) fn along_both(map: &Mat<f64>, coefficients: &Mat<f64>) -> Mat<f64> {
    map * coefficients * map.transpose()
}

/// The one-dimensional basis at the ξ and the η of some points: the paper's matrix B, kept in factors.
pub(super) struct BasisAtPoints {
    pub x: Mat<f64>,
    pub y: Mat<f64>,
}

impl BasisAtPoints {
    pub fn new(frame: &EmbeddingFrame, degree: usize, points: &[[f64; 2]]) -> Self {
        let table = |a: usize| legendre::values(degree, &points.iter().map(|&p| frame.local(p)[a]).collect::<Vec<_>>());
        Self { x: table(0), y: table(1) }
    }

    /// Adds rows that read the coefficients of the two highest degrees, times `weight`.
    pub fn add_highest_degrees(&mut self, weight: f64) {
        let (points, size) = self.x.shape();
        let highest: Vec<_> = pairs(size, size).filter(|&(i, j)| i.max(j) + 2 >= size).collect();
        let rows = points + highest.len();
        self.x.resize_with(rows, size, |row, p| weight * f64::from(p == highest[row - points].0));
        self.y.resize_with(rows, size, |row, p| f64::from(p == highest[row - points].1));
    }

    /// The same points in the basis whose Legendre coefficients are the columns of `basis`.
    pub fn in_basis(&self, basis: &Mat<f64>) -> Self {
        Self { x: &self.x * basis, y: &self.y * basis }
    }

    /// The values of one polynomial.
    pub fn values(&self, coefficients: &Mat<f64>) -> Vec<f64> {
        let partial = &self.x * coefficients;
        let mut values = vec![0.0; self.x.nrows()];
        for j in 0..partial.ncols() {
            for ((value, a), b) in values.iter_mut().zip(partial.col_as_slice(j)).zip(self.y.col_as_slice(j)) {
                *value += a * b;
            }
        }
        values
    }
}
