//! Small tensors, with a point in each lane.

use base::simd::{Isa, Lanewise, Vector};

/// A tensor at a vector of points. A gradient is indexed [direction][component].
pub(super) type Tensor<I, const D: usize> = [[Vector<I>; D]; D];

#[inline(always)]
pub(super) fn dot<I: Isa, const D: usize>(left: &[Vector<I>; D], right: &[Vector<I>; D]) -> Vector<I> {
    let mut sum = left[0] * right[0];
    for a in 1..D {
        sum = left[a].mul_add(right[a], sum);
    }
    sum
}

#[inline(always)]
pub(super) fn scaled<I: Isa, const D: usize>(tensor: &Tensor<I, D>, factor: Vector<I>) -> Tensor<I, D> {
    let mut result = *tensor;
    for b in 0..D {
        for a in 0..D {
            result[b][a] *= factor;
        }
    }
    result
}

/// `left` × `right`, or `left`ᵀ × `right`.
#[inline(always)]
pub(super) fn product<I: Isa, const D: usize, const TRANSPOSED: bool>(
    left: &Tensor<I, D>,
    right: &Tensor<I, D>,
) -> Tensor<I, D> {
    let mut result = *right;
    for b in 0..D {
        for a in 0..D {
            for k in 0..D {
                let factor = if TRANSPOSED { left[k][b] } else { left[b][k] };
                result[b][a] = if k == 0 { factor * right[k][a] } else { factor.mul_add(right[k][a], result[b][a]) };
            }
        }
    }
    result
}
