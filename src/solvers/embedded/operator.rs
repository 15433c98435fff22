//! L u = α u − div(β ∇u) on the frame.

use super::frame::{EmbeddingFrame, PlaneFunction, pairs};
use base::error::Result;
use base::sem::legendre;
use base::sem::quadrature::Rule;
use faer::Mat;

/// L = shift − diffusion₀ ∂²/∂ξ² − diffusion₁ ∂²/∂η².
#[derive(Clone, Copy)]
pub(super) struct Constant {
    pub shift: f64,
    pub diffusion: [f64; 2],
}

/// α and β at the points of a quadrature rule.
pub(super) struct EllipticOperator {
    pub degree: usize,
    pub frame: EmbeddingFrame,
    rule: Rule,
    shift: Mat<f64>,
    diffusion: Mat<f64>,
}

impl EllipticOperator {
    pub fn new(frame: EmbeddingFrame, degree: usize, shift: &PlaneFunction, diffusion: &PlaneFunction) -> Result<Self> {
        // Exact for coefficients of the solution's own degree.
        let rule = Rule::lobatto(3 * degree / 2 + 1);
        let shift = frame.sample(&rule.points, ("shift", shift), ("finite and not negative", |value| value >= 0.0))?;
        let diffusion =
            frame.sample(&rule.points, ("diffusion", diffusion), ("finite and positive", |value| value > 0.0))?;
        Ok(Self { degree, frame, rule, shift, diffusion })
    }

    /// The operator with each coefficient at its greatest.
    pub fn peak(&self) -> Constant {
        Constant {
            shift: self.shift.norm_max(),
            diffusion: self.frame.half.map(|h| self.diffusion.norm_max() / (h * h)),
        }
    }

    /// The coefficients, if they are the same everywhere.
    pub fn constant(&self) -> Option<Constant> {
        let is_flat = |values: &Mat<f64>| {
            let first = values[(0, 0)];
            pairs(values.nrows(), values.ncols()).all(|at| (values[at] - first).abs() <= 4.0 * f64::EPSILON * first)
        };
        (is_flat(&self.shift) && is_flat(&self.diffusion)).then(|| self.peak())
    }

    /// ∫ vᵢ(ξ) vⱼ(η) L(uₛ(ξ) uₜ(η)) dξ dη, in row (i, j) and column (s, t). It takes O(N⁵) operations.
    ///
    /// The columns of `test` and `trial` hold the Legendre coefficients of the v and the u.
    pub fn assemble(&self, test: &Mat<f64>, trial: &Mat<f64>) -> Mat<f64> {
        let Rule { points, weights } = &self.rule;
        let (values, slopes) = (legendre::values(self.degree, points), legendre::slopes(self.degree, points));
        let (v, dv, u, du) = (&values * test, &slopes * test, &values * trial, &slopes * trial);
        let (count, tests, trials) = (points.len(), test.ncols(), trial.ncols());
        // By parts, −∫ v (β u′)′ = ∫ v′ β u′ − [v β u′]; the rule's end points carry the bracket.
        let outward = |q: usize| f64::from(q == count - 1) - f64::from(q == 0);
        let mass = Mat::from_fn(tests * trials, count, |k, q| weights[q] * v[(q, k % tests)] * u[(q, k / tests)]);
        let stiffness = Mat::from_fn(tests * trials, count, |k, q| {
            (weights[q] * dv[(q, k % tests)] - outward(q) * v[(q, k % tests)]) * du[(q, k / tests)]
        });
        let [across, upwards] = self.frame.half.map(|h| 1.0 / (h * h));
        let beside_mass = &mass * &self.shift + across * (&stiffness * &self.diffusion);
        let beside_stiffness = upwards * (&mass * &self.diffusion);

        let mut matrix = Mat::zeros(tests * tests, trials * trials);
        for t in 0..trials {
            let block = &beside_mass * mass.subrows(tests * t, tests).transpose()
                + &beside_stiffness * stiffness.subrows(tests * t, tests).transpose();
            for (k, j) in pairs(tests * trials, tests) {
                matrix[(k % tests + tests * j, k / tests + trials * t)] = block[(k, j)];
            }
        }
        matrix
    }
}
