//! Bessel functions of whole order, for the exact solutions.

use num_complex::Complex64;
use std::f64::consts::FRAC_2_PI;

const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// Jₙ(x) for x > 0 and n from 0 to beyond `highest`, until it is negligible.
pub(super) fn first_kind(highest: usize, x: f64) -> Vec<f64> {
    complex_first_kind(highest, x.into()).iter().map(|value| value.re).collect()
}

/// The same near the positive real axis.
pub(super) fn complex_first_kind(highest: usize, x: Complex64) -> Vec<Complex64> {
    // The ratios Jₙ / Jₙ₋₁ are stable downwards, and J₀ + 2 J₂ + 2 J₄ + … = 1.
    let count = highest.max((1.2 * x.norm()) as usize) + 30;
    let mut values = vec![Complex64::ZERO; count + 1];
    for n in (1..count).rev() {
        values[n] = 1.0 / (2.0 * n as f64 / x - values[n + 1]);
    }
    values[0] = Complex64::ONE;
    for n in 1..count {
        values[n] = values[n] * values[n - 1];
    }
    let sum = 2.0 * values.iter().step_by(2).sum::<Complex64>() - 1.0;
    values.iter().map(|value| value / sum).collect()
}

/// Hₙ(x) = Jₙ + i Yₙ for n from 0 to `highest`. Y₀ and Y₁ come from Neumann's series, and Y is stable upwards.
pub(super) fn hankel(highest: usize, x: impl Into<Complex64>) -> Vec<Complex64> {
    let x = x.into();
    let (j, logarithm) = (complex_first_kind(highest, x), (x / 2.0).ln() + EULER_GAMMA);
    let series = |term: &dyn Fn(usize) -> Complex64| -> Complex64 {
        (1..j.len() / 2).map(|k| term(2 * k) / k as f64 * if k % 2 == 0 { 1.0 } else { -1.0 }).sum()
    };
    let mut y = vec![
        FRAC_2_PI * (logarithm * j[0] - 2.0 * series(&|n| j[n])),
        FRAC_2_PI * (logarithm * j[1] - j[0] / x + series(&|n| j[n - 1] - j[n + 1])),
    ];
    for n in 1..highest {
        y.push(2.0 * n as f64 / x * y[n] - y[n - 1]);
    }
    j.into_iter().zip(y).map(|(j, y)| j + Complex64::I * y).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_functions_have_their_tabulated_values_and_wronskian() {
        assert!((hankel(1, 1.0)[0] - Complex64::new(0.765_197_686_6, 0.088_256_964_2)).norm() < 1e-9);
        for x in [0.01, 1.0, 7.3, 40.0] {
            for pair in hankel(20, x).windows(2) {
                let wronskian = pair[1].re * pair[0].im - pair[0].re * pair[1].im;
                assert!((wronskian * x / FRAC_2_PI - 1.0).abs() < 1e-10, "x = {x}");
            }
        }
    }
}
