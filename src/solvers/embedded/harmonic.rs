//! The 2N + 2 harmonic polynomials of odd degree N in each variable, by their traces on the frame.

use super::frame::EmbeddingFrame;
use super::modes::Modes;
use base::sem::legendre;
use base::sem::quadrature::Rule;
use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;

/// A column per polynomial, in the order of [`Modes::rim`]: the parts of p₀(z) to p_N(z), and Im p_N₊₁(z).
///
/// The pₖ are orthonormal along the frame. Powers of z would do in theory, but are nearly dependent.
pub(super) fn traces(frame: &EmbeddingFrame, modes: &Modes) -> Mat<f64> {
    let size = modes.size();
    let rule = Rule::lobatto(size - 1);
    let [width, height] = frame.half.map(|half| half / frame.half[0].hypot(frame.half[1]));
    // The sides ξ = −1, ξ = 1, η = −1 and η = 1, one after the other.
    let place = |side: usize, x: f64| match (side / 2, if side.is_multiple_of(2) { -1.0 } else { 1.0 }) {
        (0, end) => Complex64::new(width * end, height * x),
        (_, end) => Complex64::new(width * x, height * end),
    };
    let points: Vec<_> = (0..4).flat_map(|side| rule.points.iter().map(move |&x| place(side, x))).collect();
    let polynomials = arnoldi(&points, &rule.weights.repeat(4), size + 1);

    let to_modes = modes.basis.partial_piv_lu().solve(legendre::coefficients(&rule));
    let sides = [0, 1, 2, 3].map(|side| {
        &to_modes
            * Mat::from_fn(size, 2 * size, |node, k| match polynomials[k.div_ceil(2)][side * size + node] {
                value if k.is_multiple_of(2) => value.re,
                value => value.im,
            })
    });
    let rim = modes.rim();
    Mat::from_fn(rim.len(), 2 * size, |row, k| match rim[row] {
        (i @ (0 | 1), j) => sides[i][(j, k)],
        (i, j) => sides[2 + j][(i, k)],
    })
}

/// The values of the first `count` polynomials that are orthonormal on these weighted points.
fn arnoldi(points: &[Complex64], weights: &[f64], count: usize) -> Vec<Vec<Complex64>> {
    // The points are symmetric about the real axis, so every product is real.
    let product = |a: &[Complex64], b: &[Complex64]| -> f64 {
        a.iter().zip(b).zip(weights).map(|((a, b), weight)| weight * (a.re * b.re + a.im * b.im)).sum()
    };
    let mut polynomials: Vec<Vec<Complex64>> = Vec::with_capacity(count);
    let mut next = vec![Complex64::ONE; points.len()];
    for _ in 0..count {
        for earlier in &polynomials {
            let overlap = product(earlier, &next);
            next.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= overlap * earlier);
        }
        let norm = product(&next, &next).sqrt();
        polynomials.push(next.iter().map(|value| value / norm).collect());
        next.iter_mut().zip(points).for_each(|(value, z)| *value *= z / norm);
    }
    polynomials
}
