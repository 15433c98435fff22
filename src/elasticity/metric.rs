//! A map's derivatives at the nodes: A = J F⁻¹ and 1 / J.

use super::{Domain, Wall};
use crate::error::{Error, Result};
use crate::readable;
use crate::sem::map::{self, Map, Matrix};
use crate::sem::{Lattice, Point};
use crate::simd::{Buffer, Isa, Real, Upcoming, dispatch, with_constant, Lanewise};
use crate::storage::Layout;
use rayon::prelude::*;
use std::sync::Arc;

/// The metric terms, as a field whose components are A by rows and then 1 / J.
pub(crate) struct Metric<T = f64> {
    pub layout: Layout,
    pub values: Arc<Buffer<T>>,
}

impl Metric {
    /// Refuses a map that folds, or that does not repeat across periodic walls.
    pub fn new(domain: &Domain, layout: &Layout, map: &dyn Map) -> Result<Self> {
        let dimension = domain.dimension();
        let layout = layout.for_field(&domain.grid, dimension * dimension + 1);
        let (nodes, positions) = (domain.grid.nodes(), layout.positions());
        let reference = |node: [usize; 3]| -> Point { std::array::from_fn(|a| nodes[a][node[a]]) };
        let mut values = layout.zeros();
        let along: Vec<_> = (0..layout.shape[0]).map(|i| reference(domain.original([i, 0, 0]))[0]).collect();
        let fault = values.par_chunks_mut(layout.line_len).enumerate().find_map_first(|(line, values)| {
            let [_, y, z] = reference(domain.original(layout.node(0, line)));
            let row = Lattice::Product([&along, &[y], &[z]]);
            let (mut points, mut jacobians) = (vec![[0.0; 3]; along.len()], vec![[[0.0; 3]; 3]; along.len()]);
            map.positions(row, &mut points);
            map.jacobians(row, &mut jacobians);
            positions.iter().enumerate().find_map(|(i, position)| {
                let (adjugate, determinant) = map::adjugate(&jacobians[i]);
                for (b, a) in (0..dimension).flat_map(|b| (0..dimension).map(move |a| (b, a))) {
                    values[(b * dimension + a) * layout.row_len + position] = adjugate[b][a];
                }
                values[dimension * dimension * layout.row_len + position] = 1.0 / determinant;
                let sound = determinant > 0.0 && determinant.is_finite() && map::norm(points[i]).is_finite();
                (!sound).then_some(([along[i], y, z], determinant))
            })
        });
        if let Some((at, determinant)) = fault {
            let (place, determinant) = (readable::point(&at[..dimension]), readable::number(determinant));
            let remedy = match domain.inner.contains(at) {
                true => {
                    "det F must be positive and the map finite everywhere: weaken the map, or swap two components if it mirrors"
                }
                false => "this is in an absorbing layer: that wall curves too far to be continued",
            };
            return Err(Error::input(
                format!("the map folds or is undefined at the box's point {place}: det F = {determinant}"),
                remedy,
            ));
        }
        for (face, _) in domain.faces().filter(|&(face, wall)| wall == Wall::Periodic && face.side == 1) {
            for node in face.nodes(layout.shape) {
                let [here, there] = [node, domain.original(node)].map(|node| map.jacobian(reference(node)));
                let size: f64 = here.iter().map(|&row| map::norm(row)).sum();
                if (0..3).any(|a| map::distance(here[a], there[a]) > 1e-6 * size) {
                    let place = readable::point(&reference(node)[..dimension]);
                    let cause =
                        format!("the map's derivative at the box's point {place} differs across the periodic walls");
                    return Err(Error::input(cause, "make the map repeat along that axis, or use other walls"));
                }
            }
        }
        Ok(Self { layout, values: Arc::new(values) })
    }

    /// A and J at a node. In 2D the last row and column of A are zero.
    #[inline]
    pub fn at(&self, node: [usize; 3]) -> (Matrix, f64) {
        let (index, dimension) = (self.layout.index(node), self.layout.dimension);
        let component = |c: usize| self.values[index + c * self.layout.row_len];
        let entry =
            |b: usize, a: usize| if a < dimension && b < dimension { component(b * dimension + a) } else { 0.0 };
        (std::array::from_fn(|b| std::array::from_fn(|a| entry(b, a))), 1.0 / component(dimension * dimension))
    }

    /// The same terms in the precision of a step.
    pub fn rounded<T: Real>(&self) -> Metric<T> {
        Metric { layout: self.layout.clone(), values: Buffer::shared(&self.values) }
    }
}

impl<T: Real> Metric<T> {
    /// Writes A y for one line of y.
    pub fn pull_back(&self, line: usize, from: &[T], to: &mut [T]) {
        to.copy_from_slice(from);
        self.multiply::<false>(line, to);
    }

    /// Replaces one line of f by Aᵀ f.
    pub fn push_forward(&self, line: usize, values: &mut [T]) {
        self.multiply::<true>(line, values);
    }

    fn multiply<const TRANSPOSED: bool>(&self, line: usize, values: &mut [T]) {
        let terms = &self.values[self.layout.line(line)];
        with_constant!(D = self.layout.dimension, [2, 3], {
            dispatch!(T, self.layout.simd, isa => multiply::<_, D, TRANSPOSED>(isa, terms, values))
        });
    }
}

#[inline(always)]
fn multiply<I: Isa, const D: usize, const TRANSPOSED: bool>(isa: I, terms: &[I::Real], values: &mut [I::Real]) {
    let mut next_line = Upcoming::at(terms, terms.len());
    let (terms, values) = (isa.cells(terms), isa.cells_mut(values));
    let row = values.len() / D;
    for i in 0..row {
        next_line.fetch(D * D * I::WIDTH);
        let mut vector = [isa.zero(); D];
        for a in 0..D {
            vector[a] = isa.load(&values[a * row + i]);
        }
        for b in 0..D {
            let mut sum = isa.zero();
            for a in 0..D {
                let entry = if TRANSPOSED { a * D + b } else { b * D + a };
                sum = isa.load(&terms[entry * row + i]).mul_add(vector[a], sum);
            }
            values[b * row + i] = isa.cell(sum);
        }
    }
}
