//! The solve itself, once every axis is diagonal: a division of each mode by its eigenvalue.

use crate::transform::fft::Pair;
use crate::transform::threads::Split;
use base::simd::{Isa, Lanewise, Real};
use num_complex::Complex64;

/// Divides each mode of a batch by `shift` + its line's eigenvalue `across` + its own `along`, or drops it if that is 0.
#[inline(always)]
pub(super) fn divide<T: Real, I: Isa<Real = T>>(isa: I, shift: T, across: &[T], along: &[T], batch: &mut [T]) {
    let across = [isa.read(across) + isa.broadcast(shift), isa.read(&across[I::WIDTH..]) + isa.broadcast(shift)];
    let batch = &mut isa.groups_mut::<Pair<I>>(batch)[..along.len()];
    for mode in 0..along.len() {
        for half in 0..2 {
            let symbol = across[half] + isa.broadcast(along[mode]);
            let quotient = isa.load(&batch[mode][half]) / symbol;
            batch[mode][half] = isa.cell(quotient.replaced(symbol.equals(isa.zero()), isa.zero()));
        }
    }
}

/// The same for a complex shift.
#[inline(always)]
pub(super) fn divide_complex<I: Isa<Real = f64>>(
    isa: I,
    shift: Complex64,
    across: &[f64],
    along: &[f64],
    [re, im]: Split,
) {
    let across = [isa.read(across) + isa.splat(shift.re), isa.read(&across[I::WIDTH..]) + isa.splat(shift.re)];
    let (re, im) = (isa.groups_mut::<Pair<I>>(re), isa.groups_mut::<Pair<I>>(im));
    for mode in 0..along.len() {
        for half in 0..2 {
            // A column without a mode has an infinite symbol, and ∞ × 0 would be NaN.
            let symbol = across[half] + isa.broadcast(along[mode]);
            let symbol = symbol.replaced(symbol.equals(isa.splat(f64::INFINITY)), isa.splat(1.0));
            let square = symbol * symbol + isa.splat(shift.im * shift.im);
            let scale = (isa.splat(1.0) / square).replaced(square.equals(isa.zero()), isa.zero());
            let (cos, sin) = (symbol * scale, scale * shift.im);
            let (a, b) = (isa.load(&re[mode][half]), isa.load(&im[mode][half]));
            re[mode][half] = isa.cell(a * cos + b * sin);
            im[mode][half] = isa.cell(b * cos - a * sin);
        }
    }
}
