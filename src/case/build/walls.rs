//! The motion of driven walls.

use crate::case::read::case::Case;
use crate::comm::Comm;
use crate::elasticity::{Model, Wall};
use crate::error::{Error, Result};
use crate::readable::quantity;
use crate::stepping::Driver;

impl Case {
    /// A driver for each `Driven` wall.
    pub(super) fn drivers(&self, model: &Model) -> Result<Vec<Driver>> {
        let mut drivers = Vec::new();
        for drive in &self.drives {
            let depends_on_time = drive.displacement.iter().any(|formula| formula.expr.uses_time());
            let displacement = drive.displacement.each_ref().map(|formula| formula.field());
            drivers.push(Driver::new(model, drive.face, &displacement, depends_on_time, drive.signal.clone())?);
        }
        Ok(drivers)
    }

    /// Refuses walls that would change the volume of a closed box.
    pub(super) fn check_volume(&self, comm: &Comm, model: &Model, drivers: &[Driver]) -> Result<()> {
        const TIMES: usize = 61;
        if drivers.is_empty() || self.domain.has(Wall::Free) || self.domain.has(Wall::Absorbing) {
            return Ok(());
        }
        // These times crowd towards the start, and keep in step with no period.
        let times = (0..=TIMES).map(|i| self.timing.end * (i as f64 / TIMES as f64).powf(2.3));
        let swept: Vec<_> = times
            .map(|time| (time, drivers.iter().map(|driver| driver.swept_volume(comm, model, time)).collect::<Vec<_>>()))
            .collect();
        let sum = |walls: &[[f64; 2]], which: usize| walls.iter().map(|wall| wall[which]).sum::<f64>();
        let gross = swept.iter().map(|(_, walls)| sum(walls, 1)).fold(0.0, f64::max);
        let Some((time, walls)) = swept.iter().find(|(_, walls)| sum(walls, 0).abs() > 1e-3 * gross) else {
            return Ok(());
        };
        let culprit = &self.drives
            [(0..walls.len()).max_by(|&a, &b| walls[a][0].abs().total_cmp(&walls[b][0].abs())).unwrap_or(0)];
        let cause = format!(
            "at t = {}, driving `{}` changes the volume of a closed box of incompressible tissue",
            quantity(*time, "s"),
            culprit.face.name()
        );
        Err(Error::input(
            cause,
            "drive it along itself, move another wall to match, or make a wall `Free` or `Absorbing`",
        )
        .at(&culprit.place))
    }
}
