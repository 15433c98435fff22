//! The loads of forces at points.

use crate::case::read::sources::Points;
use crate::comm::Comm;
use crate::elasticity::{Load, Model, integration};

impl Points {
    /// A load for each component that any force has.
    pub fn loads(&self, comm: &Comm, model: &Model) -> impl Iterator<Item = Load> {
        (0..3).filter(|&c| self.0.iter().any(|(_, load)| load.force[c] != 0.0)).map(|c| {
            let forces = self.0.iter().map(|(reference, load)| (*reference, load.force[c]));
            Load::nodal(comm, model, [0, 1, 2].map(|a| f64::from(a == c)), integration::concentrated(model, forces))
        })
    }
}
