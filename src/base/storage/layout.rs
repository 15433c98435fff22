//! Where the nodes of a field live in memory, so that a vector holds one node of several elements.
//!
//! A field is a sequence of lines, one for each (y, z) node with y varying faster. A line is a row
//! of x nodes for each component. A row is cut into batches of `lanes` elements, and a batch holds
//! node 0 of each of its elements, then node 1 of each, and so on up to node `order` − 1. One more
//! vector ends the row. An element's last node is thus the next lane of node 0, and unused lanes are
//! zero. Both copies of a periodic end node are stored.
//!
//! A field may be *broken* at some planes of faces, so that it can jump there: the element above has a first node of
//! its own. Along y and z that is one more line or plane. Along x it is a lane of one more vector for that batch, at
//! the end of the row.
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
pub struct Layout {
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
    /// The vectors of a row that have nodes. The one that ends a row has none unless the last batch is full.
    pub used_vectors: usize,
    pub ranks: Ranks,
    /// This rank's layers of elements along the slowest axis.
    pub layers: Range<usize>,
    /// The first layer of each rank, and the end of the last.
    pub(super) slab_starts: Vec<usize>,
    /// Along each axis, the elements whose lower face is broken, in order.
    breaks: [Vec<usize>; 3],
    /// The batches that have such an element.
    broken_batches: Vec<usize>,
    /// The lines and the pencils of the ranks below.
    lines_below: usize,
    pencils_below: usize,
}

/// A row of elements along x.
#[derive(Clone, Copy, Debug)]
pub struct Pencil {
    pub y: usize,
    pub z: usize,
}

impl Layout {
    pub fn new(simd: Simd, precision: Precision, ranks: Ranks, grid: &Grid, components: usize) -> Self {
        let unshared = Self {
            simd,
            precision,
            lanes: with_precision!(T = precision, simd.lanes::<T>()),
            order: grid.axes()[0].order(),
            components,
            dimension: grid.dimension(),
            elements: grid.per_axis(1, |axis| axis.elements()),
            shape: [1; 3],
            batches: 0,
            row_len: 0,
            line_len: 0,
            used_vectors: 0,
            ranks,
            layers: 0..0,
            slab_starts: Vec::new(),
            breaks: Default::default(),
            broken_batches: Vec::new(),
            lines_below: 0,
            pencils_below: 0,
        };
        unshared.joined_at(&[])
    }

    /// The same layout, whose slabs do not end at these faces of the last axis.
    pub fn joined_at(self, faces: &[usize]) -> Self {
        let ends = Vec::from_iter((0..=self.elements[self.last_axis()]).filter(|face| !faces.contains(face)));
        let starts = (0..=self.ranks.size()).map(|rank| ends[self.ranks.share(rank, ends.len() - 1).start]);
        Self { slab_starts: starts.collect(), ..self }.measured()
    }

    /// The layout of another, continuous field on the same elements, ranks and vectors.
    pub fn for_field(&self, grid: &Grid, components: usize) -> Self {
        Self { order: grid.axes()[0].order(), components, ..self.clone() }.broken_at(Default::default())
    }

    /// The same layout, broken at the lower faces of these elements. The first of an axis has none to break.
    pub fn broken_at(self, mut breaks: [Vec<usize>; 3]) -> Self {
        breaks.iter_mut().for_each(|elements| elements.retain(|&element| element > 0));
        Self { breaks, ..self }.measured()
    }

    /// Works out the sizes from the elements, the breaks and the slabs.
    fn measured(mut self) -> Self {
        for a in 0..self.dimension {
            self.shape[a] = self.first_node(a, self.elements[a]) + 1;
        }
        self.batches = self.elements[0].div_ceil(self.lanes);
        self.broken_batches = self.breaks[0].iter().map(|element| element / self.lanes).collect();
        self.broken_batches.dedup();
        self.row_len = (self.batches * self.order + 1 + self.broken_batches.len()) * self.lanes;
        self.line_len = self.components * self.row_len;
        let is_last_empty = self.broken_batches.is_empty() && !self.elements[0].is_multiple_of(self.lanes);
        self.used_vectors = self.row_len / self.lanes - usize::from(is_last_empty);
        self.layers = self.layers_of(self.ranks.rank());
        self.lines_below = self.planes().start * self.lines_per_plane();
        self.pencils_below = self.layers.start * if self.dimension == 3 { self.elements[1] } else { 1 };
        self
    }

    /// The number of an element's first node along an axis. One element beyond the end, it is the axis's last node.
    #[inline(always)]
    pub fn first_node(&self, axis: usize, element: usize) -> usize {
        element * self.order + self.breaks[axis].partition_point(|&broken| broken <= element)
    }

    /// Whether an element's lower face along an axis is broken.
    #[inline(always)]
    pub fn is_broken(&self, axis: usize, element: usize) -> bool {
        self.breaks[axis].binary_search(&element).is_ok()
    }

    /// The vector of a row that has the first nodes of a batch's broken elements, if it has any.
    pub fn vector_of_breaks(&self, batch: usize) -> Option<usize> {
        Some(self.batches * self.order + 1 + self.broken_batches.binary_search(&batch).ok()?)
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
    #[inline]
    pub fn position(&self, mut i: usize) -> usize {
        let width = self.lanes;
        for &element in &self.breaks[0] {
            if i <= element * self.order {
                break;
            }
            i -= 1;
            if let Some(vector) = self.vector_of_breaks(element / width).filter(|_| i == element * self.order) {
                return vector * width + element % width;
            }
        }
        let element = i / self.order;
        // The lanes are a power of two, which spares a division.
        let lane = element & (width - 1);
        (element - lane) * self.order + i % self.order * width + lane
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

    #[inline]
    pub fn line_of(&self, [_, j, k]: [usize; 3]) -> usize {
        k * self.shape[1] + j - self.lines_below
    }

    /// The node `i` of a line.
    #[inline]
    pub fn node(&self, i: usize, line: usize) -> [usize; 3] {
        let line = line + self.lines_below;
        [i, line % self.shape[1], line / self.shape[1]]
    }

    #[inline(always)]
    pub fn line(&self, line: usize) -> Range<usize> {
        line * self.line_len..(line + 1) * self.line_len
    }

    /// The place of a node's first component. The others follow at intervals of `row_len`.
    #[inline]
    pub fn index(&self, node: [usize; 3]) -> usize {
        self.line_of(node) * self.line_len + self.position(node[0])
    }

    /// The places of all the components of a node.
    #[inline]
    pub fn places(&self, node: [usize; 3]) -> impl Iterator<Item = usize> + use<> {
        (self.index(node)..).step_by(self.row_len).take(self.components)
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

    /// The values of these lines.
    #[inline(always)]
    pub fn span(&self, lines: &Range<usize>) -> Range<usize> {
        lines.start * self.line_len..lines.end * self.line_len
    }

    pub fn pencils(&self) -> usize {
        self.slab().len() / self.elements[0]
    }

    #[inline]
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
        self.first_node(2, pencil.z) * self.shape[1] + self.first_node(1, pencil.y) - self.lines_below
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
