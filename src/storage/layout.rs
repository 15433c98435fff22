//! Where the nodes of a field live in memory, so that a vector holds one node of several elements.
//!
//! A field is a sequence of lines, one for each (y, z) node with y varying faster. A line is a row
//! of x nodes for each component. A row is cut into batches of `lanes` elements, and a batch holds
//! node 0 of each of its elements, then node 1 of each, and so on up to node `order` − 1. One more
//! vector ends the row. An element's last node is thus the next lane of node 0, and unused lanes are
//! zero. Both copies of a periodic end node are stored.
//!
//! A rank stores one slab (`slab.rs`). Nodes and pencils are named by their place in the whole grid, but lines
//! and pencils are numbered from the slab's first.

use super::{Values, with_values};
use crate::comm::Ranks;
use crate::sem::{Grid, Point};
use crate::simd::{Buffer, Precision, Real, Simd, with_precision};
use std::ops::Range;

/// The layout of a field on a 2D or 3D grid.
#[derive(Clone)]
pub(crate) struct Layout {
    pub simd: Simd,
    pub precision: Precision,
    /// The elements in a batch: the lanes of a vector in that precision.
    pub lanes: usize,
    pub order: usize,
    pub components: usize,
    pub dimension: usize,
    /// The elements and the nodes along x, y and z; 1 for an absent axis.
    pub elements: [usize; 3],
    pub shape: [usize; 3],
    pub batches: usize,
    pub row_len: usize,
    pub line_len: usize,
    pub ranks: Ranks,
    /// This rank's layers of elements along the slowest axis.
    pub layers: Range<usize>,
    /// The lines and the pencils of the ranks below.
    lines_below: usize,
    pencils_below: usize,
}

/// A row of elements along x.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pencil {
    pub y: usize,
    pub z: usize,
}

impl Layout {
    pub fn new(simd: Simd, precision: Precision, ranks: Ranks, grid: &Grid, components: usize) -> Self {
        let order = grid.axes()[0].order();
        let elements = grid.per_axis(1, |axis| axis.elements());
        let lanes = with_precision!(T = precision, simd.lanes::<T>());
        let batches = elements[0].div_ceil(lanes);
        let row_len = (batches * order + 1) * lanes;
        let (dimension, shape) = (grid.dimension(), grid.shape());
        let layers = ranks.share(ranks.rank(), elements[dimension - 1]);
        let [lines, pencils] = if dimension == 3 { [shape[1], elements[1]] } else { [1, 1] };
        Self {
            simd,
            precision,
            lanes,
            order,
            components,
            dimension,
            elements,
            shape,
            batches,
            row_len,
            line_len: components * row_len,
            ranks,
            lines_below: layers.start * order * lines,
            pencils_below: layers.start * pencils,
            layers,
        }
    }

    /// The layout of another field on the same ranks and vectors.
    pub fn for_field(&self, grid: &Grid, components: usize) -> Self {
        Self::new(self.simd, self.precision, self.ranks, grid, components)
    }

    pub fn lines(&self) -> usize {
        self.planes().len() * self.lines_per_plane()
    }

    pub fn len(&self) -> usize {
        self.lines() * self.line_len
    }

    pub fn zeros<T: Real>(&self) -> Buffer<T> {
        Buffer::zeros(self.len())
    }

    /// The place of x node `i` in its row.
    pub fn position(&self, i: usize) -> usize {
        let (element, width) = (i / self.order, self.lanes);
        (element / width * self.order + i % self.order) * width + element % width
    }

    /// The place of every x node in its row.
    pub fn positions(&self) -> Vec<usize> {
        (0..self.shape[0]).map(|i| self.position(i)).collect()
    }

    /// A row with `value(i)` at x node i.
    pub fn row(&self, value: impl Fn(usize) -> f64) -> Buffer {
        let mut row = Buffer::zeros(self.row_len);
        (0..self.shape[0]).for_each(|i| row[self.position(i)] = value(i));
        row
    }

    pub fn line_of(&self, [_, j, k]: [usize; 3]) -> usize {
        k * self.shape[1] + j - self.lines_below
    }

    /// The node `i` of a line.
    pub fn node(&self, i: usize, line: usize) -> [usize; 3] {
        let line = line + self.lines_below;
        [i, line % self.shape[1], line / self.shape[1]]
    }

    #[inline(always)]
    pub fn line(&self, line: usize) -> Range<usize> {
        line * self.line_len..(line + 1) * self.line_len
    }

    /// The place of a node's first component. The others follow at intervals of `row_len`.
    pub fn index(&self, node: [usize; 3]) -> usize {
        self.line_of(node) * self.line_len + self.position(node[0])
    }

    /// The components at `index`, of a field that has at most three.
    pub fn vector<T: Real>(&self, field: &[T], index: usize) -> Point {
        std::array::from_fn(|c| if c < self.components { field[index + c * self.row_len].to_f64() } else { 0.0 })
    }

    /// [`Self::vector`] in either precision.
    pub fn vector_in(&self, field: Values, index: usize) -> Point {
        with_values!(field = field, self.vector(field, index))
    }

    pub fn set_vector<T: Real>(&self, field: &mut [T], index: usize, vector: Point) {
        (0..self.components).for_each(|c| field[index + c * self.row_len] = T::from_f64(vector[c]));
    }

    pub fn pencils(&self) -> usize {
        self.slab().len() / self.elements[0]
    }

    pub fn pencil(&self, number: usize) -> Pencil {
        let number = number + self.pencils_below;
        Pencil { y: number % self.elements[1], z: number / self.elements[1] }
    }

    #[inline(always)]
    pub fn number(&self, pencil: Pencil) -> usize {
        pencil.z * self.elements[1] + pencil.y - self.pencils_below
    }

    #[inline(always)]
    pub fn first_line(&self, pencil: Pencil) -> usize {
        (pencil.z * self.shape[1] + pencil.y) * self.order - self.lines_below
    }

    /// The nodes of an element along x, y and z.
    #[inline(always)]
    pub fn element_shape(&self) -> [usize; 3] {
        [self.order + 1, self.order + 1, if self.dimension == 3 { self.order + 1 } else { 1 }]
    }

    #[inline(always)]
    pub fn element_nodes(&self) -> usize {
        self.element_shape().iter().product()
    }

    /// The lines that a pencil touches.
    pub fn pencil_lines(&self) -> usize {
        self.element_nodes() / (self.order + 1)
    }
}
