//! ∫ f v over some of the axes, in memory that is used again.
//!
//! A rank takes every element that touches its nodes, so that ranks need not communicate and agree to the bit.

use super::element::{Element, Quadrature, Section, Window};
use crate::elasticity::loads::pattern::{INSIDE, Pattern, zone_of};
use crate::elasticity::loads::weak::{Tally, copies, held_nodes};
use crate::elasticity::{Domain, Model};
use base::sem::enclosure::{Enclosure, TIME};
use base::sem::{Axis, indices};
use base::storage::Block;
use rayon::prelude::*;
use std::ops::Range;

/// The nodes' own rule serves if the elements' totals are this close, relative to ∫ |f|.
pub(super) const TOLERANCE: f64 = 2e-3;

/// A function's weak form at this rank's nodes of a section of the grid.
pub struct Projection {
    pattern: Pattern,
    section: Section,
    pub(super) rules: Quadrature,
    pub(super) elements: Vec<[usize; 3]>,
    /// This rank's rows of elements along the last axis. Only these count in its tally.
    slab: Range<usize>,
    /// Along an axis that the section lacks, there is node 0 alone.
    nodes: Block,
    /// Each element's part, and its tally unless it is empty.
    pub(super) locals: Vec<f64>,
    tallies: Vec<Option<Tally>>,
    pub(super) values: Vec<f64>,
    /// Whether each row of `values` has anything.
    live_rows: Vec<bool>,
}

impl Projection {
    /// For a function that is integrated once.
    pub fn thorough(model: &Model, pattern: Pattern, section: Section) -> Self {
        Self::new(model, pattern, section, Quadrature::thorough(model.layout.order))
    }

    /// For one that is integrated in every step.
    pub fn brisk(model: &Model, pattern: Pattern, section: Section) -> Self {
        Self::new(model, pattern, section, Quadrature::brisk(model.layout.order, section))
    }

    /// Leaves out the places where the function is at most `floor`.
    pub fn above(mut self, floor: f64) -> Self {
        self.rules.floor = floor;
        self
    }

    fn new(model: &Model, pattern: Pattern, section: Section, rules: Quadrature) -> Self {
        let (domain, layout) = (&model.domain, &model.layout);
        let held = held_nodes(model);
        let nodes = Block([0, 1, 2].map(|a| if section.axes[a] { held.0[a].clone() } else { 0..1 }));
        let [x, y, z] = [0, 1, 2].map(|a| {
            let is_held = |node: usize| copies(domain, &nodes, a, node).next().is_some();
            let touches = |&element: &usize| is_held(element * layout.order) || is_held((element + 1) * layout.order);
            let at_anchor =
                domain.inner.axes().get(a).map_or(0, |axis| domain.margin[a] + axis.locate(section.anchor[a]).0);
            if section.axes[a] { (0..layout.elements[a]).filter(touches).collect() } else { vec![at_anchor] }
        });
        let elements = indices([x.len(), y.len(), z.len()]).map(|[i, j, k]| [x[i], y[j], z[k]]);
        let acting = elements.filter(|&element| pattern.in_zone(zone_of(domain, element)).is_some()).collect();
        let (values, live_rows) = (vec![0.0; nodes.len()], vec![false; nodes.len() / nodes.shape()[0]]);
        let ((elements, locals, tallies), slab) = (Default::default(), layout.layers.clone());
        let mut projection =
            Self { pattern, section, rules, elements, slab, nodes, locals, tallies, values, live_rows };
        projection.set_elements(domain, acting);
        projection
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        let numbers = size_of_val(&self.locals[..]) + size_of_val(&self.values[..]);
        numbers + size_of_val(&self.elements[..]) + size_of_val(&self.tallies[..])
    }

    pub(super) fn set_elements(&mut self, domain: &Domain, elements: Vec<[usize; 3]>) {
        self.locals = vec![0.0; elements.len() * self.section.element_shape(domain.order()).iter().product::<usize>()];
        (self.tallies, self.elements) = (vec![None; elements.len()], elements);
    }

    pub(super) fn element<'a>(&'a self, domain: &'a Domain, index: [usize; 3]) -> Element<'a> {
        Element::new(domain, &self.pattern, self.section, index)
    }

    /// Integrates over a window of time. The tally is this rank's part.
    pub fn integrate(&mut self, domain: &Domain, window: Window) -> Tally {
        let times = [
            window.stretches.first().map_or(0.0, |first| first[0]),
            window.stretches.last().map_or(0.0, |last| last[1]),
        ];
        self.update(domain, times, |element, _, rules, local| element.add(rules, window, local))
    }

    /// Takes the values at `time`, by the nodes' own rule in each element where that gives its total. In an element
    /// where the function is rough in time, it takes the integral over `window`.
    pub fn interpolate(&mut self, domain: &Domain, time: f64, window: Window) -> Tally {
        let times =
            window.stretches.iter().fold([time; 2], |[from, to], stretch| [from.min(stretch[0]), to.max(stretch[1])]);
        self.update(domain, times, |element, bounds, rules, local| {
            if bounds.detail.is_rough_along(TIME) {
                return element.add(rules, window, local);
            }
            let instant = Window { stretches: &[[time; 2]], ..Window::STEADY };
            let exact = element.add(rules, instant, local);
            let mut nodal = [0.0; (Axis::MAX_ORDER + 1).pow(2)];
            let sampled = element.add_nodal(rules, time, &mut nodal);
            if !bounds.detail.is_broken() && (sampled.total - exact.total).abs() <= TOLERANCE * exact.magnitude {
                local.copy_from_slice(&nodal[..local.len()]);
            }
            Tally { undefined: sampled.undefined.or(exact.undefined), ..exact }
        })
    }

    /// Makes the values those that `add` gives, in the elements where the function acts between these times.
    fn update(
        &mut self,
        domain: &Domain,
        times: [f64; 2],
        add: impl Fn(&Element, &Enclosure, &Quadrature, &mut [f64]) -> Tally + Sync,
    ) -> Tally {
        self.fill(domain, &|_| true, &|element, rules, local| {
            let bounds = element.bounds(times);
            (bounds.magnitude() > rules.floor).then(|| {
                local.fill(0.0);
                add(element, &bounds, rules, local)
            })
        });
        self.assemble(domain);
        self.tally(domain)
    }

    /// Writes the parts and the tallies of the elements that are `chosen`.
    pub(super) fn fill(&mut self, domain: &Domain, chosen: &(dyn Fn([usize; 3]) -> bool + Sync), write: &Writer) {
        let size: usize = self.section.element_shape(domain.order()).iter().product();
        let parts = self.elements.par_iter().zip(&mut self.tallies).zip(self.locals.par_chunks_mut(size));
        parts.with_min_len(if size > domain.order() + 1 { 1 } else { 64 }).for_each(|((&index, tally), local)| {
            if chosen(index) {
                *tally = write(&Element::new(domain, &self.pattern, self.section, index), &self.rules, local);
            }
        });
    }

    /// The tallies of this rank's own elements of the user's box.
    pub(super) fn own_tallies(&self, domain: &Domain) -> impl Iterator<Item = Tally> {
        let each = self.elements.iter().zip(&self.tallies);
        each.filter_map(move |(&index, tally)| tally.filter(|_| self.is_own(domain, index)))
    }

    fn is_own(&self, domain: &Domain, index: [usize; 3]) -> bool {
        self.slab.contains(&index[domain.dimension() - 1]) && zone_of(domain, index) == INSIDE
    }

    /// With axial symmetry, ∫ f over the ring that each of the same elements sweeps. Without it, there are none.
    pub(super) fn ring_totals(&self, domain: &Domain) -> Vec<f64> {
        let (shape, nodes) = (self.section.element_shape(domain.order()), domain.grid.nodes());
        let total = |element: [usize; 3], local: &[f64]| {
            let place = |a: usize, offset: usize| match self.section.axes[a] {
                true => nodes[a][element[a] * domain.order() + offset],
                false => self.section.anchor[a],
            };
            let radii = indices(shape).map(|offset| domain.position([0, 1, 2].map(|a| place(a, offset[a])))[0]);
            radii.zip(local).map(|(radius, value)| domain.circumference(radius) * value).sum()
        };
        let parts = self.elements.iter().zip(&self.tallies).zip(self.locals.chunks(shape.iter().product()));
        let own =
            parts.filter(|((index, tally), _)| domain.is_axial && tally.is_some() && self.is_own(domain, **index));
        own.map(|((&index, _), local)| total(index, local)).collect()
    }

    pub(super) fn tally(&self, domain: &Domain) -> Tally {
        self.own_tallies(domain).fold(Tally::default(), Tally::and)
    }

    /// Sums the elements' parts at the nodes.
    pub(super) fn assemble(&mut self, domain: &Domain) {
        let (order, shape) = (domain.order(), self.section.element_shape(domain.order()));
        let (size, width) = (shape.iter().product(), self.nodes.shape()[0]);
        for (row, is_live) in self.values.chunks_mut(width).zip(&mut self.live_rows).filter(|row| *row.1) {
            row.fill(0.0);
            *is_live = false;
        }
        let parts = self.elements.iter().zip(&self.tallies).zip(self.locals.chunks(size));
        for ((element, _), local) in parts.filter(|part| part.0.1.is_some()) {
            let targets = |a: usize, offset: usize| {
                copies(domain, &self.nodes, a, if self.section.axes[a] { element[a] * order + offset } else { 0 })
            };
            for ([_, j, k], row) in indices([1, shape[1], shape[2]]).zip(local.chunks(shape[0])) {
                for (j, k) in targets(2, k).flat_map(|k| targets(1, j).map(move |j| (j, k))) {
                    let start = self.nodes.number([0, j, k]);
                    self.live_rows[start / width] = true;
                    for (i, value) in row.iter().enumerate() {
                        targets(0, i).for_each(|i| self.values[start + i] += value);
                    }
                }
            }
        }
    }

    /// The row along x that holds a node of the grid, unless it is zero. It has one value if the section lacks x.
    pub fn row(&self, node: [usize; 3]) -> Option<&[f64]> {
        let start = self.nodes.number([0, 1, 2].map(|a| if a > 0 && self.section.axes[a] { node[a] } else { 0 }));
        let len = self.nodes.shape()[0];
        self.live_rows[start / len].then(|| &self.values[start..][..len])
    }

    /// The value at a node of the grid.
    pub fn at(&self, node: [usize; 3]) -> f64 {
        self.row(node).map_or(0.0, |row| row[if self.section.axes[0] { node[0] } else { 0 }])
    }
}

/// Writes the part of an element, and returns its tally unless it is empty.
type Writer<'a> = dyn Fn(&Element, &Quadrature, &mut [f64]) -> Option<Tally> + Sync + 'a;
