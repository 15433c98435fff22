//! A matched layer within the penalty.
//!
//! There, component j of y enters the divergence through every sₖ with k ≠ j, and component j of the pressure's push
//! leaves through 1 / sⱼ. So each component has one state for each axis that is layered at its node.
//!
//! The divergence stretches a copy of each line. Late in a run the stretched value is thousands of times the
//! displacement, so stretching in place and back would round the displacement away in single precision.

use crate::elasticity::walls::MatchedLayer;
use crate::simd::{Buffer, Isa, Real, Upcoming, dispatch, Lanewise};
use crate::storage::{Layout, starts_of};
use std::ops::Range;

/// The vectors of a node's coefficients: those of 1 / s, and those of s.
const COEFFICIENTS: usize = 6;
const INVERSE: usize = 0;
const STRETCH: usize = 3;

/// The filters at the nodes that elements share.
pub(crate) struct NodeFilters<T> {
    layout: Layout,
    /// The vectors of a row that have a node in the low layer along x, and in the high one.
    ends: [Range<usize>; 2],
    /// The coefficients of each vector of a row, and of each layered node along y and z.
    along: Buffer<T>,
    across: [Vec<Option<Buffer<T>>>; 2],
    /// Where each line's states start. They are by span, component and vector.
    pub starts: Vec<usize>,
}

/// Where a push stands among those of one step.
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
        let (lanes, vectors) = (layout.lanes, layout.used_vectors);
        let coefficient = |axis: usize, node: usize, k: usize| {
            [layer.inverse_stretch(axis, node, step), layer.stretch(axis, node, step)][k / 3].coefficients()[k % 3]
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
        let (node, components) = (self.layout.node(0, line), self.layout.components);
        let along = |end: usize, first: usize| {
            Span { axis: 0, vectors: self.ends[end].clone(), coefficients: &self.along, stride: 1, first }
        };
        let across = |axis: usize, first: usize| match &self.across[axis - 1][node[axis]] {
            Some(table) => Span { axis, vectors: 0..self.ends[1].end, coefficients: table, stride: 0, first },
            None => Span { axis, vectors: 0..0, coefficients: &[], stride: 0, first },
        };
        let after = |span: &Span<T>| span.first + span.vectors.len() * components;
        let low = along(0, 0);
        let high = along(1, after(&low));
        let y = across(1, after(&high));
        let z = across(2, after(&y));
        [low, high, y, z]
    }

    /// Calls `visit(axis, component, x node, place)` for each of a line's states that belongs to a node.
    pub fn each_state(&self, line: usize, mut visit: impl FnMut(usize, usize, usize, usize)) {
        let Layout { lanes, components, .. } = self.layout;
        for span in self.spans(line) {
            for (node, position) in self.layout.positions().into_iter().enumerate() {
                for c in (0..components).filter(|_| span.vectors.contains(&(position / lanes))) {
                    let vector = span.state(position / lanes, c);
                    visit(span.axis, c, node, self.starts[line] + vector * lanes + position % lanes);
                }
            }
        }
    }

    /// Writes what the divergence takes of a line of the `field`. `states` are those of all lines.
    pub fn stretch(&self, line: usize, pass: Pass, field: &[T], states: &[T], out: &mut [T]) {
        let (spans, components, states) = (self.spans(line), self.layout.components, &states[self.starts[line]..]);
        let ahead = self.ahead(line);
        dispatch!(T, self.layout.simd, isa => stretch(isa, &spans, (components, ahead), pass, field, states, out));
    }

    /// Adds the `push` M⁻¹ Bᵀ p to some lines of the field and of its stride, if that is kept, and advances their states.
    pub fn release(&self, lines: Range<usize>, pass: Pass, push: &mut [T], [field, stride]: [&mut [T]; 2], states: &mut [T]) {
        let (components, first) = (self.layout.components, self.starts[lines.start]);
        dispatch!(T, self.layout.simd, isa => for (k, line) in lines.enumerate() {
            let (at, states) = (self.layout.line(k), &mut states[self.starts[line] - first..]);
            let fields = [&mut field[at.clone()], stride.get_mut(at.clone()).unwrap_or_default()];
            release(isa, &self.spans(line), (components, self.ahead(line)), pass, &mut push[at], fields, states);
        });
    }

    /// How far the states of the next pencil's line lie beyond this line's.
    #[inline(always)]
    fn ahead(&self, line: usize) -> usize {
        self.starts[(line + self.layout.order).min(self.layout.lines())] - self.starts[line]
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
    fn state(&self, i: usize, component: usize) -> usize {
        self.first + component * self.vectors.len() + i - self.vectors.start
    }
}

#[inline(always)]
fn stretch<I: Isa>(
    isa: I,
    spans: &[Span<I::Real>],
    (components, ahead): (usize, usize),
    pass: Pass,
    field: &[I::Real],
    states: &[I::Real],
    out: &mut [I::Real],
) {
    let mut upcoming = Upcoming::at(states, ahead);
    let (field, states, out) = (isa.cells(field), isa.cells(states), isa.cells_mut(out));
    let row = field.len() / components;
    for c in 0..components {
        let (field, out) = (&field[c * row..][..row], &mut out[c * row..][..row]);
        for i in 0..row {
            out[i] = isa.cell(isa.load(&field[i]));
        }
        // What earlier steps' pushes leave in this one. The first pass adds it to the field itself.
        for span in spans {
            for i in if c == span.axis && pass.is_first { span.vectors.clone() } else { 0..0 } {
                upcoming.fetch_vector(I::WIDTH);
                out[i] = isa.cell(isa.load(&out[i]) + isa.load(&states[span.state(i, c)]));
            }
        }
        for span in spans {
            for i in if c == span.axis { 0..0 } else { span.vectors.clone() } {
                upcoming.fetch_vector(I::WIDTH);
                let state = isa.load(&states[span.state(i, c)]);
                out[i] = isa.cell(isa.load(&out[i]).mul_add(isa.load(&span.at(isa, i)[STRETCH]), state));
            }
        }
    }
}

#[inline(always)]
fn release<I: Isa>(
    isa: I,
    spans: &[Span<I::Real>],
    (components, ahead): (usize, usize),
    pass: Pass,
    push: &mut [I::Real],
    [field, stride]: [&mut [I::Real]; 2],
    states: &mut [I::Real],
) {
    let mut upcoming = Upcoming::at(states, ahead);
    let (push, field, states) = (isa.cells_mut(push), isa.cells_mut(field), isa.cells_mut(states));
    let row = field.len() / components;
    for c in 0..components {
        let (push, field) = (&mut push[c * row..][..row], &mut field[c * row..][..row]);
        // The push goes through 1 / s of its own axis.
        for span in spans {
            for i in if c == span.axis { span.vectors.clone() } else { 0..0 } {
                upcoming.fetch_vector(I::WIDTH);
                let (filter, state) = (&span.at(isa, i)[INVERSE..], &mut states[span.state(i, c)]);
                let (input, old) = (isa.load(&push[i]), isa.load(state));
                let (left, kept) = if pass.is_first { (old, isa.load(&filter[1]) * old) } else { (isa.zero(), old) };
                *state = isa.cell(isa.load(&filter[2]).mul_add(input, kept));
                push[i] = isa.cell(isa.load(&filter[0]).mul_add(input, left));
            }
        }
        for (stride, push) in isa.cells_mut(stride).iter_mut().skip(c * row).zip(&*push) {
            *stride = isa.cell(isa.load(stride) + isa.load(push));
        }
        for i in 0..row {
            field[i] = isa.cell(isa.load(&field[i]) + isa.load(&push[i]));
            push[i] = field[i];
        }
        // The finished displacement goes through s of the other axes, one after another.
        for span in if pass.is_last { spans } else { &[] } {
            for i in if c == span.axis { 0..0 } else { span.vectors.clone() } {
                upcoming.fetch_vector(I::WIDTH);
                let (filter, state) = (&span.at(isa, i)[STRETCH..], &mut states[span.state(i, c)]);
                let (input, old) = (isa.load(&push[i]), isa.load(state));
                *state = isa.cell(isa.load(&filter[2]).mul_add(input, isa.load(&filter[1]) * old));
                push[i] = isa.cell(isa.load(&filter[0]).mul_add(input, old));
            }
        }
    }
}
