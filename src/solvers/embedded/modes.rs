//! A basis in which the Dirichlet problem on the frame is diagonal, and the solutions of L u = 0 separate.
//!
//! φ₀ and φ₁ are (1 ∓ x) / 2. The others vanish at both ends, with ∫ φᵢ′ φⱼ′ = δᵢⱼ and ∫ φᵢ φⱼ = μᵢ δᵢⱼ.
//! So a polynomial's trace on the frame is the 4N coefficients (i, j) with i < 2 or j < 2.

use super::frame::{BasisAtPoints, pairs};
use super::operator::Constant;
use base::error::{Error, Result};
use base::sem::legendre::normaliser;
use faer::{Mat, Side};

pub(super) struct Modes {
    /// Column i holds the Legendre coefficients of φᵢ.
    pub basis: Mat<f64>,
    /// ∫ φᵢ φⱼ.
    mass: Mat<f64>,
}

impl Modes {
    pub fn new(degree: usize) -> Result<Self> {
        // (Pₘ₊₂ − Pₘ) / √(4m + 6) have orthonormal derivatives.
        let bubbles = Mat::from_fn(degree + 1, degree - 1, |p, m| {
            (f64::from(p == m + 2) - f64::from(p == m)) / (normaliser(p) * (4.0 * m as f64 + 6.0).sqrt())
        });
        let eigen = (bubbles.transpose() * &bubbles).self_adjoint_eigen(Side::Lower).map_err(|_| {
            Error::failed(format!("the modes of degree {degree} could not be found"), "try another degree")
        })?;
        let inner = &bubbles * eigen.U();
        let basis = Mat::from_fn(degree + 1, degree + 1, |p, i| match (p, i) {
            (_, 2..) => inner[(p, i - 2)],
            (1, 0) => -0.5 / normaliser(1),
            (0 | 1, _) => 0.5 / normaliser(p),
            _ => 0.0,
        });
        Ok(Self { mass: basis.transpose() * &basis, basis })
    }

    /// N + 1.
    pub fn size(&self) -> usize {
        self.basis.ncols()
    }

    /// The coefficients that make up a trace.
    pub fn rim(&self) -> Vec<(usize, usize)> {
        pairs(self.size(), self.size()).filter(|&(i, j)| i < 2 || j < 2).collect()
    }

    /// ∫ φᵢ φⱼ L(φₛ φₜ), for i and j from 2.
    fn entry(&self, operator: Constant, (i, j): (usize, usize), (s, t): (usize, usize)) -> f64 {
        let (across, upwards) = (self.mass[(i, s)], self.mass[(j, t)]);
        operator.shift * across * upwards
            + operator.diffusion[0] * f64::from(i == s) * upwards
            + operator.diffusion[1] * across * f64::from(j == t)
    }

    /// The Galerkin solution with this `trace`, in the order of [`Self::rim`], and `load` ∫ f φᵢ φⱼ. O(N²).
    pub fn solve(&self, operator: Constant, trace: &[f64], load: Option<&Mat<f64>>) -> Mat<f64> {
        let mut solution = Mat::zeros(self.size(), self.size());
        for (at, &value) in self.rim().into_iter().zip(trace) {
            solution[at] = value;
        }
        for (i, j) in pairs(self.size(), self.size()).filter(|&(i, j)| i >= 2 && j >= 2) {
            let coupled = [(0, 0), (1, 0), (0, 1), (1, 1), (0, j), (1, j), (i, 0), (i, 1)];
            let known: f64 = coupled.iter().map(|&at| self.entry(operator, (i, j), at) * solution[at]).sum();
            solution[(i, j)] = (load.map_or(0.0, |load| load[(i, j)]) - known) / self.entry(operator, (i, j), (i, j));
        }
        solution
    }

    /// The solution of L u = 0 for each unit trace, at some points: B Y, exactly and in O(N³).
    ///
    /// The solution with the trace φⱼ(η) on one side is g(ξ) φⱼ(η), so it needs only one-dimensional sums.
    pub fn unit_solutions(&self, operator: Constant, points: &BasisAtPoints) -> Mat<f64> {
        let (points, rim, size) = (points.in_basis(&self.basis), self.rim(), self.size());
        let profiles = |end: usize, place: fn(usize, usize) -> (usize, usize)| {
            Mat::from_fn(size, size, |i, j| match (place(i, j), i.min(j)) {
                (at, 2..) => -self.entry(operator, at, place(end, j)) / self.entry(operator, at, at),
                _ => f64::from(i == end),
            })
        };
        let across = [0, 1].map(|end| &points.x * profiles(end, |i, j| (i, j)));
        let upwards = [0, 1].map(|end| &points.y * profiles(end, |j, i| (i, j)));
        let mut values = Mat::zeros(points.x.nrows(), rim.len());
        for (k, &(i, j)) in rim.iter().enumerate() {
            let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).collect();
            let column: Vec<f64> = match (i, j) {
                (_, 2..) => product(across[i].col_as_slice(j), points.y.col_as_slice(j)),
                (2.., _) => product(points.x.col_as_slice(i), upwards[j].col_as_slice(i)),
                _ => {
                    let corner: Vec<f64> = (0..rim.len()).map(|other| f64::from(other == k)).collect();
                    points.values(&self.solve(operator, &corner, None))
                }
            };
            values.col_as_slice_mut(k).copy_from_slice(&column);
        }
        values
    }
}
