//! Arrays in an order that is the same on every machine, for checkpoints.

use super::{AnyBuffer, Layout};
use crate::simd::Real;
use std::ops::Range;

/// Calls `visit(place in the slice, place in the array)` for the values of one held slice, counted from the first.
type Places<'a> = Box<dyn Fn(usize, &mut dyn FnMut(usize, usize)) + 'a>;

/// An array of either precision.
trait Store {
    fn get(&self, place: usize) -> f64;
    fn set(&mut self, place: usize, value: f64);
}

impl<T: Real> Store for &mut [T] {
    fn get(&self, place: usize) -> f64 {
        self[place].to_f64()
    }

    fn set(&mut self, place: usize, value: f64) {
        self[place] = T::from_f64(value);
    }
}

/// An array seen as equal slices of doubles along the slowest axis, without the padding and the order of the lanes.
///
/// What the array does not store of a slice is zero.
pub struct Slices<'a> {
    values: Box<dyn Store + 'a>,
    shape: [usize; 2],
    /// The slices that this rank holds, and those that each rank owns.
    held: Range<usize>,
    owned: Vec<Range<usize>>,
    places: Places<'a>,
}

impl<'a> Slices<'a> {
    /// A slice for each plane of nodes, indexed [y, component, x]. In 2D a plane is one line.
    pub fn of_field<T: Real>(layout: &Layout, values: &'a mut [T]) -> Self {
        let (rows, row_len, positions) =
            (layout.lines_per_plane() * layout.components, layout.row_len, layout.positions());
        let len = if values.is_empty() { 0 } else { rows * positions.len() };
        let places = move |plane: usize, visit: &mut dyn FnMut(usize, usize)| {
            for (row, (i, position)) in (0..rows).flat_map(|row| positions.iter().enumerate().map(move |at| (row, at)))
            {
                visit(row * positions.len() + i, (plane * rows + row) * row_len + position);
            }
        };
        Self::of_planes(layout, values, len, Box::new(places))
    }

    /// [`Self::of_field`] in either precision.
    pub fn of_any_field(layout: &Layout, values: &'a mut AnyBuffer) -> Self {
        match values {
            AnyBuffer::Single(values) => Self::of_field(layout, values),
            AnyBuffer::Double(values) => Self::of_field(layout, values),
        }
    }

    /// A slice of `len` values for each plane of nodes.
    pub fn of_planes<T: Real>(layout: &Layout, values: &'a mut [T], len: usize, places: Places<'a>) -> Self {
        let count = if len == 0 { 0 } else { layout.shape[layout.last_axis()] };
        let owned = (0..layout.ranks.size()).map(|rank| layout.planes_of(rank)).collect();
        Self { values: Box::new(values), shape: [count, len], held: layout.planes(), owned, places }
    }

    /// A slice of `len` values for each layer of elements.
    pub fn of_layers<T: Real>(layout: &Layout, values: &'a mut [T], len: usize, places: Places<'a>) -> Self {
        let count = if len == 0 { 0 } else { layout.elements[layout.last_axis()] };
        let owned = (0..layout.ranks.size()).map(|rank| layout.layers_of(rank)).collect();
        Self { values: Box::new(values), shape: [count, len], held: layout.layers.clone(), owned, places }
    }

    /// The number of slices, and of the values in each.
    pub fn shape(&self) -> [usize; 2] {
        self.shape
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
        out.fill(0.0);
        (self.places)(slice - self.held.start, &mut |at, place| out[at] = self.values.get(place));
    }

    /// Replaces one slice.
    pub fn set(&mut self, slice: usize, values: &[f64]) {
        (self.places)(slice - self.held.start, &mut |at, place| self.values.set(place, values[at]));
    }
}
