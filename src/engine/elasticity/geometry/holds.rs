//! The *held* nodes, whose displacement is prescribed by a region's `motion` or a wall's `patch`. Forces cannot move them.
//!
//! Their boundary is a staircase. A shape also takes the nodes just outside it, so that the staircase acts as its surface
//! does. Where it passes between two nodes that would both be free, it takes the nearer, so a thin sheet has no gaps.
//! Every rank has the whole grid's, since a compartment of tissue may span them all.

use crate::elasticity::material::{Medium, Shape};
use crate::elasticity::{Domain, Face};
use base::error::Result;
use base::sem::map::bounds;
use base::sem::{Point, indices};
use rayon::prelude::*;

/// A node is held if the shape reaches within this share of the way to a neighbouring node. Of the shares
/// from 0.05 to 0.45, this one leaves turned discs of several sizes the least error.
const REACH: f64 = 0.2;
/// A node on a wall is tried this share of an element inside it.
const HAIR: f64 = 1e-8;
/// How often the way between two points is halved in search of a held region, and the most parts that are followed.
const HALVINGS: usize = 24;
const MOST_PARTS: usize = 8;

/// The held nodes of a grid. An absorbing layer repeats its wall.
#[derive(Default)]
pub struct Holds {
    shape: [usize; 3],
    /// For each node, x fastest, the number of the region that holds it, or 0. It is empty if no region is held.
    regions: Vec<u16>,
    /// For each patch, whether it holds each node of its wall.
    patches: Vec<(Face, Vec<bool>)>,
    /// The walls whose patch holds only the normal component.
    sliding: Vec<Face>,
}

/// The way from a node to its neighbour along an axis, in the coordinate of the box.
#[derive(Clone, Copy)]
struct Way {
    from: f64,
    to: f64,
    neighbour: usize,
}

/// For each node of each axis: its coordinate, and the ways to its two neighbours.
struct Stencils<'a> {
    domain: &'a Domain,
    axes: [Vec<(f64, [Way; 2])>; 3],
}

impl<'a> Stencils<'a> {
    fn new(domain: &'a Domain) -> Self {
        let (nodes, inner) = (domain.grid.nodes(), domain.inner_nodes());
        let axes = [0, 1, 2].map(|a| {
            let (x, first, last) = (&nodes[a], inner[a].start, inner[a].end - 1);
            let stencil = |i: usize| {
                let way = |from: usize, neighbour: usize| Way { from: x[from], to: x[neighbour], neighbour };
                if domain.periodic()[a] && (i == first || i == last) {
                    (x[first], [way(last, last - 1), way(first, first + 1)])
                } else {
                    (x[i], [way(i, i.saturating_sub(1).max(first)), way(i, (i + 1).min(last))])
                }
            };
            // A layer takes the stencil of its wall. A node on an axis of symmetry is held if its neighbour is.
            let lowest = first + usize::from(a == 0 && domain.touches_axis);
            (0..x.len()).map(|i| stencil(i.clamp(lowest, last))).collect()
        });
        Self { domain, axes }
    }

    /// The physical position at a `share` of the way from a node to its neighbour on one side.
    fn towards(&self, node: [usize; 3], (axis, side): (usize, usize), share: f64) -> Point {
        let (mut reference, way) = ([0, 1, 2].map(|a| self.axes[a][node[a]].0), self.axes[axis][node[axis]].1[side]);
        reference[axis] = way.from + share * (way.to - way.from);
        self.domain.position(self.domain.nearest_inner(reference, HAIR))
    }

    /// A node's physical position, and then those around it along `axes`.
    fn points(&self, node: [usize; 3], axes: impl Iterator<Item = usize>) -> impl Iterator<Item = Point> {
        let around = axes.flat_map(|axis| [(axis, 0), (axis, 1)]).map(move |side| self.towards(node, side, REACH));
        [self.towards(node, (0, 1), 0.0)].into_iter().chain(around)
    }

    /// [`Self::region`], or else the latest that passes on the node's half of the way to a free neighbour.
    fn region_or_sheet(&self, medium: &Medium, node: [usize; 3]) -> Result<u16> {
        let (mut latest, sides) =
            (self.region(medium, node)?, (0..2 * self.domain.dimension()).map(|n| (n / 2, n % 2)));
        if latest > 0 {
            return Ok(latest);
        }
        // The two ends of a periodic axis are tried apart.
        let is_seam = sides.clone().any(|(a, side)| self.axes[a][node[a]].1[side].from != self.axes[a][node[a]].0);
        if !is_seam && !may_hold(medium, bounds(sides.clone().map(|side| self.towards(node, side, 0.5)))) {
            return Ok(0);
        }
        for (axis, side) in sides {
            let Some(number) = held_between(medium, [0.0, 0.5].map(|share| self.towards(node, (axis, side), share)))
            else {
                continue;
            };
            let mut neighbour = node;
            neighbour[axis] = self.axes[axis][node[axis]].1[side].neighbour;
            if self.region(medium, neighbour)? == 0 {
                latest = latest.max(number as u16);
            }
        }
        Ok(latest)
    }

    /// The held region at a node, or else the latest around it, or 0.
    fn region(&self, medium: &Medium, node: [usize; 3]) -> Result<u16> {
        let mut latest = 0;
        for (index, point) in self.points(node, 0..self.domain.dimension()).enumerate() {
            match medium.number_at(point)? {
                number if !medium.is_held(number) => {}
                number if index == 0 => return Ok(number as u16),
                number => latest = latest.max(number as u16),
            }
        }
        Ok(latest)
    }

    fn is_in_patch(&self, face: Face, patch: &Shape, node: [usize; 3]) -> Result<bool> {
        let along = (0..self.domain.dimension()).filter(|&a| a != face.axis);
        self.points(node, along).try_fold(false, |any, point| Ok(any || patch.contains(point)?))
    }
}

/// Whether a held region may show in a box, as far as the bounds of the shapes tell.
fn may_hold(medium: &Medium, corners: [Point; 2]) -> bool {
    let mut uppermost = medium.regions.iter().rev().map(|region| (region.is_held, region.shape.covers(corners)));
    let decides = |&(is_held, covers): &(bool, Option<bool>)| covers == Some(true) || (is_held && covers.is_none());
    uppermost.find(decides).is_some_and(|(is_held, _)| is_held)
}

/// The number of a held region that lies between two points, however thin it is.
fn held_between(medium: &Medium, ends: [Point; 2]) -> Option<usize> {
    let middle = |[from, to]: [Point; 2]| [0, 1, 2].map(|a| (from[a] + to[a]) / 2.0);
    let held_at = |&part: &[Point; 2]| medium.number_at(middle(part)).ok().filter(|&number| medium.is_held(number));
    let mut parts = vec![ends];
    for _ in 0..HALVINGS {
        parts.retain(|&part| may_hold(medium, bounds(part)));
        let found = parts.iter().filter_map(held_at).max();
        if found.is_some() || parts.is_empty() || parts.len() >= MOST_PARTS {
            return found;
        }
        parts = parts.iter().flat_map(|&part| [[part[0], middle(part)], [middle(part), part[1]]]).collect();
    }
    None
}

impl Holds {
    /// Unless it `closes_sheets`, a region holds no node for passing between two.
    pub fn new(domain: &Domain, medium: &Medium, closes_sheets: bool) -> Result<Self> {
        let (stencils, shape) = (Stencils::new(domain), domain.grid.shape());
        let mut regions = vec![0; if medium.has_held_regions() { shape.iter().product() } else { 0 }];
        let region_at = if closes_sheets { Stencils::region_or_sheet } else { Stencils::region };
        let fault = regions.par_chunks_mut(shape[0]).enumerate().find_map_first(|(line, regions)| {
            let fill = |(i, region): (usize, &mut u16)| {
                region_at(&stencils, medium, [i, line % shape[1], line / shape[1]]).map(|number| *region = number)
            };
            crate::interrupt::check().and_then(|()| regions.iter_mut().enumerate().try_for_each(fill)).err()
        });
        fault.map_or(Ok(()), Err)?;
        let patch = |(face, patch): &(Face, Shape)| {
            let nodes = face.nodes(shape).map(|node| stencils.is_in_patch(*face, patch, node));
            Ok((*face, nodes.collect::<Result<_>>()?))
        };
        let patches = domain.patches.iter().map(patch).collect::<Result<_>>()?;
        Ok(Self { shape, regions, patches, sliding: domain.sliding_patches.clone() })
    }

    /// Whether a held region or a patch has any node of a wall. What is undefined there is refused later.
    pub fn reach(domain: &Domain, medium: &Medium, wall: Face) -> bool {
        let (stencils, shape) = (Stencils::new(domain), domain.grid.shape());
        wall.nodes(shape).any(|node| {
            let in_patch = |(face, patch): &(Face, Shape)| {
                face.has(node, shape) && stencils.is_in_patch(*face, patch, node).unwrap_or(false)
            };
            domain.patches.iter().any(in_patch)
                || (medium.has_held_regions() && stencils.region_or_sheet(medium, node).is_ok_and(|number| number > 0))
        })
    }

    /// Whether the case has neither a held region nor a patch.
    pub fn is_empty(&self) -> bool {
        self.regions.is_empty() && self.patches.is_empty()
    }

    /// The number of the region that holds a node. A region rules over the walls and their patches.
    pub fn region_at(&self, [i, j, k]: [usize; 3]) -> Option<usize> {
        let number = *self.regions.get((k * self.shape[1] + j) * self.shape[0] + i)?;
        (number > 0).then_some(number.into())
    }

    /// Whether a node lies in the patch of this wall.
    pub fn is_in_patch(&self, wall: Face, node: [usize; 3]) -> bool {
        let [fast, slow] = [[1, 2], [0, 2], [0, 1]][wall.axis];
        let number = node[slow] * self.shape[fast] + node[fast];
        self.patches.iter().any(|(face, nodes)| *face == wall && face.has(node, self.shape) && nodes[number])
    }

    /// Whether every component of a node is held.
    pub fn holds(&self, node: [usize; 3]) -> bool {
        let bonds = |face: Face| self.is_in_patch(face, node) && !self.sliding.contains(&face);
        self.region_at(node).is_some() || self.patches.iter().any(|(face, _)| bonds(*face))
    }

    /// The walls on whose patches a node slides.
    pub fn slides_on(&self, node: [usize; 3]) -> impl Iterator<Item = Face> {
        self.sliding.iter().copied().filter(move |&face| self.is_in_patch(face, node) && self.region_at(node).is_none())
    }

    /// The nodes that regions hold, on all the ranks.
    pub fn region_nodes(&self) -> usize {
        self.regions.iter().filter(|&&number| number > 0).count()
    }

    /// Whether regions hold every node of an element of this order.
    pub fn holds_element(&self, element: [usize; 3], order: usize) -> bool {
        let mut offsets = indices(self.shape.map(|nodes| nodes.min(order + 1)));
        !self.regions.is_empty()
            && offsets.all(|offset| self.region_at([0, 1, 2].map(|a| element[a] * order + offset[a])).is_some())
    }

    /// Whether the region of this number holds any node.
    pub fn has_region(&self, number: usize) -> bool {
        self.regions.contains(&(number as u16))
    }

    /// Whether any node is in the patch of this wall.
    pub fn has_patch(&self, wall: Face) -> bool {
        wall.nodes(self.shape).any(|node| self.is_in_patch(wall, node) && self.region_at(node).is_none())
    }
}
