//! AVX-512 as Skylake has it. `fearless_simd` asks for Ice Lake's extensions, which no kernel uses.
//!
//! A [`Zmm`] comes only from a [`Wide`] or from another `Zmm`, a `Wide` only from an [`Avx512`], and that only from
//! the test of the processor. So whoever holds one of the three runs on a processor that has the instructions.

#![allow(unsafe_code)]

use super::detect::Avx512;
use super::{Isa, Lanewise};
use std::arch::x86_64::*;
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

/// AVX-512 with lanes of `T`.
#[derive(Clone, Copy)]
pub struct Wide<T>(Avx512, PhantomData<T>);

/// A register of 512 bits.
#[derive(Clone, Copy)]
pub struct Zmm<R>(R);

/// Evaluates intrinsics that touch no memory, where a [`Zmm`] or a [`Wide`] is at hand.
macro_rules! proven {
    ($intrinsics:expr) => {
        // SAFETY: that value proves that the processor has AVX-512, which is all that they need.
        unsafe { $intrinsics }
    };
}

/// The bits of a register or an array of numbers, as another such type.
macro_rules! cast {
    ($value:expr, $from:ty => $to:ty) => {{
        let value = $value;
        // SAFETY: the compiler checks the sizes, and every pattern of bits is a valid number.
        unsafe { std::mem::transmute::<$from, $to>(value) }
    }};
}

macro_rules! operator {
    ($register:ty, $name:ident::$method:ident, $intrinsic:ident $(, $assign:ident::$assign_method:ident)?) => {
        impl $name for Zmm<$register> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(proven!($intrinsic(self.0, other.0)))
            }
        }

        $(impl $assign for Zmm<$register> {
            #[inline(always)]
            fn $assign_method(&mut self, other: Self) {
                *self = self.$method(other);
            }
        })?
    };
}

macro_rules! implement {
    (
        $real:ty, $lanes:literal, $register:ty, $index:ty, $mask:ty,
        [$add:ident, $sub:ident, $mul:ident, $div:ident, $xor:ident, $fmadd:ident, $fmsub:ident, $sqrt:ident, $max:ident],
        [$set:ident, $compare:ident, $blend:ident, $permute:ident, $align:ident]
    ) => {
        operator!($register, Add::add, $add, AddAssign::add_assign);
        operator!($register, Sub::sub, $sub, SubAssign::sub_assign);
        operator!($register, Mul::mul, $mul, MulAssign::mul_assign);
        operator!($register, Div::div, $div);

        impl Mul<$real> for Zmm<$register> {
            type Output = Self;

            #[inline(always)]
            fn mul(self, factor: $real) -> Self {
                self * self.filled(factor)
            }
        }

        impl Neg for Zmm<$register> {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                Self(proven!($xor(self.0, $set(-0.0))))
            }
        }

        impl Lanewise for Zmm<$register> {
            type Real = $real;
            type Mask = $mask;

            #[inline(always)]
            fn filled(self, value: $real) -> Self {
                Self(proven!($set(value)))
            }

            #[inline(always)]
            fn mul_add(self, factor: Self, term: Self) -> Self {
                Self(proven!($fmadd(self.0, factor.0, term.0)))
            }

            #[inline(always)]
            fn mul_sub(self, factor: Self, term: Self) -> Self {
                Self(proven!($fmsub(self.0, factor.0, term.0)))
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(proven!($sqrt(self.0)))
            }

            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(proven!($max(self.0, other.0)))
            }

            #[inline(always)]
            fn equals(self, other: Self) -> $mask {
                proven!($compare::<_CMP_EQ_OQ>(self.0, other.0))
            }

            #[inline(always)]
            fn is_below(self, other: Self) -> $mask {
                proven!($compare::<_CMP_LT_OQ>(self.0, other.0))
            }

            #[inline(always)]
            fn replaced(self, mask: $mask, replacement: Self) -> Self {
                Self(proven!($blend(mask, self.0, replacement.0)))
            }

            #[inline(always)]
            fn interleave(self, other: Self) -> [Self; 2] {
                // The lanes of `other` are numbered after those of `self`.
                const SOURCES: [$index; 2 * $lanes] = {
                    let (mut sources, mut lane) = ([0; 2 * $lanes], 0);
                    while lane < sources.len() {
                        sources[lane] = (lane / 2 + lane % 2 * $lanes) as $index;
                        lane += 1;
                    }
                    sources
                };
                let [low, high] = cast!(SOURCES, [$index; 2 * $lanes] => [__m512i; 2]);
                [Self(proven!($permute(self.0, low, other.0))), Self(proven!($permute(self.0, high, other.0)))]
            }
        }

        impl Isa for Wide<$real> {
            type Real = $real;
            type Token = Avx512;
            type Vector = Zmm<$register>;
            type Cell = [$real; $lanes];
            const WIDTH: usize = $lanes;

            #[inline(always)]
            fn new(token: Avx512) -> Self {
                Self(token, PhantomData)
            }

            #[inline(always)]
            fn portable(self) -> impl fearless_simd::Simd {
                self.0.avx2()
            }

            #[inline(always)]
            fn load(self, cell: &Self::Cell) -> Self::Vector {
                Zmm(cast!(*cell, [$real; $lanes] => $register))
            }

            #[inline(always)]
            fn cell(self, vector: Self::Vector) -> Self::Cell {
                cast!(vector.0, $register => [$real; $lanes])
            }

            #[inline(always)]
            fn broadcast(self, value: $real) -> Self::Vector {
                Zmm(proven!($set(value)))
            }

            #[inline(always)]
            fn shift_up(self, before: Self::Vector, this: Self::Vector) -> Self::Vector {
                let (low, high) = (cast!(before.0, $register => __m512i), cast!(this.0, $register => __m512i));
                Zmm(cast!(proven!($align::<{ $lanes - 1 }>(high, low)), __m512i => $register))
            }

            #[inline(always)]
            fn shift_down(self, this: Self::Vector, after: Self::Vector) -> Self::Vector {
                let (low, high) = (cast!(this.0, $register => __m512i), cast!(after.0, $register => __m512i));
                Zmm(cast!(proven!($align::<1>(high, low)), __m512i => $register))
            }
        }
    };
}

implement!(
    f32,
    16,
    __m512,
    u32,
    __mmask16,
    [
        _mm512_add_ps,
        _mm512_sub_ps,
        _mm512_mul_ps,
        _mm512_div_ps,
        _mm512_xor_ps,
        _mm512_fmadd_ps,
        _mm512_fmsub_ps,
        _mm512_sqrt_ps,
        _mm512_max_ps
    ],
    [_mm512_set1_ps, _mm512_cmp_ps_mask, _mm512_mask_blend_ps, _mm512_permutex2var_ps, _mm512_alignr_epi32]
);
implement!(
    f64,
    8,
    __m512d,
    u64,
    __mmask8,
    [
        _mm512_add_pd,
        _mm512_sub_pd,
        _mm512_mul_pd,
        _mm512_div_pd,
        _mm512_xor_pd,
        _mm512_fmadd_pd,
        _mm512_fmsub_pd,
        _mm512_sqrt_pd,
        _mm512_max_pd
    ],
    [_mm512_set1_pd, _mm512_cmp_pd_mask, _mm512_mask_blend_pd, _mm512_permutex2var_pd, _mm512_alignr_epi64]
);
