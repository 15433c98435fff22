//! Moves the faces of an axis that has its own `elements` onto the flat boundaries of fluids.
//!
//! A fluid slides along a solid only on a plane of faces. So the result would otherwise jump by tens of per cent as soon
//! as the boundary left one.

use super::sizes::shortest;
use crate::read::case::Case;
use base::error::Result;
use base::sem::{Axis, Grid};
use engine::elasticity::axis_pairs::can_do_without_fft;
use engine::elasticity::material::jumps::{self, ON_FACE};

/// No element is shortened to less than this share of itself.
const LEAST_SHARE: f64 = 1.0 / 3.0;

impl Case {
    /// With faces on those boundaries. A case that sets its step keeps the mesh that the step was meant for.
    pub(crate) fn following_fluids(mut self) -> Result<Self> {
        if self.timing.step.is_some() || !self.variants.iter().any(|material| material.may_be_fluid) {
            return Ok(self);
        }
        let mut faces = self.faces();
        for (a, given) in self.mesh.axes.iter().enumerate() {
            if given.elements.is_some() && can_do_without_fft(&self.domain, a) {
                let moved = fitted(&faces[a], &self.planes_to_follow(a), &given.ends);
                faces[a] = moved.unwrap_or_else(|| faces[a].clone());
            }
        }
        self.set_faces(&faces).map(|()| self)
    }

    /// The flat boundaries of fluids across an axis, and the other interfaces that lie on its faces already. There are
    /// none unless the boundary of a fluid cuts elements.
    fn planes_to_follow(&self, a: usize) -> Vec<f64> {
        let (domain, axis) = (&self.domain, &self.domain.inner.axes()[a]);
        let bounds_fluid = |plane: f64| {
            let mut axes = domain.inner.axes().to_vec();
            axes[a] = Axis::with_edges(vec![axis.start(), plane, axis.end()], axis.order()).ok()?;
            jumps::fluid_side(&domain.with_grid(Grid::new(axes).ok()?), &self.medium, a, 1)
        };
        let is_on_face = |&plane: &f64| axis.locate(plane).1.abs() >= 1.0 - 4.0 * ON_FACE;
        let mut planes = jumps::misfit_planes(domain, &self.medium, a, !self.voxels.is_empty()).unwrap_or_default();
        planes.retain(|plane| is_on_face(plane) || bounds_fluid(*plane).is_some());
        let rounded = |&plane: &f64| shortest(plane, ON_FACE * axis.least_size() / 100.0);
        if planes.iter().all(is_on_face) { Vec::new() } else { planes.iter().map(rounded).collect() }
    }
}

/// The `faces` with the nearest one moved onto each of some `planes`, and the others stretched evenly between those and
/// the `listed` ones. `None` if that would leave a thin element.
fn fitted(faces: &[f64], planes: &[f64], listed: &[f64]) -> Option<Vec<f64>> {
    let (last, distance) = (faces.len() - 1, |face: usize, plane: f64| (faces[face] - plane).abs());
    let nearest = |&plane: &f64| (1..last).min_by(|&a, &b| distance(a, plane).total_cmp(&distance(b, plane)));
    let mut taken = planes.iter().map(nearest).collect::<Option<Vec<_>>>().filter(|taken| !taken.is_empty())?;
    // Of two planes that share a face, the one that is nearer to another gives way.
    for upper in 1..planes.len() {
        let (face, lower) = (taken[upper], upper - 1);
        if face == taken[lower] {
            let goes_down = distance(face - 1, planes[lower]) < distance(face + 1, planes[upper]);
            (taken[lower], taken[upper]) =
                if face + 1 == last || (goes_down && face > 1) { (face - 1, face) } else { (face, face + 1) };
        }
    }
    if ![&[0], &taken[..], &[last]].concat().is_sorted_by(|a, b| a < b) {
        return None;
    }
    let place = |face: usize| match taken.iter().position(|&own| own == face) {
        Some(plane) => Some(planes[plane]),
        None => listed.contains(&faces[face]).then_some(faces[face]),
    };
    let (pins, mut moved) = (Vec::from_iter((0..=last).filter_map(|face| Some((face, place(face)?)))), vec![faces[0]]);
    for pair in pins.windows(2) {
        let [(first, from), (end, to)] = [pair[0], pair[1]];
        let scale = Some((to - from) / (faces[end] - faces[first])).filter(|&scale| scale >= LEAST_SHARE)?;
        moved.extend(faces[first + 1..end].iter().map(|face| from + scale * (face - faces[first])).chain([to]));
    }
    Some(moved)
}
