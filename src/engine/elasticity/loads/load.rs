//! A force density in weak form, ∫ f · v, stored by the rows that it touches.

use super::separable::Product;
use super::weak::{WeakLoad, circumferences};
use crate::elasticity::Model;
use base::comm::Comm;
use base::sem::{Point, peak};
use base::simd::{Buffer, Real, Simd, dispatch};

/// A row smaller than this share of the largest is dropped.
const NEGLIGIBLE: f64 = 1e-17;

/// The number of the row that acts on a line, and its factor, which is 0 if none does.
type Line = (usize, f64);

/// The spatial pattern of a load.
pub struct Load {
    simd: Simd,
    direction: Point,
    lines: Vec<Line>,
    rows: Vec<Buffer>,
    /// The resultant force on the user's box, or on the body that it sweeps round an axis of symmetry.
    pub total: Point,
}

impl Load {
    /// `direction` times a product, which is stored as one row.
    pub fn separable(model: &Model, direction: Point, product: &Product) -> Self {
        let (layout, [x, y, z]) = (&model.layout, &product.factors);
        let least = NEGLIGIBLE * peak(y) * peak(z);
        let scales = (0..layout.lines()).map(|line| layout.node(0, line)).map(|[_, j, k]| y[j] * z[k]);
        let lines = scales.map(|scale| (0, if scale.abs() > least { scale } else { 0.0 })).collect();
        let radii = model.domain.grid.axes()[0].nodes();
        let row = layout.row(|i| x[i] * model.domain.circumference(radii[i]));
        Self::of_lines(model, direction, product.revolved_total, vec![row], lines)
    }

    /// `direction` times a weak load.
    pub fn nodal(comm: &Comm, model: &Model, direction: Point, load: &WeakLoad) -> Self {
        let (layout, least) = (&model.layout, NEGLIGIBLE * comm.all_max(peak(&load.values)));
        let (mut rows, mut lines, circumferences) = (Vec::new(), Vec::new(), circumferences(model));
        for (line, row) in load.values.chunks_exact(layout.shape[0]).enumerate() {
            let circumference = |i: usize| circumferences.as_ref().map_or(1.0, |all| all[line * row.len() + i]);
            let acts = peak(row) > least;
            lines.push((rows.len(), f64::from(acts)));
            rows.extend(acts.then(|| layout.row(|i| row[i] * circumference(i))));
        }
        let total = if model.domain.is_axial { load.revolved_total } else { load.tally.total };
        Self::of_lines(model, direction, total, rows, lines)
    }

    fn of_lines(model: &Model, direction: Point, total: f64, rows: Vec<Buffer>, lines: Vec<Line>) -> Self {
        // Radial forces cancel round the axis.
        let total = [0, 1, 2].map(|a| if a == 0 && model.domain.is_axial { 0.0 } else { direction[a] * total });
        Self { simd: model.layout.simd, direction, lines, rows, total }
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.lines[..]) + self.rows.iter().map(|row| size_of_val(&row[..])).sum::<usize>()
    }

    /// Subtracts `amplitude` × the load from one line of a field.
    pub fn subtract_from<T: Real>(&self, line: usize, amplitude: f64, values: &mut [T]) {
        let (row, scale) = self.lines[line];
        if scale == 0.0 {
            return;
        }
        let from = &self.rows[row];
        for (to, force) in values.chunks_exact_mut(from.len()).zip(self.direction).filter(|entry| entry.1 != 0.0) {
            dispatch!(self.simd, _isa => add_scaled(-amplitude * (force * scale), from, to));
        }
    }
}

/// A plain loop, which the compiler vectorises. It adds in double precision, and rounds once.
#[inline(always)]
fn add_scaled<T: Real>(scale: f64, from: &[f64], to: &mut [T]) {
    let from = &from[..to.len()];
    for i in 0..to.len() {
        to[i] = T::from_f64(to[i].to_f64() + scale * from[i]);
    }
}
