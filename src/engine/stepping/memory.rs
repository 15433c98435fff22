//! What the tissue and a matched layer remember of earlier steps.

use crate::elasticity::material::{History, Law, StrainRate};
use crate::elasticity::{ElementFilters, Model, NodeFilters, Stress};
use base::fork;
use base::sem::indices;
use base::simd::Real;
use base::storage::{Layout, Ragged, Slices, starts_of};

/// The stress law and a matched layer's filters, and where their memory lies.
pub(super) struct Memory<T> {
    law: Law<T>,
    element_filters: Option<ElementFilters<T>>,
    /// Where each pencil's values start.
    starts: Vec<usize>,
}

impl<T: Real> Memory<T> {
    pub fn new(model: &Model, rate: StrainRate) -> Self {
        let layout = &model.layout;
        let law = Law::stepping(&model.domain, layout, &model.properties, rate);
        let element_filters = model.domain.matched_layer().map(|layer| ElementFilters::new(layer, layout, rate.step));
        let of_law = layout.pencil_values() * law.memory_per_node(layout.dimension);
        let of_layer = |pencil| element_filters.as_ref().map_or(0, |filters| filters.pencil_len(layout.pencil(pencil)));
        let starts = starts_of((0..layout.pencils()).map(|pencil| of_law + of_layer(pencil)));
        Self { law, element_filters, starts }
    }

    /// The stress of a step, which moves the elements' `values` on.
    pub fn stress<'a>(&'a self, history: History, values: &'a mut [T], lag: &'a [T]) -> Stress<'a, T> {
        Stress {
            law: &self.law,
            filters: self.element_filters.as_ref(),
            history,
            memory: Ragged::new(values, &self.starts),
            lag,
        }
    }

    /// Puts a matched layer's part of the `values` at rest.
    pub fn clear_layer(&self, layout: &Layout, values: &mut [T]) {
        let Some(filters) = &self.element_filters else { return };
        for (pencil, &end) in self.starts[1..].iter().enumerate() {
            values[end - filters.pencil_len(layout.pencil(pencil))..end].fill(T::ZERO);
        }
    }

    /// The `values`, indexed [y element, x element, value]. An element's are the law's, and then the filters' for all axes.
    pub fn slices<'a>(&'a self, layout: &'a Layout, values: &'a mut [T]) -> Slices<'a> {
        let (starts, filters, lanes) = (&self.starts, self.element_filters.as_ref(), layout.lanes);
        let of_law = layout.element_nodes() * self.law.memory_per_node(layout.dimension);
        let sections = starts_of(filters.map_or([0; 4], |filters| filters.element_sections()).into_iter());
        let (per_element, pencils) = (of_law + sections[4], layout.pencils() / layout.layers.len());
        let of_elements = move |layer: usize, visit: &mut dyn FnMut(usize, usize)| {
            for y in 0..pencils {
                let (start, pencil) = (starts[layer * pencils + y], layout.pencil(layer * pencils + y));
                let mut states = start + layout.batches * lanes * of_law;
                for batch in 0..layout.batches {
                    let mut run = |first: usize, place: usize, len: usize| {
                        for [lane, value, _] in indices([lanes.min(layout.elements[0] - batch * lanes), len, 1]) {
                            let element = y * layout.elements[0] + batch * lanes + lane;
                            visit(element * per_element + first + value, place + value * lanes + lane);
                        }
                    };
                    run(0, start + batch * lanes * of_law, of_law);
                    let mut next = sections.clone();
                    for (section, len) in filters.iter().flat_map(|filters| filters.runs([batch, pencil.y, pencil.z])) {
                        run(of_law + next[section], states, len);
                        (next[section], states) = (next[section] + len, states + len * lanes);
                    }
                }
            }
        };
        let len = pencils * layout.elements[0] * per_element;
        Slices::of_layers(layout, values, len, Box::new(of_elements))
    }
}

/// Moves the `rate`'s filter on the nodes past a displacement, on so many `threads`.
pub(super) fn follow<T: Real>(
    rate: &StrainRate,
    layout: &Layout,
    threads: usize,
    y: &[T],
    [lag, trend]: [&mut [T]; 2],
) {
    if threads == 1 || lag.is_empty() {
        return rate.advance_nodes(layout.simd, &y[..lag.len()], lag, trend);
    }
    let middle = y.len() / layout.line_len * (threads / 2) / threads * layout.line_len;
    let (y, lag, trend) = (y.split_at(middle), lag.split_at_mut(middle), trend.split_at_mut(middle));
    fork::join(
        || follow(rate, layout, threads / 2, y.0, [lag.0, trend.0]),
        || follow(rate, layout, threads - threads / 2, y.1, [lag.1, trend.1]),
    );
}

/// A matched layer's states at the nodes, indexed [y, axis, component, x].
pub(super) fn node_slices<'a, T: Real>(
    filters: &'a NodeFilters<T>,
    layout: &Layout,
    values: &'a mut [T],
) -> Slices<'a> {
    let (lines, [nodes, ..], dimension) = (layout.lines_per_plane(), layout.shape, layout.dimension);
    let of_nodes = move |plane: usize, visit: &mut dyn FnMut(usize, usize)| {
        for y in 0..lines {
            filters.each_state(plane * lines + y, |axis, component, x, place| {
                visit(((y * dimension + axis) * dimension + component) * nodes + x, place);
            });
        }
    };
    Slices::of_planes(layout, values, lines * dimension * dimension * nodes, Box::new(of_nodes))
}
