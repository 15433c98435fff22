//! A node's cell that several materials share, while their terms are mixed.
//!
//! In shear along the interface the materials carry the same stress, so the mixture's modulus is the harmonic mean H of
//! theirs, at every frequency. That would need more Prony terms than the model has. It is made exact at rest, and at
//! the real rate s of a wave on the mesh's scale.
//!
//! The terms are added from the slowest to the viscosity. One that takes the moduli from Gᵢ to Gᵢ′ adds
//! H′ − H = Σ fᵢ (H / Gᵢ) (H′ / Gᵢ′) (Gᵢ′ − Gᵢ) to the mixture's, which gives the weight of each material's term. So a
//! slow term counts as if it were part of μ, and a fast one as if it were viscosity.

use base::sem::Point;
use base::sem::map::{self, Matrix};
use std::ops::Range;

/// A modulus of zero counts as this, in pascals, so that the weights have their limits.
pub const SOFTEST: f64 = 1e-30;

/// The mixture so far.
pub struct Cell<'a> {
    /// Each material's fraction of the cell, and all its coefficients, the shear modulus first.
    pub materials: Vec<(f64, &'a [f64])>,
    /// The mixture's coefficients, and where those of the present term lie among them.
    pub mixed: &'a mut [f64],
    pub columns: Range<usize>,
    /// The rate s.
    pub rate: f64,
    /// Each material's G(s), with the terms so far.
    pub moduli: Vec<f64>,
    /// The harmonic and the arithmetic mean of each isotropic strength so far.
    pub means: Vec<[f64; 2]>,
}

impl<'a> Cell<'a> {
    /// The present term's coefficients in a material.
    pub fn own(&self, material: usize) -> &'a [f64] {
        &self.materials[material].1[self.columns.clone()]
    }

    /// Σ fᵢ `value(i)`, over the materials.
    pub fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.materials.iter().enumerate().map(|(i, (fraction, _))| fraction * value(i)).sum()
    }

    pub fn harmonic_mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        1.0 / self.materials.iter().enumerate().map(|(i, (fraction, _))| fraction / value(i)).sum::<f64>()
    }

    /// Adds to each material's G(s), and returns the weight that each addition has in the mixture's.
    pub fn add(&mut self, addition: impl Fn(&[f64]) -> f64) -> Vec<f64> {
        let additions = Vec::from_iter((0..self.moduli.len()).map(|i| addition(self.own(i))));
        let before = self.harmonic_mean(|i| self.moduli[i]);
        let after = self.harmonic_mean(|i| self.moduli[i] + additions[i]);
        let weight = |(i, modulus): (usize, &mut f64)| {
            let earlier = std::mem::replace(modulus, *modulus + additions[i]);
            self.materials[i].0 * (before / earlier) * (after / *modulus)
        };
        self.moduli.iter_mut().enumerate().map(weight).collect()
    }
}

pub fn trace(matrix: &Matrix) -> f64 {
    matrix[0][0] + matrix[1][1] + matrix[2][2]
}

/// 1 if a positive matrix has only this unit `direction`, and 0 if half of its trace or more lies across it.
pub fn alignment(matrix: &Matrix, direction: Point) -> f64 {
    (2.0 * map::dot(direction, matrix.map(|row| map::dot(row, direction))) / trace(matrix) - 1.0).max(0.0)
}

/// The eigenvector of the greatest eigenvalue of a positive matrix. Squaring it again and again leaves only that.
pub fn principal_direction(mut matrix: Matrix) -> Point {
    for _ in 0..24 {
        let scaled = matrix.map(|row| row.map(|entry| entry / trace(&matrix)));
        matrix = scaled.map(|row| scaled.map(|column| map::dot(row, column)));
    }
    let longest = matrix
        .into_iter()
        .fold([0.0; 3], |longest, row| if map::norm(row) > map::norm(longest) { row } else { longest });
    longest.map(|component| component / map::norm(longest))
}
