//! AVX2, NEON and plain arithmetic, through `fearless_simd`.

use super::detect::Baseline;
use super::{Isa, Lanewise};
use fearless_simd::prelude::{Select, SimdBase, SimdFloat, SimdFrom};
use fearless_simd::{f32x4, f64x2};
use std::marker::PhantomData;

/// The instruction set `S` with lanes of `T`.
#[derive(Clone, Copy)]
pub struct Portable<S, T>(S, PhantomData<T>);

macro_rules! implement {
    ($token:ty, $real:ty, $vector:ty, $lanes:literal) => {
        impl Isa for Portable<$token, $real> {
            type Real = $real;
            type Token = $token;
            type Vector = $vector;
            type Cell = [$real; $lanes];
            const WIDTH: usize = $lanes;

            #[inline(always)]
            fn new(token: $token) -> Self {
                Self(token, PhantomData)
            }

            #[inline(always)]
            fn portable(self) -> impl fearless_simd::Simd {
                self.0
            }

            #[inline(always)]
            fn load(self, cell: &Self::Cell) -> $vector {
                SimdFrom::simd_from(self.0, *cell)
            }

            #[inline(always)]
            fn cell(self, vector: $vector) -> Self::Cell {
                vector.into()
            }

            #[inline(always)]
            fn broadcast(self, value: $real) -> $vector {
                SimdBase::splat(self.0, value)
            }

            #[inline(always)]
            fn shift_up(self, before: $vector, this: $vector) -> $vector {
                before.slide::<{ $lanes - 1 }>(this)
            }

            #[inline(always)]
            fn shift_down(self, this: $vector, after: $vector) -> $vector {
                this.slide::<1>(after)
            }
        }

        impl Lanewise for $vector {
            type Real = $real;
            type Mask = <Self as SimdBase<$token>>::Mask;

            #[inline(always)]
            fn filled(self, value: $real) -> Self {
                SimdBase::splat(self.simd, value)
            }

            #[inline(always)]
            fn mul_add(self, factor: Self, term: Self) -> Self {
                SimdFloat::mul_add(self, factor, term)
            }

            #[inline(always)]
            fn mul_sub(self, factor: Self, term: Self) -> Self {
                SimdFloat::mul_sub(self, factor, term)
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                SimdFloat::sqrt(self)
            }

            #[inline(always)]
            fn max(self, other: Self) -> Self {
                SimdBase::max(self, other)
            }

            #[inline(always)]
            fn equals(self, other: Self) -> Self::Mask {
                self.simd_eq(other)
            }

            #[inline(always)]
            fn is_below(self, other: Self) -> Self::Mask {
                self.simd_lt(other)
            }

            #[inline(always)]
            fn replaced(self, mask: Self::Mask, replacement: Self) -> Self {
                mask.select(replacement, self)
            }

            #[inline(always)]
            fn interleave(self, other: Self) -> [Self; 2] {
                [self.zip_low(other), self.zip_high(other)]
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
implement!(fearless_simd::Avx2, f32, fearless_simd::f32x8<fearless_simd::Avx2>, 8);
#[cfg(target_arch = "x86_64")]
implement!(fearless_simd::Avx2, f64, fearless_simd::f64x4<fearless_simd::Avx2>, 4);
#[cfg(target_arch = "aarch64")]
implement!(fearless_simd::Neon, f32, f32x4<fearless_simd::Neon>, 4);
#[cfg(target_arch = "aarch64")]
implement!(fearless_simd::Neon, f64, f64x2<fearless_simd::Neon>, 2);
implement!(Baseline, f32, f32x4<Baseline>, 4);
implement!(Baseline, f64, f64x2<Baseline>, 2);
