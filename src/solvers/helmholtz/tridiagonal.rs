//! (shift · M + K) u = f along x, for a batch of rows that differ only in their complex shift.
//!
//! The matrices are indefinite, so each lane pivots for itself. They are factorised afresh in every
//! solve, which spares a plan several times the size of the field.

use super::line::LinearAxis;
use super::modes::Eigenpair;
use crate::transform::fft::{Complexes, Pair};
use crate::transform::lines::along_rows;
use crate::transform::threads::{Split, batch_len, take_split};
use base::simd::{Isa, Lanewise, MAX_WIDTH, Simd, Vector, dispatch};
use num_complex::Complex64;

/// Two batches, and three complex entries of the factors for half of one.
pub(super) fn scratch_len(simd: Simd, line: &LinearAxis) -> usize {
    5 * batch_len(simd, line.nodes)
}

/// Solves one batch of rows at most, each shifted by `shift` and the eigenvalue of its mode.
pub(super) fn solve_rows(
    simd: Simd,
    line: &LinearAxis,
    shift: Complex64,
    modes: &[Eigenpair],
    rows: Split,
    scratch: &mut [f64],
) {
    let mut shifts = [[0.0; 2 * MAX_WIDTH]; 2];
    for lane in 0..2 * simd.width() {
        let total = shift + modes[lane.min(modes.len() - 1)].eigenvalue;
        (shifts[0][lane], shifts[1][lane]) = (total.re, total.im);
    }
    let ([re_batch, im_batch], factors) = take_split(scratch, batch_len(simd, line.nodes));
    let [re, im] = rows;
    along_rows(simd, re, line.nodes, re_batch, |_, re| {
        along_rows(simd, im, line.nodes, im_batch, |_, im| {
            for half in 0..modes.len().div_ceil(simd.width()) {
                dispatch!(simd, isa => eliminate(isa, line, &shifts, half, [re, im], factors));
            }
        });
    });
}

#[inline(always)]
fn eliminate<I: Isa<Real = f64>>(
    isa: I,
    line: &LinearAxis,
    shifts: &[[f64; 2 * MAX_WIDTH]; 2],
    half: usize,
    [re, im]: Split,
    factors: &mut [f64],
) {
    let (last, h, zero) = (line.nodes - 1, line.size, Complexes::zero(isa));
    let (re, im) = (&mut isa.groups_mut::<Pair<I>>(re)[..=last], &mut isa.groups_mut::<Pair<I>>(im)[..=last]);
    let factors = &mut isa.groups_mut::<[Pair<I>; 3]>(factors)[..last];
    let first = half * I::WIDTH;
    let shift = Complexes::<I> { re: isa.read(&shifts[0][first..]), im: isa.read(&shifts[1][first..]) };
    let beside = Complexes { re: shift.re * (h / 6.0) - isa.splat(1.0 / h), im: shift.im * (h / 6.0) };
    let end = Complexes::<I> { re: shift.re * (h / 3.0) + isa.splat(1.0 / h), im: shift.im * (h / 3.0) };
    let low = Complexes { re: end.re, im: end.im - isa.splat(line.absorption[0]) };
    let high = Complexes { re: end.re, im: end.im - isa.splat(line.absorption[1]) };
    let threshold = square(beside);
    // A row is its three entries from the diagonal on, and its load.
    let mut row = [low, beside, zero, Complexes::load(isa, &[re[0][half], im[0][half]])];
    for i in 0..last {
        let load = Complexes::load(isa, &[re[i + 1][half], im[i + 1][half]]);
        let below = if i + 1 < last { [beside, end + end, beside, load] } else { [beside, high, zero, load] };
        let size = square(row[0]);
        let swap = size.is_below(threshold);
        let (mut pivot, mut other) = (row, below);
        for k in 0..4 {
            pivot[k] =
                Complexes { re: row[k].re.replaced(swap, below[k].re), im: row[k].im.replaced(swap, below[k].im) };
            other[k] =
                Complexes { re: below[k].re.replaced(swap, row[k].re), im: below[k].im.replaced(swap, row[k].im) };
        }
        let inverse = inverse(isa, pivot[0], size.replaced(swap, threshold));
        let scaled = [times(pivot[1], inverse), times(pivot[2], inverse), times(pivot[3], inverse)];
        factors[i] = [scaled[0].pair(isa), scaled[1].pair(isa), scaled[2].pair(isa)];
        row[0] = less_product(other[1], other[0], scaled[0]);
        row[1] = less_product(other[2], other[0], scaled[1]);
        row[3] = less_product(other[3], other[0], scaled[2]);
    }
    let (mut next, mut after) = (times(row[3], inverse(isa, row[0], square(row[0]))), zero);
    [re[last][half], im[last][half]] = next.pair(isa);
    for i in (0..last).rev() {
        let partial = less_product(Complexes::load(isa, &factors[i][2]), Complexes::load(isa, &factors[i][1]), after);
        (next, after) = (less_product(partial, Complexes::load(isa, &factors[i][0]), next), next);
        [re[i][half], im[i][half]] = next.pair(isa);
    }
}

#[inline(always)]
fn square<I: Isa<Real = f64>>(z: Complexes<I>) -> Vector<I> {
    z.re.mul_add(z.re, z.im * z.im)
}

/// 1 / `z`, given |`z`|².
#[inline(always)]
fn inverse<I: Isa<Real = f64>>(isa: I, z: Complexes<I>, square: Vector<I>) -> Complexes<I> {
    let scale = isa.splat(1.0) / square;
    Complexes { re: z.re * scale, im: -z.im * scale }
}

#[inline(always)]
fn times<I: Isa<Real = f64>>(a: Complexes<I>, b: Complexes<I>) -> Complexes<I> {
    Complexes { re: a.re.mul_sub(b.re, a.im * b.im), im: a.re.mul_add(b.im, a.im * b.re) }
}

/// `from` − `a` `b`.
#[inline(always)]
fn less_product<I: Isa<Real = f64>>(from: Complexes<I>, a: Complexes<I>, b: Complexes<I>) -> Complexes<I> {
    let (re, im) = (-a.re, -a.im);
    Complexes { re: re.mul_add(b.re, a.im.mul_add(b.im, from.re)), im: re.mul_add(b.im, im.mul_add(b.re, from.im)) }
}
