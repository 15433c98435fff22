//! The loads that sources become.

mod beam;
mod bell;
mod density;
mod imaged;
mod points;

use super::survey::Survey;
use crate::read::sources::{Pattern, Source};
use base::comm::Comm;
use base::error::Result;
use engine::elasticity::Model;
use engine::stepping::{Forces, SteadyForce};

impl Source {
    /// Adds this source's loads to `forces`, and what it does to `survey`.
    pub(super) fn add_to(&self, comm: &Comm, model: &Model, forces: &mut Forces, survey: &mut Survey) -> Result<()> {
        let signal = &self.signal;
        let force = |load| SteadyForce { load, signal: signal.clone() };
        let added = match &self.pattern {
            Pattern::Density(density) => {
                return density.add_to(comm, model, signal, forces, survey).map_err(|error| error.at(&self.place));
            }
            Pattern::Beam(beam) => beam.load(comm, model, survey).map(|load| forces.steady.push(force(load))),
            Pattern::Points(points) => {
                forces.steady.extend(points.loads(comm, model).map(force));
                Ok(())
            }
        };
        survey.add(self.footprint, self.signal.clone());
        added.map_err(|error| error.at(&self.place))
    }
}
