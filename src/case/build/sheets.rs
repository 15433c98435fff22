//! Warns of a region with prescribed motion that divides the tissue, but is too thin for the mesh to block waves.
//!
//! A sheet that is one node thick lets 5 to 25% of a wave through. With two nodes, about 1% is left.

use super::remarks::Remark;
use base::readable::{point, quantity};
use base::sem::{Point, map};
use base::storage::Block;
use base::warning::Warning;
use engine::elasticity::Model;
use engine::elasticity::material::Medium;

/// The most places of each region that are looked at closely.
const MOST_TRIED: usize = 12;

/// A held node, and an axis along which both its neighbours are free.
type Place = ([usize; 3], usize);

/// The warning of such regions. Every rank has all the held nodes, and so finds the same.
pub(super) fn leaks(model: &Model, medium: &Medium) -> Vec<Warning> {
    if !medium.has_held_regions() {
        return Vec::new();
    }
    let mesh = Mesh { model, coordinates: model.domain.grid.nodes(), inner: model.domain.inner_nodes() };
    let mut places = vec![Vec::<Place>::new(); medium.regions.len() + 1];
    for node in Block(mesh.inner.clone()).indices() {
        let Some(region) = model.holds.region_at(node) else { continue };
        let is_thin =
            |&axis: &usize| mesh.neighbours(node, axis).iter().all(|next| next.is_some_and(|n| mesh.is_free(n)));
        places[region].extend((0..3).find(is_thin).map(|axis| (node, axis)));
    }
    let remark = |(region, places): (usize, &Vec<Place>)| {
        let &(node, axis) = places.iter().step_by(1 + places.len() / MOST_TRIED).find(|&&place| mesh.parts(place))?;
        let [before, after] = mesh.neighbours(node, axis).map(|next| mesh.position(next.unwrap_or(node)));
        let at = point(&mesh.position(node)[..model.layout.dimension]);
        let cause =
            format!("region {region} has a `motion` but is only one node thick at {at}, so waves leak through it");
        let remedy = format!(
            "make it about {} thick, or use smaller elements there",
            quantity(map::distance(before, after), "m")
        );
        Some(Remark::new(format!("region {region}"), Warning::new("thin-hold", cause, remedy)))
    };
    Remark::merge(places.iter().enumerate().filter_map(remark))
}

struct Mesh<'a> {
    model: &'a Model,
    coordinates: [Vec<f64>; 3],
    inner: [std::ops::Range<usize>; 3],
}

impl Mesh<'_> {
    fn position(&self, node: [usize; 3]) -> Point {
        self.model.domain.position([0, 1, 2].map(|a| self.coordinates[a][node[a]]))
    }

    fn is_free(&self, node: [usize; 3]) -> bool {
        self.model.holds.region_at(node).is_none()
    }

    fn neighbours(&self, node: [usize; 3], axis: usize) -> [Option<[usize; 3]>; 2] {
        [node[axis].wrapping_sub(1), node[axis] + 1].map(|moved| {
            self.inner[axis].contains(&moved).then(|| std::array::from_fn(|a| if a == axis { moved } else { node[a] }))
        })
    }

    /// Whether no way through the tissue leads round a place within an element of it, as one would round a needle.
    fn parts(&self, (node, axis): Place) -> bool {
        let ([Some(start), Some(goal)], order) = (self.neighbours(node, axis), self.model.layout.order) else {
            return false;
        };
        let side = 2 * order + 3;
        let number = |other: [usize; 3]| {
            let offsets = [0, 1, 2].map(|a| (other[a] + side / 2).wrapping_sub(node[a]));
            offsets.iter().all(|&offset| offset < side).then(|| (offsets[2] * side + offsets[1]) * side + offsets[0])
        };
        let (mut is_seen, mut front) = (vec![false; side.pow(3)], std::collections::VecDeque::from([start]));
        while let Some(from) = front.pop_front() {
            for next in (0..3).flat_map(|a| self.neighbours(from, a)).flatten() {
                let Some(number) = number(next).filter(|&number| !is_seen[number] && self.is_free(next)) else {
                    continue;
                };
                if next == goal {
                    return false;
                }
                is_seen[number] = true;
                front.push_back(next);
            }
        }
        true
    }
}
