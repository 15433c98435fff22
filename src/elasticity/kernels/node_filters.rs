//! A matched layer within the penalty.
//!
//! There, component j of y enters the divergence through every sₖ with k ≠ j, and component j of the pressure's push
//! leaves through 1 / sⱼ. So each component has one state for each axis that is layered at its node. The predicted
//! field is stretched in place before the solve, and turned back when the push is added.

use crate::elasticity::walls::{Filter, MatchedLayer};
use crate::simd::{Buffer, Isa, Real, SimdFloat, dispatch};
use crate::storage::{Layout, starts_of};
use std::ops::Range;

/// The vectors of a node's coefficients: those of 1 / s, those of s, and 1 over s's direct part.
const COEFFICIENTS: usize = 7;
const INVERSE: usize = 0;
const STRETCH: usize = 3;
const UNDO: usize = 6;

/// The filters at the nodes that elements share.
pub(crate) struct NodeFilters<T> {
    layout: Layout,
    /// The vectors of a row that have a node in the low layer along x, and in the high one.
    ends: [Range<usize>; 2],
    /// The coefficients of each vector of a row, and of each layered node along y and z.
    along: Buffer<T>,
    across: [Vec<Option<Buffer<T>>>; 2],
    /// Where each line's states start. They are by span, vector and component.
    pub starts: Vec<usize>,
}

/// Where a push stands among those of one step. The field stays stretched until the last.
#[derive(Clone, Copy)]
pub(crate) struct Pass {
    pub is_first: bool,
    pub is_last: bool,
}

/// Some vectors of a line that are layered along one axis.
struct Span<'a, T> {
    axis: usize,
    vectors: Range<usize>,
    coefficients: &'a [T],
    /// 0 if all the vectors have the same coefficients.
    stride: usize,
    /// The number of its first state's vector, among those of the line.
    first: usize,
}

impl<T: Real> NodeFilters<T> {
    pub fn new(layer: &MatchedLayer, layout: &Layout, step: f64) -> Self {
        let (lanes, vectors) = (layout.lanes, layout.row_len / layout.lanes);
        let coefficient = |axis: usize, node: usize, k: usize| {
            let [inverse, stretch] = [layer.inverse_stretch(axis, node, step), layer.stretch(axis, node, step)];
            let Filter { direct, .. } = stretch;
            if k == UNDO { 1.0 / direct } else { [inverse, stretch][k / 3].coefficients()[k % 3] }
        };
        let rows: Vec<_> = (0..COEFFICIENTS).map(|k| layout.row(|node| coefficient(0, node, k))).collect();
        let along = crate::sem::indices([lanes, COEFFICIENTS, vectors]).map(|[lane, k, i]| rows[k][i * lanes + lane]);
        let across = [1, 2].map(|axis| {
            let table = |node| Vec::from_iter((0..COEFFICIENTS * lanes).map(|at| coefficient(axis, node, at / lanes)));
            (0..layout.shape[axis])
                .map(|node| layer.covers(axis, node).then(|| Buffer::rounded(&table(node))))
                .collect()
        });
        let vector_of = |node: usize| layout.position(node) / lanes;
        let is_layered = |node: &usize| layer.covers(0, *node);
        let low = (0..layout.shape[0]).take_while(is_layered).map(vector_of).max().map_or(0, |last| last + 1);
        let high = (0..layout.shape[0]).rev().take_while(is_layered).map(vector_of).min().unwrap_or(vectors);
        let mut filters = Self {
            layout: layout.clone(),
            ends: [0..low, high.max(low)..vectors],
            along: Buffer::rounded(&Vec::from_iter(along)),
            across,
            starts: Vec::new(),
        };
        let line_len = |line| filters.spans(line).iter().map(|span| span.vectors.len()).sum::<usize>();
        filters.starts = starts_of((0..layout.lines()).map(|line| line_len(line) * layout.components * lanes));
        filters
    }

    #[inline(always)]
    fn spans(&self, line: usize) -> [Span<'_, T>; 4] {
        let (node, mut first) = (self.layout.node(0, line), 0);
        [0, 1, 2, 3].map(|number| {
            let (axis, vectors, coefficients, stride) = match number {
                0 | 1 => (0, self.ends[number].clone(), &self.along[..], 1),
                _ => match &self.across[number - 2][node[number - 1]] {
                    Some(table) => (number - 1, 0..self.ends[1].end, &table[..], 0),
                    None => (0, 0..0, &[][..], 0),
                },
            };
            let next = first + vectors.len() * self.layout.components;
            Span { axis, vectors, coefficients, stride, first: std::mem::replace(&mut first, next) }
        })
    }

    /// Calls `visit(axis, component, x node, place)` for each of a line's states that belongs to a node.
    pub fn each_state(&self, line: usize, mut visit: impl FnMut(usize, usize, usize, usize)) {
        let Layout { lanes, components, .. } = self.layout;
        for span in self.spans(line) {
            for (node, position) in self.layout.positions().into_iter().enumerate() {
                for c in (0..components).filter(|_| span.vectors.contains(&(position / lanes))) {
                    let vector = span.first + (position / lanes - span.vectors.start) * components + c;
                    visit(span.axis, c, node, self.starts[line] + vector * lanes + position % lanes);
                }
            }
        }
    }

    /// Adds what earlier pushes leave in this step to a predicted line, and stretches it for the divergence.
    pub fn stretch(&self, line: usize, field: &mut [T], states: &[T]) {
        let (spans, components) = (self.spans(line), self.layout.components);
        dispatch!(T, self.layout.simd, isa => stretch(isa, &spans, components, field, states));
    }

    /// Adds the `push` M⁻¹ Bᵀ p to a stretched line, turns it back into a displacement, and advances the states.
    pub fn release(&self, line: usize, pass: Pass, push: &mut [T], field: &mut [T], states: &mut [T]) {
        let (spans, components) = (self.spans(line), self.layout.components);
        dispatch!(T, self.layout.simd, isa => release(isa, &spans, components, pass, push, field, states));
    }
}

impl<T: Real> Span<'_, T> {
    /// The coefficients of vector `i` of the row.
    #[inline(always)]
    fn at<I: Isa<Real = T>>(&self, isa: I, i: usize) -> &[I::Cell; COEFFICIENTS] {
        &isa.cells(self.coefficients).as_chunks().0[i * self.stride]
    }

    /// The number of a state's vector.
    #[inline(always)]
    fn state(&self, i: usize, component: usize, components: usize) -> usize {
        self.first + (i - self.vectors.start) * components + component
    }
}

#[inline(always)]
fn stretch<I: Isa>(isa: I, spans: &[Span<I::Real>], components: usize, field: &mut [I::Real], states: &[I::Real]) {
    let (field, states) = (isa.cells_mut(field), isa.cells(states));
    let row = field.len() / components;
    for span in spans {
        for i in span.vectors.clone() {
            let value = &mut field[span.axis * row + i];
            *value = isa.cell(isa.load(value) + isa.load(&states[span.state(i, span.axis, components)]));
        }
    }
    for span in spans {
        for c in 0..components {
            for i in if c == span.axis { 0..0 } else { span.vectors.clone() } {
                let (value, state) = (&mut field[c * row + i], isa.load(&states[span.state(i, c, components)]));
                *value = isa.cell(isa.load(value).mul_add(isa.load(&span.at(isa, i)[STRETCH]), state));
            }
        }
    }
}

#[inline(always)]
fn release<I: Isa>(
    isa: I,
    spans: &[Span<I::Real>],
    components: usize,
    pass: Pass,
    push: &mut [I::Real],
    field: &mut [I::Real],
    states: &mut [I::Real],
) {
    let (push, field, states) = (isa.cells_mut(push), isa.cells_mut(field), isa.cells_mut(states));
    let row = field.len() / components;
    for c in 0..components {
        let (push, field) = (&mut push[c * row..][..row], &mut field[c * row..][..row]);
        // The push goes through 1 / s of its own axis, and then through the direct part of the others' s.
        for span in spans {
            for i in if c == span.axis { span.vectors.clone() } else { 0..0 } {
                let (filter, state) = (&span.at(isa, i)[INVERSE..], &mut states[span.state(i, c, components)]);
                let input = isa.load(&push[i]);
                let kept = if pass.is_first { isa.load(&filter[1]) * isa.load(state) } else { isa.load(state) };
                *state = isa.cell(isa.load(&filter[2]).mul_add(input, kept));
                push[i] = isa.cell(input * isa.load(&filter[0]));
            }
        }
        for span in spans {
            for i in if c == span.axis { 0..0 } else { span.vectors.clone() } {
                push[i] = isa.cell(isa.load(&push[i]) * isa.load(&span.at(isa, i)[STRETCH]));
            }
        }
        for i in 0..row {
            field[i] = isa.cell(isa.load(&field[i]) + isa.load(&push[i]));
        }
        for number in (0..if pass.is_last { spans.len() } else { 0 }).rev() {
            let span = &spans[number];
            for i in if c == span.axis { 0..0 } else { span.vectors.clone() } {
                let (filters, state) = (span.at(isa, i), &mut states[span.state(i, c, components)]);
                let input = (isa.load(&field[i]) - isa.load(state)) * isa.load(&filters[UNDO]);
                let kept = isa.load(&filters[STRETCH + 1]) * isa.load(state);
                (*state, field[i]) = (isa.cell(isa.load(&filters[STRETCH + 2]).mul_add(input, kept)), isa.cell(input));
            }
        }
    }
}
