//! The loads that sources become.

mod beam;
mod density;
mod points;

use crate::case::read::sources::{Pattern, Source};
use crate::comm::Comm;
use crate::elasticity::Model;
use crate::error::Result;
use crate::stepping::{MovingForce, SteadyForce};

impl Source {
    /// Adds this source's loads.
    pub fn add_to(
        &self,
        comm: &Comm,
        model: &Model,
        steady: &mut Vec<SteadyForce>,
        moving: &mut Vec<MovingForce>,
    ) -> Result<()> {
        let force = |load| SteadyForce { load, signal: self.signal.clone() };
        let added = match &self.pattern {
            Pattern::Density(density) => density.add_to(comm, model, &self.signal, steady, moving),
            Pattern::Beam(beam) => beam.load(comm, model).map(|load| steady.push(force(load))),
            Pattern::Points(points) => {
                steady.extend(points.loads(comm, model).map(force));
                Ok(())
            }
        };
        added.map_err(|error| error.at(&self.place))
    }
}
