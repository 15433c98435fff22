//! The nodes of patches and of held regions, on springs towards their prescribed displacement.
//!
//! To take these nodes out of the unknowns would leave the projection without a separable solver. The preconditioner does
//! not know the springs, so they must be only some tens of times as stiff as the tissue, against a lag of any wavelength.
//! Then the iterations do not grow with the mesh. For that the nodes are tied to each other too:
//!
//! - A region is a lattice of springs between neighbours, whose energy is the H¹ norm of the lag.
//! - A surface resists a wave number k by μk. Springs to the nodes 1, 2, 4, … places away do so too, if each is as stiff as
//!   1 over its length. Their energy is the H^½ norm.

use super::body::Body;
use super::network::{Network, Pattern};
use crate::elasticity::Face;
use base::comm::Comm;
use base::sem::{Point, map};
use base::storage::{Block, Layout};

/// The springs' stiffness over the tissue's.
const ON_PATCHES: f64 = 10.0;
const IN_REGIONS: f64 = 30.0;
/// A region's springs to the ground have this many times the energy of a lag that changes over its thickness.
const GROUNDING: f64 = 12.0;

/// What holds some nodes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holder {
    Patches,
    Regions,
}

impl Holder {
    /// A weight for each holder, of which the other's is zero.
    pub fn alone(self, weight: f64) -> [f64; 2] {
        if self == Self::Patches { [weight, 0.0] } else { [0.0, weight] }
    }
}

/// The network of each patch, and one for all the regions.
pub(super) struct Springs {
    networks: Vec<(Holder, Network)>,
    /// The factor by which each [`Holder`]'s springs to the ground have been stiffened.
    pub firmness: [f64; 2],
}

impl Springs {
    pub fn new(comm: &Comm, body: &Body) -> Self {
        let (model, mut networks) = (&*body.model, Vec::new());
        if !model.holds.is_empty() {
            let moduli = model.properties.relaxed_modulus().at_nodes(comm, &model.domain, &model.layout);
            let on_nodes = |face: Option<Face>| Held::new(comm, body, face, &moduli);
            for &(face, _) in model.domain.patches.iter().filter(|patch| model.holds.has_patch(patch.0)) {
                networks.push((Holder::Patches, Network::new(comm, &model.layout, &on_nodes(Some(face)))));
            }
            if model.holds.region_nodes() > 0 {
                networks.push((Holder::Regions, Network::new(comm, &model.layout, &on_nodes(None))));
            }
        }
        Self { networks, firmness: [1.0; 2] }
    }

    pub fn is_empty(&self) -> bool {
        self.networks.is_empty()
    }

    pub fn has(&self, holder: Holder) -> bool {
        self.networks.iter().any(|network| network.0 == holder)
    }

    /// Takes the `displacement` on which [`Self::add_force`] acts.
    pub fn stretch(&mut self, comm: &Comm, layout: &Layout, displacement: &[f64]) {
        self.networks.iter_mut().for_each(|(_, network)| network.stretch(comm, layout, displacement));
    }

    /// Adds one line of the force that holds the springs so, times a weight for each [`Holder`].
    pub fn add_force(&self, layout: &Layout, line: usize, weights: [f64; 2], force: &mut [f64]) {
        for (holder, network) in &self.networks {
            network.add_force(layout, line, [weights, self.firmness].map(|each| each[*holder as usize]), force);
        }
    }
}

/// The nodes of the patch on one wall, or else of all the regions.
struct Held<'a> {
    body: &'a Body,
    wall: Option<Face>,
    coordinates: [Vec<f64>; 3],
    /// For each region, or as number 0 for the patch: the factors of the ties and of the springs to the ground.
    factors: Vec<[f64; 2]>,
}

impl<'a> Held<'a> {
    /// `moduli` are those at this rank's nodes.
    fn new(comm: &Comm, body: &'a Body, wall: Option<Face>, moduli: &[f64]) -> Self {
        let (model, layout) = (&*body.model, &body.model.layout);
        let mut this = Self { body, wall, coordinates: model.domain.grid.nodes(), factors: Vec::new() };
        // The greatest modulus, the volume or the area, and a region's area against the tissue.
        let mut totals = vec![[0.0f64; 3]; if wall.is_some() { 1 } else { model.properties.present.len() }];
        for (node, modulus) in layout.nodes().zip(moduli) {
            if this.member(node) == Some(node) && layout.owns(node) {
                let total = &mut totals[this.number(node)];
                *total = [total[0].max(*modulus), total[1] + this.measure(node), total[2] + this.surface(node)];
            }
        }
        let dimension = layout.dimension as f64;
        let factors = |total: [f64; 3]| {
            let [modulus, measure, surface] = comm.all_reduce(total, |a, b| [a[0].max(b[0]), a[1] + b[1], a[2] + b[2]]);
            if wall.is_some() {
                let width = if dimension == 2.0 && !model.domain.is_axial { measure } else { measure.sqrt() };
                return [1.0, 1.0 / width].map(|factor| ON_PATCHES * modulus * factor);
            }
            let radius = (dimension * measure / surface).min(model.domain.diagonal());
            [1.0, GROUNDING / (radius * radius)].map(|factor| IN_REGIONS * modulus * factor)
        };
        this.factors = totals.into_iter().map(factors).collect();
        this
    }

    fn number(&self, node: [usize; 3]) -> usize {
        self.body.model.holds.region_at(self.body.model.domain.original(node)).unwrap_or(0)
    }

    /// A node's area on the wall, or else its volume.
    fn measure(&self, node: [usize; 3]) -> f64 {
        self.wall.map_or_else(|| self.body.volume(node), |wall| map::norm(self.body.area(node, wall)))
    }

    /// The area of a node's cell towards the nodes that its region does not hold.
    fn surface(&self, node: [usize; 3]) -> f64 {
        let is_open = |&face: &Face| self.moved(node, face, 1).is_some_and(|at| self.number(at) != self.number(node));
        Face::all(self.body.model.layout.dimension)
            .filter(is_open)
            .map(|face| map::norm(self.body.area(node, face)))
            .sum()
    }

    /// The node so many places towards a wall, if there is one.
    fn moved(&self, mut node: [usize; 3], Face { axis, side }: Face, places: usize) -> Option<[usize; 3]> {
        node[axis] = if side == 0 { node[axis].checked_sub(places)? } else { node[axis] + places };
        (node[axis] < self.coordinates[axis].len()).then_some(node)
    }

    /// The power of 1 over its length to which a tie's stiffness is proportional.
    fn power(&self) -> i32 {
        if self.wall.is_some() { 1 } else { 2 }
    }
}

impl Pattern for Held<'_> {
    fn member(&self, node: [usize; 3]) -> Option<[usize; 3]> {
        let (model, is_held) = (&self.body.model, self.number(node) > 0);
        let is_member = self.wall.map_or(is_held, |wall| !is_held && model.holds.is_in_patch(wall, node));
        // A node on the axis of symmetry follows the others.
        (is_member && !model.domain.is_on_axis(node)).then(|| model.domain.original(node))
    }

    /// No tie crosses a periodic wall.
    fn partners(&self, node: [usize; 3]) -> Vec<([usize; 3], usize)> {
        let (levels, mut partners) = (if self.wall.is_some() { usize::BITS } else { 1 }, Vec::new());
        for face in Face::all(self.body.model.layout.dimension) {
            let others = (0..levels).map_while(|level| self.moved(node, face, 1 << level));
            let is_tied =
                |&other: &[usize; 3]| self.member(other) == Some(other) && self.number(other) == self.number(node);
            partners.extend(others.filter(is_tied).map(|other| (other, face.axis)));
        }
        partners
    }

    fn shared(&self) -> Vec<[usize; 3]> {
        let (layout, is_first_copy) = (&self.body.model.layout, |&node: &[usize; 3]| self.member(node) == Some(node));
        if let Some(wall) = self.wall {
            return wall.nodes(layout.shape).filter(is_first_copy).collect();
        }
        let borders =
            Vec::from_iter((0..layout.ranks.size()).map(|rank| layout.first_plane(layout.layers_of(rank).start)));
        let planes = (0..layout.shape[layout.last_axis()]).filter(|&k| borders.iter().any(|at| at.abs_diff(k) <= 1));
        let nodes =
            planes.flat_map(|k| Vec::from_iter(Block::of(layout.shape).cut(layout.last_axis(), k..k + 1).indices()));
        nodes.filter(is_first_copy).collect()
    }

    fn normal(&self, node: [usize; 3]) -> Option<Point> {
        let model = &self.body.model;
        let normal = model.normal(node, self.wall.filter(|&wall| model.domain.slides(wall))?);
        Some(normal.map(|entry| entry / map::norm(normal)))
    }

    fn ground(&self, node: [usize; 3]) -> f64 {
        self.factors[self.number(node)][1] * self.measure(node)
    }

    /// On a map, they turn the box's lengths into physical ones.
    fn strengths(&self, node: [usize; 3]) -> Point {
        let (strength, (rows, _)) =
            (self.factors[self.number(node)][0] * self.measure(node), self.body.model.inverse_jacobian(node));
        rows.map(|row| strength * map::norm(row).powi(self.power()))
    }

    fn closeness(&self, [one, other]: [[usize; 3]; 2], axis: usize) -> f64 {
        (self.coordinates[axis][one[axis]] - self.coordinates[axis][other[axis]]).abs().powi(-self.power())
    }
}
