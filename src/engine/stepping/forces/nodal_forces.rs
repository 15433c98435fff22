//! Forces on a few nodes for one step, as an adjoint run takes them.

use crate::elasticity::Model;
use base::simd::Buffer;
use base::storage::Layout;

/// A field of forces, which knows the lines that have any.
pub struct NodalForces<'a> {
    pub layout: &'a Layout,
    periodic: [bool; 3],
    values: Buffer,
    is_loaded: Vec<bool>,
}

impl<'a> NodalForces<'a> {
    pub fn new(model: &'a Model) -> Self {
        let layout = &model.layout;
        Self {
            layout,
            periodic: model.domain.periodic(),
            values: layout.zeros(),
            is_loaded: vec![false; layout.lines()],
        }
    }

    /// One component's forces on a line, to add to.
    pub fn row(&mut self, line: usize, component: usize) -> &mut [f64] {
        self.is_loaded[line] = true;
        &mut self.values[line * self.layout.line_len + component * self.layout.row_len..][..self.layout.row_len]
    }

    /// Hands over each line that has forces, with the two copies of a periodic node summed, and leaves none.
    pub(crate) fn drain(&mut self, mut visit: impl FnMut(usize, &[f64])) {
        let layout = self.layout;
        for axis in [1, 2].into_iter().filter(|&axis| self.periodic[axis]) {
            for first in (0..layout.lines()).filter(|&line| layout.node(0, line)[axis] == 0) {
                let last = first + (layout.shape[axis] - 1) * if axis == 1 { 1 } else { layout.shape[1] };
                if self.is_loaded[first] || self.is_loaded[last] {
                    (self.is_loaded[first], self.is_loaded[last]) = (true, true);
                    layout.line(first).zip(layout.line(last)).for_each(|(a, b)| join(&mut self.values, a, b));
                }
            }
        }
        let last = layout.position(layout.shape[0] - 1);
        for (line, values) in self.values.chunks_exact_mut(layout.line_len).enumerate() {
            if std::mem::take(&mut self.is_loaded[line]) {
                if self.periodic[0] {
                    values.chunks_exact_mut(layout.row_len).for_each(|row| join(row, 0, last));
                }
                visit(line, values);
                values.fill(0.0);
            }
        }
    }
}

fn join(values: &mut [f64], first: usize, second: usize) {
    values[first] += values[second];
    values[second] = values[first];
}
