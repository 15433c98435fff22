//! ∫ f v over some of the axes, in memory that is used again.
//!
//! A rank takes every element that touches its nodes, so that ranks need not communicate and agree to the bit.

use super::element::{Element, Quadrature, Section, Tally, Window};
use super::integration::TOLERANCE;
use super::profile::{Profile, zone_of};
use crate::elasticity::{Domain, Model, Wall};
use base::sem::enclosure::{Enclosure, TIME};
use base::sem::{Axis, indices};
use base::storage::Block;
use rayon::prelude::*;

/// A function's weak form at this rank's nodes of a section of the grid.
pub struct Projection {
    profile: Profile,
    section: Section,
    rules: Quadrature,
    elements: Vec<[usize; 3]>,
    /// Along an axis that the section lacks, there is node 0 alone.
    nodes: Block,
    /// Each element's part, and its tally unless it is empty.
    locals: Vec<f64>,
    tallies: Vec<Option<Tally>>,
    values: Vec<f64>,
    /// Whether each row of `values` has anything.
    live_rows: Vec<bool>,
}

impl Projection {
    /// For a function that is integrated once.
    pub fn thorough(model: &Model, profile: Profile, section: Section) -> Self {
        Self::new(model, profile, section, Quadrature::thorough(model.layout.order))
    }

    /// For one that is integrated in every step.
    pub fn brisk(model: &Model, profile: Profile, section: Section) -> Self {
        Self::new(model, profile, section, Quadrature::brisk(model.layout.order, section))
    }

    /// Leaves out the places where the function is at most `floor`.
    pub fn above(mut self, floor: f64) -> Self {
        self.rules.floor = floor;
        self
    }

    fn new(model: &Model, profile: Profile, section: Section, rules: Quadrature) -> Self {
        let (domain, layout) = (&model.domain, &model.layout);
        let held = Block::of(layout.shape).cut(layout.last_axis(), layout.planes());
        let nodes = Block([0, 1, 2].map(|a| if section.axes[a] { held.0[a].clone() } else { 0..1 }));
        let [x, y, z] = [0, 1, 2].map(|a| {
            let is_held = |node: usize| copies(domain, a, node).any(|copy| nodes.0[a].contains(&copy));
            let touches = |&element: &usize| is_held(element * layout.order) || is_held((element + 1) * layout.order);
            if section.axes[a] { (0..layout.elements[a]).filter(touches).collect() } else { vec![domain.margin[a]] }
        });
        let elements: Vec<_> = indices([x.len(), y.len(), z.len()])
            .map(|[i, j, k]| [x[i], y[j], z[k]])
            .filter(|&element| profile.in_zone(zone_of(domain, element)).is_some())
            .collect();
        Self {
            locals: vec![0.0; elements.len() * section.element_shape(layout.order).iter().product::<usize>()],
            tallies: vec![None; elements.len()],
            values: vec![0.0; nodes.len()],
            live_rows: vec![false; nodes.len() / nodes.shape()[0]],
            profile,
            section,
            rules,
            elements,
            nodes,
        }
    }

    /// Integrates over a window of time.
    pub fn integrate(&mut self, domain: &Domain, window: Window) -> Tally {
        let times = [
            window.stretches.first().map_or(0.0, |first| first[0]),
            window.stretches.last().map_or(0.0, |last| last[1]),
        ];
        self.fill(domain, times, &|element, _, rules, local| element.add(rules, window, local))
    }

    /// Takes the values at `time`, by the nodes' own rule in each element where that gives its total. In an element
    /// where the function is rough in time, it takes the integral over `window`.
    pub fn interpolate(&mut self, domain: &Domain, time: f64, window: Window) -> Tally {
        let times =
            window.stretches.iter().fold([time; 2], |[from, to], stretch| [from.min(stretch[0]), to.max(stretch[1])]);
        self.fill(domain, times, &|element, bounds, rules, local| {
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

    fn fill(&mut self, domain: &Domain, times: [f64; 2], add: &Adder) -> Tally {
        let (order, shape) = (domain.order(), self.section.element_shape(domain.order()));
        let size = shape.iter().product();
        let parts = self.elements.par_iter().zip(&mut self.tallies).zip(self.locals.par_chunks_mut(size));
        parts.with_min_len(if size > order + 1 { 1 } else { 64 }).for_each(|((&index, tally), local)| {
            *tally = self.profile.in_zone(zone_of(domain, index)).and_then(|copies| {
                let element = Element::new(domain, copies, self.section, index);
                let bounds = element.bounds(times);
                (bounds.magnitude() > self.rules.floor).then(|| {
                    local.fill(0.0);
                    add(&element, &bounds, &self.rules, local)
                })
            });
        });

        let row_len = self.nodes.shape()[0];
        for (row, is_live) in self.values.chunks_mut(row_len).zip(&mut self.live_rows).filter(|row| *row.1) {
            row.fill(0.0);
            *is_live = false;
        }
        let parts = self.elements.iter().zip(&self.tallies).zip(self.locals.chunks(size));
        for ((element, _), local) in parts.filter(|part| part.0.1.is_some()) {
            let targets = |a: usize, offset: usize| {
                let (is_integrated, held) = (self.section.axes[a], self.nodes.0[a].clone());
                let node = if is_integrated { element[a] * order + offset } else { 0 };
                copies(domain, a, node).filter(move |copy| held.contains(copy))
            };
            for ([_, j, k], row) in indices([1, shape[1], shape[2]]).zip(local.chunks(shape[0])) {
                for (j, k) in targets(2, k).flat_map(|k| targets(1, j).map(move |j| (j, k))) {
                    let start = self.nodes.number([0, j, k]);
                    self.live_rows[start / row_len] = true;
                    for (i, value) in row.iter().enumerate() {
                        targets(0, i).for_each(|i| self.values[start + i] += value);
                    }
                }
            }
        }
        self.tallies.iter().flatten().copied().fold(Tally::default(), Tally::and)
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

/// Adds the part of an element, over which the function has this enclosure.
type Adder<'a> = dyn Fn(&Element, &Enclosure, &Quadrature, &mut [f64]) -> Tally + Sync + 'a;

/// A node of an axis, and its other copy if it lies on a periodic wall.
fn copies(domain: &Domain, axis: usize, node: usize) -> impl Iterator<Item = usize> + use<> {
    let is_periodic = domain.walls.get(axis).is_some_and(|walls| walls[0] == Wall::Periodic);
    let last = if is_periodic { domain.grid.axes()[axis].node_count() - 1 } else { 0 };
    [node].into_iter().chain((is_periodic && (node == 0 || node == last)).then(|| last - node))
}
