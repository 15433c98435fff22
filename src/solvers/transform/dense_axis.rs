//! The eigenvector transform of an axis that has no Fourier structure, as a dense product.
//!
//! It serves graded elements and the exact pair of a free wall. It costs O(n) operations a node, and O(n³) to plan.

use super::fft::{Complexes, Pair};
use crate::error::{Error, Result};
use crate::simd::{Isa, Real, Simd, dispatch};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par, Side};

/// Outputs that a product keeps in registers.
const TILE: usize = 6;

/// Takes a batch of lines to the coefficients of the eigenvectors of K v = λ M v, and back.
pub(crate) struct DenseAxis<T> {
    simd: Simd,
    positions: Vec<usize>,
    modes: Vec<usize>,
    /// Vᵀ and V, in tiles of rows.
    analysis: Vec<[T; TILE]>,
    synthesis: Vec<[T; TILE]>,
    eigenvalues: Vec<f64>,
}

impl<T: Real> DenseAxis<T> {
    /// Node i is entry `positions[i]` of a line. If `singular`, K has one null vector.
    pub fn new(
        simd: Simd,
        stiffness: Mat<f64>,
        mass: &Mat<f64>,
        singular: bool,
        positions: Vec<usize>,
    ) -> Result<Self> {
        let n = positions.len();
        let failure = || Error::input("an axis's eigenproblem has no solution", "use elements of less extreme sizes");
        // With M = L Lᵀ, the eigenvectors are L⁻ᵀ times those of L⁻¹ K L⁻ᵀ.
        let cholesky = mass.llt(Side::Lower).map_err(|_| failure())?;
        let mut reduced = stiffness;
        solve_lower_triangular_in_place(cholesky.L(), reduced.as_mut(), Par::Seq);
        solve_lower_triangular_in_place(cholesky.L(), reduced.as_mut().transpose_mut(), Par::Seq);
        let eigen = reduced.self_adjoint_eigen(Side::Lower).map_err(|_| failure())?;
        let mut vectors = eigen.U().to_owned();
        solve_upper_triangular_in_place(cholesky.L().transpose(), vectors.as_mut(), Par::Seq);
        let eigenvalues = (0..n).map(|i| if singular && i == 0 { 0.0 } else { eigen.S()[i] }).collect();
        let tiles = |matrix: faer::MatRef<f64>| {
            let tile = |first: usize, j: usize| {
                std::array::from_fn(|t| if first + t < n { T::from_f64(matrix[(first + t, j)]) } else { T::ZERO })
            };
            (0..n).step_by(TILE).flat_map(|first| (0..n).map(move |j| tile(first, j))).collect()
        };
        let (analysis, synthesis) = (tiles(vectors.transpose()), tiles(vectors.as_ref()));
        Ok(Self { simd, positions, modes: (0..n).collect(), analysis, synthesis, eigenvalues })
    }

    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    pub fn scratch_len(&self) -> usize {
        self.modes.len() * 2 * self.simd.lanes::<T>()
    }

    /// Replaces the weak loads f by Vᵀ f, followed by zeros.
    pub fn forward(&self, lines: &mut [T], scratch: &mut [T]) {
        self.apply(&self.analysis, &self.positions, &self.modes, lines, scratch);
    }

    /// Replaces the coefficients c by the nodal values V c.
    pub fn backward(&self, lines: &mut [T], scratch: &mut [T]) {
        self.apply(&self.synthesis, &self.modes, &self.positions, lines, scratch);
    }

    fn apply(&self, matrix: &[[T; TILE]], from: &[usize], to: &[usize], lines: &mut [T], scratch: &mut [T]) {
        dispatch!(T, self.simd, isa => multiply(isa, matrix, from, to, lines, scratch));
    }
}

#[inline(always)]
fn multiply<T: Real, I: Isa<Real = T>>(
    isa: I,
    matrix: &[[T; TILE]],
    from: &[usize],
    to: &[usize],
    lines: &mut [T],
    scratch: &mut [T],
) {
    let n = from.len();
    let inputs = &mut isa.groups_mut::<Pair<I>>(scratch)[..n];
    for j in 0..n {
        inputs[j] = isa.groups::<Pair<I>>(lines)[from[j]];
    }
    lines.fill(T::ZERO);
    let outputs = isa.groups_mut::<Pair<I>>(lines);
    for tile in 0..n.div_ceil(TILE) {
        let rows = &matrix[tile * n..][..n];
        let mut sums = [Complexes::zero(isa); TILE];
        for j in 0..n {
            let input = Complexes::load(isa, &inputs[j]);
            for t in 0..TILE {
                sums[t] = sums[t].add_scaled(rows[j][t], input);
            }
        }
        for t in 0..TILE {
            if let Some(&position) = to.get(tile * TILE + t) {
                outputs[position] = sums[t].pair(isa);
            }
        }
    }
}
