//! How closely c L follows B M⁻¹ Bᵀ, given the map and the density.
//!
//! On the box, B M⁻¹ Bᵀ is the operator −div G ∇ with G = J F⁻¹ F⁻ᵀ / ρ, and L is −div W ∇. W is 1, or a diagonal that
//! varies along one axis, which keeps L separable. That takes up layers of density, and the radius of a tube. With
//! axial symmetry W always follows the radius, and may have a second factor that varies along y. The eigenvalues of
//! W⁻¹ G at the nodes then bound those of L⁺ B M⁻¹ Bᵀ.

use super::axis_pairs::{has_no_loose_end, is_cheap_to_make_exact};
use crate::elasticity::geometry::metric::Metric;
use crate::elasticity::{Domain, Mass};
use base::comm::Comm;
use base::sem::Point;
use base::sem::map::{self, Matrix};
use base::storage::Layout;
use rayon::prelude::*;

/// An axis is weighted if that leaves less than this share of the eigenvalues' spread.
const WORTHWHILE: f64 = 1.0 / 3.0;
/// A spread below this is rounding.
const ROUNDING: f64 = 1e-9;

/// The least and the greatest of some numbers.
type Span = (f64, f64);
const EMPTY: Span = (f64::INFINITY, 0.0);

fn union(a: Span, b: Span) -> Span {
    (a.0.min(b.0), a.1.max(b.1))
}

/// The weights of L, and the bounds that go with them.
#[derive(Clone)]
pub struct PenaltyFit {
    /// The least c with B M⁻¹ Bᵀ ≤ c L.
    pub bound: f64,
    /// The least eigenvalue of L⁺ B M⁻¹ Bᵀ / c for smooth pressures in the user's box: 1 on a uniform one.
    pub least: f64,
    weights: Weights,
}

/// For each weighted axis, at each of its nodes: its factors of W along it and of W across it.
type Weights = [Option<Vec<[f64; 2]>>; 3];

/// What G is made of.
#[derive(Clone, Copy)]
pub(crate) struct Tensors<'a> {
    pub domain: &'a Domain,
    pub layout: &'a Layout,
    pub mass: &'a Mass,
    pub metric: Option<&'a Metric>,
    /// The density, if it is uniform.
    pub density: f64,
}

impl PenaltyFit {
    /// An axis is weighted only if it `may_be_weighted`, and that is worthwhile.
    pub(crate) fn new(comm: &Comm, tensors: Tensors, may_be_weighted: bool) -> Self {
        if tensors.mass.inverse_density(tensors.layout.node(0, 0)).is_none() {
            return Self { bound: 1.0 / tensors.density, least: 1.0, weights: Weights::default() };
        }
        let (domain, mut weights) = (tensors.domain, Weights::default());
        if domain.is_axial {
            let unweighted = Self { bound: 1.0, least: 1.0, weights: Weights::default() };
            weights[0] = Some(weights_for(comm, domain, 0, &unweighted.spans_of_planes(tensors)[0]).1);
        }
        let plain = Self::with_weights(comm, tensors, weights);
        let is_enough = |least: f64| 1.0 / least - 1.0 < WORTHWHILE * (1.0 / plain.least - 1.0);
        if !may_be_weighted || plain.least > 1.0 - ROUNDING {
            return plain;
        }
        let can_be_weighted = |&a: &usize| {
            plain.weights[a].is_none()
                && is_cheap_to_make_exact(domain, a)
                && (domain.grid.axes()[a].elements() >= 3 || !has_no_loose_end(domain, a))
        };
        let spans = plain.spans_of_planes(tensors);
        let promise = |a: usize| {
            let ((least, along), mut weights) = (weights_for(comm, domain, a, &spans[a]), plain.weights.clone());
            weights[a] = Some(along);
            (least, weights)
        };
        let best = (0..domain.dimension()).filter(can_be_weighted).map(promise).max_by(|a, b| a.0.total_cmp(&b.0));
        let weighted = best.filter(|best| is_enough(best.0)).map(|best| Self::with_weights(comm, tensors, best.1));
        weighted.filter(|weighted| is_enough(weighted.least)).unwrap_or(plain.clone())
    }

    fn with_weights(comm: &Comm, tensors: Tensors, weights: Weights) -> Self {
        let (layout, inner, fit) =
            (tensors.layout, tensors.domain.inner_nodes(), Self { bound: 1.0, least: 1.0, weights });
        // Most nodes lie within the span so far, which is far cheaper to see than their eigenvalues.
        let widen = |span: Span, node: [usize; 3]| {
            if tensors.domain.is_on_axis(node) || fit.is_within(tensors, node, span) {
                return span;
            }
            let (least, greatest) = fit.eigenvalues(tensors, node);
            union(span, (if (0..3).all(|a| inner[a].contains(&node[a])) { least } else { f64::INFINITY }, greatest))
        };
        let on_every = |stride: usize, start: Span| {
            let of_line = |line: usize| {
                let is_taken = layout.node(0, line).iter().all(|index| index % stride == 0);
                let along = (0..if is_taken { layout.shape[0] } else { 0 }).step_by(stride);
                along.map(|i| layout.node(i, line)).fold(start, widen)
            };
            comm.all_range((0..layout.lines()).into_par_iter().map(of_line).reduce(|| start, union))
        };
        let (least, bound) = on_every(1, on_every(layout.order, EMPTY));
        Self { bound, least: (least / bound).clamp(f64::MIN_POSITIVE, 1.0), ..fit }
    }

    /// W along an axis and across it at each of its nodes, if that axis is weighted.
    pub(crate) fn weights_along(&self, axis: usize) -> Option<&[[f64; 2]]> {
        self.weights[axis].as_deref()
    }

    pub fn is_weighted(&self) -> bool {
        self.weights.iter().any(Option::is_some)
    }

    /// W⁻¹ G at a node, as a factor times R Rᵀ. Without a map, R is the identity.
    #[inline]
    fn weighted(&self, tensors: Tensors, node: [usize; 3]) -> (f64, Option<Matrix>) {
        let (scale, rows) = tensors.at(node);
        if !self.is_weighted() {
            return (scale, rows);
        }
        let factor =
            |a: usize, b: usize| self.weights_along(a).map_or(1.0, |weights| weights[node[a]][usize::from(b != a)]);
        let weight = |b: usize| factor(0, b) * factor(1, b) * factor(2, b);
        let Some(rows) = rows else { return (scale / weight(0), None) };
        let weighted = |b: usize| {
            let factor = weight(b).sqrt().recip();
            rows[b].map(|entry| entry * factor)
        };
        (scale, Some([0, 1, 2].map(weighted)))
    }

    /// Whether a node of a 3D map has its eigenvalues strictly within a span, by Sylvester's criterion.
    fn is_within(&self, tensors: Tensors, node: [usize; 3], (least, greatest): Span) -> bool {
        let (scale, Some([a, b, c])) = self.weighted(tensors, node) else { return false };
        let entry = |u: Point, v: Point| scale * map::dot(u, v);
        let [xx, yy, zz, xy, xz, yz] = [entry(a, a), entry(b, b), entry(c, c), entry(a, b), entry(a, c), entry(b, c)];
        let minors = |shift: f64| {
            let (x, y, z) = (xx - shift, yy - shift, zz - shift);
            [x, x * y - xy * xy, map::determinant(&[[x, xy, xz], [xy, y, yz], [xz, yz, z]])]
        };
        let (low, high) = (minors(least), minors(greatest));
        low[0] > 0.0 && low[1] > 0.0 && low[2] > 0.0 && high[0] < 0.0 && high[1] > 0.0 && high[2] < 0.0
    }

    /// The least and the greatest eigenvalue of W⁻¹ G at a node.
    pub(crate) fn eigenvalues(&self, tensors: Tensors, node: [usize; 3]) -> Span {
        let (scale, rows) = self.weighted(tensors, node);
        let Some(rows) = rows else { return (scale, scale) };
        let (least, greatest) = if tensors.layout.dimension == 2 {
            // The general formula loses half of its digits where the two are equal.
            let [xx, yy, xy] = [(0, 0), (1, 1), (0, 1)].map(|(a, b)| map::dot(rows[a], rows[b]));
            let greatest = (xx + yy) / 2.0 + ((xx - yy) / 2.0).hypot(xy);
            ((rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0]).powi(2) / greatest, greatest)
        } else {
            let (adjugate, determinant) = map::adjugate(&rows);
            (determinant * determinant / map::largest_stretch_squared(&adjugate), map::largest_stretch_squared(&rows))
        };
        (scale * least, scale * greatest)
    }

    /// For each plane of nodes along each axis: the span on this rank of W⁻¹ G's diagonal along it, and across it.
    fn spans_of_planes(&self, tensors: Tensors) -> [Vec<[Span; 2]>; 3] {
        let (layout, dimension) = (tensors.layout, tensors.layout.dimension);
        let empty = || layout.shape.map(|planes| vec![[EMPTY; 2]; planes]);
        let add_line = |mut spans: [Vec<[Span; 2]>; 3], line: usize| {
            for node in (usize::from(tensors.domain.touches_axis)..layout.shape[0]).map(|i| layout.node(i, line)) {
                let (scale, rows) = self.weighted(tensors, node);
                for b in 0..dimension {
                    let entry = scale * rows.map_or(1.0, |rows| map::dot(rows[b], rows[b]));
                    for a in 0..dimension {
                        let span = &mut spans[a][node[a]][usize::from(b != a)];
                        *span = union(*span, (entry, entry));
                    }
                }
            }
            spans
        };
        (0..layout.lines()).into_par_iter().fold(empty, add_line).reduce(empty, |mut spans, others| {
            let pairs = spans.iter_mut().flatten().flatten().zip(others.into_iter().flatten().flatten());
            pairs.for_each(|(span, other)| *span = union(*span, other));
            spans
        })
    }
}

/// The weights that cover the spans of an axis's planes, after the least eigenvalue that they promise.
fn weights_for(comm: &Comm, domain: &Domain, axis: usize, planes: &[[Span; 2]]) -> (f64, Vec<[f64; 2]>) {
    let planes = Vec::from_iter(planes.iter().map(|plane| plane.map(|span| comm.all_range(span))));
    let greatest = planes.as_flattened().iter().fold(0.0, |greatest, span| span.1.max(greatest));
    let weights = planes.iter().map(|plane| plane.map(|span| span.1 / greatest)).collect();
    let inner = planes[domain.inner_nodes()[axis].clone()].as_flattened();
    (inner.iter().fold(1.0, |least, span| (span.0 / span.1).min(least)), weights)
}

impl Tensors<'_> {
    /// 1 / (ρ J), and on a map A = J F⁻¹. G is the first times A Aᵀ.
    #[inline]
    fn at(&self, node: [usize; 3]) -> (f64, Option<Matrix>) {
        (self.mass.inverse_density(node).unwrap_or(1.0 / self.density), self.metric.map(|metric| metric.at(node).0))
    }
}
