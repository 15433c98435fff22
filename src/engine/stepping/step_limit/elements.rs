//! Each element's stiffness over its mass, judged from its size and its material. λmax is about proportional to the greatest.

use crate::elasticity::Model;
use base::comm::Comm;
use base::sem::{Point, indices};

/// A viscosity that raises λmax by this factor costs next to no steps.
const FREE: f64 = 1.06;
/// An element's lengths are taken at this share of the way from its centre to its corners.
const NEAR_CORNER: f64 = 0.99;

/// This rank's elements of the user's box, but for those that are held.
pub(super) struct Elements<'a> {
    model: &'a Model,
    all: Vec<Element>,
}

struct Element {
    centre: Point,
    /// The greatest μ / ρ and η / ρ in it, times Σ 1 / h².
    elastic: f64,
    viscous: f64,
}

impl<'a> Elements<'a> {
    pub fn new(model: &'a Model) -> Self {
        let Model { domain, layout, properties, holds, .. } = model;
        let elastic = properties.fastest_modulus().zip(&properties.density, |modulus, density| modulus / density);
        let viscous = properties.viscosity().map(|eta| eta.zip(&properties.density, |eta, density| eta / density));
        let edges = domain.inner.per_axis(vec![0.0; 2], |axis| axis.edges().to_vec());
        let judged = model.inner_slab()[0].indices().filter_map(|inner| {
            let centre: Point = std::array::from_fn(|a| (edges[a][inner[a]] + edges[a][inner[a] + 1]) / 2.0);
            let index = std::array::from_fn(|a| inner[a] + domain.margin[a]);
            let sharpness_at = |point| domain.element_lengths(point).iter().map(|length| length.powi(-2)).sum();
            // A map may squeeze one corner far more than the centre, as it does beside the axis of a tube.
            let corners = indices(domain.inner.per_axis(1, |_| 1 + usize::from(domain.map.is_some())));
            let near = |corner: [usize; 3]| {
                std::array::from_fn(|a| centre[a] + NEAR_CORNER * (edges[a][inner[a] + corner[a]] - centre[a]))
            };
            let sharpness = corners.map(near).map(sharpness_at).fold(0.0, f64::max);
            (!holds.holds_element(index, layout.order)).then(|| Element {
                centre,
                elastic: elastic.range_in(layout, index).1 * sharpness,
                viscous: viscous.as_ref().map_or(0.0, |viscous| viscous.range_in(layout, index).1 * sharpness),
            })
        });
        Self { model, all: judged.collect() }
    }

    /// The greatest on any rank, when a viscosity counts `stiffening` times, and the position of that element's centre.
    pub fn stiffest(&self, comm: &Comm, stiffening: f64) -> (f64, Point) {
        let each = self.all.iter().map(|one| (one.elastic + stiffening * one.viscous, one.centre));
        let (stiffest, [x, y, z]) = each.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let [stiffest, centre @ ..] = comm.all_reduce([stiffest, x, y, z], |a, b| if b[0] >= a[0] { b } else { a });
        (stiffest, self.model.domain.position(centre))
    }

    /// The greatest `stiffening` that costs next to no steps.
    pub fn free_stiffening(&self, comm: &Comm) -> f64 {
        let allowed = FREE * self.stiffest(comm, 0.0).0;
        1.0 / comm.all_max(self.all.iter().map(|one| one.viscous / (allowed - one.elastic)).fold(0.0, f64::max))
    }
}
