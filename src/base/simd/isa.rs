//! What a kernel may ask of an instruction set and of its scalars, beyond arithmetic.

use super::Lanewise;
use bytemuck::Pod;
use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

/// The lanes of the widest vector.
pub const MAX_WIDTH: usize = 16;

/// A register of lanes.
pub type Vector<I> = <I as Isa>::Vector;

/// The scalar of a kernel: `f32` or `f64`.
pub trait Real:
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
{
    const ZERO: Self;

    /// Each instruction set, with lanes of this type.
    #[cfg(target_arch = "x86_64")]
    type Avx512: Isa<Real = Self, Token = super::detect::Avx512>;
    #[cfg(target_arch = "x86_64")]
    type Avx2: Isa<Real = Self, Token = fearless_simd::Avx2>;
    #[cfg(target_arch = "aarch64")]
    type Neon: Isa<Real = Self, Token = fearless_simd::Neon>;
    type Plain: Isa<Real = Self, Token = super::detect::Baseline>;

    /// The nearest value.
    fn from_f64(value: f64) -> Self;

    fn to_f64(self) -> f64;
}

/// An instruction set with lanes of one [`Real`]. A value proves that the processor has the set.
pub trait Isa: Copy {
    type Real: Real;
    type Token;
    type Vector: Lanewise<Real = Self::Real>;
    /// A vector in memory: `[Real; WIDTH]`.
    type Cell: Pod;
    /// The lanes of a vector.
    const WIDTH: usize;

    fn new(token: Self::Token) -> Self;

    /// The token for `fearless_simd`'s vectors of a fixed length.
    fn portable(self) -> impl fearless_simd::Simd;

    fn load(self, cell: &Self::Cell) -> Vector<Self>;

    fn cell(self, vector: Vector<Self>) -> Self::Cell;

    /// The lanes of `this` moved up by one, with the last lane of `before` in front.
    fn shift_up(self, before: Vector<Self>, this: Vector<Self>) -> Vector<Self>;

    /// The lanes of `this` moved down by one, with the first lane of `after` behind.
    fn shift_down(self, this: Vector<Self>, after: Vector<Self>) -> Vector<Self>;

    /// `value` in every lane.
    fn broadcast(self, value: Self::Real) -> Vector<Self>;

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
        self.load(&self.cells(&values[..Self::WIDTH])[0])
    }

    #[inline(always)]
    fn write(self, values: &mut [Self::Real], vector: Vector<Self>) {
        self.cells_mut(&mut values[..Self::WIDTH])[0] = self.cell(vector);
    }

    #[inline(always)]
    fn first_lane(self, vector: Vector<Self>) -> Self::Real {
        bytemuck::cast_slice(&[self.cell(vector)])[0]
    }

    /// Transposes the square that the first `WIDTH` vectors form.
    #[inline(always)]
    fn transpose(self, square: &mut [Vector<Self>; MAX_WIDTH]) {
        let half = Self::WIDTH / 2;
        for _ in 0..Self::WIDTH.ilog2() {
            let old = *square;
            for i in 0..half {
                [square[2 * i], square[2 * i + 1]] = old[i].interleave(old[i + half]);
            }
        }
    }
}
