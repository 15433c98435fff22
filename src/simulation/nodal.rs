//! Fields in the solver's layout, read out line by line at the nodes of the user's domain.

use crate::elasticity::Model;
use crate::sem::{Grid, Layout, Point, lagrange};
use std::ops::Range;

/// The weights that give a field's value at one point.
pub(super) struct PointReader {
    terms: Vec<(usize, f64)>,
}

impl PointReader {
    pub fn new(grid: &Grid, layout: &Layout, reference: Point) -> Self {
        Self {
            terms: grid.basis_at(reference).into_iter().map(|(node, weight)| (layout.index(node), weight)).collect(),
        }
    }

    pub fn read(&self, layout: &Layout, field: &[f64]) -> Point {
        let component =
            |c: usize| self.terms.iter().map(|(index, weight)| weight * field[index + c * layout.row_len]).sum();
        std::array::from_fn(|c| if c < layout.components { component(c) } else { 0.0 })
    }
}

/// Reads whole fields. A line is visited as the values at its inner nodes, in the order of the file formats.
pub(super) struct NodalReader<'a> {
    model: &'a Model,
    inner: [Range<usize>; 3],
    positions: Vec<usize>,
}

impl<'a> NodalReader<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, inner: model.domain.inner_nodes(), positions: model.layout.positions() }
    }

    /// The y and z node of each line.
    pub fn lines(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [_, y, z] = self.inner.clone();
        z.flat_map(move |k| y.clone().map(move |j| [j, k]))
    }

    /// Every node, x fastest.
    pub fn nodes(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        let x = self.inner[0].clone();
        self.lines().flat_map(move |[j, k]| x.clone().map(move |i| [i, j, k]))
    }

    /// The physical position of every node.
    pub fn points(&self) -> Vec<Point> {
        let (domain, nodes) = (&self.model.domain, self.model.domain.grid.nodes());
        self.nodes().map(|node| domain.position(std::array::from_fn(|a| nodes[a][node[a]]))).collect()
    }

    /// One line of a vector field.
    pub fn vectors(&self, field: &'a [f64], [j, k]: [usize; 2]) -> impl Iterator<Item = Point> {
        let layout = &self.model.layout;
        let line = &field[layout.line(layout.line_of([0, j, k]))];
        self.positions[self.inner[0].clone()].iter().map(move |&position| layout.vector(line, position))
    }

    /// Visits each line of a pressure field, interpolated to the displacement's nodes.
    pub fn pressure_lines<E>(&self, field: &[f64], mut visit: impl FnMut(&[f64]) -> Result<(), E>) -> Result<(), E> {
        let (layout, grid) =
            (&self.model.pressure_layout, self.model.domain.grid.with_order(self.model.layout.order - 1));
        let nodes = self.model.domain.grid.nodes();
        let basis = |a: usize, i: usize| grid.axes().get(a).map_or(vec![(0, 1.0)], |axis| axis.basis_at(nodes[a][i]));
        let along_x: Vec<Vec<_>> = self.inner[0]
            .clone()
            .map(|i| basis(0, i).into_iter().map(|(i, weight)| (layout.position(i), weight)).collect())
            .collect();
        let along_y: Vec<_> = self.inner[1].clone().map(|j| basis(1, j)).collect();
        let combine = |terms: &[(usize, f64)], from: &[f64], to: &mut [f64]| {
            to.fill(0.0);
            for &(index, weight) in terms {
                let from = &from[index * to.len()..];
                to.iter_mut().zip(from).for_each(|(to, from)| *to += weight * from);
            }
        };
        let (mut plane, mut row, mut line) =
            (vec![0.0; layout.shape[1] * layout.row_len], vec![0.0; layout.row_len], vec![0.0; along_x.len()]);
        for k in self.inner[2].clone() {
            combine(&basis(2, k), field, &mut plane);
            for terms in &along_y {
                combine(terms, &plane, &mut row);
                for (value, terms) in line.iter_mut().zip(&along_x) {
                    *value = terms.iter().map(|&(position, weight)| weight * row[position]).sum();
                }
                visit(&line)?;
            }
        }
        Ok(())
    }

    /// The function that gives the curl of `field` at a node, averaged over the inner elements there.
    pub fn curl(&self, field: &'a [f64]) -> impl Fn([usize; 3]) -> Point {
        let (model, layout, order) = (self.model, &self.model.layout, self.model.layout.order);
        let points = &model.domain.grid.axes()[0].rule().points;
        let slopes = lagrange::slopes(points, points);
        move |node| {
            let mut reference = [[0.0; 3]; 3];
            for (b, axis) in model.domain.grid.axes().iter().enumerate() {
                let [first, last] =
                    [(node[b].max(self.inner[b].start + 1) - 1) / order, node[b].min(self.inner[b].end - 2) / order];
                for (element, j) in (first..=last).flat_map(|element| (0..=order).map(move |j| (element, j))) {
                    let mut other = node;
                    other[b] = element * order + j;
                    let weight =
                        slopes[(node[b] - element * order, j)] * 2.0 / (axis.size(element) * (last - first + 1) as f64);
                    let value =
                        layout.vector(field, layout.line_of(other) * layout.line_len + self.positions[other[0]]);
                    (0..3).for_each(|c| reference[b][c] += weight * value[c]);
                }
            }
            let metric = model.metric_at(node);
            let slope = |a: usize, c: usize| match metric {
                Some((adjugate, volume)) => (0..3).map(|b| adjugate[b][a] * reference[b][c]).sum::<f64>() / volume,
                None => reference[a][c],
            };
            [(1, 2), (2, 0), (0, 1)].map(|(a, c)| slope(a, c) - slope(c, a))
        }
    }
}
