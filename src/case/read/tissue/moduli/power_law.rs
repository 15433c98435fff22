//! The fewest Prony terms that follow (iω)^α over a band around ω = 1.
//!
//! The relative error is minimised by Levenberg and Marquardt's method, in the logarithms of the moduli and the times, which
//! keeps them positive. With free times a decade takes two or three terms, and each further one takes one or two more.

use faer::{Col, Mat};
use num_complex::Complex64;
use solvers::dense;
use std::f64::consts::PI;

/// Of G. The wave number's error is half of that.
const TOLERANCE: f64 = 0.01;
const MOST_TERMS: usize = 12;
const ROUNDS: usize = 300;

pub(super) struct PowerLaw {
    power: f64,
    /// The logarithms of μ, and then of each term's modulus and time.
    logarithms: Col<f64>,
    /// The greatest relative error in the band.
    pub misfit: f64,
}

impl PowerLaw {
    /// For a band whose ends have this `ratio`.
    pub fn fit(power: f64, ratio: f64) -> Self {
        let mut law = Self::with_terms(power, ratio.ln() / 2.0, 1);
        while law.misfit > TOLERANCE && law.terms().len() < MOST_TERMS {
            law = Self::with_terms(power, ratio.ln() / 2.0, law.terms().len() + 1);
        }
        law
    }

    pub fn long_time(&self) -> f64 {
        self.logarithms[0].exp()
    }

    /// Each term's modulus and time, from the slowest on.
    pub fn terms(&self) -> Vec<[f64; 2]> {
        let term = |k: usize| [1, 2].map(|part| self.logarithms[2 * k + part].exp());
        let mut terms = Vec::from_iter((0..self.logarithms.nrows() / 2).map(term));
        terms.sort_by(|a, b| b[1].total_cmp(&a[1]));
        terms
    }

    /// The band is |ln ω| ≤ `reach`.
    fn with_terms(power: f64, reach: f64, count: usize) -> Self {
        // At first the terms are the steps of a staircase along ω^α, which goes somewhat beyond the band.
        let edge = |k: usize| (reach + 1.5) * (2.0 * k as f64 / count as f64 - 1.0);
        let start = Col::from_fn(2 * count + 1, |j| match j {
            0 => power * edge(0),
            _ if j % 2 == 1 => ((power * edge(j / 2 + 1)).exp() - (power * edge(j / 2)).exp()).ln(),
            _ => -(edge(j / 2 - 1) + edge(j / 2)) / 2.0,
        });
        let mut law = Self { power, logarithms: start, misfit: 0.0 };
        // Chebyshev's points make least squares nearly the least greatest error.
        let samples = 8 * (count + 1);
        let points = Vec::from_iter((0..samples).map(|i| reach * (PI * (i as f64 + 0.5) / samples as f64).cos()));
        let mut damping = 1e-2 * samples as f64;
        for _ in 0..ROUNDS {
            let (errors, slopes) = law.linearised(&points);
            let mut normal = dense::product(slopes.transpose(), slopes.as_ref());
            (0..normal.nrows()).for_each(|j| normal[(j, j)] += damping);
            let gradient = dense::product(slopes.transpose(), errors.as_mat());
            let Some(change) = dense::solve_positive(&normal, &gradient) else { break };
            let trial = Self { logarithms: &law.logarithms - change.col(0), ..law };
            if trial.linearised(&points).0.norm_l2() < errors.norm_l2() {
                (law, damping) = (trial, (damping / 3.0).max(1e-10));
            } else if damping > 1e6 {
                break;
            } else {
                damping *= 4.0;
            }
        }
        let error = |i: i32| law.error(reach * f64::from(i) / 100.0).0.norm();
        Self { misfit: (-100..=100).map(error).fold(0.0, f64::max), ..law }
    }

    /// The relative error at ω = exp(`point`), and its slope by each logarithm.
    fn error(&self, point: f64) -> (Complex64, Vec<Complex64>) {
        let rate = Complex64::new(0.0, point.exp());
        let exact = rate.powf(self.power);
        let mut slopes = vec![self.long_time() / exact];
        let mut error = slopes[0] - 1.0;
        for k in 0..self.logarithms.nrows() / 2 {
            let [modulus, time] = [1, 2].map(|part| self.logarithms[2 * k + part].exp());
            let term = modulus * rate * time / (1.0 + rate * time) / exact;
            error += term;
            slopes.extend([term, term / (1.0 + rate * time)]);
        }
        (error, slopes)
    }

    /// The same at all the points, with a row for each real and each imaginary part.
    fn linearised(&self, points: &[f64]) -> (Col<f64>, Mat<f64>) {
        let rows = Vec::from_iter(points.iter().map(|&point| self.error(point)));
        let part = |value: Complex64, row: usize| if row.is_multiple_of(2) { value.re } else { value.im };
        (
            Col::from_fn(2 * rows.len(), |i| part(rows[i / 2].0, i)),
            Mat::from_fn(2 * rows.len(), self.logarithms.nrows(), |i, j| part(rows[i / 2].1[j], i)),
        )
    }
}
