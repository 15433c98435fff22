//! The eigenvector transform of an axis as a dense product.
//!
//! It serves any pair of matrices: graded elements, the exact pair of a free wall, and axes too short for an FFT to
//! pay. It takes n multiply-adds a node, at close to the processor's peak, and O(n³) to plan.
//!
//! If the axis is its own mirror image, each eigenvector is even or odd. The even ones see only the sums of a node and
//! its image, and the odd ones only the differences. That makes two products of half the size, and half the work.

use super::batch_view::BatchView;
use super::fft::{Complexes, Pair};
use super::pair::{MatrixPair, not_positive};
use super::threads::Direction;
use crate::dense::symmetric_eigen;
use base::error::Result;
use base::simd::{Isa, Real, Simd, dispatch, with_constant};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, MatRef, Par, Side};

/// Takes a batch of lines to the coefficients of the eigenvectors V of K v = λ M v, and back.
pub(super) struct DenseAxis<T> {
    simd: Simd,
    /// The rows of a product that are summed at once, in registers.
    height: usize,
    /// Vᵀ and V.
    analysis: DenseMap<T>,
    synthesis: DenseMap<T>,
    eigenvalues: Vec<f64>,
}

/// One direction of the transform. It gathers its inputs into the scratch, and multiplies them back into the lines.
struct DenseMap<T> {
    /// The inputs are the sums of these pairs of entries, then the `singles`, then the differences of the pairs.
    pairs: Vec<[usize; 2]>,
    singles: Vec<usize>,
    /// The whole matrix, or its even part and then its odd part. Each takes the next of the inputs.
    products: Vec<Product<T>>,
    /// The entries that are no product's output.
    zeroed: Vec<usize>,
}

/// A square matrix, and the entries of the lines that its results go to.
struct Product<T> {
    outputs: Vec<usize>,
    /// If there are any, each result is added to its output, and its mirror gets the difference.
    mirrors: Vec<usize>,
    /// By tile of rows, then column, then row. Zeros fill the last tile.
    tiles: Vec<T>,
}

impl<T: Real> DenseAxis<T> {
    /// Node i is entry `positions[i]` of a line of `len` entries. If it `is_joined`, the first and the last are one.
    pub fn new(simd: Simd, pair: &MatrixPair, is_joined: bool, positions: &[usize], len: usize) -> Result<Self> {
        let n = positions.len();
        let odd = if !is_joined && pair.is_mirror_symmetric() { n / 2 } else { 0 };
        let even = n - odd;
        // Six rows of two vectors fill the registers, and fewer than four leave the multipliers waiting.
        let padded_rows = |&height: &usize| even.next_multiple_of(height) + odd.next_multiple_of(height);
        let height = [6, 5, 4].into_iter().min_by_key(padded_rows).unwrap_or(6);
        let images: Vec<usize> = positions.iter().rev().take(odd).copied().collect();
        let mut analysis = DenseMap {
            pairs: (0..odd).map(|i| [positions[i], images[i]]).collect(),
            singles: positions[odd..even].to_vec(),
            products: Vec::new(),
            zeroed: (n..len).collect(),
        };
        let mut synthesis = DenseMap {
            pairs: Vec::new(),
            singles: (0..n).collect(),
            products: Vec::new(),
            zeroed: (0..len).filter(|entry| !positions.contains(entry)).collect(),
        };
        let mut eigenvalues = Vec::new();
        for (count, sign, mirrors) in [(even, 1.0, Vec::new()), (odd, -1.0, images)] {
            if count == 0 {
                continue;
            }
            // Basis vector i is node i, plus or minus its image if it has one.
            let image = |i: usize| if i < odd { sign } else { 0.0 };
            let restricted = |matrix: &Mat<f64>| {
                let row = |i: usize, j: usize| matrix[(i, j)] + image(j) * matrix[(i, n - 1 - j)];
                Mat::from_fn(count, count, |i, j| row(i, j) + image(i) * row(n - 1 - i, j))
            };
            let solve = if is_joined { joined_eigenpairs } else { eigenpairs };
            let (values, vectors) = solve(restricted(&pair.stiffness), &restricted(&pair.mass))?;
            let modes = (eigenvalues.len()..).take(count).collect();
            analysis.products.push(Product::new(vectors.transpose(), height, modes, Vec::new()));
            synthesis.products.push(Product::new(vectors.as_ref(), height, positions[..count].to_vec(), mirrors));
            eigenvalues.extend(values);
        }
        if let Some(least) = eigenvalues.iter_mut().min_by(|a, b| a.total_cmp(b)).filter(|_| pair.singular) {
            *least = 0.0;
        }
        Ok(Self { simd, height, analysis, synthesis, eigenvalues })
    }

    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    pub fn scratch_len(&self) -> usize {
        self.eigenvalues.len() * 2 * self.simd.lanes::<T>()
    }

    /// Replaces the weak loads f by Vᵀ f, followed by zeros; or the coefficients c by the nodal values V c.
    pub fn apply(&self, direction: Direction, lines: &mut BatchView<T>, scratch: &mut [T]) {
        let map = match direction {
            Direction::Forward => &self.analysis,
            Direction::Backward => &self.synthesis,
        };
        with_constant!(HEIGHT = self.height, [4, 5, 6], {
            dispatch!(T, self.simd, isa => map.apply::<_, HEIGHT>(isa, lines.checked(isa), scratch))
        });
    }
}

/// The eigenvalues of K v = λ M v, and its eigenvectors as columns, with vᵀ M v = 1.
fn eigenpairs(stiffness: Mat<f64>, mass: &Mat<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    // With M = L Lᵀ, the eigenvectors are L⁻ᵀ times those of L⁻¹ K L⁻ᵀ.
    let cholesky = mass.llt(Side::Lower).map_err(|_| not_positive())?;
    let mut reduced = stiffness;
    solve_lower_triangular_in_place(cholesky.L(), reduced.as_mut(), Par::Seq);
    solve_lower_triangular_in_place(cholesky.L(), reduced.as_mut().transpose_mut(), Par::Seq);
    let (values, mut vectors) = symmetric_eigen(&reduced).ok_or_else(not_positive)?;
    solve_upper_triangular_in_place(cholesky.L().transpose(), vectors.as_mut(), Par::Seq);
    Ok((values, vectors))
}

/// The same among the vectors whose ends are equal. They are one fewer, so a zero vector fills the last place.
fn joined_eigenpairs(stiffness: Mat<f64>, mass: &Mat<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let last = mass.nrows() - 1;
    let join = |matrix: &Mat<f64>| {
        let mut joined = Mat::zeros(last, last);
        base::sem::indices([last + 1, last + 1, 1])
            .for_each(|[i, j, _]| joined[(i % last, j % last)] += matrix[(i, j)]);
        joined
    };
    let (mut values, vectors) = eigenpairs(join(&stiffness), &join(mass))?;
    values.push(1.0 + values[last - 1]);
    Ok((values, Mat::from_fn(last + 1, last + 1, |i, j| if j < last { vectors[(i % last, j)] } else { 0.0 })))
}

impl<T: Real> DenseMap<T> {
    #[inline(always)]
    fn apply<I: Isa<Real = T>, const HEIGHT: usize>(&self, isa: I, mut lines: BatchView<T>, scratch: &mut [T]) {
        let (pairs, singles, inputs) = (&self.pairs[..], &self.singles[..], isa.groups_mut::<Pair<I>>(scratch));
        let (sums, rest) = inputs.split_at_mut(pairs.len());
        let (copies, differences) = rest.split_at_mut(singles.len());
        let differences = &mut differences[..pairs.len()];
        for i in 0..pairs.len() {
            let (node, image) = (lines.load(isa, pairs[i][0]), lines.load(isa, pairs[i][1]));
            (sums[i], differences[i]) = ((node + image).pair(isa), (node - image).pair(isa));
        }
        for i in 0..singles.len() {
            lines.copy_entry(isa, singles[i], &mut copies[i]);
        }
        let mut first = 0;
        for product in &self.products {
            product.multiply::<I, HEIGHT>(isa, &inputs[first..], &mut lines);
            first += product.outputs.len();
        }
        for &entry in &self.zeroed {
            lines.store(isa, entry, Complexes::zero(isa));
        }
    }
}

impl<T: Real> Product<T> {
    fn new(matrix: MatRef<f64>, height: usize, outputs: Vec<usize>, mirrors: Vec<usize>) -> Self {
        let n = outputs.len();
        let entries = base::sem::indices([height, n, n.div_ceil(height)]).map(|[row, column, tile]| {
            let row = tile * height + row;
            if row < n { T::from_f64(matrix[(row, column)]) } else { T::ZERO }
        });
        Self { outputs, mirrors, tiles: entries.collect() }
    }

    #[inline(always)]
    fn multiply<I: Isa<Real = T>, const HEIGHT: usize>(&self, isa: I, inputs: &[Pair<I>], lines: &mut BatchView<T>) {
        let (outputs, mirrors, n) = (&self.outputs[..], &self.mirrors[..], self.outputs.len());
        let (inputs, tiles) = (&inputs[..n], self.tiles.as_chunks::<HEIGHT>().0);
        for tile in 0..n.div_ceil(HEIGHT) {
            let (columns, first) = (&tiles[tile * n..][..n], tile * HEIGHT);
            let mut sums = [Complexes::zero(isa); HEIGHT];
            for j in 0..n {
                let input = Complexes::load(isa, &inputs[j]);
                for t in 0..HEIGHT {
                    sums[t] = sums[t].add_scaled(columns[j][t], input);
                }
            }
            if mirrors.is_empty() {
                for t in 0..HEIGHT {
                    if first + t < n {
                        lines.store(isa, outputs[first + t], sums[t]);
                    }
                }
                continue;
            }
            for t in 0..HEIGHT {
                if first + t < n {
                    let even = lines.load(isa, outputs[first + t]);
                    lines.store(isa, outputs[first + t], even + sums[t]);
                    lines.store(isa, mirrors[first + t], even - sums[t]);
                }
            }
        }
    }
}
