//! min |g − B Y z| over as many columns as its conditioning allows: the loop of the paper's Algorithm SOLVE.

use faer::Mat;

/// When to stop taking columns.
#[derive(Clone, Copy)]
pub enum Stop {
    /// Before κ₁(Rₖ) passes this limit, the paper's 1 / ε.
    Condition(f64),
    /// After the first K.
    Columns(usize),
}

pub(super) struct Fit {
    /// z, which is zero for the columns left out.
    pub weights: Vec<f64>,
    /// κ₁(Rₖ) after each column taken.
    pub conditions: Vec<f64>,
}

/// Householder QR, a column at a time, with R⁻¹ and κ₁(R) kept up to date. O(rows × columns²).
///
/// The paper leaves the order of the columns open. Each step here takes the one with the most left outside the
/// span of those before, so that the columns which the stop leaves out are the ones that matter least.
pub(super) fn least_squares(mut matrix: Mat<f64>, mut target: Vec<f64>, stop: Stop) -> Fit {
    let (limit, most) = match stop {
        Stop::Condition(limit) => (limit, matrix.ncols()),
        Stop::Columns(count) => (f64::MAX, count.min(matrix.ncols())),
    };
    let mut waiting: Vec<usize> = (0..most).collect();
    let mut remainders: Vec<f64> =
        waiting.iter().map(|&c| dot(matrix.col_as_slice(c), matrix.col_as_slice(c))).collect();
    let (mut taken, mut conditions, mut inverse) = (Vec::new(), Vec::new(), Vec::<Vec<f64>>::new());
    let (mut norm, mut inverse_norm) = (0.0, 0.0);
    for k in 0..most.min(matrix.nrows()) {
        let next = (0..waiting.len()).max_by(|&a, &b| remainders[waiting[a]].total_cmp(&remainders[waiting[b]]));
        let column = waiting.swap_remove(next.unwrap_or_default());
        let (top, bottom) = matrix.col_as_slice(column).split_at(k);
        let diagonal = -remainders[column].sqrt().copysign(bottom[0]);

        // The new column of R⁻¹ is (−R⁻¹ r / σ, 1 / σ).
        let mut added = vec![0.0; k + 1];
        added[k] = 1.0 / diagonal;
        for (earlier, entry) in inverse.iter().zip(top) {
            add_multiple(&mut added, -entry / diagonal, earlier);
        }
        let sum = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
        (norm, inverse_norm) = (f64::max(norm, sum(top) + diagonal.abs()), f64::max(inverse_norm, sum(&added)));
        if diagonal == 0.0 || norm * inverse_norm > limit {
            break;
        }

        let mut mirror = bottom.to_vec();
        mirror[0] -= diagonal;
        let factor = -2.0 / dot(&mirror, &mirror);
        let reflect = |values: &mut [f64]| add_multiple(values, factor * dot(&mirror, values), &mirror);
        reflect(&mut target[k..]);
        for &other in &waiting {
            let values = &mut matrix.col_as_slice_mut(other)[k..];
            reflect(values);
            remainders[other] = dot(&values[1..], &values[1..]);
        }
        matrix[(k, column)] = diagonal;
        taken.push(column);
        inverse.push(added);
        conditions.push(norm * inverse_norm);
    }

    let mut weights = vec![0.0; matrix.ncols()];
    for (k, &column) in taken.iter().enumerate().rev() {
        weights[column] = target[k] / matrix[(k, column)];
        add_multiple(&mut target[..k], -weights[column], matrix.col_as_slice(column));
    }
    Fit { weights, conditions }
}

/// Eight running sums, which the compiler keeps in vectors.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

fn add_multiple(values: &mut [f64], factor: f64, other: &[f64]) {
    values.iter_mut().zip(other).for_each(|(value, other)| *value += factor * other);
}
