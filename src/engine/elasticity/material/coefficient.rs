//! A property at the nodes of every element, so that it may jump across their faces.

use crate::elasticity::Domain;
use base::comm::Comm;
use base::sem::indices;
use base::simd::{Buffer, Isa, MAX_WIDTH, Real, Upcoming, Vector};
use base::storage::{Layout, Pencil};
use std::sync::Arc;

/// Values by pencil, batch, node of the element and lane; or one value for all.
///
/// Lanes beyond the last element repeat it, so that every stored value is a real one.
#[derive(Clone)]
pub struct Coefficient<T = f64> {
    values: Arc<Buffer<T>>,
    /// The vectors from one node to the next: 0 if there is one value for all.
    stride: usize,
}

impl Coefficient {
    pub fn uniform(value: f64) -> Self {
        Self { values: Arc::new(Buffer::from(&[value; MAX_WIDTH][..])), stride: 0 }
    }

    pub fn varying(values: Buffer) -> Self {
        Self { values: Arc::new(values), stride: 1 }
    }

    /// One value for each element.
    pub fn by_element(layout: &Layout, value: impl Fn([usize; 3]) -> f64) -> Self {
        let batch_len = layout.element_nodes() * layout.lanes;
        let mut values = Buffer::zeros(layout.pencils() * layout.batches * batch_len);
        for (number, batch) in values.chunks_exact_mut(batch_len).enumerate() {
            let Pencil { y, z } = layout.pencil(number / layout.batches);
            for lane in 0..layout.lanes {
                let value = value([(number % layout.batches * layout.lanes + lane).min(layout.elements[0] - 1), y, z]);
                batch[lane..].iter_mut().step_by(layout.lanes).for_each(|entry| *entry = value);
            }
        }
        Self::varying(values)
    }

    /// The least and the greatest value on this rank.
    pub fn range(&self) -> (f64, f64) {
        span(self.values.iter())
    }

    /// `function` of this and `other`, node by node.
    pub fn zip(&self, other: &Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let mut values = Buffer::zeros(self.values.len().max(other.values.len()));
        let (first, second) = (self.values.iter(), other.values.iter());
        match (self.constant(), other.constant()) {
            (None, Some(b)) => values.iter_mut().zip(first).for_each(|(value, &a)| *value = function(a, b)),
            (Some(a), None) => values.iter_mut().zip(second).for_each(|(value, &b)| *value = function(a, b)),
            _ => values.iter_mut().zip(first.zip(second)).for_each(|(value, (&a, &b))| *value = function(a, b)),
        }
        Self { values: Arc::new(values), stride: self.stride.max(other.stride) }
    }

    pub fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        self.zip(self, |value, _| function(value))
    }

    /// The value at node number `local` of an element.
    pub fn at(&self, layout: &Layout, element: [usize; 3], local: usize) -> f64 {
        self.values[self.first_of(layout, element) + local * layout.lanes * self.stride]
    }

    /// The least and the greatest value in an element.
    pub fn range_in(&self, layout: &Layout, element: [usize; 3]) -> (f64, f64) {
        let nodes = if self.stride == 0 { 1 } else { layout.element_nodes() };
        span(self.values[self.first_of(layout, element)..].iter().step_by(layout.lanes).take(nodes))
    }

    /// The place of an element's first node.
    fn first_of(&self, layout: &Layout, [x, y, z]: [usize; 3]) -> usize {
        let batch = layout.number(Pencil { y, z }) * layout.batches + x / layout.lanes;
        (batch * layout.element_nodes() * layout.lanes + x % layout.lanes) * self.stride
    }

    /// The same values in the precision of a step.
    pub fn rounded<T: Real>(&self) -> Coefficient<T> {
        Coefficient { values: Buffer::shared(&self.values), stride: self.stride }
    }

    /// Several coefficients as one, with a vector of each at every node, so that a kernel follows one stream.
    pub fn interleaved<T: Real>(parts: &[Self], lanes: usize) -> Coefficient<T> {
        let varying = parts.iter().find(|part| part.stride > 0);
        let mut values = Buffer::zeros(parts.len() * varying.map_or(lanes, |part| part.values.len()));
        for (number, vector) in values.chunks_exact_mut(lanes).enumerate() {
            let part = &parts[number % parts.len()];
            let from = &part.values[number / parts.len() * lanes * part.stride..];
            vector.iter_mut().zip(from).for_each(|(rounded, &value)| *rounded = T::from_f64(value));
        }
        Coefficient { values: Arc::new(values), stride: varying.map_or(0, |_| parts.len()) }
    }

    /// The mean at each of this rank's nodes, x fastest, in which the elements count by their mass.
    pub fn at_nodes(&self, comm: &Comm, domain: &Domain, layout: &Layout) -> Vec<f64> {
        let count = layout.lines() * layout.shape[0];
        if let Some(value) = self.constant() {
            return vec![value; count];
        }
        let number = |node: [usize; 3]| layout.line_of(node) * layout.shape[0] + node[0];
        let sizes = domain.grid.per_axis(vec![1.0], |axis| (0..axis.elements()).map(|e| axis.size(e)).collect());
        let last = layout.last_axis();
        // The copies along the last axis may be on two ranks, so they are summed as faces.
        let original = |node: [usize; 3]| {
            let mut original = domain.original(node);
            original[last] = node[last];
            original
        };
        let mut sums = vec![[0.0; 2]; count];
        for element in layout.slab().indices() {
            let volume: f64 = (0..3).map(|a| sizes[a][element[a]]).product();
            for (local, offset) in indices(layout.element_shape()).enumerate() {
                let node = original(std::array::from_fn(|a| element[a] * layout.order + offset[a]));
                let [sum, total] = &mut sums[number(node)];
                *sum += volume * self.at(layout, element, local);
                *total += volume;
            }
        }
        layout.sum_faces(comm, sums.as_flattened_mut(), layout.planes(), domain.periodic()[last]);
        layout.nodes().map(|node| sums[number(original(node))]).map(|[sum, total]| sum / total).collect()
    }
}

fn span<'a>(values: impl Iterator<Item = &'a f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &x| (low.min(x), high.max(x)))
}

impl<T: Real> Coefficient<T> {
    /// The value, if there is only one.
    pub fn constant(&self) -> Option<f64> {
        (self.stride == 0).then(|| self.values[0].to_f64())
    }

    /// The vectors from node number `first` on.
    #[inline(always)]
    pub fn from<I: Isa<Real = T>>(&self, isa: I, first: usize) -> Vectors<'_, I> {
        Vectors { cells: &isa.cells(&self.values)[first * self.stride..], stride: self.stride }
    }
}

/// Successive vectors of a [`Coefficient`].
#[derive(Clone, Copy)]
pub struct Vectors<'a, I: Isa> {
    cells: &'a [I::Cell],
    stride: usize,
}

impl<'a, I: Isa> Vectors<'a, I> {
    /// The `count` interleaved vectors of a point.
    #[inline(always)]
    pub fn all_at(self, point: usize, count: usize) -> &'a [I::Cell] {
        let values = &self.cells[point * self.stride..][..count];
        Upcoming::ahead_of(values).fetch(self.stride);
        values
    }

    #[inline(always)]
    pub fn at(self, isa: I, point: usize) -> Vector<I> {
        let value = &self.cells[point * self.stride..][..1];
        Upcoming::ahead_of(value).fetch(1);
        isa.load(&value[0])
    }
}
