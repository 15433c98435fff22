//! One in-place, decimation-in-time pass of a small radix.

use super::complex::{Complexes, Pair, root_of_unity};
use crate::simd::{Isa, Simd, dispatch, with_constant};
use num_complex::Complex64;
use std::f64::consts::FRAC_1_SQRT_2;

/// The radices that have a pass, in the order in which they are taken out of a length.
pub(super) const RADICES: [usize; 8] = [13, 11, 7, 8, 5, 4, 3, 2];

/// Joins each `radix` neighbouring transforms of length `span` into one.
pub(super) struct Pass {
    radix: usize,
    span: usize,
    roots: Vec<Complex64>,
    twiddles: Vec<Complex64>,
}

impl Pass {
    pub fn new(radix: usize, span: usize) -> Self {
        let twiddles = (0..span).flat_map(|j| (0..radix).map(move |q| root_of_unity(j * q, radix * span)));
        Self { radix, span, roots: (0..radix).map(|k| root_of_unity(k, radix)).collect(), twiddles: twiddles.collect() }
    }

    pub fn run(&self, simd: Simd, data: &mut [f64]) {
        with_constant!(
            R = self.radix,
            [2, 3, 4, 5, 7, 8, 11, 13],
            dispatch!(simd, isa => self.kernel::<_, R>(isa, data))
        );
    }

    #[inline(always)]
    fn kernel<I: Isa, const R: usize>(&self, isa: I, data: &mut [f64]) {
        let span = self.span;
        let roots = self.roots.as_chunks::<R>().0[0];
        let twiddles = &self.twiddles.as_chunks::<R>().0[..span];
        let mut rest = isa.groups_mut::<Pair<I>>(data);
        let mut x = [Complexes::zero(isa); R];
        while let Some((block, tail)) = rest.split_at_mut_checked(R * span) {
            rest = tail;
            for j in 0..span {
                for q in 0..R {
                    x[q] = Complexes::load(isa, &block[q * span + j]);
                }
                if j > 0 {
                    for q in 1..R {
                        x[q] = x[q].times(twiddles[j][q]);
                    }
                }
                butterfly(isa, &mut x, &roots);
                for q in 0..R {
                    block[q * span + j] = x[q].pair(isa);
                }
            }
        }
    }
}

#[inline(always)]
fn butterfly<I: Isa, const R: usize>(isa: I, x: &mut [Complexes<I>; R], roots: &[Complex64; R]) {
    let x = x.as_mut_slice();
    match R {
        2 => (x[0], x[1]) = (x[0] + x[1], x[0] - x[1]),
        4 => [x[0], x[1], x[2], x[3]] = four([x[0], x[1], x[2], x[3]]),
        8 => {
            let (even, odd) = (four([x[0], x[2], x[4], x[6]]), four([x[1], x[3], x[5], x[7]]));
            let (first, third) = (odd[1].sub_i(odd[1]), odd[3].add_i(odd[3]));
            (x[0], x[4]) = (even[0] + odd[0], even[0] - odd[0]);
            (x[1], x[5]) = (even[1].add_scaled(FRAC_1_SQRT_2, first), even[1].add_scaled(-FRAC_1_SQRT_2, first));
            (x[2], x[6]) = (even[2].sub_i(odd[2]), even[2].add_i(odd[2]));
            (x[3], x[7]) = (even[3].add_scaled(-FRAC_1_SQRT_2, third), even[3].add_scaled(FRAC_1_SQRT_2, third));
        }
        _ => {
            // Inputs q and R − q meet the same cosine and opposite sines.
            let mut folded = [Complexes::zero(isa); R];
            let first = x[0];
            for q in 1..R / 2 + 1 {
                (folded[q], folded[R - q]) = (x[q] + x[R - q], x[q] - x[R - q]);
                x[0] = x[0] + folded[q];
            }
            for k in 1..R / 2 + 1 {
                let mut cosines = first.add_scaled(roots[k].re, folded[1]);
                let mut sines = folded[R - 1].scale(roots[k].im);
                for q in 2..R / 2 + 1 {
                    cosines = cosines.add_scaled(roots[k * q % R].re, folded[q]);
                    sines = sines.add_scaled(roots[k * q % R].im, folded[R - q]);
                }
                (x[k], x[R - k]) = (cosines.add_i(sines), cosines.sub_i(sines));
            }
        }
    }
}

#[inline(always)]
fn four<I: Isa>([a, b, c, d]: [Complexes<I>; 4]) -> [Complexes<I>; 4] {
    [(a + c) + (b + d), (a - c).sub_i(b - d), (a + c) - (b + d), (a - c).add_i(b - d)]
}
