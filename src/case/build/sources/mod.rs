//! The loads that sources become.

mod beam;
mod bell;
mod density;
mod first_edition;
mod imaged;
mod points;

use super::survey::Survey;
use crate::read::sources::{Pattern, Source};
use base::comm::Comm;
use base::error::Result;
use engine::elasticity::{Edition, Model};
use engine::stepping::{Forces, SteadyForce};

impl Source {
    /// Adds this source's loads to `forces`, and what it does to `survey`.
    pub(super) fn add_to(
        &self,
        comm: &Comm,
        model: &Model,
        edition: Edition,
        forces: &mut Forces,
        survey: &mut Survey,
    ) -> Result<()> {
        let is_first = edition == Edition::First;
        let signal = if is_first { self.signal.without_bounds() } else { self.signal.clone() };
        let force = |load| SteadyForce { load, signal: signal.clone() };
        let added = match &self.pattern {
            Pattern::Density(density) if is_first => density.add_first_edition(comm, model, &signal, forces),
            Pattern::Density(density) => {
                return density.add_to(comm, model, &signal, forces, survey).map_err(|error| error.at(&self.place));
            }
            Pattern::Beam(beam) => beam.load(comm, model, edition, survey).map(|load| forces.steady.push(force(load))),
            Pattern::Points(points) => {
                forces.steady.extend(points.loads(comm, model, edition).map(force));
                Ok(())
            }
        };
        survey.add(self.footprint, self.signal.clone());
        added.map_err(|error| error.at(&self.place))
    }
}
