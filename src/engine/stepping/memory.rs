//! What the tissue and a matched layer remember of earlier steps.

use crate::elasticity::material::{History, Law};
use crate::elasticity::{ElementFilters, Model, NodeFilters, Stress};
use base::sem::indices;
use base::simd::{Buffer, Real};
use base::storage::{Layout, Ragged, Slices, starts_of};

/// The stress law with its past, and the matched layer with its states.
pub(super) struct Memory<T> {
    law: Law<T>,
    element_filters: Option<ElementFilters<T>>,
    /// For each pencil, the law's memory and then the element filters' states.
    of_elements: Buffer<T>,
    starts: Vec<usize>,
    pub node_filters: Option<NodeFilters<T>>,
    pub of_nodes: Buffer<T>,
}

impl<T: Real> Memory<T> {
    /// For tissue that has always been at rest.
    pub fn new(model: &Model, step: f64) -> Self {
        let (layout, layer) = (&model.layout, model.domain.matched_layer());
        let law = Law::stepping(&model.domain, layout, &model.properties, step);
        let element_filters = layer.map(|layer| ElementFilters::new(layer, layout, step));
        let node_filters = layer.map(|layer| NodeFilters::new(layer, layout, step));
        let of_law = layout.batches * layout.lanes * layout.element_nodes() * law.memory_per_node(layout.dimension);
        let of_layer = |pencil| element_filters.as_ref().map_or(0, |filters| filters.pencil_len(layout.pencil(pencil)));
        let starts = starts_of((0..layout.pencils()).map(|pencil| of_law + of_layer(pencil)));
        Self {
            of_elements: Buffer::zeros(starts[layout.pencils()]),
            of_nodes: Buffer::zeros(node_filters.as_ref().map_or(0, |filters| filters.starts[layout.lines()])),
            law,
            element_filters,
            starts,
            node_filters,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.of_elements.is_empty()
    }

    /// The stress of a step, which moves the elements' memory on.
    pub fn stress(&mut self, history: History) -> Stress<'_, T> {
        let memory = Ragged::new(&mut self.of_elements, &self.starts);
        Stress { law: &self.law, filters: self.element_filters.as_ref(), history, memory }
    }

    /// Puts the matched layer at rest.
    pub fn clear_layer(&mut self, layout: &Layout) {
        self.of_nodes.fill(T::ZERO);
        let Some(filters) = &self.element_filters else { return };
        for (pencil, &end) in self.starts[1..].iter().enumerate() {
            self.of_elements[end - filters.pencil_len(layout.pencil(pencil))..end].fill(T::ZERO);
        }
    }

    /// Those of the elements and of the nodes, as they lie in memory.
    pub fn values(&mut self) -> [&mut [T]; 2] {
        [&mut self.of_elements, &mut self.of_nodes]
    }

    /// Frees the values.
    pub fn retire(&mut self) {
        (self.of_elements, self.of_nodes) = Default::default();
    }

    /// The elements' values, indexed [y element, x element, value], and with a matched layer the nodes', indexed
    /// [y, axis, component, x]. An element's values are the law's, and then the filters' for all axes.
    pub fn slices<'a>(&'a mut self, layout: &'a Layout) -> impl Iterator<Item = Slices<'a>> {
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
        let elements = Slices::of_layers(layout, &mut self.of_elements, len, Box::new(of_elements));

        let (lines, [nodes, ..], dimension) = (layout.lines_per_plane(), layout.shape, layout.dimension);
        let nodes = self.node_filters.as_ref().map(|filters| {
            let of_nodes = move |plane: usize, visit: &mut dyn FnMut(usize, usize)| {
                for y in 0..lines {
                    filters.each_state(plane * lines + y, |axis, component, x, place| {
                        visit(((y * dimension + axis) * dimension + component) * nodes + x, place);
                    });
                }
            };
            Slices::of_planes(layout, &mut self.of_nodes, lines * dimension * dimension * nodes, Box::new(of_nodes))
        });
        [elements].into_iter().chain(nodes)
    }
}
