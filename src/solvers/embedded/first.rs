//! The first method: ∫ (L u − f) v = 0 for v = Pₘ₋₂(ξ) Pₙ(η) + Pₘ(ξ) Pₙ₋₂(η), 0 ≤ m ≤ N and 2 ≤ n ≤ N.
//!
//! The unknowns multiply twice integrated Legendre polynomials, which makes A sparse for constant coefficients.

use super::family::{Family, NullSpace};
use super::frame::{along_both, pairs, unstack};
use super::harmonic;
use super::modes::Modes;
use super::operator::{Constant, EllipticOperator};
use base::error::{Error, Result};
use base::sem::legendre::normaliser;
use faer::Mat;
use faer::linalg::solvers::{DenseSolveCore, SolveLstsq};
use faer::sparse::{SparseColMat, Triplet};

type MatrixEntry = Triplet<usize, usize, f64>;

/// The damping for a source that the polynomials resolve.
const LEAST_DAMPING: f64 = 1e-10;

/// The solutions for the Legendre coefficients `source`. The degree is odd.
pub(super) fn family(operator: &EllipticOperator, source: &Mat<f64>) -> Result<Family> {
    let size = operator.degree + 1;
    let (basis, tests) = (twice_integrated(size), tests(size));
    let peak = operator.peak();
    let scale = 1.0 / (peak.shift + peak.diffusion[0].max(peak.diffusion[1]));
    let entries = match operator.constant() {
        Some(constant) => sparse_entries(constant, &basis, &tests),
        None => dense_entries(&operator.assemble(&Mat::identity(size, size), &basis), &tests, size),
    };

    let modes = Modes::new(operator.degree)?;
    let traces = harmonic::traces(&operator.frame, &modes);
    let laplacian = Constant { shift: 0.0, ..peak };
    let is_laplacian = operator.constant().is_some() && peak.shift == 0.0;
    // Unless L is the Laplacian, a harmonic polynomial h needs a correction w with A w = −A h.
    let mut vectors = Mat::zeros(size * size, if is_laplacian { 0 } else { traces.ncols() });
    let from_modes = basis.partial_piv_lu().inverse() * &modes.basis;
    for k in 0..vectors.ncols() {
        let seed = along_both(&from_modes, &modes.solve(laplacian, traces.col_as_slice(k), None));
        pairs(size, size).for_each(|(i, j)| vectors[(i + size * j, k)] = seed[(i, j)]);
    }

    // A Aᵀ is singular in double precision: the harmonic polynomials just beyond degree N nearly fit the space.
    // So solve min |A y − f|² + δ² |y|², which tends to the solution in A's row space as δ falls.
    let damping = unresolved_share(source).max(LEAST_DAMPING);
    let rows = tests.len() + size * size;
    let scaled = entries.iter().map(|entry| MatrixEntry::new(entry.row, entry.col, scale * entry.val));
    let stacked: Vec<_> =
        scaled.chain((0..size * size).map(|k| MatrixEntry::new(tests.len() + k, k, damping))).collect();
    let matrix = SparseColMat::try_new_from_triplets(rows, size * size, &stacked).map_err(|_| out_of_memory())?;
    // With the rows δ I, the solve projects h on the null space if it is given (0, δ h).
    let sides = Mat::from_fn(rows, vectors.ncols() + 1, |row, k| match (tests.get(row), k < vectors.ncols()) {
        (Some(test), false) => scale * test.iter().map(|&(at, weight)| weight * source[at]).sum::<f64>(),
        (None, true) => damping * vectors[(row - tests.len(), k)],
        _ => 0.0,
    });
    let mut solved = matrix.sp_qr().map_err(|_| out_of_memory())?.solve_lstsq(sides);

    let particular = along_both(&basis, &unstack(solved.as_ref(), vectors.ncols(), size));
    solved.truncate(size * size, vectors.ncols());
    let null_space = match is_laplacian {
        true => NullSpace::Separated { modes, operator: laplacian, traces: Some(traces) },
        false => NullSpace::Stored { basis, vectors: solved },
    };
    Ok(Family { particular, null_space })
}

fn out_of_memory() -> Error {
    Error::failed("the first method's matrix does not fit in memory", "lower the degree, or use the second method")
}

/// The size of the source's two highest degrees, relative to the whole: the noise that must not be amplified.
fn unresolved_share(source: &Mat<f64>) -> f64 {
    let size = source.nrows();
    let tail = source.subrows(size - 2, 2).norm_l2().hypot(source.subcols(size - 2, 2).norm_l2());
    if tail == 0.0 { 0.0 } else { tail / source.norm_l2() }
}

/// Column n holds the Legendre coefficients of a polynomial whose second derivative is ℓₙ₋₂, or of ℓ₀ and ℓ₁.
fn twice_integrated(size: usize) -> Mat<f64> {
    Mat::from_fn(size, size, |p, n| {
        if n < 2 {
            return f64::from(p == n);
        }
        let odd = |less: f64| 2.0 * n as f64 - less;
        let coefficient = match n.checked_sub(p) {
            Some(0) => 1.0 / (odd(1.0) * odd(3.0)),
            Some(2) => -2.0 / (odd(1.0) * odd(5.0)),
            Some(4) => 1.0 / (odd(3.0) * odd(5.0)),
            _ => 0.0,
        };
        coefficient * normaliser(n - 2) / normaliser(p)
    })
}

/// A test function of unit norm, as its Legendre terms.
type Test = Vec<((usize, usize), f64)>;

fn tests(size: usize) -> Vec<Test> {
    let test = |(m, n): (usize, usize)| {
        let places = m.checked_sub(2).map(|lower| (lower, n)).into_iter().chain([(m, n - 2)]);
        let terms: Test = places.map(|(i, j)| ((i, j), 1.0 / (normaliser(i) * normaliser(j)))).collect();
        let norm = terms.iter().map(|(_, weight)| weight * weight).sum::<f64>().sqrt();
        terms.into_iter().map(|(at, weight)| (at, weight / norm)).collect()
    };
    pairs(size, size).filter(|&(_, n)| n >= 2).map(test).collect()
}

/// A for constant coefficients. Entries in the same place add up.
fn sparse_entries(operator: Constant, basis: &Mat<f64>, tests: &[Test]) -> Vec<MatrixEntry> {
    let size = basis.ncols();
    let reach = |p: usize| (p..size).step_by(2).take(3);
    let mut entries = Vec::new();
    for (row, test) in tests.iter().enumerate() {
        for &((i, j), weight) in test {
            for (s, t) in reach(i).flat_map(|s| reach(j).map(move |t| (s, t))) {
                let value = operator.shift * basis[(i, s)] * basis[(j, t)]
                    - operator.diffusion[0] * f64::from(s == i + 2) * basis[(j, t)]
                    - operator.diffusion[1] * basis[(i, s)] * f64::from(t == j + 2);
                if value != 0.0 {
                    entries.push(MatrixEntry::new(row, s + size * t, weight * value));
                }
            }
        }
    }
    entries
}

/// A from the Legendre coefficients of L applied to each basis function.
fn dense_entries(images: &Mat<f64>, tests: &[Test], size: usize) -> Vec<MatrixEntry> {
    let entry = |(row, column): (usize, usize)| {
        let terms = tests[row].iter().map(|&((i, j), weight)| weight * images[(i + size * j, column)]);
        MatrixEntry::new(row, column, terms.sum())
    };
    pairs(tests.len(), size * size).map(entry).collect()
}
