//! A case's sources and drives, made into what a stepper takes.

use super::pulses::check_defined;
use super::survey::Survey;
use super::terms::{Loading, Surroundings};
use crate::read::case::Case;
use crate::read::loads::drives::Driven;
use base::comm::Comm;
use base::error::Result;
use engine::elasticity::Model;
use engine::stepping::{Driver, Forces};

impl Case {
    /// Integrates the forces and the prescribed displacements, and then surveys them for advice.
    pub(super) fn loads<'a>(
        &'a self,
        comm: &Comm,
        model: &'a Model,
        step: f64,
        steps: usize,
    ) -> Result<(Forces, Vec<Driver>, Survey<'a>)> {
        let (around, starts_at_rest) = (Surroundings::new(&model.domain, self.timing.end), self.starts_at_rest());
        let loading = Loading { comm, model, around, step };
        let (mut forces, mut drivers, mut findings) = (Forces::default(), Vec::new(), Vec::new());
        for source in &self.sources {
            findings.push(source.add_to(loading, &mut forces).map_err(|error| error.at(&source.place))?);
        }
        for drive in &self.drives {
            let (driver, found) = match &drive.driven {
                Driven::Wall { face, patch } => {
                    let (driver, found) = drive.wall_driver(loading, *face, patch.as_ref(), starts_at_rest)?;
                    (Driver::Wall(driver.into()), found)
                }
                Driven::Region(number) => drive.region_driver(loading, *number, starts_at_rest)?,
            };
            drivers.push(driver);
            findings.push(found);
        }
        let survey = Survey::of(comm, self, around, step, &findings, &drivers);
        survey.actions.iter().try_for_each(|action| check_defined(&action.signal, self.timing.end, steps))?;
        self.check_volume(comm, model, &drivers, steps)?;
        Ok((forces, drivers, survey))
    }
}
