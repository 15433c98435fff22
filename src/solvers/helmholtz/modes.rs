//! The eigenpairs of an axis with an absorbing wall, in O(n) where the paper's dense solver takes O(n³).
//!
//! On N elements of length h, an eigenvector is cos(jθ − α₀). A Neumann wall has α = 0, and an absorbing
//! one tan α = −i g, with g = kh (2 + cos θ) / (3 sin θ). Both walls are met when Nθ − α₀ − α₁ = mπ.
//! For kh < √3 that has one root for each m from 0 to N, in the strip 0 < Re θ < π, Im θ < 0.

use super::line::LinearAxis;
use base::error::{Error, Result};
use num_complex::Complex64;
use std::f64::consts::PI;

/// An eigenpair, of which the partial solutions need only the two ends.
#[derive(Clone, Copy, Default)]
pub struct Eigenpair {
    pub eigenvalue: Complex64,
    /// What a unit load on each end adds to the mode's load.
    pub from_ends: [Complex64; 2],
    /// What a unit of the mode's solution adds to each end.
    pub to_ends: [Complex64; 2],
}

/// θ = mπ/N + `offset`, kept so because it may lie very near 0 or π.
struct Phase {
    offset: Complex64,
    half_sine: Complex64,
    sin: Complex64,
    cos: Complex64,
}

impl Phase {
    fn new(m: usize, elements: usize, offset: Complex64) -> Self {
        let step = PI / elements as f64;
        let half_sine = ((m as f64 * step + offset) / 2.0).sin();
        let half_cosine = (((elements - m) as f64 * step - offset) / 2.0).sin();
        Self { offset, half_sine, sin: 2.0 * half_sine * half_cosine, cos: 1.0 - 2.0 * half_sine * half_sine }
    }
}

/// The first `count` modes of `line`, from the longest wave on.
pub fn lowest_modes(line: &LinearAxis, count: usize) -> Result<Vec<Eigenpair>> {
    let (elements, walls) = (line.nodes - 1, line.absorbing_ends() as f64);
    let n = elements as f64;
    let kh = line.absorption[0].max(line.absorption[1]) * line.size;
    let mut offset = Complex64::ZERO;
    let mode = |m: usize| {
        if walls == 0.0 {
            let eigenvalue = line.eigenvalue(Phase::new(m, elements, Complex64::ZERO).half_sine);
            return Ok(Eigenpair { eigenvalue, ..Eigenpair::default() });
        }
        // The two outermost roots start from their limit for small k, and the others from their neighbour.
        let outermost = |g: f64| (walls * g / n / 2.0).sqrt().min(1.0 / n);
        offset = match m {
            0 => Complex64::new(1.0, -1.0) * outermost(kh),
            _ if m == elements => Complex64::new(-1.0, -1.0) * outermost(kh / 3.0),
            _ if m + 1 == elements => Complex64::new(0.0, offset.im),
            _ => offset,
        };
        let phase = find_root(m, elements, walls, kh, offset).ok_or_else(|| {
            let cause = format!("mode {m} of an absorbing axis with {elements} elements and kh = {kh} was not found");
            Error::failed(cause, "change the number of elements by one, and report this")
        })?;
        offset = phase.offset;
        let Phase { half_sine, sin, cos, .. } = phase;
        let alpha = offset * n / walls;
        let (sin_alpha, cos_alpha) = (alpha.sin(), alpha.cos());
        // vᵀMv, summed in closed form.
        let from_walls = walls * sin_alpha * cos_alpha * ((2.0 + cos) * cos / sin + sin);
        let norm = line.size / 6.0 * (n * (2.0 + cos) + from_walls);
        let [low, high] = line.absorption.map(|k| if k == 0.0 { Complex64::ONE } else { cos_alpha });
        let from_ends = [low, if m.is_multiple_of(2) { high } else { -high }];
        Ok(Eigenpair { eigenvalue: line.eigenvalue(half_sine), from_ends, to_ends: from_ends.map(|end| end / norm) })
    };
    (0..count.min(line.nodes)).map(mode).collect()
}

/// Newton's method on N · offset + i · walls · atanh g = 0, with steps shortened to stay in the strip.
fn find_root(m: usize, elements: usize, walls: f64, kh: f64, mut offset: Complex64) -> Option<Phase> {
    let (n, i) = (elements as f64, Complex64::I);
    let strip = -PI * m as f64 / n..PI * (elements - m) as f64 / n;
    for _ in 0..100 {
        let Phase { sin, cos, .. } = Phase::new(m, elements, offset);
        let g = kh * (2.0 + cos) / (3.0 * sin);
        let slope = -kh * (1.0 + 2.0 * cos) / (3.0 * sin * sin);
        let step = (n * offset + i * walls * atanh(g)) / (n + i * walls * slope / (1.0 - g * g));
        if step.l1_norm() < 1e-9 * offset.l1_norm() {
            return Some(Phase::new(m, elements, offset - step));
        }
        let mut shorter = (0..60).map(|halvings| offset - step / 2f64.powi(halvings));
        offset = shorter.find(|next| next.im < 0.0 && strip.contains(&next.re))?;
    }
    None
}

/// The principal value. `Complex64::atanh` subtracts two logarithms, which loses a small argument's digits.
fn atanh(z: Complex64) -> Complex64 {
    let re = (4.0 * z.re / (1.0 - z).norm_sqr()).ln_1p() / 4.0;
    Complex64::new(re, (2.0 * z.im).atan2(1.0 - z.norm_sqr()) / 2.0)
}
