//! A force density in weak form, ∫ f · v, stored by the rows that it touches.

use crate::elasticity::{Face, Model};
use base::comm::Comm;
use base::sem::Point;
use base::simd::{Buffer, Real, dispatch};
use base::storage::{Block, Layout};

/// A row smaller than this share of the largest is dropped.
const NEGLIGIBLE: f64 = 1e-17;

/// `scale` × row number `row`, along one component.
#[derive(Clone, Copy)]
struct Entry {
    component: usize,
    row: usize,
    scale: f64,
}

/// The spatial pattern of a load.
pub struct Load {
    layout: Layout,
    /// Where each line's entries start, and where the last one's end.
    starts: Vec<usize>,
    entries: Vec<Entry>,
    rows: Buffer,
    /// The resultant force on the user's box.
    pub total: Point,
}

impl Load {
    /// `direction` times a product of weak 1D loads on the nodes of the grid, whose integral over the user's box
    /// is `inside`.
    pub fn separable(model: &Model, direction: Point, mut factors: [Vec<f64>; 3], inside: f64) -> Self {
        let (layout, total) = (&model.layout, direction.map(|force| force * inside));
        for (factor, _) in factors.iter_mut().zip(model.domain.periodic()).filter(|entry| entry.1) {
            let last = factor.len() - 1;
            factor[0] += factor[last];
            factor[last] = factor[0];
        }
        let [x, y, z] = factors;
        let least = NEGLIGIBLE * largest(&y) * largest(&z);
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for [_, j, k] in (0..layout.lines()).map(|line| layout.node(0, line)) {
            let acts = |&c: &usize| direction[c] != 0.0 && (y[j] * z[k]).abs() > least;
            entries.extend((0..layout.components).filter(acts).map(|c| Entry {
                component: c,
                row: 0,
                scale: direction[c] * y[j] * z[k],
            }));
            starts.push(entries.len());
        }
        Self { layout: layout.clone(), starts, entries, rows: layout.row(|i| x[i]), total }
    }

    /// `direction` times a weak load, of which `values` is the part from this rank's [`Model::inner_slab`].
    pub fn nodal(comm: &Comm, model: &Model, direction: Point, values: Vec<f64>) -> Self {
        let [sum] = comm.all_sum([values.iter().sum()]);
        Self {
            total: direction.map(|force| force * sum),
            ..Self::on(comm, model, model.inner_nodes(), direction, values)
        }
    }

    /// The same for a load in the absorbing layers, with a value for each node that this rank holds.
    pub fn in_layers(comm: &Comm, model: &Model, direction: Point, values: Vec<f64>) -> Self {
        let held = Block::of(model.layout.shape).cut(model.layout.last_axis(), model.layout.planes());
        Self::on(comm, model, held, direction, values)
    }

    fn on(comm: &Comm, model: &Model, nodes: Block, direction: Point, mut values: Vec<f64>) -> Self {
        let (domain, layout) = (&model.domain, &model.layout);
        let (shape, inner, last) = (nodes.shape(), nodes.0, layout.last_axis());
        let number = |[i, j, k]: [usize; 3]| (k * shape[1] + j) * shape[0] + i;
        for axis in (0..last).filter(|&axis| domain.periodic()[axis]) {
            for (first, last) in (Face { axis, side: 0 }).nodes(shape).zip(Face { axis, side: 1 }.nodes(shape)) {
                values[number(first)] += values[number(last)];
                values[number(last)] = values[number(first)];
            }
        }
        layout.sum_faces(comm, &mut values, inner[last].clone(), domain.periodic()[last]);

        let least = NEGLIGIBLE * comm.all_max(largest(&values));
        let (mut starts, mut entries, mut sources) = (vec![0], Vec::new(), Vec::new());
        for [_, j, k] in (0..layout.lines()).map(|line| layout.node(0, line)) {
            if inner[1].contains(&j) && inner[2].contains(&k) {
                let row = &values[number([0, j - inner[1].start, k - inner[2].start])..][..shape[0]];
                if largest(row) > least {
                    let components = (0..layout.components).filter(|&c| direction[c] != 0.0);
                    entries.extend(components.map(|c| Entry { component: c, row: sources.len(), scale: direction[c] }));
                    sources.push(row);
                }
            }
            starts.push(entries.len());
        }
        let mut rows = Buffer::zeros(sources.len() * layout.row_len);
        let positions = &layout.positions()[inner[0].clone()];
        for (row, source) in rows.chunks_exact_mut(layout.row_len).zip(sources) {
            positions.iter().zip(source).for_each(|(&position, &value)| row[position] = value);
        }
        Self { layout: layout.clone(), starts, entries, rows, total: [0.0; 3] }
    }

    /// Subtracts `amplitude` × the load from one line of a field.
    pub fn subtract_from<T: Real>(&self, line: usize, amplitude: f64, values: &mut [T]) {
        let row_len = self.layout.row_len;
        for entry in &self.entries[self.starts[line]..self.starts[line + 1]] {
            let (from, to) =
                (&self.rows[entry.row * row_len..][..row_len], &mut values[entry.component * row_len..][..row_len]);
            dispatch!(self.layout.simd, _isa => add_scaled(-amplitude * entry.scale, from, to));
        }
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// A plain loop, which the compiler vectorises. It adds in double precision, and rounds once.
#[inline(always)]
fn add_scaled<T: Real>(scale: f64, from: &[f64], to: &mut [T]) {
    let from = &from[..to.len()];
    for i in 0..to.len() {
        to[i] = T::from_f64(to[i].to_f64() + scale * from[i]);
    }
}
