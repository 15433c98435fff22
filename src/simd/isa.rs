//! What a kernel may ask of an instruction set, beyond arithmetic.

use bytemuck::Pod;
use fearless_simd::prelude::*;

/// The lanes of the widest vector.
pub(crate) const MAX_WIDTH: usize = 8;

/// A register of `f64` lanes.
pub(crate) type Vector<I> = <I as Simd>::f64s;

/// An instruction set, as a token that proves that the processor has it.
pub(crate) trait Isa: Simd {
    /// The lanes of a [`Vector`].
    const WIDTH: usize;
    /// A vector in memory: `[f64; WIDTH]`.
    type Cell: Pod;

    fn load(self, cell: &Self::Cell) -> Vector<Self>;

    fn cell(self, vector: Vector<Self>) -> Self::Cell;

    /// The lanes of `this` moved up by one, with the last lane of `before` in front.
    fn shift_up(self, before: Vector<Self>, this: Vector<Self>) -> Vector<Self>;

    /// The lanes of `this` moved down by one, with the first lane of `after` behind.
    #[inline(always)]
    fn shift_down(self, this: Vector<Self>, after: Vector<Self>) -> Vector<Self> {
        this.slide::<1>(after)
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Vector<Self> {
        Vector::<Self>::splat(self, value)
    }

    #[inline(always)]
    fn zero(self) -> Vector<Self> {
        self.splat(0.0)
    }

    /// Views whole vectors of `values` as cells.
    #[inline(always)]
    fn cells(self, values: &[f64]) -> &[Self::Cell] {
        self.groups(values)
    }

    #[inline(always)]
    fn cells_mut(self, values: &mut [f64]) -> &mut [Self::Cell] {
        self.groups_mut(values)
    }

    /// Views `values` as arrays of cells, less any remainder.
    #[inline(always)]
    fn groups<T: Pod>(self, values: &[f64]) -> &[T] {
        let size = size_of::<T>() / size_of::<f64>();
        bytemuck::cast_slice(&values[..values.len() / size * size])
    }

    #[inline(always)]
    fn groups_mut<T: Pod>(self, values: &mut [f64]) -> &mut [T] {
        let size = size_of::<T>() / size_of::<f64>();
        let whole = values.len() / size * size;
        bytemuck::cast_slice_mut(&mut values[..whole])
    }

    /// The vector that starts at `values[0]`.
    #[inline(always)]
    fn read(self, values: &[f64]) -> Vector<Self> {
        Vector::<Self>::from_slice(self, &values[..Self::WIDTH])
    }

    #[inline(always)]
    fn write(self, values: &mut [f64], vector: Vector<Self>) {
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

macro_rules! implement {
    ($token:ty, $width:literal) => {
        impl Isa for $token {
            const WIDTH: usize = $width;
            type Cell = [f64; $width];

            #[inline(always)]
            fn load(self, cell: &Self::Cell) -> Vector<Self> {
                SimdFrom::simd_from(self, *cell)
            }

            #[inline(always)]
            fn cell(self, vector: Vector<Self>) -> Self::Cell {
                vector.into()
            }

            #[inline(always)]
            fn shift_up(self, before: Vector<Self>, this: Vector<Self>) -> Vector<Self> {
                before.slide::<{ $width - 1 }>(this)
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
implement!(fearless_simd::Avx512, 8);
#[cfg(target_arch = "x86_64")]
implement!(fearless_simd::Avx2, 4);
#[cfg(target_arch = "aarch64")]
implement!(fearless_simd::Neon, 2);
implement!(fearless_simd::Fallback, 2);
