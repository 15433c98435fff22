//! The weak load of a pattern that does not move.

use super::element::{Element, Quadrature, Section, Window};
use super::projection::{Projection, TOLERANCE};
use crate::elasticity::loads::pattern::{INSIDE, Pattern, zone_of};
use crate::elasticity::loads::points::of_fine_voxels;
use crate::elasticity::loads::weak::{Tally, WeakLoad, held_nodes};
use crate::elasticity::{Domain, Face, Model};
use crate::interrupt;
use base::comm::Comm;
use base::error::Result;
use rayon::prelude::*;

/// A load is left out where it is below this share of its peak, or of a size that it has throughout some element.
const NEGLIGIBLE: f64 = 1e-12;
/// The rule for voxels is refined until an element's load changes by less than this share of the greatest ∫ |f| in any
/// element. Unlike the whole ∫ |f|, that is the same in a model and in its mirrored half.
const VOXEL_TOLERANCE: f64 = 3e-5;

/// ∫ f v over the volume, or over the physical area of a `wall`. Refuses an f that is not finite.
///
/// `peak` is a size that f has somewhere, or 0. Without it, a thin load's tails would take most of the work.
pub fn integrate(comm: &Comm, model: &Model, pattern: Pattern, wall: Option<Face>, peak: f64) -> Result<WeakLoad> {
    let (domain, inside) = (&model.domain, pattern.inside.clone());
    let load = of_fine_voxels(model, &inside).unwrap_or_else(|| {
        let mut projection =
            Projection::thorough(model, pattern, Section::of_force(domain, wall)).above(NEGLIGIBLE * peak);
        let tally = match wall.is_some() || inside.planes_on(domain).is_some() {
            true => projection.integrate(domain, Window::STEADY).over_ranks(comm),
            false => integrate_volume(comm, domain, &mut projection, inside.knots.is_some()),
        };
        let [revolved_total] = comm.all_sum([projection.ring_totals(domain).iter().sum()]);
        let Some(face) = wall else { return WeakLoad { values: projection.values, tally, revolved_total } };
        let value = |node| if face.has(node, model.layout.shape) { projection.at(node) } else { 0.0 };
        WeakLoad { values: held_nodes(model).indices().map(value).collect(), tally, revolved_total }
    });
    interrupt::check()?;
    load.tally.check(comm, &inside.field).map(|_| load)
}

/// The nodes' own rule is used if it gives the elements' totals, since it suits the diagonal mass best.
fn integrate_volume(comm: &Comm, domain: &Domain, projection: &mut Projection, has_voxels: bool) -> Tally {
    let bounds = |&index: &[usize; 3]| {
        let bounds = projection.element(domain, index).bounds([0.0; 2]);
        (index, bounds.least_magnitude(), bounds.magnitude(), bounds.detail.is_broken())
    };
    let mut acting: Vec<_> = projection.elements.par_iter().map(bounds).collect();
    let sure = acting.iter().map(|&(_, least, ..)| least).filter(|size| size.is_finite()).fold(0.0, f64::max);
    projection.rules.floor = projection.rules.floor.max(NEGLIGIBLE * comm.all_max(sure));
    acting.retain(|&(_, _, greatest, _)| greatest > projection.rules.floor);
    projection.set_elements(domain, acting.iter().map(|&(index, ..)| index).collect());
    let fill = |projection: &mut Projection, is_inside: bool, is_nodal: bool| {
        let add = |element: &Element, rules: &Quadrature, local: &mut [f64]| {
            local.fill(0.0);
            Some(if is_nodal {
                element.add_nodal(rules, 0.0, local)
            } else {
                element.add(rules, Window::STEADY, local)
            })
        };
        projection.fill(
            domain,
            &|index| (zone_of(domain, index) == INSIDE) == is_inside && !interrupt::is_requested(),
            &add,
        );
    };

    fill(projection, true, true);
    let (nodal, coarse) = (projection.locals.clone(), Vec::from_iter(projection.own_tallies(domain)));
    let coarse_rings = projection.ring_totals(domain);
    fill(projection, true, false);
    let missed = projection.own_tallies(domain).zip(&coarse).map(|(fine, coarse)| (coarse.total - fine.total).abs());
    let rings = projection.ring_totals(domain);
    let missed_in_rings = rings.iter().zip(coarse_rings).map(|(fine, coarse)| (coarse - fine).abs()).sum();
    let [missed, missed_in_rings, in_rings] =
        comm.all_sum([missed.sum(), missed_in_rings, rings.iter().map(|ring| ring.abs()).sum()]);
    let coarse = coarse.into_iter().fold(Tally::default(), Tally::and).over_ranks(comm);
    let mut tally = projection.tally(domain).over_ranks(comm);
    // The nodes may place a jump well by chance, but then the load would not follow it continuously.
    let is_broken = acting.iter().any(|&(.., is_broken)| is_broken);
    let is_nodal =
        !comm.all_any(missed > TOLERANCE * tally.magnitude || missed_in_rings > TOLERANCE * in_rings || is_broken);
    if is_nodal {
        (projection.locals, tally.total) = (nodal, coarse.total);
    } else if has_voxels {
        let greatest = projection.own_tallies(domain).map(|tally| tally.magnitude).fold(0.0, f64::max);
        projection.rules.voxel_tolerance = VOXEL_TOLERANCE * comm.all_max(greatest);
        fill(projection, true, false);
        tally = projection.tally(domain).over_ranks(comm);
    }
    fill(projection, false, is_nodal);
    projection.assemble(domain);
    Tally { undefined: coarse.undefined.or(tally.undefined), ..tally }
}
