//! The exact waves of a plate with μ = ρ = 1 between solids or fluids, and of a ring with fluid inside.
//!
//! In a layer, u_y = v(y) cos kx and u_x = −v′ / k · sin kx. v is made of exp(±ky) and exp(±qy), with q² = k² − ρω² / μ.
//! The shear traction is proportional to μ (v″ + k² v), and the normal one to μ (v‴ − 3k² v′) + ρω² v′.

use super::bessel::hankel;
use super::trial::root;
use base::error::Result;
use faer::Mat;
use num_complex::Complex64;

/// v, v′ and the two tractions of v = cosh(rate · y), or of sinh(rate · y) / rate, given the square of the rate.
fn state(is_even: bool, square: f64, y: f64, [modulus, k, omega]: [f64; 3]) -> [f64; 4] {
    let rate = Complex64::from(square).sqrt();
    let (even, odd) = ((rate * y).cosh().re, ((rate * y).sinh() / rate).re);
    let (value, slope) = if is_even { (even, square * odd) } else { (odd, even) };
    [value, slope, modulus * (square + k * k) * value, (modulus * (square - 3.0 * k * k) + omega * omega) * slope]
}

/// The two states of one parity, in a layer of density 1.
fn states(is_even: bool, y: f64, [modulus, k, omega]: [f64; 3]) -> [[f64; 4]; 2] {
    [k * k, k * k - omega * omega / modulus].map(|square| state(is_even, square, y, [modulus, k, omega]))
}

fn determinant(columns: [[f64; 4]; 4]) -> f64 {
    solvers::dense::determinant(&Mat::from_fn(4, 4, |row, column| columns[column][row]))
}

/// ω of the flexural wave at k = 1 in a plate of thickness 1 and this modulus, between solids that slip at this `depth`.
pub(super) fn between_solids(modulus: f64, depth: f64, bracket: [f64; 2]) -> Result<f64> {
    let mismatch = |omega: f64| {
        let ([a, b], [c, d]) = (states(true, 0.5, [modulus, 1.0, omega]), states(false, -depth, [1.0, 1.0, omega]));
        determinant([a, b, c, d])
    };
    root(mismatch, bracket)
}

/// ω of the Lamb–Scholte wave in a plate of thickness 1, with fluid of this `depth` on one or both `sides`.
pub(super) fn in_fluid(k: f64, depth: f64, sides: usize) -> Result<f64> {
    let mismatch = |omega: f64| {
        // The normal traction over v, where there is no shear traction.
        let [flexural, extensional] = [true, false].map(|is_even| {
            let [a, b] = states(is_even, 0.5, [1.0, k, omega]);
            (a[3] * b[2] - b[3] * a[2]) / (a[0] * b[2] - b[0] * a[2])
        });
        let fluid = omega * omega * k / (k * depth).tanh();
        if sides == 2 { flexural + fluid } else { 2.0 * flexural * extensional + fluid * (flexural + extensional) }
    };
    root(mismatch, [0.01 * k, 0.95 * k])
}

/// ω of the lowest mode with `n` waves round a free ring between radii 1 and `outer`. A fluid of this density fills
/// it down to a rigid `core`.
///
/// The stream function is ψ(r) sin nθ, with ψ made of rⁿ, r⁻ⁿ, Jₙ(ωr) and Yₙ(ωr). Only the powers have a pressure.
pub(super) fn filled_ring(n: usize, outer: f64, core: f64, density: f64, bracket: [f64; 2]) -> Result<f64> {
    let m = n as f64;
    let mismatch = |omega: f64| {
        // ψ, ψ′, ψ″ and the pressure.
        let solution = |number: usize, r: f64| -> [f64; 4] {
            if let Some(power) = [m, -m].get(number) {
                let value = r.powf(*power);
                return [
                    value,
                    power * value / r,
                    power * (power - 1.0) * value / (r * r),
                    omega * omega * power * value / m,
                ];
            }
            let functions = hankel(n, omega * r);
            let [before, value] = [n - 1, n].map(|order| [functions[order].re, functions[order].im][number - 2]);
            let slope = omega * before - m * value / r;
            [value, slope, -slope / r - (omega * omega - m * m / (r * r)) * value, 0.0]
        };
        let fluid = density * omega * omega * (1.0 + core.powf(2.0 * m)) / (1.0 - core.powf(2.0 * m));
        determinant([0, 1, 2, 3].map(|number| {
            let [[a, b], [c, d]] = [(1.0, fluid), (outer, 0.0)].map(|(r, load)| {
                let [value, slope, curvature, pressure] = solution(number, r);
                let normal = 2.0 * m * (slope - value / r) / r - pressure + load * value;
                [normal, slope / r - curvature - m * m * value / (r * r)]
            });
            [a, b, c, d]
        }))
    };
    root(mismatch, bracket)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_relations_have_their_known_values_and_limits() {
        // Eigenvalues of the constrained spectral elements, from an independent model.
        assert!((between_solids(10.0, 3.0, [1.3, 1.45]).unwrap() - 1.379_730_299).abs() < 1e-8);
        assert!((in_fluid(1.0, 3.0, 2).unwrap() - 0.294_065_349_9).abs() < 1e-8);
        // Scholte's wave.
        assert!((in_fluid(30.0, 9.0, 1).unwrap() / 30.0 - 0.839).abs() < 1e-3);
        // A thin, empty ring has ω² = μ h² n² (n² − 1)² / (3 ρ R⁴ (n² + 1)).
        let thin = 0.02 * 6.0 / 15f64.sqrt() / 1.01f64.powi(2);
        assert!((filled_ring(2, 1.02, 0.1, 0.0, [0.01, 0.1]).unwrap() / thin - 1.0).abs() < 1e-3);
    }
}
