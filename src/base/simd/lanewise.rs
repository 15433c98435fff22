//! The arithmetic of a vector, lane by lane.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

/// A register of floating-point lanes.
pub trait Lanewise:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<Self::Real, Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    type Real;
    /// A truth for each lane.
    type Mask: Copy;

    /// A vector of the same kind, with `value` in every lane.
    fn filled(self, value: Self::Real) -> Self;

    /// [`Self::mul_add`] with one `factor` for all lanes.
    #[inline(always)]
    fn scale_add(self, factor: Self::Real, term: Self) -> Self {
        self.mul_add(self.filled(factor), term)
    }

    /// `self` × `factor` + `term`, rounded once where the processor can.
    fn mul_add(self, factor: Self, term: Self) -> Self;

    /// `self` × `factor` − `term`.
    fn mul_sub(self, factor: Self, term: Self) -> Self;

    fn sqrt(self) -> Self;

    fn max(self, other: Self) -> Self;

    fn equals(self, other: Self) -> Self::Mask;

    fn is_below(self, other: Self) -> Self::Mask;

    /// The lanes of `replacement` where the `mask` is true, and of `self` elsewhere.
    fn replaced(self, mask: Self::Mask, replacement: Self) -> Self;

    /// The lanes of the two in turn: those of their lower halves, and those of their upper halves.
    fn interleave(self, other: Self) -> [Self; 2];
}
