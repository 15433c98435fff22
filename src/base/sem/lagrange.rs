//! The Lagrange basis on a set of nodes.

use ndarray::Array2;

/// The product of (x − nodeₖ) / (nodeⱼ − nodeₖ) over every k but `j` and `skip`.
fn product(nodes: &[f64], j: usize, skip: usize, x: f64) -> f64 {
    let others = (0..nodes.len()).filter(|&k| k != j && k != skip);
    others.map(|k| (x - nodes[k]) / (nodes[j] - nodes[k])).product()
}

/// Basis function `j` at `x`.
pub fn value(nodes: &[f64], j: usize, x: f64) -> f64 {
    product(nodes, j, j, x)
}

/// The derivative of basis function `j` at `x`.
pub fn slope(nodes: &[f64], j: usize, x: f64) -> f64 {
    let others = (0..nodes.len()).filter(|&k| k != j);
    others.map(|k| product(nodes, j, k, x) / (nodes[j] - nodes[k])).sum()
}

/// The matrix that takes values at `nodes` to values at `points`.
pub fn values(nodes: &[f64], points: &[f64]) -> Array2<f64> {
    Array2::from_shape_fn((points.len(), nodes.len()), |(i, j)| value(nodes, j, points[i]))
}

/// The matrix that takes values at `nodes` to derivatives at `points`.
pub fn slopes(nodes: &[f64], points: &[f64]) -> Array2<f64> {
    Array2::from_shape_fn((points.len(), nodes.len()), |(i, j)| slope(nodes, j, points[i]))
}
