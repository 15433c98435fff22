//! `PointLoads`: forces at the nodes of another mesh.

use super::footprint::Footprint;
use super::inside::check_inside;
use crate::read::extent::describe_bounds;
use base::error::{Error, Result};
use base::readable::{count, number};
use base::sem::map::bounds;
use base::sem::{Point, map};
use engine::elasticity::{Domain, Face, Wall};
use formats::dyna::{Deck, PointLoad};
use rayon::iter::Either;
use rayon::prelude::*;

/// A load nearer than this to a plane lies on it, in metres. Meshes are written to 10⁻⁶ cm.
const ON_PLANE: f64 = 2e-8;

/// The loads that act on the domain, each with the point of the box that maps to it.
pub struct Points(pub Vec<(Point, PointLoad)>);

fn magnitude<'a>(loads: impl IntoIterator<Item = &'a PointLoad>) -> f64 {
    loads.into_iter().map(|load| map::norm(load.force)).sum()
}

impl Points {
    pub fn new(
        deck: Deck,
        domain: &Domain,
        mirror: Option<bool>,
        warn: impl Fn(&'static str, String, &str),
    ) -> Result<Self> {
        let (mut loads, extent) = (deck.loads, domain.extent());
        loads.retain(|load| load.force != [0.0; 3]);
        if loads.is_empty() {
            return Err(Error::input("every load is zero", "check that `loads` is the right file"));
        }
        let span = bounds(loads.iter().map(|load| load.position));
        for a in (0..2).filter(|&a| deck.extent.iter().any(|corner| corner[a].abs() < ON_PLANE)) {
            let is_cut = span.iter().any(|corner| corner[a].abs() < ON_PLANE);
            // The domain reaches to the side of the plane on which the mesh has nothing.
            let is_open = if deck.extent[1][a] > ON_PLANE { extent[0][a] < -ON_PLANE } else { extent[1][a] > ON_PLANE };
            if mirror == Some(true) {
                loads = loads.into_iter().flat_map(|load| [load, reflected(load, a)]).collect();
            } else if mirror.is_none() && is_cut && is_open {
                let cause = format!("the loads and their mesh stop at {} = 0, but the domain goes on", ["x", "y"][a]);
                warn("unmirrored-loads", cause, "add `mirror: true` if they are a half or a quarter of the push");
            }
        }
        for (face, _) in domain.faces().filter(|&(_, wall)| wall == Wall::Slip) {
            keep_one_side(&mut loads, face.axis, extent[face.side][face.axis], [-1.0, 1.0][face.side]);
        }

        let locate = |load: &PointLoad| {
            let snapped = std::array::from_fn(|a| load.position[a].clamp(extent[0][a], extent[1][a]));
            let is_near = map::distance(snapped, load.position) < ON_PLANE;
            Some((domain.locate(if is_near { snapped } else { load.position })?, *load))
        };
        let wrap = |load: &PointLoad| {
            let load = PointLoad { position: domain.periodic_copy(load.position), ..*load };
            locate(&load).filter(|_| domain.map.is_none())
        };
        let (mut inside, outside): (Vec<_>, Vec<_>) =
            loads.par_iter().partition_map(|load| locate(load).map_or(Either::Right(load), Either::Left));
        inside.extend(outside.into_iter().filter(|_| domain.has(Wall::Periodic)).filter_map(wrap));
        let (kept, all) = (magnitude(inside.iter().map(|entry| &entry.1)), magnitude(&loads));
        check_inside(domain, kept, all, || format!("with {}", describe_bounds(span, 3)))?;
        if inside.len() < loads.len() {
            let (lost, share) = (count(loads.len() - inside.len()), number(100.0 * (1.0 - kept / all)));
            warn("cut-load", format!("the domain leaves out {lost} of the loads, with {share}% of the force"), "");
        }
        Ok(Self(inside))
    }

    pub fn footprint(&self, domain: &Domain) -> Option<Footprint> {
        // A load on a mirror plane is half of one.
        let extent = domain.extent();
        let copies = |position: Point| {
            let is_on = |face: Face| (position[face.axis] - extent[face.side][face.axis]).abs() < ON_PLANE;
            f64::from(1 << domain.faces().filter(|&(face, wall)| wall == Wall::Slip && is_on(face)).count())
        };
        Footprint::of(self.0.iter().map(|(_, load)| (load.position, copies(load.position) * map::norm(load.force))))
    }
}

/// The image of a load in the plane on which coordinate `axis` is 0.
fn reflected(mut load: PointLoad, axis: usize) -> PointLoad {
    (load.position[axis], load.force[axis]) = (-load.position[axis], -load.force[axis]);
    load
}

/// A slip wall is a mirror. If the loads beyond it balance those before it, the wall stands for them, and
/// the two sides share the loads that lie on it.
fn keep_one_side(loads: &mut Vec<PointLoad>, axis: usize, wall: f64, outwards: f64) {
    let height = |load: &PointLoad| outwards * (load.position[axis] - wall);
    let [before, beyond] =
        [-1.0, 1.0].map(|side| magnitude(loads.iter().filter(|load| side * height(load) > ON_PLANE)));
    if beyond > 0.0 && (beyond - before).abs() <= 0.05 * before {
        loads.retain(|load| height(load) <= ON_PLANE);
        loads
            .iter_mut()
            .filter(|load| height(load) >= -ON_PLANE)
            .for_each(|load| load.force = load.force.map(|force| force / 2.0));
    }
}
