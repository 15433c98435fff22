//! A map's metric terms, in the order of the law's points.

use crate::elasticity::material::terms::tensor::Tensor;
use base::simd::{Isa, Vector, prefetch};
use base::storage::Layout;

/// Reads the metric terms of a plane's points in order, from the nodes that elements share.
pub(super) struct MetricWalk<'a, I: Isa> {
    cells: &'a [I::Cell],
    row: usize,
    order: usize,
    components: usize,
    x: usize,
    line: usize,
}

impl<'a, I: Isa> MetricWalk<'a, I> {
    #[inline(always)]
    pub fn new(isa: I, metric: Option<(&'a [I::Real], &Layout)>) -> Self {
        let (cells, row, order, components) = match metric {
            Some((values, layout)) => (isa.cells(values), layout.row_len / I::WIDTH, layout.order, layout.components),
            None => (&[][..], 0, 0, 0),
        };
        Self { cells, row, order, components, x: 0, line: 0 }
    }

    /// With axial symmetry, J / r at the point that [`Self::next`] will read.
    #[inline(always)]
    pub fn hoop<const D: usize>(&self, isa: I) -> Option<Vector<I>> {
        if D == 2 && self.components > D * D + 1 { Some(self.component(isa, D * D + 1)) } else { None }
    }

    /// A and 1 / J.
    #[inline(always)]
    pub fn next<const D: usize>(&mut self, isa: I) -> (Tensor<I, D>, Vector<I>) {
        let mut adjugate = [[isa.zero(); D]; D];
        for b in 0..D {
            for a in 0..D {
                adjugate[b][a] = self.component(isa, b * D + a);
            }
        }
        let inverse_volume = self.component(isa, D * D);
        (self.x, self.line) =
            if self.x < self.order { (self.x + 1, self.line) } else { (0, self.line + self.components * self.row) };
        (adjugate, inverse_volume)
    }

    #[inline(always)]
    fn component(&self, isa: I, component: usize) -> Vector<I> {
        let first = self.line + component * self.row;
        let value = isa.load(&self.cells[first + self.x]);
        // The same node of the next batch.
        prefetch(self.cells, first + self.x + self.order);
        if self.x < self.order { value } else { isa.shift_down(isa.load(&self.cells[first]), value) }
    }
}
