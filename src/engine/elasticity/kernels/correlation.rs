//! Σₙ λⁿ · (∂K / ∂c y)ⁿ for each coefficient c of the law, at each node of each element.
//!
//! Both fields are differentiated as in `stiffness`: along z over the whole element, and then a plane at a time, which
//! the law takes while it is in the first-level cache. Nothing is summed across elements.

use super::gradients::Gradients;
use super::window::gather_radial;
use super::{Ahead, Basis};
use crate::elasticity::geometry::metric::Metric;
use crate::elasticity::material::{Channels, Correlated, History, Law, Site, StrainRate};
use crate::elasticity::{Domain, Model};
use base::simd::{Buffer, Real, with_precision};
use base::storage::{Layout, Pencil, Values, starts_of};
use rayon::prelude::*;

/// Below this many values a thread costs more to wake than it saves.
const VALUES_PER_THREAD: usize = 24_000;

/// The sums so far, in the precision of a model's steps.
pub trait Correlation: Send + Sync {
    /// The bytes that it holds.
    fn bytes(&self) -> usize;

    /// Adds one step. The steps come from the last to the first.
    fn add(&mut self, history: History, adjoint: Values, forward: Values);

    /// Adds `factor` × those of node number `node` of an element to `sums`, which has room for a laminate's.
    fn add_to(&self, element: [usize; 3], node: usize, factor: f64, sums: &mut [f64]);
}

/// Sums that are all zero.
pub fn correlation(model: &Model, rate: StrainRate, channels: Channels, threads: usize) -> Box<dyn Correlation> {
    with_precision!(T = model.layout.precision, Box::new(Sums::<T>::new(model, rate, channels, threads)))
}

struct Sums<T> {
    operator: Operator<T>,
    pencils: Vec<PencilSums<T>>,
    /// For each thread, two radial components and two gradients of an element.
    scratches: Vec<Buffer<T>>,
}

/// What does not change from step to step.
struct Operator<T> {
    layout: Layout,
    channels: Channels,
    basis: Basis<T>,
    metric: Option<Metric<T>>,
    law: Law<T>,
    /// A matched layer's filters, for each batch along x and each element along y and z that is layered.
    filters: [Vec<Option<Buffer<T>>>; 3],
}

/// A block of values for each plane of each batch.
struct PencilSums<T> {
    values: Buffer<T>,
    starts: Vec<usize>,
    /// The sums that each point of a block has.
    counts: Vec<usize>,
}

impl<T: Real> Sums<T> {
    fn new(model: &Model, rate: StrainRate, channels: Channels, threads: usize) -> Self {
        let Model { domain, layout, properties, .. } = model;
        let operator = Operator {
            layout: layout.clone(),
            channels,
            basis: Basis::new(domain, layout, model.length_unit()),
            metric: model.metric.as_ref().map(Metric::rounded),
            law: Law::stepping(domain, layout, properties, rate),
            filters: filters(domain, layout, rate.step),
        };
        let scratch = 2 * layout.element_nodes() * (1 + layout.dimension.pow(2)) * layout.lanes;
        Self {
            pencils: (0..layout.pencils()).map(|number| operator.zeros(layout.pencil(number))).collect(),
            scratches: (0..threads.min(layout.len() / VALUES_PER_THREAD).max(1))
                .map(|_| Buffer::zeros(scratch))
                .collect(),
            operator,
        }
    }
}

impl<T: Real> Correlation for Sums<T> {
    fn bytes(&self) -> usize {
        self.pencils.iter().map(|pencil| size_of_val(&pencil.values[..])).sum()
    }

    fn add(&mut self, history: History, adjoint: Values, forward: Values) {
        let [adjoint, forward] = [adjoint, forward].map(|field| field.of_type().expect("a model has one precision"));
        let (operator, share) = (&self.operator, self.pencils.len().div_ceil(self.scratches.len()));
        self.pencils.par_chunks_mut(share).zip(&mut self.scratches).enumerate().for_each(
            |(slab, (pencils, scratch))| {
                for (number, sums) in (slab * share..).zip(pencils) {
                    operator.add(operator.layout.pencil(number), history, [adjoint, forward], scratch, sums);
                }
            },
        );
    }

    fn add_to(&self, [x, y, z]: [usize; 3], node: usize, factor: f64, sums: &mut [f64]) {
        let layout = &self.operator.layout;
        let ([side, _, planes], pencil) = (layout.element_shape(), &self.pencils[layout.number(Pencil { y, z })]);
        let block = x / layout.lanes * planes + node / (side * side);
        let first =
            pencil.starts[block] + node % (side * side) * pencil.counts[block] * layout.lanes + x % layout.lanes;
        for (channel, sum) in sums[..pencil.counts[block]].iter_mut().enumerate() {
            *sum += factor * pencil.values[first + channel * layout.lanes].to_f64();
        }
    }
}

fn filters<T: Real>(domain: &Domain, layout: &Layout, step: f64) -> [Vec<Option<Buffer<T>>>; 3] {
    domain.matched_layer().map_or_else(Default::default, |layer| {
        layer.tabulate::<T, 6>(layout, |axis, node| {
            let both = [layer.inverse_stretch(axis, node, step), layer.stretch(axis, node, step)];
            std::array::from_fn(|k| both[k / 3].coefficients()[k % 3])
        })
    })
}

impl<T: Real> Operator<T> {
    fn zeros(&self, pencil: Pencil) -> PencilSums<T> {
        let [side, _, planes] = self.layout.element_shape();
        let lens = Vec::from_iter((0..self.layout.batches * planes).map(|block| {
            let (batch, plane) = (block / planes, block % planes);
            let layered = self.filters(pencil, batch).iter().flatten().count();
            self.law.correlation_lens(self.channels, &self.site(pencil, batch, plane, History::Kept), layered)
        }));
        let starts = starts_of(lens.iter().map(|[sums, memory]| (sums + memory) * side * side * self.layout.lanes));
        PencilSums {
            values: Buffer::zeros(starts[lens.len()]),
            starts,
            counts: lens.iter().map(|len| len[0]).collect(),
        }
    }

    fn filters(&self, pencil: Pencil, batch: usize) -> [Option<&[T]>; 3] {
        [0, 1, 2].map(|a| self.filters[a].get([batch, pencil.y, pencil.z][a])?.as_deref())
    }

    fn site(&self, pencil: Pencil, batch: usize, plane: usize, history: History) -> Site<'_, T> {
        let (layout, basis) = (&self.layout, &self.basis);
        let ([side, _, planes], [half_y, half_z]) = (layout.element_shape(), basis.half_sizes(pencil));
        let (points, line) = (side * side, layout.first_line(pencil) + plane * layout.shape[1]);
        let start = batch * layout.order * layout.lanes;
        Site {
            plane: (layout.number(pencil) * layout.batches + batch) * planes + plane,
            weights: &basis.weights[plane * points..][..points],
            volume: (&basis.half_size[batch * layout.lanes..], half_y * half_z),
            metric: self
                .metric
                .as_ref()
                .map(|Metric { layout, values }| (&values[line * layout.line_len + start..], layout)),
            damping: basis.damping(batch * layout.lanes, layout.lanes, pencil),
            retardation: (basis.retardation([batch, pencil.y, pencil.z]))
                .map(|[x, y, z]| [x, y, &z[plane * layout.lanes..]]),
            history,
        }
    }

    fn add(&self, pencil: Pencil, history: History, fields: [&[T]; 2], scratch: &mut [T], sums: &mut PencilSums<T>) {
        let (layout, planes) = (&self.layout, self.layout.element_shape()[2]);
        let (radial, scratch) = scratch.split_at_mut(2 * layout.element_nodes() * layout.lanes);
        let (adjoint, forward) = scratch.split_at_mut(scratch.len() / 2);
        let (plane_len, aheads) = (adjoint.len() / planes, fields.map(|field| Ahead::after(layout, field, pencil)));
        for batch in 0..layout.batches {
            let start = layout.first_line(pencil) * layout.line_len + batch * layout.order * layout.lanes;
            let gradients = Gradients { layout, basis: &self.basis, pencil, batch };
            if layout.dimension == 3 {
                for (field, out) in fields.into_iter().zip([&mut *adjoint, &mut *forward]) {
                    gradients.along_z(&field[start..], out);
                }
            } else if self.metric.as_ref().is_some_and(Metric::is_axial) {
                (0..2).for_each(|which| {
                    gather_radial(layout, &fields[which][start..], &mut radial[which * layout.lanes..])
                });
            }
            let (channels, filters) = (self.channels, self.filters(pencil, batch));
            for plane in 0..planes {
                let (adjoint, forward) = (&mut adjoint[plane * plane_len..], &mut forward[plane * plane_len..]);
                for (which, out) in [&mut *adjoint, &mut *forward].into_iter().enumerate() {
                    let input = &fields[which][start + plane * layout.shape[1] * layout.line_len..];
                    gradients.in_plane(input, aheads[which].share(plane, batch), out);
                }
                let block = sums.starts[batch * planes + plane]..sums.starts[batch * planes + plane + 1];
                let correlated = Correlated { channels, filters, plane, adjoint, forward, radial };
                let site = self.site(pencil, batch, plane, history);
                self.law.correlate(layout, &site, &correlated, &mut sums.values[block]);
            }
        }
    }
}
