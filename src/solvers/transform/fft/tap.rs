//! Weighted copies between a transform's entries and the caller's lines.

use super::complex::{Complexes, Pair};
use base::simd::{Isa, Real, Simd, dispatch};

/// The entry of the lines that an entry of a transform comes from or goes to, and the factor on the way.
#[derive(Clone, Copy)]
pub struct Tap<T> {
    pub index: usize,
    pub weight: T,
}

impl<T: Real> Tap<T> {
    /// An output that nobody needs.
    pub const NONE: Self = Self { index: usize::MAX, weight: T::ZERO };

    #[inline(always)]
    pub(super) fn read<I: Isa<Real = T>>(self, isa: I, lines: &[Pair<I>]) -> Complexes<I> {
        Complexes::load(isa, &lines[self.index]).scale(self.weight)
    }

    #[inline(always)]
    pub(super) fn write<I: Isa<Real = T>>(self, isa: I, value: Complexes<I>, lines: &mut [Pair<I>]) {
        if let Some(entry) = lines.get_mut(self.index) {
            *entry = value.scale(self.weight).pair(isa);
        }
    }
}

pub(super) fn gather<T: Real>(simd: Simd, taps: &[Tap<T>], lines: &[T], data: &mut [T]) {
    dispatch!(T, simd, isa => {
        let (lines, data) = (isa.groups(lines), &mut isa.groups_mut(data)[..taps.len()]);
        for i in 0..taps.len() {
            data[i] = taps[i].read(isa, lines).pair(isa);
        }
    });
}

pub(super) fn scatter<T: Real>(simd: Simd, taps: &[Tap<T>], data: &[T], lines: &mut [T]) {
    dispatch!(T, simd, isa => {
        let (lines, data) = (isa.groups_mut(lines), &isa.groups(data)[..taps.len()]);
        for i in 0..taps.len() {
            taps[i].write(isa, Complexes::load(isa, &data[i]), lines);
        }
    });
}
