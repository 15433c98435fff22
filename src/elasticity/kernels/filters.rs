//! A matched layer within the stiffness: 1 / s on each derivative along a layered axis, and again on its force.
//!
//! Only a batch with an element in a layer has states. They are, for each of its layered axes in turn, two for each
//! component at each node; and then the last stress at each node.

use crate::elasticity::material::independent;
use crate::elasticity::walls::MatchedLayer;
use crate::simd::{Buffer, Isa, Real, Upcoming, Vector, Lanewise};
use crate::storage::{Layout, Pencil};
use std::ops::Range;

/// How far ahead of its use a state is asked for, in vectors.
const LOOK_AHEAD: usize = 48;

/// The filters at the nodes of the elements.
pub(crate) struct ElementFilters<T> {
    /// For each batch along x, and each element along y and z: a filter's three vectors at each node, if it is layered.
    axes: [Vec<Option<Buffer<T>>>; 3],
    /// The states of a batch for one axis, and its stresses.
    axis_len: usize,
    stresses_len: usize,
}

impl<T: Real> ElementFilters<T> {
    pub fn new(layer: &MatchedLayer, layout: &Layout, step: f64) -> Self {
        let values = layout.element_nodes() * layout.lanes;
        Self {
            axes: layer.tabulate(layout, |axis, node| layer.inverse_stretch(axis, node, step).coefficients()),
            axis_len: 2 * layout.dimension * values,
            stresses_len: independent(layout.dimension) * values,
        }
    }

    /// Where a batch's states for x, y and z, and its stresses, lie among its own.
    pub fn sections(&self, place: [usize; 3]) -> [Range<usize>; 4] {
        let [x, y, z] = [0, 1, 2].map(|a| if self.axes[a][place[a]].is_some() { self.axis_len } else { 0 });
        let end = x + y + z;
        [0..x, x..x + y, x + y..end, end..end + if end > 0 { self.stresses_len } else { 0 }]
    }

    /// The states of a pencil.
    pub fn pencil_len(&self, pencil: Pencil) -> usize {
        (0..self.axes[0].len()).map(|batch| self.sections([batch, pencil.y, pencil.z])[3].end).sum()
    }

    /// The lengths of the sections, for one element that has them all.
    pub fn element_sections(&self, layout: &Layout) -> [usize; 4] {
        let along_z = if layout.dimension == 3 { self.axis_len } else { 0 };
        [self.axis_len, self.axis_len, along_z, self.stresses_len].map(|len| len / layout.lanes)
    }
}

/// One axis's filter for a batch, with the states that it has not come to yet.
struct AxisFilter<'a, I: Isa, const N: usize> {
    coefficients: &'a [[I::Cell; 3]; N],
    states: std::slice::IterMut<'a, [I::Cell; N]>,
}

/// The filters of one batch. Each line takes the next states of its axis, so a kernel must keep its order.
pub(super) struct BatchFilters<'a, I: Isa, const N: usize> {
    axes: [Option<AxisFilter<'a, I, N>>; 3],
    stresses: &'a mut [I::Real],
}

impl<'a, I: Isa, const N: usize> BatchFilters<'a, I, N> {
    /// Takes the states of the batch at `place` from the front of `states`.
    #[inline(always)]
    pub fn new(
        isa: I,
        filters: Option<&'a ElementFilters<I::Real>>,
        place: [usize; 3],
        states: &mut &'a mut [I::Real],
    ) -> Self {
        let mut batch = Self { axes: [None, None, None], stresses: &mut [] };
        let Some(filters) = filters else { return batch };
        let sections = filters.sections(place);
        let mut take = |section: usize| states.split_off_mut(..sections[section].len()).expect("a batch has states");
        for a in 0..3 {
            if let Some(table) = &filters.axes[a][place[a]] {
                let coefficients = &isa.cells(table).as_chunks().0.as_chunks().0[0];
                batch.axes[a] =
                    Some(AxisFilter { coefficients, states: isa.cells_mut(take(a)).as_chunks_mut().0.iter_mut() });
            }
        }
        batch.stresses = take(3);
        batch
    }

    /// Filters a line of nodes along `axis`, if that is layered here.
    #[inline(always)]
    pub fn apply(&mut self, isa: I, axis: usize, mut line: [Vector<I>; N]) -> [Vector<I>; N] {
        let Some(filter) = &mut self.axes[axis] else { return line };
        let Some(states) = filter.states.next() else { return line };
        Upcoming::at(states, LOOK_AHEAD).fetch(N);
        for i in 0..N {
            let ([direct, decay, gain], state) = (&filter.coefficients[i], isa.load(&states[i]));
            states[i] = isa.cell(isa.load(gain).mul_add(line[i], isa.load(decay) * state));
            line[i] = isa.load(direct).mul_add(line[i], state);
        }
        line
    }

    /// The last step's stresses on one of the batch's planes.
    #[inline(always)]
    pub fn last_stresses(&mut self, plane: usize, planes: usize) -> &mut [I::Real] {
        let len = self.stresses.len() / planes;
        &mut self.stresses[plane * len..][..len]
    }
}
