//! How closely c L follows B M⁻¹ Bᵀ, given the map and the density.
//!
//! On the box, B M⁻¹ Bᵀ is the operator −div G ∇ with G = J F⁻¹ F⁻ᵀ / ρ, and L is −div W ∇. W is 1, or a diagonal that
//! varies along one axis, which keeps L separable. That takes up layers of density, and the radius of a tube. The
//! eigenvalues of W⁻¹ G at the nodes then bound those of L⁺ B M⁻¹ Bᵀ.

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
    /// An axis, and at each of its nodes W along it and W across it.
    weights: Option<(usize, Vec<[f64; 2]>)>,
}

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
            return Self { bound: 1.0 / tensors.density, least: 1.0, weights: None };
        }
        let plain = Self::with_weights(comm, tensors, None);
        let is_enough = |least: f64| 1.0 / least - 1.0 < WORTHWHILE * (1.0 / plain.least - 1.0);
        if !may_be_weighted || plain.least > 1.0 - ROUNDING {
            return plain;
        }
        let domain = tensors.domain;
        let can_be_weighted = |&a: &usize| {
            is_cheap_to_make_exact(domain, a) && (domain.grid.axes()[a].elements() >= 3 || !has_no_loose_end(domain, a))
        };
        let mut spans = tensors.spans_of_planes();
        let promise = |a: usize| {
            let planes = std::mem::take(&mut spans[a]).into_iter().map(|plane| plane.map(|span| comm.all_range(span)));
            let planes = Vec::from_iter(planes);
            let greatest = planes.as_flattened().iter().fold(0.0, |greatest, span| span.1.max(greatest));
            let weights = Vec::from_iter(planes.iter().map(|plane| plane.map(|span| span.1 / greatest)));
            let inner = planes[domain.inner_nodes()[a].clone()].as_flattened();
            (inner.iter().fold(1.0, |least, span| (span.0 / span.1).min(least)), (a, weights))
        };
        let best = (0..domain.dimension()).filter(can_be_weighted).map(promise).max_by(|a, b| a.0.total_cmp(&b.0));
        let weighted =
            best.filter(|best| is_enough(best.0)).map(|best| Self::with_weights(comm, tensors, Some(best.1)));
        weighted.filter(|weighted| is_enough(weighted.least)).unwrap_or(plain.clone())
    }

    fn with_weights(comm: &Comm, tensors: Tensors, weights: Option<(usize, Vec<[f64; 2]>)>) -> Self {
        let (layout, inner, fit) =
            (tensors.layout, tensors.domain.inner_nodes(), Self { bound: 1.0, least: 1.0, weights });
        // Most nodes lie within the span so far, which is far cheaper to see than their eigenvalues.
        let widen = |span: Span, node: [usize; 3]| {
            if fit.is_within(tensors, node, span) {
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

    /// W along an axis and across it at each of its nodes, if that axis is the weighted one.
    pub(crate) fn weights_along(&self, axis: usize) -> Option<&[[f64; 2]]> {
        self.weights.as_ref().filter(|weights| weights.0 == axis).map(|weights| &weights.1[..])
    }

    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    /// W⁻¹ G at a node, as a factor times R Rᵀ. Without a map, R is the identity.
    #[inline]
    fn weighted(&self, tensors: Tensors, node: [usize; 3]) -> (f64, Option<Matrix>) {
        let (scale, rows) = tensors.at(node);
        let Some((axis, weights)) = &self.weights else { return (scale, rows) };
        let weight = |b: usize| weights[node[*axis]][usize::from(b != *axis)];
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
        let greatest = map::largest_stretch_squared(&rows);
        let least = if tensors.layout.dimension == 2 {
            (rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0]).powi(2) / greatest
        } else {
            let (adjugate, determinant) = map::adjugate(&rows);
            determinant * determinant / map::largest_stretch_squared(&adjugate)
        };
        (scale * least, scale * greatest)
    }
}

impl Tensors<'_> {
    /// 1 / (ρ J), and on a map A = J F⁻¹. G is the first times A Aᵀ.
    #[inline]
    fn at(&self, node: [usize; 3]) -> (f64, Option<Matrix>) {
        (self.mass.inverse_density(node).unwrap_or(1.0 / self.density), self.metric.map(|metric| metric.at(node).0))
    }

    /// For each plane of nodes along each axis: the span on this rank of G's diagonal along that axis, and across it.
    fn spans_of_planes(&self) -> [Vec<[Span; 2]>; 3] {
        let (layout, dimension) = (self.layout, self.layout.dimension);
        let empty = || layout.shape.map(|planes| vec![[EMPTY; 2]; planes]);
        let add_line = |mut spans: [Vec<[Span; 2]>; 3], line: usize| {
            for node in (0..layout.shape[0]).map(|i| layout.node(i, line)) {
                let (scale, rows) = self.at(node);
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
