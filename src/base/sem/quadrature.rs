//! Legendre polynomials and the Gauss rules on [−1, 1].

use std::f64::consts::PI;

/// Pₙ(x) and Pₙ′(x) for n = 0, 1 and so on without end, at one step of the recurrence each.
pub fn legendre_sequence(x: f64) -> impl Iterator<Item = (f64, f64)> {
    (0..).scan((0.0, 1.0, 0.0), move |state, degree: u32| {
        let (n, (before, value, slope)) = (f64::from(degree), *state);
        *state = (value, ((2.0 * n + 1.0) * x * value - n * before) / (n + 1.0), x * slope + (n + 1.0) * value);
        Some((value, slope))
    })
}

/// Pₙ(x) and Pₙ′(x).
pub fn legendre(degree: usize, x: f64) -> (f64, f64) {
    legendre_sequence(x).nth(degree).expect("the sequence has no end")
}

/// Points in increasing order, and their weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub points: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Rule {
    /// The Gauss–Legendre rule of `count` points, exact to degree 2 `count` − 1.
    pub fn gauss(count: usize) -> Self {
        let guess = |i: usize| -(PI * (i as f64 + 0.75) / (count as f64 + 0.5)).cos();
        let points = symmetric(count, |i| newton(guess(i), |x| legendre(count, x)));
        let weight = |&x: &f64| 2.0 / ((1.0 - x * x) * legendre(count, x).1.powi(2));
        Self { weights: points.iter().map(weight).collect(), points }
    }

    /// The Gauss–Lobatto rule of `degree` + 1 points, exact to degree 2 `degree` − 1.
    pub fn lobatto(degree: usize) -> Self {
        let scale = (degree * (degree + 1)) as f64;
        // The points are the roots of (1 − x²) Pₙ′, whose derivative is −n (n + 1) Pₙ.
        let polynomial = |x: f64| {
            let (value, slope) = legendre(degree, x);
            ((1.0 - x * x) * slope, -scale * value)
        };
        let points = symmetric(degree + 1, |i| newton(-(PI * i as f64 / degree as f64).cos(), polynomial));
        let weight = |&x: &f64| 2.0 / (scale * legendre(degree, x).0.powi(2));
        Self { weights: points.iter().map(weight).collect(), points }
    }

    /// This rule on each of `pieces` equal parts of [−1, 1].
    pub fn repeated(&self, pieces: usize) -> Self {
        let count = pieces as f64;
        let place = |piece: usize| self.points.iter().map(move |x| (2.0 * piece as f64 + 1.0 + x) / count - 1.0);
        Self {
            points: (0..pieces).flat_map(place).collect(),
            weights: (0..pieces).flat_map(|_| self.weights.iter().map(|w| w / count)).collect(),
        }
    }

    /// The points and weights on [`from`, `to`].
    pub fn on(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
        let half = (to - from) / 2.0;
        self.points.iter().zip(&self.weights).map(move |(x, w)| (from + half * (x + 1.0), half * w))
    }
}

/// Mirrors the lower half of the points, so that the even–odd kernels see an exact symmetry.
fn symmetric(count: usize, point: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut points = vec![0.0; count];
    for i in 0..count / 2 {
        points[i] = point(i);
        points[count - 1 - i] = -points[i];
    }
    points
}

fn newton(mut x: f64, function: impl Fn(f64) -> (f64, f64)) -> f64 {
    for _ in 0..50 {
        let (value, slope) = function(x);
        x -= value / slope;
        if (value / slope).abs() < 1e-15 {
            break;
        }
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_exact_to(rule: &Rule, degree: usize) {
        for power in 0..=degree as i32 {
            let sum: f64 = rule.on(0.0, 1.0).map(|(x, w)| w * x.powi(power)).sum();
            assert!((sum * f64::from(power + 1) - 1.0).abs() < 1e-13, "x^{power} by {rule:?}");
        }
    }

    #[test]
    fn rules_integrate_their_polynomials() {
        for n in 1..=24 {
            assert_exact_to(&Rule::gauss(n), 2 * n - 1);
            assert_exact_to(&Rule::gauss(n).repeated(3), 2 * n - 1);
            assert_exact_to(&Rule::lobatto(n), 2 * n - 1);
            assert_eq!(Rule::lobatto(n).points[0], -1.0);
        }
    }
}
