//! The frequencies of the steady sinusoids in a signal, by multiple signal classification (MUSIC).
//!
//! Every stretch of a sum of K sinusoids lies in one space of 2K dimensions, which the leading eigenvectors of the
//! stretches' covariance span. A frequency is in the signal if its own stretch, exp(iθn), lies in that space too. Unlike a
//! Fourier transform, this separates frequencies that are closer than one cycle over the signal's length.

use faer::Mat;
use num_complex::Complex64;
use solvers::dense;
use std::f64::consts::PI;

const MOST_DIMENSIONS: usize = 48;
/// Eigenvalues under this share of the greatest are rounding, or too weak to matter.
const WEAK: f64 = 1e-11;
/// The share of a tone's stretch that may lie outside the space.
const MISFIT: f64 = 1e-6;
const SCANNED: usize = 4096;

/// In cycles a sample. The stretches have `len` samples.
pub(super) fn tones(signal: &[f64], len: usize) -> Vec<f64> {
    let stretches = Mat::from_fn(signal.len() + 1 - len, len, |first, n| signal[first + n]);
    let covariance = dense::product(stretches.transpose(), stretches.as_ref());
    let Some((values, vectors)) = dense::symmetric_eigen(&covariance) else { return Vec::new() };
    let leading = (0..len).rev().take(MOST_DIMENSIONS.min(len / 2));
    let space: Vec<_> = leading.filter(|&j| values[j] > WEAK * values[len - 1]).map(|j| vectors.col(j)).collect();
    let misfit = |angle: f64| {
        let turn = Complex64::cis(angle);
        let inside = space.iter().map(|vector| vector.iter().fold(Complex64::ZERO, |sum, value| sum * turn + value));
        1.0 - inside.map(|product| product.norm_sqr()).sum::<f64>() / len as f64
    };
    let angle = |i: usize| PI * i as f64 / SCANNED as f64;
    let scan: Vec<_> = (0..=SCANNED).map(|i| misfit(angle(i))).collect();
    let dips = (1..SCANNED).filter(|&i| scan[i] < scan[i - 1].min(0.1) && scan[i] <= scan[i + 1]);
    let angles = dips.map(|i| minimise(misfit, angle(i - 1), angle(i + 1)));
    angles.filter(|&angle| misfit(angle) < MISFIT).map(|angle| angle / (2.0 * PI)).collect()
}

/// Ternary search, for a function with one minimum in the interval.
fn minimise(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    while high - low > 1e-10 {
        let third = (high - low) / 3.0;
        if function(low + third) < function(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    (low + high) / 2.0
}
