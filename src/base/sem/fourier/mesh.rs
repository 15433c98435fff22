//! Elements that need not meet face to face.

use super::basis::BasisTransform;
use super::cell::Cell;
use super::nodal::{check, contract};
use crate::error::{Error, Result};
use crate::sem::quadrature::Rule;
use crate::sem::{Point, indices};
use num_complex::Complex64;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// u = Σ uⱼ φⱼ on each of any set of cells: unequal, sheared or locally refined.
///
/// A field on it is a slice with (order + 1)ᵈ values per cell, at the cell's own Gauss–Lobatto nodes, its first leg
/// varying fastest. Cells share no values, so a field may jump between them. They should not overlap.
///
/// ```
/// use elastofft::sem::{Cell, Mesh};
/// use std::f64::consts::PI;
///
/// // Four quarters of [−π, π]², one of them refined.
/// let mut cells = Cell::new([0.0; 3], &[[PI, 0.0, 0.0], [0.0, PI, 0.0]])?.split();
/// let refined = cells.remove(0).split();
/// let mesh = Mesh::new([cells, refined].concat(), 18)?;
///
/// let field = mesh.sample(|[x, y, _]| (x + 2.0 * y).cos());
/// let coefficients = mesh.fourier_coefficients(&field, &[[1.0, 2.0, 0.0], [2.0, 1.0, 0.0]])?;
/// assert!((coefficients[0] - 0.5).norm() < 1e-13 && coefficients[1].norm() < 1e-13);
/// # Ok::<(), elastofft::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    cells: Vec<Cell>,
    rule: Rule,
}

impl Mesh {
    const MAX_ORDER: usize = 64;

    /// `cells` of one dimension, with polynomials of order 1 to 64.
    pub fn new(cells: impl Into<Vec<Cell>>, order: usize) -> Result<Self> {
        let cells = cells.into();
        if !(1..=Self::MAX_ORDER).contains(&order) {
            let remedy = format!("use an order from 1 to {}", Self::MAX_ORDER);
            return Err(Error::input(format!("there are no cells of order {order}"), remedy));
        }
        if cells.is_empty() {
            return Err(Error::input("the mesh has no cells", "give it one or more"));
        }
        if let Some(odd) = cells.iter().position(|cell| cell.dimension != cells[0].dimension) {
            let cause = format!("cell {odd} has {} legs, but cell 0 has {}", cells[odd].dimension, cells[0].dimension);
            return Err(Error::input(cause, "give every cell the same dimension"));
        }
        Ok(Self { cells, rule: Rule::lobatto(order) })
    }

    /// The values of `function` at the nodes.
    pub fn sample(&self, function: impl Fn(Point) -> f64 + Sync) -> Vec<f64> {
        let locals: Vec<Point> = indices(self.cell_shape()).map(|node| node.map(|j| self.rule.points[j])).collect();
        self.cells.par_iter().flat_map_iter(|cell| locals.iter().map(|&local| function(cell.point(local)))).collect()
    }

    /// û(k) = ∫ u exp(−i k · x) dx / volume, for the piecewise polynomial u with the nodal values `field`.
    ///
    /// The integral is exact up to rounding for any wave vector k, in radians per unit length. Each one costs O(nodes).
    pub fn fourier_coefficients(&self, field: &[f64], wave_vectors: &[Point]) -> Result<Vec<Complex64>> {
        let (dimension, per_cell) = (self.cells[0].dimension, self.cell_shape().iter().product::<usize>());
        check(field, per_cell * self.cells.len(), wave_vectors)?;
        let transform = BasisTransform::new(&self.rule);
        let volume = self.cells.iter().map(Cell::jacobian).sum::<f64>() * f64::from(1 << dimension);

        // Refinement makes few distinct shapes, and cells of one shape share their Bessel functions.
        let mut by_shape = BTreeMap::<_, Vec<_>>::new();
        for (cell, values) in self.cells.iter().zip(field.chunks(per_cell)) {
            by_shape.entry(cell.half_legs.map(|leg| leg.map(f64::to_bits))).or_default().push((cell, values));
        }
        let coefficient = |k: &Point| {
            let dot = |x: &Point| k[0] * x[0] + k[1] * x[1] + k[2] * x[2];
            let integral = |alike: &Vec<(&Cell, &[f64])>| {
                let shape = alike[0].0;
                let factors: Vec<_> = shape.half_legs[..dimension].iter().map(|leg| transform.at(dot(leg))).collect();
                let terms =
                    alike.iter().map(|(cell, values)| Complex64::cis(-dot(&cell.centre)) * contract(values, &factors));
                terms.sum::<Complex64>() * shape.jacobian()
            };
            by_shape.values().map(integral).sum::<Complex64>() / volume
        };
        Ok(wave_vectors.par_iter().map(coefficient).collect())
    }

    fn cell_shape(&self) -> [usize; 3] {
        std::array::from_fn(|a| if a < self.cells[0].dimension { self.rule.points.len() } else { 1 })
    }
}
