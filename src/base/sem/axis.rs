//! One direction of a tensor grid.

use super::lagrange;
use super::quadrature::Rule;
use crate::error::{Error, Result};

/// An interval cut into elements, each with the Gauss–Lobatto nodes of one order.
///
/// Neighbouring elements share their end node, so there are `elements × order + 1` nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    edges: Vec<f64>,
    rule: Rule,
}

impl Axis {
    /// The highest polynomial order of an element.
    #[doc(hidden)]
    pub const MAX_ORDER: usize = 9;
    /// The most elements on one axis, which keeps a node's index within 32 bits.
    pub(crate) const MAX_ELEMENTS: usize = 1 << 24;

    /// Equal elements from `from` to `to`, of order 1 to 9.
    pub fn new(from: f64, to: f64, elements: usize, order: usize) -> Result<Self> {
        if !(1..=Self::MAX_ELEMENTS).contains(&elements) {
            let remedy = format!("give it 1 to {} elements", Self::MAX_ELEMENTS);
            return Err(Error::input(format!("an axis cannot have {elements} elements"), remedy));
        }
        let edge = |i: usize| if i == elements { to } else { from + (to - from) * i as f64 / elements as f64 };
        Self::with_edges((0..=elements).map(edge).collect(), order)
    }

    /// Elements between successive `edges`, which must increase. Only some solvers take unequal ones.
    pub fn with_edges(edges: Vec<f64>, order: usize) -> Result<Self> {
        if !(1..=Self::MAX_ORDER).contains(&order) {
            let remedy = format!("use an order from 1 to {}", Self::MAX_ORDER);
            return Err(Error::input(format!("there are no elements of order {order}"), remedy));
        }
        if edges.len() < 2 || !edges.windows(2).all(|pair| (pair[1] - pair[0]).is_normal() && pair[0] < pair[1]) {
            return Err(Error::input("the axis has an element without length", "its end must lie beyond its start"));
        }
        Ok(Self { edges, rule: Rule::lobatto(order) })
    }

    /// The same elements with another order.
    #[doc(hidden)]
    pub fn with_order(&self, order: usize) -> Self {
        Self { edges: self.edges.clone(), rule: Rule::lobatto(order) }
    }

    /// The number of elements.
    #[inline]
    pub fn elements(&self) -> usize {
        self.edges.len() - 1
    }

    /// The polynomial order of an element.
    #[inline]
    pub fn order(&self) -> usize {
        self.rule.points.len() - 1
    }

    /// The coordinates of the nodes, both ends included.
    pub fn nodes(&self) -> Vec<f64> {
        let inner = (0..self.elements()).flat_map(|e| self.element_rule(e).take(self.order()).map(|(x, _)| x));
        inner.chain([self.end()]).collect()
    }

    /// The quadrature weight of each node: the diagonal of the mass matrix.
    pub fn weights(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.node_count()];
        for element in 0..self.elements() {
            for (j, (_, weight)) in self.element_rule(element).enumerate() {
                weights[element * self.order() + j] += weight;
            }
        }
        weights
    }

    #[doc(hidden)]
    pub fn node_count(&self) -> usize {
        self.elements() * self.order() + 1
    }

    #[doc(hidden)]
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    #[doc(hidden)]
    #[inline]
    pub fn start(&self) -> f64 {
        self.edges[0]
    }

    #[doc(hidden)]
    #[inline]
    pub fn end(&self) -> f64 {
        self.edges[self.elements()]
    }

    #[doc(hidden)]
    #[inline]
    pub fn length(&self) -> f64 {
        self.end() - self.start()
    }

    /// The length of one element.
    #[doc(hidden)]
    #[inline]
    pub fn size(&self, element: usize) -> f64 {
        self.edges[element + 1] - self.edges[element]
    }

    /// The length of the first (0) or the last (1) element.
    #[doc(hidden)]
    pub fn end_size(&self, side: usize) -> f64 {
        self.size(side * (self.elements() - 1))
    }

    /// The length of the shortest element.
    #[doc(hidden)]
    pub fn least_size(&self) -> f64 {
        (0..self.elements()).map(|element| self.size(element)).fold(f64::INFINITY, f64::min)
    }

    /// The length of the longest element.
    #[doc(hidden)]
    pub fn greatest_size(&self) -> f64 {
        (0..self.elements()).map(|element| self.size(element)).fold(0.0, f64::max)
    }

    #[doc(hidden)]
    pub fn is_uniform(&self) -> bool {
        let rounding = 8.0 * f64::EPSILON * self.start().abs().max(self.end().abs());
        (0..self.elements()).all(|e| (self.size(e) - self.size(0)).abs() <= rounding)
    }

    /// The nodes and weights on [−1, 1].
    #[doc(hidden)]
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// The nodes and weights of one element.
    pub(crate) fn element_rule(&self, element: usize) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.rule.on(self.edges[element], self.edges[element + 1])
    }

    /// Whether `x` lies on the axis, up to rounding.
    #[doc(hidden)]
    pub fn contains(&self, x: f64) -> bool {
        let slack = 1e-9 * self.length();
        (self.start() - slack..=self.end() + slack).contains(&x)
    }

    /// The element nearest to `x`, and x's coordinate on [−1, 1] in it.
    #[doc(hidden)]
    #[inline]
    pub fn locate(&self, x: f64) -> (usize, f64) {
        let element = self.edges.partition_point(|&edge| edge <= x).clamp(1, self.elements()) - 1;
        (element, (2.0 * (x - self.edges[element]) / self.size(element) - 1.0).clamp(-1.0, 1.0))
    }

    /// The nodes whose basis functions reach `x`, with their values there.
    #[doc(hidden)]
    pub fn basis_at(&self, x: f64) -> Vec<(usize, f64)> {
        let (element, local) = self.locate(x);
        let entry = |j| (element * self.order() + j, lagrange::value(&self.rule.points, j, local));
        (0..=self.order()).map(entry).filter(|&(_, value)| value != 0.0).collect()
    }
}
