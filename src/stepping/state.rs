//! What a stepper carries from one step to the next, in an order that is the same on every machine.

use super::Stepper;
use super::stepper::Energy;
use crate::storage::Layout;
use std::ops::Range;

/// An array seen as equal slices along the slowest axis, without the padding and the order of the vectors' lanes.
pub(crate) struct Slices<'a> {
    values: &'a mut [f64],
    count: usize,
    /// The slices that this rank holds, and those that each rank owns.
    held: Range<usize>,
    owned: Vec<Range<usize>>,
    /// A slice is a run of rows of this length, and each row has its values at `places`.
    row_len: usize,
    places: Vec<usize>,
}

impl<'a> Slices<'a> {
    /// A slice for each plane of nodes, indexed [y, component, x]. In 2D a plane is one line.
    pub fn of_field(layout: &Layout, values: &'a mut [f64]) -> Self {
        let count = if values.is_empty() { 0 } else { layout.shape[layout.dimension - 1] };
        let owned = (0..layout.ranks.size()).map(|rank| layout.planes_of(rank)).collect();
        Self { values, count, held: layout.planes(), owned, row_len: layout.row_len, places: layout.positions() }
    }

    /// A slice for each layer of elements, indexed [y element, x element, the element's values].
    fn of_memory(layout: &Layout, values: &'a mut [f64]) -> Self {
        let (width, row_len) = (layout.simd.width(), values.len() / layout.pencils());
        let per_element = row_len / (layout.batches * width);
        let place = |element: usize, value: usize| (element / width * per_element + value) * width + element % width;
        let places = (0..layout.elements[0]).flat_map(|e| (0..per_element).map(move |value| place(e, value))).collect();
        let count = if values.is_empty() { 0 } else { layout.elements[layout.dimension - 1] };
        let owned = (0..layout.ranks.size()).map(|rank| layout.layers_of(rank)).collect();
        Self { values, count, held: layout.layers.clone(), owned, row_len, places }
    }

    /// The number of slices, and of the values in each.
    pub fn shape(&self) -> [usize; 2] {
        [self.count, self.values.len().checked_div(self.held.len() * self.row_len).unwrap_or(0) * self.places.len()]
    }

    /// Whether this rank has a copy of a slice.
    pub fn holds(&self, slice: usize) -> bool {
        self.held.contains(&slice)
    }

    /// The rank that answers for a slice.
    pub fn owner(&self, slice: usize) -> usize {
        self.owned.partition_point(|owned| owned.end <= slice)
    }

    /// Copies one slice out.
    pub fn get(&self, slice: usize, out: &mut [f64]) {
        let rows = self.values[self.range(slice)].chunks_exact(self.row_len);
        for (row, out) in rows.zip(out.chunks_exact_mut(self.places.len())) {
            self.places.iter().zip(out).for_each(|(&place, out)| *out = row[place]);
        }
    }

    /// Replaces one slice.
    pub fn set(&mut self, slice: usize, values: &[f64]) {
        let range = self.range(slice);
        for (row, values) in
            self.values[range].chunks_exact_mut(self.row_len).zip(values.chunks_exact(self.places.len()))
        {
            self.places.iter().zip(values).for_each(|(&place, &value)| row[place] = value);
        }
    }

    fn range(&self, slice: usize) -> Range<usize> {
        let (len, slice) = (self.values.len() / self.held.len(), slice - self.held.start);
        slice * len..(slice + 1) * len
    }
}

impl Stepper {
    /// The two levels, the potential and the law's memory. With `taken` and the energy, they are the whole state.
    pub fn arrays(&mut self) -> [Slices<'_>; 4] {
        let layout = &self.model.layout;
        [
            Slices::of_field(layout, &mut self.previous),
            Slices::of_field(layout, &mut self.current),
            Slices::of_field(&self.model.pressure_layout, &mut self.potential),
            Slices::of_memory(layout, &mut self.memory),
        ]
    }

    /// The kinetic, the strain and the penalty's energy.
    pub fn energy_parts(&mut self) -> [&mut f64; 3] {
        let Energy { kinetic, strain, penalty } = &mut self.energy;
        [kinetic, strain, penalty]
    }
}
