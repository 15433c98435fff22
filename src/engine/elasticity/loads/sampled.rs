//! Weak loads of forces that come from files: tables, voxels and points.

use super::integration::{Level, assemble, integrate};
use crate::elasticity::{Field, Model, Sign};
use base::error::Result;
use base::sem::quadrature::Rule;
use base::sem::{Axis, Point, indices};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;

/// The most samples in one element that is cut into voxels.
const MOST_SAMPLES: f64 = 1e7;
/// On a map: the most points that are located, and the share of the nodes' spacing below which a voxel calls for them.
const MOST_SCATTERED: f64 = 3e5;
const FINE_VOXEL: f64 = 0.5;

/// ∫ f v at the nodes of a box, for an f that is linear between the points of a rectilinear grid and zero
/// outside it. This is exact.
///
/// Each axis of the grid lists its increasing coordinates, each with its index into `values`, x fastest.
pub fn tabulated(model: &Model, table: &[Vec<(f64, usize)>; 3], values: &[f64]) -> Vec<f64> {
    let [elements, nodes] = model.inner_slab();
    let overlaps = [0, 1, 2].map(|a| overlaps(&model.domain.inner.axes()[a], &table[a], &elements.0[a]));
    let mut lens = table.each_ref().map(|knots| knots.iter().fold(0, |len, knot| len.max(knot.1 + 1)));
    // Only the table's planes that reach this rank's slab.
    let used = || overlaps[2].keys().map(|&(_, knot)| knot);
    let (Some(low), Some(high)) = (used().min(), used().max()) else { return vec![0.0; nodes.len()] };
    let mut values = values[low * lens[0] * lens[1]..(high + 1) * lens[0] * lens[1]].to_vec();
    lens[2] = high + 1 - low;
    // Each turn contracts the fastest index, and makes the result the slowest.
    for (a, (overlaps, first_knot)) in overlaps.into_iter().zip([0, 0, low]).enumerate() {
        let (overlaps, lines) = (Vec::from_iter(overlaps), values.len() / lens[a]);
        let mut turned = vec![0.0; nodes.0[a].len() * lines];
        for (number, line) in values.chunks_exact(lens[a]).enumerate() {
            for &((node, knot), overlap) in &overlaps {
                turned[(node - nodes.0[a].start) * lines + number] += overlap * line[knot - first_knot];
            }
        }
        values = turned;
    }
    values
}

/// ∫ (a node's basis function) × (a knot's hat function) over these elements, by node and knot.
fn overlaps(axis: &Axis, knots: &[(f64, usize)], elements: &Range<usize>) -> BTreeMap<(usize, usize), f64> {
    let (rule, mut overlaps) = (Rule::gauss(axis.order() / 2 + 2), BTreeMap::new());
    let nodes = elements.start * axis.order()..=elements.end * axis.order();
    for pair in knots.windows(2) {
        let ((start, first), (end, second)) = (pair[0], pair[1]);
        for element in (axis.locate(start).0..=axis.locate(end).0).filter(|element| elements.contains(element)) {
            let (from, to) = (start.max(axis.edges()[element]), end.min(axis.edges()[element + 1]));
            for (x, weight) in rule.on(from, to).filter(|_| from < to) {
                let share = (x - start) / (end - start);
                for (node, basis) in axis.basis_at(x).into_iter().filter(|term| nodes.contains(&term.0)) {
                    *overlaps.entry((node, first)).or_default() += weight * basis * (1.0 - share);
                    *overlaps.entry((node, second)).or_default() += weight * basis * share;
                }
            }
        }
    }
    overlaps
}

/// Σ size × v(point) at the nodes of a box. The basis sums to 1, so the total is kept on any mesh.
pub fn concentrated(model: &Model, forces: impl Iterator<Item = (Point, f64)>) -> Vec<f64> {
    let (grid, last, [elements, nodes]) = (&model.domain.inner, model.layout.last_axis(), model.inner_slab());
    let mut load = vec![0.0; nodes.len()];
    for (point, size) in forces.filter(|(point, _)| elements.0[last].contains(&grid.axes()[last].locate(point[last]).0))
    {
        grid.basis_at(point).into_iter().for_each(|(node, basis)| load[nodes.number(node)] += size * basis);
    }
    load
}

/// ∫ f v on a map, for an f that is smooth between some physical planes across each axis, and zero beyond them.
///
/// The rule's points are physical ones, so it misses no voxel. `None` unless an element's own rules could, or if the
/// points are too many. The copies at all `offsets` share them, so what one periodic wall cuts off comes in at the other.
pub fn scattered(model: &Model, field: &Field, planes: &[Vec<f64>; 3], offsets: &[Point]) -> Option<Result<Vec<f64>>> {
    let (domain, [low, high]) = (&model.domain, model.domain.extent());
    let (axes, rule) = (domain.inner.axes(), Rule::gauss(2));
    let gaps = planes[..axes.len()].iter().flat_map(|planes| planes.windows(2).map(|pair| pair[1] - pair[0]));
    // A few thin elements, such as slivers, do not help the others to see a voxel.
    let spacing = axes.iter().map(Axis::greatest_size).fold(f64::INFINITY, f64::min) / domain.order() as f64;
    if gaps.fold(f64::INFINITY, f64::min) > FINE_VOXEL * spacing {
        return None;
    }
    let margin = spacing * domain.order() as f64;
    let is_near = |a: usize, x: f64| low[a] - margin < x && x < high[a] + margin;
    let points = |a: usize| {
        let between = |pair: &[f64]| {
            let pieces = (2.0 * (pair[1] - pair[0]) / spacing).ceil().clamp(1.0, MOST_SCATTERED);
            Vec::from_iter(rule.repeated(pieces as usize).on(pair[0], pair[1]))
        };
        let has_copy = |x: f64| offsets.iter().any(|offset| is_near(a, x - offset[a]));
        Vec::from_iter(planes[a].windows(2).flat_map(between).filter(|point| has_copy(point.0)))
    };
    let rules = [0, 1, 2].map(|a| if a < axes.len() { points(a) } else { vec![(0.0, 1.0)] });
    if rules.iter().map(|rule| rule.len() as f64).product::<f64>() > MOST_SCATTERED {
        return None;
    }
    let mut forces = Vec::new();
    for index in indices(rules.each_ref().map(Vec::len)) {
        let [(x, dx), (y, dy), (z, dz)] = [0, 1, 2].map(|a| rules[a][index[a]]);
        let copies = offsets.iter().map(|offset| [x - offset[0], y - offset[1], z - offset[2]]);
        let mut near = copies.filter(|copy| (0..3).all(|a| is_near(a, copy[a])));
        let acts = field.at([x, y, z], 0.0) != 0.0;
        if let Some(reference) = acts.then(|| near.find_map(|copy| domain.locate(copy))).flatten() {
            match field.checked([x, y, z], 0.0, Sign::Any) {
                Ok(value) => forces.push((reference, value * dx * dy * dz)),
                Err(error) => return Some(Err(error)),
            }
        }
    }
    Some(Ok(concentrated(model, forces.into_iter())))
}

/// ∫ f v at the nodes of the user's box, for an f that is smooth but for some planes across each axis,
/// whose coordinates increase. `None` if they are too many.
pub fn piecewise(model: &Model, field: &Field, planes: &[Vec<f64>; 3]) -> Option<Result<Vec<f64>>> {
    let domain = &model.domain;
    let rules: Vec<_> = (0..=domain.order() / 2 + 2).map(|points| Rule::gauss(points.max(2))).collect();
    let level = |axis: &Axis, planes: &[f64], element: usize| {
        let local = planes.iter().map(|x| 2.0 * (x - axis.edges()[element]) / axis.size(element) - 1.0);
        let cuts: Vec<_> = [-1.0].into_iter().chain(local.filter(|x| x.abs() < 1.0 - 1e-9)).chain([1.0]).collect();
        // A short piece sees little of the basis's curvature, and takes few points.
        let rule = |length: f64| &rules[(2 + (length * axis.order() as f64) as usize).min(rules.len() - 1)];
        let (points, weights) = cuts.windows(2).flat_map(|cut| rule(cut[1] - cut[0]).on(cut[0], cut[1])).unzip();
        Level::new(axis, Rule { points, weights })
    };
    let axes = domain.inner.axes().iter().zip(planes);
    let levels: Vec<Vec<_>> =
        axes.map(|(axis, planes)| (0..axis.elements()).map(|element| level(axis, planes, element)).collect()).collect();
    let most = |levels: &Vec<Level>| levels.iter().fold(0, |most, level| level.rule.points.len().max(most)) as f64;
    if levels.iter().map(most).product::<f64>() > MOST_SAMPLES {
        return None;
    }
    let elements: Vec<_> = model.inner_slab()[0].indices().collect();
    let local = |&element: &[usize; 3]| {
        let levels = [0, 1, 2].map(|a| levels.get(a).map_or(&levels[0][0], |levels| &levels[element[a]]));
        Ok(integrate(domain, field, element, levels)?.values)
    };
    Some(assemble(model, &elements, elements.par_iter().map(local).collect()))
}
