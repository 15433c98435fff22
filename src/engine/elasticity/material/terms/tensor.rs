//! Small tensors, with a point in each lane.

use base::simd::{Isa, Lanewise, Vector};

/// A tensor at a vector of points. A gradient is indexed [direction][component].
pub type Tensor<I, const D: usize> = [[Vector<I>; D]; D];

/// The independent [`ENTRIES`] of a symmetric tensor without trace.
pub type Deviator<I> = [Vector<I>; 5];

/// The row and the column of each; in 2D, only the first three count.
pub const ENTRIES: [(usize, usize); 5] = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2)];

/// The entries of a [`Deviator`] that count.
#[inline(always)]
pub const fn independent(dimension: usize) -> usize {
    2 * dimension - 1
}

#[inline(always)]
pub fn entries<I: Isa, const D: usize>(tensor: &Tensor<I, D>) -> Deviator<I> {
    let mut deviator = [tensor[0][0]; 5];
    for entry in 0..independent(D) {
        deviator[entry] = tensor[ENTRIES[entry].0][ENTRIES[entry].1];
    }
    deviator
}

/// The inverse of [`entries`].
#[inline(always)]
pub fn whole<I: Isa, const D: usize>(deviator: &Deviator<I>) -> Tensor<I, D> {
    let mut tensor = [[-(deviator[0] + deviator[2]); D]; D];
    for entry in 0..independent(D) {
        let (b, a) = ENTRIES[entry];
        (tensor[b][a], tensor[a][b]) = (deviator[entry], deviator[entry]);
    }
    tensor
}

/// The vector whose components come first in `cells`.
#[inline(always)]
pub fn load_vector<I: Isa, const D: usize>(isa: I, cells: &[I::Cell]) -> [Vector<I>; D] {
    let mut vector = [isa.zero(); D];
    for a in 0..D {
        vector[a] = isa.load(&cells[a]);
    }
    vector
}

#[inline(always)]
pub fn dot<I: Isa, const D: usize>(left: &[Vector<I>; D], right: &[Vector<I>; D]) -> Vector<I> {
    let mut sum = left[0] * right[0];
    for a in 1..D {
        sum = left[a].mul_add(right[a], sum);
    }
    sum
}

#[inline(always)]
pub fn scaled<I: Isa, const D: usize>(tensor: &Tensor<I, D>, factor: Vector<I>) -> Tensor<I, D> {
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
pub fn product<I: Isa, const D: usize, const TRANSPOSED: bool>(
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

/// A 2D gradient less its `hoop` entry times I. That has the same deviator as the 3D one, and no third entry.
#[inline(always)]
pub fn less_hoop<I: Isa, const D: usize>(mut gradient: Tensor<I, D>, hoop: Vector<I>) -> Tensor<I, D> {
    for b in 0..D {
        gradient[b][b] -= hoop;
    }
    gradient
}

/// 2e = ∇y + ∇yᵀ − ⅔ (div y) I. In plane strain the 3 stays a 3.
#[inline(always)]
pub fn deviatoric_strain<I: Isa, const D: usize>(isa: I, gradient: Tensor<I, D>) -> Tensor<I, D> {
    let mut divergence = gradient[0][0];
    for b in 1..D {
        divergence += gradient[b][b];
    }
    let mut strain = gradient;
    for b in 0..D {
        strain[b][b] = divergence.mul_add(isa.splat(-2.0 / 3.0), gradient[b][b] + gradient[b][b]);
        for a in 0..b {
            strain[b][a] = gradient[b][a] + gradient[a][b];
            strain[a][b] = strain[b][a];
        }
    }
    strain
}

/// The derivative by component `axis` of n, of the deviator of n⊗t + t⊗n, where t = α X n + β (n · X n) n.
#[inline(always)]
pub fn turned<I: Isa, const D: usize>(
    isa: I,
    tensor: &Tensor<I, D>,
    n: &[Vector<I>; D],
    [alpha, beta]: [Vector<I>; 2],
    axis: usize,
) -> Tensor<I, D> {
    let (mut image, mut change, mut result) = (*n, *n, *tensor);
    for b in 0..D {
        image[b] = dot::<I, D>(&tensor[b], n);
    }
    let along = beta * dot::<I, D>(&image, n);
    for b in 0..D {
        change[b] = alpha * tensor[b][axis] + (beta + beta) * image[axis] * n[b];
    }
    change[axis] += along;
    for b in 0..D {
        for a in 0..D {
            result[b][a] = n[b] * change[a] + change[b] * n[a];
        }
    }
    let mut trace = isa.zero();
    for b in 0..D {
        let traction = alpha * image[b] + along * n[b];
        result[axis][b] += traction;
        result[b][axis] += traction;
    }
    for b in 0..D {
        trace += result[b][b];
    }
    for b in 0..D {
        result[b][b] -= trace * isa.splat(1.0 / 3.0);
    }
    result
}
