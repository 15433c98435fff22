//! The DFTs of a few entries, in registers.

use super::complex::Complexes;
use base::simd::{Isa, Real};
use num_complex::Complex;
use std::f64::consts::FRAC_1_SQRT_2;

/// `roots` are the powers of exp(−2πi / R).
#[inline(always)]
pub(super) fn butterfly<I: Isa, const R: usize>(isa: I, x: &mut [Complexes<I>; R], roots: &[Complex<I::Real>; R]) {
    let x = x.as_mut_slice();
    match R {
        2 => (x[0], x[1]) = (x[0] + x[1], x[0] - x[1]),
        4 => [x[0], x[1], x[2], x[3]] = four([x[0], x[1], x[2], x[3]]),
        8 => {
            let (even, odd) = (four([x[0], x[2], x[4], x[6]]), four([x[1], x[3], x[5], x[7]]));
            let diagonal = I::Real::from_f64(FRAC_1_SQRT_2);
            let (first, third) = (odd[1].sub_i(odd[1]), odd[3].add_i(odd[3]));
            (x[0], x[4]) = (even[0] + odd[0], even[0] - odd[0]);
            (x[1], x[5]) = (even[1].add_scaled(diagonal, first), even[1].add_scaled(-diagonal, first));
            (x[2], x[6]) = (even[2].sub_i(odd[2]), even[2].add_i(odd[2]));
            (x[3], x[7]) = (even[3].add_scaled(-diagonal, third), even[3].add_scaled(diagonal, third));
        }
        6 => twice_odd::<I, 3>(isa, x, roots),
        10 => twice_odd::<I, 5>(isa, x, roots),
        14 => twice_odd::<I, 7>(isa, x, roots),
        _ => odd::<I, R>(isa, x, roots, 1),
    }
}

#[inline(always)]
fn four<I: Isa>([a, b, c, d]: [Complexes<I>; 4]) -> [Complexes<I>; 4] {
    [(a + c) + (b + d), (a - c).sub_i(b - d), (a + c) - (b + d), (a - c).add_i(b - d)]
}

/// Inputs q and R − q meet the same cosine and opposite sines. The R-th roots of unity are every `stride`-th of `roots`.
#[inline(always)]
fn odd<I: Isa, const R: usize>(isa: I, x: &mut [Complexes<I>], roots: &[Complex<I::Real>], stride: usize) {
    let mut folded = [Complexes::zero(isa); R];
    let first = x[0];
    for q in 1..R / 2 + 1 {
        (folded[q], folded[R - q]) = (x[q] + x[R - q], x[q] - x[R - q]);
        x[0] = x[0] + folded[q];
    }
    for k in 1..R / 2 + 1 {
        let mut cosines = first.add_scaled(roots[stride * k].re, folded[1]);
        let mut sines = folded[R - 1].scale(roots[stride * k].im);
        for q in 2..R / 2 + 1 {
            let root = roots[stride * (k * q % R)];
            cosines = cosines.add_scaled(root.re, folded[q]);
            sines = sines.add_scaled(root.im, folded[R - q]);
        }
        (x[k], x[R - k]) = (cosines.add_i(sines), cosines.sub_i(sines));
    }
}

/// Good and Thomas's split of 2H for an odd H, which needs no twiddles.
#[inline(always)]
fn twice_odd<I: Isa, const H: usize>(isa: I, x: &mut [Complexes<I>], roots: &[Complex<I::Real>]) {
    let (mut sums, mut differences) = ([Complexes::zero(isa); H], [Complexes::zero(isa); H]);
    for q in 0..H {
        let (near, far) = (x[2 * q], x[(2 * q + H) % (2 * H)]);
        (sums[q], differences[q]) = (near + far, near - far);
    }
    odd::<I, H>(isa, &mut sums, roots, 2);
    odd::<I, H>(isa, &mut differences, roots, 2);
    for q in 0..H {
        (x[2 * q], x[2 * q + 1]) = (sums[2 * q % H], differences[(2 * q + 1) % H]);
    }
}
