//! What an integrator returns: ∫ f v at the nodes, and its totals.

use crate::elasticity::{Domain, Field, Model, Sign, Wall};
use base::comm::Comm;
use base::error::Result;
use base::sem::Point;
use base::storage::Block;

/// The totals of an integration over the user's box.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// ∫ f and ∫ |f|.
    pub total: f64,
    pub magnitude: f64,
    /// A bound on the integral over what could not be resolved.
    pub doubt: f64,
    /// A position at which the function is not finite.
    pub undefined: Option<Point>,
}

impl Tally {
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            total: self.total + other.total,
            magnitude: self.magnitude + other.magnitude,
            doubt: self.doubt + other.doubt,
            undefined: self.undefined.or(other.undefined),
        }
    }

    /// The sum of all the ranks' tallies.
    pub fn over_ranks(self, comm: &Comm) -> Self {
        let [total, magnitude, doubt] = comm.all_sum([self.total, self.magnitude, self.doubt]);
        Self { total, magnitude, doubt, ..self }
    }

    /// Refuses the `field` that was integrated, if any rank found that it is not finite.
    pub fn check(self, comm: &Comm, field: &Field) -> Result<Self> {
        comm.all_ok(self.undefined.map_or(Ok(0.0), |point| field.checked(point, 0.0, Sign::Any))).map(|_| self)
    }

    /// The share of ∫ |f| that could not be resolved.
    pub fn unresolved(&self) -> f64 {
        if self.doubt > 0.0 { self.doubt / self.magnitude } else { 0.0 }
    }
}

/// ∫ f v for a scalar f.
pub struct WeakLoad {
    /// At the nodes that this rank holds, x fastest.
    pub(super) values: Vec<f64>,
    /// That of all the ranks.
    pub tally: Tally,
    /// With axial symmetry, ∫ f over the whole body.
    pub(super) revolved_total: f64,
}

impl WeakLoad {
    /// Adds the load of another function.
    pub fn add(&mut self, other: Self) {
        self.values.iter_mut().zip(other.values).for_each(|(sum, value)| *sum += value);
        self.tally = self.tally.and(other.tally);
        self.revolved_total += other.revolved_total;
    }
}

/// The nodes that this rank holds.
pub(super) fn held_nodes(Model { layout, .. }: &Model) -> Block {
    Block::of(layout.shape).cut(layout.last_axis(), layout.planes())
}

/// With axial symmetry, 2πr at each node that this rank holds, x fastest.
pub(super) fn circumferences(model: &Model) -> Option<Vec<f64>> {
    let (domain, [x, y, _]) = (&model.domain, model.domain.grid.nodes());
    let at = |[i, j, _]: [usize; 3]| domain.circumference(domain.position([x[i], y[j], 0.0])[0]);
    domain.is_axial.then(|| held_nodes(model).indices().map(at).collect())
}

/// Those of `nodes` that take the load of a node of one axis: itself, and its other copy if it is on a periodic wall.
pub(super) fn copies(domain: &Domain, nodes: &Block, axis: usize, node: usize) -> impl Iterator<Item = usize> + use<> {
    let is_periodic = domain.walls.get(axis).is_some_and(|walls| walls[0] == Wall::Periodic);
    let last = if is_periodic { domain.grid.axes()[axis].node_count() - 1 } else { 0 };
    let (other, range) = ((is_periodic && (node == 0 || node == last)).then(|| last - node), nodes.0[axis].clone());
    [node].into_iter().chain(other).filter(move |copy| range.contains(copy))
}
