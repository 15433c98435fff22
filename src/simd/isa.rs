//! What a kernel may ask of an instruction set and of its scalars, beyond arithmetic.

use bytemuck::Pod;
use fearless_simd::prelude::*;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

/// The lanes of the widest vector.
pub(crate) const MAX_WIDTH: usize = 16;

/// A register of lanes.
pub(crate) type Vector<I> = <I as Isa>::Vector;

/// The scalar of a kernel: `f32` or `f64`.
pub(crate) trait Real:
    Pod
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + fearless_simd::SimdFloatElement
{
    const ZERO: Self;

    /// Each instruction set, with lanes of this type.
    #[cfg(target_arch = "x86_64")]
    type Avx512: Isa<Real = Self, Token = fearless_simd::Avx512>;
    #[cfg(target_arch = "x86_64")]
    type Avx2: Isa<Real = Self, Token = fearless_simd::Avx2>;
    #[cfg(target_arch = "aarch64")]
    type Neon: Isa<Real = Self, Token = fearless_simd::Neon>;
    type Plain: Isa<Real = Self, Token = fearless_simd::Fallback>;

    /// The nearest value.
    fn from_f64(value: f64) -> Self;

    fn to_f64(self) -> f64;
}

/// An instruction set with lanes of one [`Real`]. A value proves that the processor has the set.
pub(crate) trait Isa: Copy {
    type Real: Real;
    type Token: Simd;
    type Vector: SimdFloat<Self::Token, Element = Self::Real>;
    /// A vector in memory: `[Real; WIDTH]`.
    type Cell: Pod;
    /// The lanes of a vector.
    const WIDTH: usize;

    fn new(token: Self::Token) -> Self;

    fn token(self) -> Self::Token;

    fn load(self, cell: &Self::Cell) -> Vector<Self>;

    fn cell(self, vector: Vector<Self>) -> Self::Cell;

    /// The lanes of `this` moved up by one, with the last lane of `before` in front.
    fn shift_up(self, before: Vector<Self>, this: Vector<Self>) -> Vector<Self>;

    /// The lanes of `this` moved down by one, with the first lane of `after` behind.
    #[inline(always)]
    fn shift_down(self, this: Vector<Self>, after: Vector<Self>) -> Vector<Self> {
        this.slide::<1>(after)
    }

    /// `value` in every lane.
    #[inline(always)]
    fn broadcast(self, value: Self::Real) -> Vector<Self> {
        Self::Vector::splat(self.token(), value)
    }

    /// `value`, rounded, in every lane.
    #[inline(always)]
    fn splat(self, value: f64) -> Vector<Self> {
        self.broadcast(Real::from_f64(value))
    }

    #[inline(always)]
    fn zero(self) -> Vector<Self> {
        self.splat(0.0)
    }

    /// Views whole vectors of `values` as cells.
    #[inline(always)]
    fn cells(self, values: &[Self::Real]) -> &[Self::Cell] {
        self.groups(values)
    }

    #[inline(always)]
    fn cells_mut(self, values: &mut [Self::Real]) -> &mut [Self::Cell] {
        self.groups_mut(values)
    }

    /// Views `values` as arrays of cells, less any remainder.
    #[inline(always)]
    fn groups<G: Pod>(self, values: &[Self::Real]) -> &[G] {
        let size = size_of::<G>() / size_of::<Self::Real>();
        bytemuck::cast_slice(&values[..values.len() / size * size])
    }

    #[inline(always)]
    fn groups_mut<G: Pod>(self, values: &mut [Self::Real]) -> &mut [G] {
        let size = size_of::<G>() / size_of::<Self::Real>();
        let whole = values.len() / size * size;
        bytemuck::cast_slice_mut(&mut values[..whole])
    }

    /// The vector that starts at `values[0]`.
    #[inline(always)]
    fn read(self, values: &[Self::Real]) -> Vector<Self> {
        Self::Vector::from_slice(self.token(), &values[..Self::WIDTH])
    }

    #[inline(always)]
    fn write(self, values: &mut [Self::Real], vector: Vector<Self>) {
        vector.store_slice(&mut values[..Self::WIDTH]);
    }

    /// Transposes the square that the first `WIDTH` vectors form.
    #[inline(always)]
    fn transpose(self, square: &mut [Vector<Self>; MAX_WIDTH]) {
        let half = Self::WIDTH / 2;
        for _ in 0..Self::WIDTH.ilog2() {
            let old = *square;
            for i in 0..half {
                square[2 * i] = old[i].zip_low(old[i + half]);
                square[2 * i + 1] = old[i].zip_high(old[i + half]);
            }
        }
    }
}

/// The instruction set `S` with lanes of `T`.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S, T>(S, PhantomData<T>);

macro_rules! implement_isa {
    ($token:ident, $real:ty, $vector:ident, $bytes:literal) => {
        impl Isa for Lanes<fearless_simd::$token, $real> {
            type Real = $real;
            type Token = fearless_simd::$token;
            type Vector = <Self::Token as Simd>::$vector;
            type Cell = [$real; $bytes / size_of::<$real>()];
            const WIDTH: usize = $bytes / size_of::<$real>();

            #[inline(always)]
            fn new(token: Self::Token) -> Self {
                Self(token, PhantomData)
            }

            #[inline(always)]
            fn token(self) -> Self::Token {
                self.0
            }

            #[inline(always)]
            fn load(self, cell: &Self::Cell) -> Vector<Self> {
                SimdFrom::simd_from(self.0, *cell)
            }

            #[inline(always)]
            fn cell(self, vector: Vector<Self>) -> Self::Cell {
                vector.into()
            }

            #[inline(always)]
            fn shift_up(self, before: Vector<Self>, this: Vector<Self>) -> Vector<Self> {
                before.slide::<{ $bytes / size_of::<$real>() - 1 }>(this)
            }
        }
    };
}

macro_rules! implement_real {
    ($real:ty, $vector:ident) => {
        impl Real for $real {
            const ZERO: Self = 0.0;

            #[cfg(target_arch = "x86_64")]
            type Avx512 = Lanes<fearless_simd::Avx512, Self>;
            #[cfg(target_arch = "x86_64")]
            type Avx2 = Lanes<fearless_simd::Avx2, Self>;
            #[cfg(target_arch = "aarch64")]
            type Neon = Lanes<fearless_simd::Neon, Self>;
            type Plain = Lanes<fearless_simd::Fallback, Self>;

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.into()
            }
        }

        #[cfg(target_arch = "x86_64")]
        implement_isa!(Avx512, $real, $vector, 64);
        #[cfg(target_arch = "x86_64")]
        implement_isa!(Avx2, $real, $vector, 32);
        #[cfg(target_arch = "aarch64")]
        implement_isa!(Neon, $real, $vector, 16);
        implement_isa!(Fallback, $real, $vector, 16);
    };
}

implement_real!(f32, f32s);
implement_real!(f64, f64s);
