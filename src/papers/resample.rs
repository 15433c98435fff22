//! A field and its derivatives at other points than its nodes, a row at a time, for measuring errors.

use base::sem::quadrature::Rule;
use base::sem::{Grid, lagrange};
use ndarray::{Array2, array};
use rayon::prelude::*;

/// The same points in every element of one axis.
#[derive(Clone)]
pub(super) struct Samples {
    pub points: Vec<f64>,
    pub weights: Vec<f64>,
    /// From an element's nodes to its points: the values, and the derivatives.
    matrices: [Array2<f64>; 2],
}

impl Samples {
    /// The nodes that reach point `index`, with their weights.
    fn stencil(&self, index: usize, derivative: bool) -> impl Iterator<Item = (usize, f64)> {
        let matrix = &self.matrices[usize::from(derivative)];
        let first = index / matrix.nrows() * (matrix.ncols() - 1);
        (first..).zip(matrix.row(index % matrix.nrows()).into_iter().copied())
    }
}

/// A tensor grid of points on a grid of equal elements.
pub(super) struct Resampler {
    shape: [usize; 3],
    pub axes: [Samples; 3],
}

impl Resampler {
    pub fn new(grid: &Grid, rule: &Rule) -> Self {
        let absent = Samples { points: vec![0.0], weights: vec![1.0], matrices: [array![[1.0]], array![[0.0]]] };
        let axes = grid.per_axis(absent, |axis| {
            let (points, weights) = axis.edges().windows(2).flat_map(|edges| rule.on(edges[0], edges[1])).unzip();
            let nodes = &axis.rule().points;
            let slopes = lagrange::slopes(nodes, &rule.points) * (2.0 / axis.size(0));
            Samples { points, weights, matrices: [lagrange::values(nodes, &rule.points), slopes] }
        });
        Self { shape: grid.shape(), axes }
    }

    /// `measure(j, k)` of each row of points, in order.
    pub fn rows<T: Send>(&self, measure: impl Fn(usize, usize) -> T + Sync) -> Vec<T> {
        let [_, ny, nz] = self.axes.each_ref().map(|axis| axis.points.len());
        (0..ny * nz).into_par_iter().map(|row| measure(row % ny, row / ny)).collect()
    }

    /// The values of `field` on row (`j`, `k`), or of its derivative along an axis.
    pub fn row(&self, field: &[f64], j: usize, k: usize, derivative: Option<usize>) -> Vec<f64> {
        let [nx, ny, _] = self.shape;
        let mut line = vec![0.0; nx];
        for (k, along_z) in self.axes[2].stencil(k, derivative == Some(2)) {
            for (j, along_y) in self.axes[1].stencil(j, derivative == Some(1)) {
                let (weight, values) = (along_y * along_z, &field[(k * ny + j) * nx..][..nx]);
                line.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        let matrix = &self.axes[0].matrices[usize::from(derivative == Some(0))];
        let (nodes, matrix) = (matrix.ncols(), matrix.as_slice().expect("the table is contiguous"));
        let mut row = Vec::with_capacity(self.axes[0].points.len());
        for element in line.windows(nodes).step_by(nodes - 1) {
            row.extend(matrix.chunks(nodes).map(|basis| basis.iter().zip(element).map(|(b, u)| b * u).sum::<f64>()));
        }
        row
    }
}
