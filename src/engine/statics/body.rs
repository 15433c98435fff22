//! A model with its long-time stiffness.

use crate::elasticity::material::Law;
use crate::elasticity::operators::assembly::Sink;
use crate::elasticity::operators::mass::wrapped_weights;
use crate::elasticity::{Face, Model, Operators, Stress, Targets, Workspace};
use base::comm::Comm;
use base::sem::Point;
use std::sync::Arc;

/// What a solve and its answer share.
pub(super) struct Body {
    pub model: Arc<Model>,
    pub operators: Operators<f64>,
    pub law: Law<f64>,
    /// The least shear modulus of the solid, on any rank.
    pub softest: f64,
    weights: [Vec<f64>; 3],
}

impl Body {
    pub fn new(comm: &Comm, model: Arc<Model>) -> Self {
        let solid =
            model.properties.terms.shear_modulus().map(|modulus| if modulus > 0.0 { modulus } else { f64::INFINITY });
        Self {
            operators: Operators::new(&model),
            law: Law::relaxed(&model.domain, &model.layout, &model.properties),
            softest: comm.all_range(solid.range()).0,
            weights: wrapped_weights(&model.domain),
            model,
        }
    }

    /// Hands the lines of K `displacement` to `sink`.
    pub fn stiffness(
        &self,
        comm: &Comm,
        workspace: &mut Workspace<f64>,
        displacement: &[f64],
        targets: Targets<f64>,
        sink: &Sink<f64>,
    ) {
        self.operators.stiffness(comm, Stress::of(&self.law), displacement, workspace, targets, sink);
    }

    /// Writes K `displacement`.
    pub fn write_force(&self, comm: &Comm, workspace: &mut Workspace<f64>, displacement: &[f64], force: &mut [f64]) {
        let sink = |_, values: &mut [f64], targets: Targets<f64>| targets.field.copy_from_slice(values);
        self.stiffness(comm, workspace, displacement, Targets::only(force), &sink);
    }

    /// The physical volume of a node, with that of its periodic copies. A node on an axis of symmetry has none.
    pub fn volume(&self, node: [usize; 3]) -> f64 {
        let ratio = match self.model.metric_at(node) {
            _ if self.model.domain.is_on_axis(node) => 0.0,
            Some((_, ratio)) => ratio,
            None => 1.0,
        };
        (0..3).map(|a| self.weights[a][node[a]]).product::<f64>() * ratio
    }

    /// The physical area of a node's cell across a wall's axis, as a vector along that axis.
    pub fn area(&self, node: [usize; 3], wall: Face) -> Point {
        let area: f64 = (0..3).filter(|&a| a != wall.axis).map(|a| self.weights[a][node[a]]).product();
        self.model.normal(node, wall).map(|entry| entry * area)
    }
}
