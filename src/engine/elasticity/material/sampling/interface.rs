//! The direction of the interfaces within a cell.

use super::partial_volume::{DIVISIONS, Portion};
use base::sem::map::{self, Matrix};
use base::sem::{Point, indices};

/// The weight of a jump between two parts. It decides only where an interface lies on their face, and cuts neither.
const JUMP_WEIGHT: f64 = 1e-3;
/// A jump of less than this share of the modulus has no direction.
const NEGLIGIBLE: f64 = 1e-6;

/// Σ g⊗g / |g| over the parts of a cell, for the gradient g of the modulus. Unlike Σ g, it keeps both sides of a thin
/// layer. `materials` has each one's modulus and portions, and `gradients` those of the cell's own coordinates.
pub(super) fn structure_tensor(materials: &[(f64, &[Portion])], gradients: Matrix, dimension: usize) -> Matrix {
    let mut tensor = [[0.0; 3]; 3];
    let mut add = |slopes: Point| {
        let weight = map::norm(slopes);
        if weight.is_normal() {
            let g: Point = std::array::from_fn(|i| (0..3).map(|a| slopes[a] / weight * gradients[a][i]).sum());
            let scale = weight / map::dot(g, g);
            tensor = std::array::from_fn(|i| std::array::from_fn(|j| tensor[i][j] + scale * g[i] * g[j]));
        }
    };
    for part in 0..materials[0].1.len() {
        add([0, 1, 2].map(|a| mean(materials, part, |portion| portion.normal[a])));
    }
    for (a, jump) in variation(materials, dimension).into_iter().enumerate() {
        add(std::array::from_fn(|b| if b == a { JUMP_WEIGHT * jump } else { 0.0 }));
    }
    tensor
}

/// The element's length across the interfaces, from its `lengths` along each axis. Without any, it is their mean.
pub(super) fn length_across(materials: &[(f64, &[Portion])], lengths: &[f64]) -> f64 {
    let least = NEGLIGIBLE * materials.iter().fold(0.0, |greatest, material| material.0.max(greatest));
    let weights = variation(materials, lengths.len()).map(|jump| jump + least);
    lengths.iter().zip(weights).map(|(length, weight)| length * weight).sum::<f64>()
        / weights[..lengths.len()].iter().sum::<f64>()
}

/// Σ |jump| of the modulus between neighbouring parts, along each axis of the cell.
fn variation(materials: &[(f64, &[Portion])], dimension: usize) -> Point {
    let moduli = Vec::from_iter((0..materials[0].1.len()).map(|part| mean(materials, part, |part| part.fraction)));
    let mut jumps = [0.0; 3];
    for (part, index) in indices([0, 1, 2].map(|a| if a < dimension { DIVISIONS } else { 1 })).enumerate() {
        for a in (0..dimension).filter(|&a| index[a] > 0) {
            jumps[a] += (moduli[part] - moduli[part - DIVISIONS.pow(a as u32)]).abs();
        }
    }
    jumps
}

fn mean(materials: &[(f64, &[Portion])], part: usize, of: impl Fn(&Portion) -> f64) -> f64 {
    materials.iter().map(|(modulus, portions)| modulus * of(&portions[part])).sum()
}
