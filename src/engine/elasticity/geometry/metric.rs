//! A map's derivatives at the nodes: A = J F⁻¹ and 1 / J.

use crate::elasticity::{Domain, Wall};
use base::error::{Error, Result};
use base::readable;
use base::sem::map::{self, Map, Matrix};
use base::sem::{Lattice, Point};
use base::simd::{Buffer, Isa, Lanewise, Real, Upcoming, dispatch, with_constant};
use base::storage::Layout;
use rayon::prelude::*;
use std::sync::Arc;

/// These share the parts of a map's formulas that do not depend on y.
const LINES_AT_ONCE: usize = 8;

/// The metric terms, as a field whose components are A by rows and then 1 / J.
pub struct Metric<T = f64> {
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
        let fill = |first: usize, values: &mut [f64], points: &mut Vec<Point>, jacobians: &mut Vec<Matrix>| {
            let places = (first..first + values.len() / layout.line_len).map(|line| layout.node(0, line));
            let across = Vec::from_iter(places.map(|node| reference(domain.original(node))));
            let heights = Vec::from_iter(across.iter().map(|point| point[1]));
            let rows = Lattice::Product([&along, &heights, &[across[0][2]]]);
            points.resize(rows.len(), [0.0; 3]);
            jacobians.resize(rows.len(), [[0.0; 3]; 3]);
            map.positions(rows, points);
            map.jacobians(rows, jacobians);
            for (j, values) in values.chunks_exact_mut(layout.line_len).enumerate() {
                for (i, position) in positions.iter().enumerate() {
                    let (adjugate, determinant) = map::adjugate(&jacobians[j * along.len() + i]);
                    for b in 0..dimension {
                        for a in 0..dimension {
                            values[(b * dimension + a) * layout.row_len + position] = adjugate[b][a];
                        }
                    }
                    values[dimension * dimension * layout.row_len + position] = 1.0 / determinant;
                    let point = points[j * along.len() + i];
                    if !(determinant > 0.0 && determinant.is_finite() && map::dot(point, point).is_finite()) {
                        return Some(([along[i], heights[j], across[0][2]], determinant));
                    }
                }
            }
            None
        };
        let planes = values.par_chunks_mut(layout.lines_per_plane() * layout.line_len).enumerate();
        let fault = planes.find_map_first(|(plane, values)| {
            let (mut points, mut jacobians) = Default::default();
            values.chunks_mut(LINES_AT_ONCE * layout.line_len).enumerate().find_map(|(part, values)| {
                fill(plane * layout.lines_per_plane() + part * LINES_AT_ONCE, values, &mut points, &mut jacobians)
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
        let (terms, mut adjugate) = (&self.values[index..], [[0.0; 3]; 3]);
        for b in 0..dimension {
            for a in 0..dimension {
                adjugate[b][a] = terms[(b * dimension + a) * self.layout.row_len];
            }
        }
        (adjugate, 1.0 / terms[dimension * dimension * self.layout.row_len])
    }

    /// 1 / J on a line, as a row.
    pub fn inverse_volumes(&self, line: usize) -> &[f64] {
        &self.values[self.layout.line(line)][self.layout.line_len - self.layout.row_len..]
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
