//! ∂w/∂τ + w ∂w/∂s = ν ∂²w/∂s² from w = −sin s. Then u = l w(l · x, |l|² t) solves Burgers' equation in the plane.

/// The paper gives none. This is the 0.01 / π of its source, which works on [−1, 1], carried to [−π, π].
const VISCOSITY: f64 = 0.01;

/// w(s, τ) for τ from 0.5 to 2, by the Cole–Hopf integral and the trapezoidal rule.
pub(super) fn solution(s: f64, time: f64) -> f64 {
    let (mut moment, mut total) = (0.0, 0.0);
    for shift in (-120..=120).map(|i| f64::from(i) / 30.0) {
        let (sine, cosine) = (s - shift).sin_cos();
        let weight = (-(cosine + shift * shift / (2.0 * time)) / (2.0 * VISCOSITY)).exp();
        moment -= weight * sine;
        total += weight;
    }
    moment / total
}

/// −∂w/∂s in the middle of the front.
pub(super) fn steepness(time: f64) -> f64 {
    const STEP: f64 = 1e-6;
    -solution(STEP, time) / STEP
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solution_satisfies_its_equation() {
        let (h, time) = (1e-4, 1.6);
        for s in [0.01, 0.05, 1.0, 3.0] {
            let [before, w, after] = [s - h, s, s + h].map(|s| solution(s, time));
            let rate = (solution(s, time + h) - solution(s, time - h)) / (2.0 * h);
            let residual = rate + w * (after - before) / (2.0 * h) - VISCOSITY * (after - 2.0 * w + before) / (h * h);
            assert!(w < 0.0 && residual.abs() < 1e-3, "s = {s}: {residual:e}");
        }
    }
}
