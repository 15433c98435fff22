//! A property at the nodes of every element, so that it may jump across their faces.

use crate::elasticity::Domain;
use base::comm::Comm;
use base::sem::indices;
use base::simd::{Buffer, MAX_WIDTH, Real};
use base::storage::Layout;
use std::sync::Arc;

/// A value at each [`Layout::element_place`], or one value for all.
///
/// Lanes beyond the last element repeat it, so that every stored value is a real one.
#[derive(Clone)]
pub struct Coefficient {
    values: Arc<Buffer>,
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
        let mut values = Buffer::zeros(layout.element_values());
        for (element, places) in layout.element_lanes() {
            let value = value(element);
            places.for_each(|place| values[place] = value);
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

    /// `function` of the values that several coefficients have at each node.
    pub fn combine(parts: &[Self], function: impl Fn(&[f64]) -> f64) -> Self {
        let (varying, mut own) = (parts.iter().find(|part| part.stride > 0), vec![0.0; parts.len()]);
        let mut values = Buffer::zeros(varying.map_or(MAX_WIDTH, |part| part.values.len()));
        for (place, value) in values.iter_mut().enumerate() {
            own.iter_mut().zip(parts).for_each(|(own, part)| *own = part.values[place * part.stride]);
            *value = function(&own);
        }
        Self { values: Arc::new(values), stride: usize::from(varying.is_some()) }
    }

    /// The value, if there is only one.
    pub fn constant(&self) -> Option<f64> {
        (self.stride == 0).then(|| self.values[0])
    }

    /// The value at node number `local` of an element.
    pub fn at(&self, layout: &Layout, element: [usize; 3], local: usize) -> f64 {
        self.values[layout.element_place(element, local) * self.stride]
    }

    /// The least and the greatest value in an element.
    pub fn range_in(&self, layout: &Layout, element: [usize; 3]) -> (f64, f64) {
        let nodes = if self.stride == 0 { 1 } else { layout.element_nodes() };
        span(layout.element_places(element).take(nodes).map(|place| &self.values[place * self.stride]))
    }

    /// The values that are stored.
    pub(super) fn stored(&self) -> &[f64] {
        &self.values
    }

    /// The same in the precision of a step. They are not copied if that is double.
    pub(super) fn rounded<T: Real>(&self) -> Arc<Buffer<T>> {
        Buffer::shared(&self.values)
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
