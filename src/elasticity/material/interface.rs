//! The direction of the interfaces within a cell.

use super::partial_volume::{DIVISIONS, Portion};
use crate::sem::map::{self, Matrix};
use crate::sem::{Point, indices};

/// The weight of a jump between two parts. It decides only where an interface lies on their face, and cuts neither.
const JUMP_WEIGHT: f64 = 1e-3;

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
    let mean = |part: usize, of: &dyn Fn(&Portion) -> f64| {
        materials.iter().map(|(modulus, portions)| modulus * of(&portions[part])).sum::<f64>()
    };
    let mut jumps = [0.0; 3];
    let moduli: Vec<_> = (0..materials[0].1.len()).map(|part| mean(part, &|portion| portion.fraction)).collect();
    for (part, index) in indices([0, 1, 2].map(|a| if a < dimension { DIVISIONS } else { 1 })).enumerate() {
        add([0, 1, 2].map(|a| mean(part, &|portion| portion.normal[a])));
        for a in (0..dimension).filter(|&a| index[a] > 0) {
            jumps[a] += (moduli[part] - moduli[part - DIVISIONS.pow(a as u32)]).abs();
        }
    }
    for a in 0..dimension {
        add(std::array::from_fn(|b| if b == a { JUMP_WEIGHT * jumps[a] } else { 0.0 }));
    }
    tensor
}
