//! The loads of forces at points.

use crate::read::sources::Points;
use base::comm::Comm;
use engine::elasticity::{Load, Model, loads};

impl Points {
    /// A load for each component that any force has.
    pub fn loads(&self, comm: &Comm, model: &Model) -> impl Iterator<Item = Load> {
        let all = self.inside.iter().chain(&self.wrapped);
        let components = [0, 1, 2].map(|c| all.clone().any(|(_, load)| load.force[c] != 0.0));
        (0..3).filter(move |&c| components[c]).map(move |c| {
            let forces = all.clone().map(|(reference, load)| (*reference, load.force[c]));
            Load::nodal(comm, model, [0, 1, 2].map(|a| f64::from(a == c)), loads::concentrated(model, forces))
        })
    }
}
