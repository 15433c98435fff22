//! Small matrices on symmetric nodes, applied to the even and odd parts of a line at half the cost.

use base::simd::{Isa, Lanewise, Real, Vector};
use ndarray::ArrayView2;

/// Half of the nine nodes of the highest order.
const HALF: usize = 5;

/// The upper half of a matrix that is symmetric or antisymmetric about its centre.
#[derive(Clone, Copy)]
pub(super) struct Folded<T> {
    even: [[T; HALF]; HALF],
    odd: [[T; HALF]; HALF],
}

impl<T: Real> Folded<T> {
    pub fn new(matrix: ArrayView2<f64>) -> Self {
        let (rows, columns) = matrix.dim();
        let mut folded = Self { even: [[T::ZERO; HALF]; HALF], odd: [[T::ZERO; HALF]; HALF] };
        for (i, j) in (0..rows.div_ceil(2)).flat_map(|i| (0..columns.div_ceil(2)).map(move |j| (i, j))) {
            let (left, right) = (matrix[(i, j)], matrix[(i, columns - 1 - j)]);
            (folded.even[i][j], folded.odd[i][j]) =
                (T::from_f64((left + right) / 2.0), T::from_f64((left - right) / 2.0));
        }
        folded
    }

    /// The matrix times `factor`. A derivative is the antisymmetric kind.
    #[inline(always)]
    pub fn times<I: Isa<Real = T>, const IN: usize, const OUT: usize, const DERIVATIVE: bool>(
        &self,
        factor: Vector<I>,
    ) -> Operator<I, IN, OUT, DERIVATIVE> {
        let mut scaled = Folded { even: [[factor; HALF]; HALF], odd: [[factor; HALF]; HALF] };
        for i in 0..OUT.div_ceil(2) {
            for j in 0..IN.div_ceil(2) {
                (scaled.even[i][j], scaled.odd[i][j]) = (factor * self.even[i][j], factor * self.odd[i][j]);
            }
        }
        Operator(scaled)
    }
}

/// A [`Folded`] matrix of `OUT` rows and `IN` columns, ready in registers.
pub(super) struct Operator<I: Isa, const IN: usize, const OUT: usize, const DERIVATIVE: bool>(Folded<Vector<I>>);

impl<I: Isa, const IN: usize, const OUT: usize, const DERIVATIVE: bool> Operator<I, IN, OUT, DERIVATIVE> {
    #[inline(always)]
    pub fn apply(&self, line: &[Vector<I>; IN]) -> [Vector<I>; OUT] {
        let (mut sums, mut differences) = ([line[IN / 2]; HALF], [line[0]; HALF]);
        for j in 0..IN / 2 {
            (sums[j], differences[j]) = (line[j] + line[IN - 1 - j], line[j] - line[IN - 1 - j]);
        }
        let mut result = [line[0]; OUT];
        for i in 0..OUT.div_ceil(2) {
            let (mut even, mut odd) = (self.0.even[i][0] * sums[0], self.0.odd[i][0] * differences[0]);
            for j in 1..IN.div_ceil(2) {
                even = self.0.even[i][j].mul_add(sums[j], even);
            }
            for j in 1..IN / 2 {
                odd = self.0.odd[i][j].mul_add(differences[j], odd);
            }
            if 2 * i + 1 == OUT {
                result[i] = if DERIVATIVE { odd } else { even };
            } else {
                (result[i], result[OUT - 1 - i]) = (even + odd, if DERIVATIVE { odd - even } else { even - odd });
            }
        }
        result
    }
}
