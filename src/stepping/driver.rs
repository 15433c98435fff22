//! A wall whose displacement is given.

use super::Signal;
use crate::comm::Comm;
use crate::elasticity::{Face, Field, Model, Sign, Wall};
use crate::error::Result;
use crate::sem::{Point, map};
use crate::simd::Real;

struct WallNode {
    node: [usize; 3],
    position: Point,
    /// The displacement at a signal of 1, unless it depends on the time.
    displacement: Point,
}

/// The nodes of one driven wall. Where it meets a clamped or a slip wall, that wall's constraint holds.
pub(crate) struct Driver {
    face: Face,
    /// Those that this rank holds.
    nodes: Vec<WallNode>,
    /// The position at which every rank sees whether the displacement is defined.
    witness: Option<Point>,
    /// The displacement, if it depends on the time.
    changing: Option<[Field; 3]>,
    signal: Signal,
}

impl Driver {
    pub fn new(
        model: &Model,
        face: Face,
        displacement: &[Field; 3],
        depends_on_time: bool,
        signal: Signal,
    ) -> Result<Self> {
        let (domain, shape, coordinates) = (&model.domain, model.layout.shape, model.domain.grid.nodes());
        let is_free =
            |node: &[usize; 3]| !domain.faces().any(|(other, wall)| wall == Wall::Clamped && other.has(*node, shape));
        let locate = |node: [usize; 3]| {
            let original = domain.original(node);
            domain.position(domain.nearest_inner(std::array::from_fn(|a| coordinates[a][original[a]]), 0.0))
        };
        let describe = |node: [usize; 3]| {
            let position = locate(node);
            let [x, y, z] = displacement.each_ref().map(|field| field.checked(position, 0.0, Sign::Any));
            Ok(WallNode { node, position, displacement: model.along_slip_walls(node, [x?, y?, z?]) })
        };
        let nodes = face.held(&model.layout).filter(is_free).map(describe).collect::<Result<_>>()?;
        let witness = face.nodes(shape).find(is_free).map(locate);
        Ok(Self { face, nodes, witness, changing: depends_on_time.then(|| displacement.clone()), signal })
    }

    fn displacement(&self, model: &Model, node: &WallNode, time: f64) -> Point {
        match &self.changing {
            Some(fields) => {
                model.along_slip_walls(node.node, fields.each_ref().map(|field| field.at(node.position, time)))
            }
            None => node.displacement,
        }
    }

    /// Writes Σ weight × g(time) on the wall. Outside `span`, a formula that is undefined holds still.
    pub fn write<T: Real>(&self, model: &Model, terms: &[(f64, f64)], span: [f64; 2], field: &mut [T]) {
        self.nodes.iter().for_each(|node| model.layout.set_vector(field, model.layout.index(node.node), [0.0; 3]));
        for &(time, weight) in terms {
            let is_defined = self.signal.value(time).is_finite()
                && self
                    .changing
                    .iter()
                    .flatten()
                    .all(|field| self.witness.is_none_or(|at| field.at(at, time).is_finite()));
            let time = if is_defined { time } else { time.clamp(span[0], span[1]) };
            let amplitude = weight * self.signal.value(time);
            for node in &self.nodes {
                let (index, displacement) = (model.layout.index(node.node), self.displacement(model, node, time));
                let sum = model.layout.vector(field, index);
                model.layout.set_vector(field, index, std::array::from_fn(|a| sum[a] + amplitude * displacement[a]));
            }
        }
    }

    /// The volume that the wall has pushed outwards at `time`, and ∫ |g| over it.
    pub fn swept_volume(&self, comm: &Comm, model: &Model, time: f64) -> [f64; 2] {
        let (weights, Face { axis, side }) = (model.domain.grid.weights(), self.face);
        let amplitude = self.signal.value(time);
        let owned = self.nodes.iter().filter(|node| model.layout.owns(node.node));
        comm.all_sum(owned.fold([0.0; 2], |[net, gross], node| {
            let area: f64 = (0..3).filter(|&a| a != axis).map(|a| weights[a][node.node[a]]).product();
            let normal = model
                .metric_at(node.node)
                .map_or(std::array::from_fn(|a| f64::from(a == axis)), |metric| metric.0[axis]);
            let (outwards, displacement) = (2.0 * side as f64 - 1.0, self.displacement(model, node, time));
            [
                net + outwards * amplitude * area * map::dot(normal, displacement),
                gross + amplitude.abs() * area * map::norm(normal) * map::norm(displacement),
            ]
        }))
    }
}
