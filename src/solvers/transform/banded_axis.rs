//! (K + σ M) u = f along one axis, by elimination, for lines that each have their own σ ≥ 0.
//!
//! Once the other axes are transformed to their modes, this is what remains, and σ is the sum of their eigenvalues. So
//! one axis needs no transform at all, as in Zlotnik's algorithm (b). K and M couple only nearby nodes, and the factors
//! of K + σ M = L D Lᵀ keep that band. A solve takes a few multiply-adds a node however long the axis is, with one line
//! in each lane.
//!
//! The factors are made once, in double precision, and rounded. Factorising in single precision would lose the square
//! of the number of nodes in accuracy; rounding the factors loses only that number, and keeps the solve symmetric and
//! positive. The price is memory: as many values a node as the band is wide on one side.

use super::batch_view::BatchView;
use super::fft::{Complexes, Pair};
use super::pair::{MatrixPair, not_positive};
use base::error::Result;
use base::simd::{Buffer, Isa, Lanewise, Real, Simd, dispatch, with_constant};
use rayon::prelude::*;
use std::ops::Range;

/// The half-bandwidth of the narrowest kernel that takes `pair`, if there is one.
pub(super) fn stored_width(pair: &MatrixPair) -> Option<usize> {
    let needed = pair.half_bandwidth();
    [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16].into_iter().find(|&width| width >= needed)
}

/// The factors for every batch of lines along an axis.
pub(super) struct BandedAxis<T> {
    simd: Simd,
    positions: Vec<usize>,
    /// The entries of L left of the diagonal, in each row. Those that would lie left of the matrix are zero, so the
    /// first rows of the next batch can stand in for rows below the matrix.
    width: usize,
    /// By batch, then row, then entry, then line. A row is its entries of −L, and then 1 / D. Rows of zeros end it.
    factors: Buffer<T>,
    /// The number of the line whose matrix is singular, and its null vector.
    singular_line: Option<(usize, NullVector)>,
}

/// The z with K z = 0 and zᵀ M z = 1, and M z.
struct NullVector {
    values: Vec<f64>,
    weighted: Vec<f64>,
}

impl<T: Real> BandedAxis<T> {
    /// Node i is entry `positions[i]` of a line. `shifts` has the σ of whole batches: infinite where there is no line.
    pub fn new(simd: Simd, pair: &MatrixPair, positions: &[usize], shifts: &[f64]) -> Result<Self> {
        let (lines, width) = (2 * simd.lanes::<T>(), stored_width(pair).expect("only a narrow band is eliminated"));
        let band = Band::new(pair, width);
        let null = pair.singular.then(|| band.null_vector());
        let mut factors = Buffer::zeros(band.len() * shifts.len() + width * (width + 1) * lines);
        let batches = factors.par_chunks_mut(band.len() * lines).zip(shifts.par_chunks(lines));
        let unrounded = || vec![[0.0; TOGETHER]; band.len()];
        batches.try_for_each_init(unrounded, |unrounded, (factors, shifts)| {
            for (group, shifts) in shifts.as_chunks::<TOGETHER>().0.iter().enumerate() {
                if !band.factorise(*shifts, null.as_ref(), unrounded) {
                    return Err(not_positive());
                }
                for (entry, values) in factors.chunks_exact_mut(lines).zip(&*unrounded) {
                    entry[group * TOGETHER..][..TOGETHER].copy_from_slice(&values.map(T::from_f64));
                }
            }
            Ok(())
        })?;
        let singular_line = shifts.iter().position(|&shift| shift == 0.0).zip(null);
        Ok(Self { simd, positions: positions.to_vec(), width, factors, singular_line })
    }

    pub fn scratch_len(&self) -> usize {
        (self.positions.len() + 2 * self.width) * 2 * self.simd.lanes::<T>()
    }

    /// Replaces the loads in batch `number` by the solutions. A singular line's have no part in the null vector.
    pub fn solve(&self, number: usize, batch: &mut BatchView<T>, scratch: &mut [T]) {
        let lines = 2 * self.simd.lanes::<T>();
        let singular = self.singular_line.as_ref().filter(|(line, _)| line / lines == number);
        if let Some((line, null)) = singular {
            self.project(batch, line % lines, &null.values, &null.weighted);
        }
        let factors = &self.factors[number * self.positions.len() * (self.width + 1) * lines..];
        with_constant!(WIDTH = self.width, [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16], {
            dispatch!(T, self.simd, isa => {
                self.substitute::<_, WIDTH, { WIDTH + 1 }>(isa, factors, batch.checked(isa), scratch)
            })
        });
        if let Some((line, null)) = singular {
            self.project(batch, line % lines, &null.weighted, &null.values);
        }
    }

    /// Replaces one `line` x of the batch by x − (`test` · x) `direction`.
    fn project(&self, batch: &mut BatchView<T>, line: usize, test: &[f64], direction: &[f64]) {
        let terms = self.positions.iter().zip(test);
        let amount: f64 = terms.map(|(&at, weight)| batch.entry(self.simd, line, at).to_f64() * weight).sum();
        for (&at, value) in self.positions.iter().zip(direction) {
            *batch.entry(self.simd, line, at) -= T::from_f64(amount * value);
        }
    }

    /// Solves L y = f, and then Lᵀ u = D⁻¹ y. A `ROW` is `WIDTH` + 1 entries.
    ///
    /// The unknowns have `WIDTH` zeros before and after them, so that every row is alike. Each row waits for the one
    /// before it, whose term therefore comes last and from a register.
    #[inline(always)]
    fn substitute<I: Isa<Real = T>, const WIDTH: usize, const ROW: usize>(
        &self,
        isa: I,
        factors: &[T],
        mut batch: BatchView<T>,
        scratch: &mut [T],
    ) {
        let (positions, n, zero) = (&self.positions[..], self.positions.len(), Complexes::zero(isa));
        let rows = &isa.groups::<Pair<I>>(factors).as_chunks::<ROW>().0[..n + WIDTH];
        let unknowns = &mut isa.groups_mut::<Pair<I>>(scratch)[..n + 2 * WIDTH];
        for k in 0..WIDTH {
            (unknowns[k], unknowns[WIDTH + n + k]) = (zero.pair(isa), zero.pair(isa));
        }
        let mut latest = zero;
        for i in 0..n {
            let (row, window) = (&rows[i], &mut unknowns[i..][..ROW]);
            let mut sum = batch.load(isa, positions[i]);
            for k in 0..WIDTH - 1 {
                sum = add_product(isa, sum, &row[k], Complexes::load(isa, &window[k]));
            }
            latest = add_product(isa, sum, &row[WIDTH - 1], latest);
            window[WIDTH] = latest.pair(isa);
        }
        latest = zero;
        for i in (0..n).rev() {
            let (rows, window) = (&rows[i..][..ROW], &mut unknowns[WIDTH + i..][..ROW]);
            let mut sum = add_product(isa, zero, &rows[0][WIDTH], Complexes::load(isa, &window[0]));
            for k in 0..WIDTH - 1 {
                sum = add_product(isa, sum, &rows[WIDTH - k][k], Complexes::load(isa, &window[WIDTH - k]));
            }
            latest = add_product(isa, sum, &rows[1][WIDTH - 1], latest);
            window[0] = latest.pair(isa);
            batch.store(isa, positions[i], latest);
        }
    }
}

/// `sum` + `factor` × `value`, line by line.
#[inline(always)]
fn add_product<I: Isa>(isa: I, sum: Complexes<I>, factor: &Pair<I>, value: Complexes<I>) -> Complexes<I> {
    let factor = Complexes::load(isa, factor);
    Complexes { re: factor.re.mul_add(value.re, sum.re), im: factor.im.mul_add(value.im, sum.im) }
}

/// The lines that are factorised side by side. Every batch is a multiple of it.
const TOGETHER: usize = 4;

/// One value from each of those lines.
type Together = [f64; TOGETHER];

/// K and M, row by row: `width` entries and then the diagonal.
struct Band {
    nodes: usize,
    width: usize,
    stiffness: Vec<f64>,
    mass: Vec<f64>,
}

impl Band {
    fn new(pair: &MatrixPair, width: usize) -> Self {
        let nodes = pair.nodes();
        let [stiffness, mass] = [&pair.stiffness, &pair.mass].map(|matrix| {
            let row = |i: usize| (i..=i + width).map(move |j| j.checked_sub(width).map_or(0.0, |j| matrix[(j, i)]));
            (0..nodes).flat_map(row).collect()
        });
        Self { nodes, width, stiffness, mass }
    }

    fn len(&self) -> usize {
        self.mass.len()
    }

    /// The columns of row `i` that lie left of the diagonal.
    fn columns(&self, i: usize) -> Range<usize> {
        i.saturating_sub(self.width)..i
    }

    fn at(&self, i: usize, j: usize) -> usize {
        (i + 1) * self.width + j
    }

    /// Writes −L and 1 / D for each shift, and says whether every matrix is positive.
    ///
    /// A singular one gets 0 for its last 1 / D, which holds the last node still. An infinite shift gets only zeros.
    fn factorise(&self, shifts: Together, null: Option<&NullVector>, factors: &mut [Together]) -> bool {
        let finite = shifts.map(|shift| if shift.is_finite() { shift } else { 0.0 });
        let entry = |at: usize| finite.map(|shift| self.stiffness[at] + shift * self.mass[at]);
        let (mut scaled, mut is_positive) = (vec![[0.0; TOGETHER]; self.width], true);
        for i in 0..self.nodes {
            let (first, mut pivot) = (self.columns(i).start, entry(self.at(i, i)));
            for j in self.columns(i) {
                // `scaled` is this row of L D, each entry of which needs those before it.
                let terms = scaled.iter().zip(&factors[self.at(j, first)..self.at(j, j)]);
                let sum = terms.fold(entry(self.at(i, j)), |sum, (a, b)| each(|l| sum[l] + a[l] * b[l]));
                let factor = each(|l| -sum[l] * factors[self.at(j, j)][l]);
                pivot = each(|l| pivot[l] + factor[l] * sum[l]);
                (scaled[j - first], factors[self.at(i, j)]) = (sum, factor);
            }
            let null = null.filter(|_| i + 1 == self.nodes);
            let pivot = null.map_or(pivot, |null| self.last_pivot(finite, null, factors));
            let is_dropped = shifts.map(|shift| shift.is_infinite() || (null.is_some() && shift == 0.0));
            is_positive &= (0..TOGETHER).all(|l| is_dropped[l] || pivot[l] > 0.0);
            factors[self.at(i, i)] = each(|l| if is_dropped[l] { 0.0 } else { 1.0 / pivot[l] });
        }
        is_positive
    }

    /// The last entry of D, from the last row of D Lᵀ z = σ L⁻¹ M z.
    ///
    /// Elimination gives it as the small difference of large stiffnesses, which rounding spoils when σ is small.
    fn last_pivot(&self, shifts: Together, null: &NullVector, factors: &[Together]) -> Together {
        let mut reduced: Vec<Together> = null.weighted.iter().map(|&value| [value; TOGETHER]).collect();
        for i in 0..self.nodes {
            let term = |sum: Together, j: usize| each(|l| sum[l] + factors[self.at(i, j)][l] * reduced[j][l]);
            reduced[i] = self.columns(i).fold(reduced[i], term);
        }
        each(|l| shifts[l] * reduced[self.nodes - 1][l] / null.values[self.nodes - 1])
    }

    /// With K = L D Lᵀ, only the last entry of D is zero. So Lᵀ z is a multiple of the last unit vector.
    fn null_vector(&self) -> NullVector {
        let (n, mut factors) = (self.nodes, vec![[0.0; TOGETHER]; self.len()]);
        self.factorise([0.0; TOGETHER], None, &mut factors);
        let (mut values, mut weighted) = (vec![0.0; n], vec![0.0; n]);
        values[n - 1] = 1.0;
        for i in (0..n).rev() {
            self.columns(i).for_each(|j| values[j] += factors[self.at(i, j)][0] * values[i]);
        }
        for i in 0..n {
            weighted[i] += self.mass[self.at(i, i)] * values[i];
            for j in self.columns(i) {
                weighted[i] += self.mass[self.at(i, j)] * values[j];
                weighted[j] += self.mass[self.at(i, j)] * values[i];
            }
        }
        let norm = values.iter().zip(&weighted).map(|(value, weighted)| value * weighted).sum::<f64>().sqrt();
        values.iter_mut().chain(&mut weighted).for_each(|value| *value /= norm);
        NullVector { values, weighted }
    }
}

#[inline(always)]
fn each(value: impl FnMut(usize) -> f64) -> Together {
    std::array::from_fn(value)
}
