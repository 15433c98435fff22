//! Weak loads that are sums over points.

use super::pattern::Copies;
use super::weak::{Tally, WeakLoad, copies, held_nodes};
use crate::elasticity::Model;
use base::sem::quadrature::Rule;
use base::sem::{Axis, Point, indices};

/// The most points that are located on a map.
const MOST_POINTS: f64 = 3e5;
/// An element's own rules could miss a voxel that is smaller than this share of the nodes' spacing.
const FINE_VOXEL: f64 = 0.5;

/// Σ size × v(point), for points of the user's box. The basis sums to 1, so the total is kept on any mesh.
pub fn concentrated(model: &Model, forces: impl Iterator<Item = (Point, f64)>) -> WeakLoad {
    let (domain, held) = (&model.domain, held_nodes(model));
    let mut load = WeakLoad { values: vec![0.0; held.len()], tally: Tally::default(), revolved_total: 0.0 };
    for (point, size) in forces {
        load.tally = load.tally.and(Tally { total: size, magnitude: size.abs(), ..Tally::default() });
        if domain.is_axial {
            load.revolved_total += size * domain.circumference(domain.position(point)[0]);
        }
        let [x, y, z] = [0, 1, 2].map(|a| {
            let basis = domain.inner.axes().get(a).map_or_else(|| vec![(0, 1.0)], |axis| axis.basis_at(point[a]));
            let targets = |node: usize| copies(domain, &held, a, domain.margin[a] * domain.order() + node);
            Vec::from_iter(basis.into_iter().flat_map(|(node, value)| targets(node).map(move |copy| (copy, value))))
        });
        for [i, j, k] in indices([x.len(), y.len(), z.len()]) {
            load.values[held.number([x[i].0, y[j].0, z[k].0])] += size * x[i].1 * y[j].1 * z[k].1;
        }
    }
    load
}

/// The load of small voxels on a mapped domain, from Gauss points between their planes, so that none is missed.
///
/// `None` if the function has no such voxels, is not zero beyond them, or would take too many points. All its copies share
/// the points, so what one periodic wall cuts off comes in at the other.
pub(super) fn of_fine_voxels(model: &Model, Copies { field, offsets, knots }: &Copies) -> Option<WeakLoad> {
    let domain = &model.domain;
    let planes = knots.as_ref()?.planes.as_ref().filter(|_| domain.map.is_some())?;
    let (axes, rule, [low, high]) = (domain.inner.axes(), Rule::gauss(2), domain.extent());
    let gaps = planes[..axes.len()].iter().flat_map(|planes| planes.windows(2).map(|pair| pair[1] - pair[0]));
    // A few thin elements, such as slivers, do not help the others to see a voxel.
    let size = axes.iter().map(Axis::greatest_size).fold(f64::INFINITY, f64::min);
    let (spacing, beyond) = (size / domain.order() as f64, planes.each_ref().map(|x| 2.0 * x[0] - x[x.len() - 1]));
    if gaps.fold(f64::INFINITY, f64::min) > FINE_VOXEL * spacing || field.at(beyond, 0.0) != 0.0 {
        return None;
    }
    let is_near = |a: usize, x: f64| low[a] - size < x && x < high[a] + size;
    let points = |a: usize| {
        let between = |pair: &[f64]| {
            let pieces = (2.0 * (pair[1] - pair[0]) / spacing).ceil().clamp(1.0, MOST_POINTS);
            Vec::from_iter(rule.repeated(pieces as usize).on(pair[0], pair[1]))
        };
        let has_copy = |x: f64| offsets.iter().any(|offset| is_near(a, x - offset[a]));
        Vec::from_iter(planes[a].windows(2).flat_map(between).filter(|point| has_copy(point.0)))
    };
    let rules = [0, 1, 2].map(|a| if a < axes.len() { points(a) } else { vec![(0.0, 1.0)] });
    if rules.iter().map(|rule| rule.len() as f64).product::<f64>() > MOST_POINTS {
        return None;
    }
    let mut undefined = None;
    let forces = indices(rules.each_ref().map(Vec::len)).filter_map(|index| {
        let [(x, dx), (y, dy), (z, dz)] = [0, 1, 2].map(|a| rules[a][index[a]]);
        let value = Some(field.at([x, y, z], 0.0)).filter(|&value| value != 0.0)?;
        let copies = offsets.iter().map(|offset| [x - offset[0], y - offset[1], z - offset[2]]);
        let reference =
            copies.filter(|copy| (0..3).all(|a| is_near(a, copy[a]))).find_map(|copy| domain.locate(copy))?;
        undefined = undefined.or((!value.is_finite()).then_some([x, y, z]));
        Some((reference, value * dx * dy * dz))
    });
    let mut load = concentrated(model, forces);
    load.tally.undefined = undefined;
    Some(load)
}
