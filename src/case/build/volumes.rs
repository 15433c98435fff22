//! The enclosed volumes that a case's prescribed displacements must keep.

use crate::read::case::Case;
use crate::read::loads::drives::Drive;
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::quantity;
use engine::elasticity::{Compartments, Model};
use engine::stepping::{Driver, Swept};

/// The volume that a closed compartment may gain, as a share of ∫ |g| over its boundary.
const MOST_GAIN: f64 = 1e-3;
/// What the stairs of a held region may add to that, as a share of ∫ |g · n|.
const STAIRS: f64 = 0.05;

impl Case {
    /// Refuses drives that would change an enclosed volume. A static solve has no `steps`.
    pub(super) fn check_volume(
        &self,
        comm: &Comm,
        model: &Model,
        (drives, drivers): (&[Drive], &[Driver]),
        steps: Option<usize>,
    ) -> Result<()> {
        if drivers.is_empty() {
            return Ok(());
        }
        let compartments = Compartments::new(model);
        if compartments.closed().next().is_none() {
            return Ok(());
        }
        // What happens between these times counts by its mean, so nothing is missed. A prime keeps in step with no period.
        let (end, count) = (
            self.timing.span(),
            steps.unwrap_or(1).min(if drivers.iter().any(Driver::changes_shape) { 127 } else { 2003 }),
        );
        let volumes =
            Vec::from_iter(drivers.iter().map(|driver| driver.swept_volumes(model, &compartments, end, count)));
        let stairs = if self.medium.has_held_regions() { STAIRS } else { 0.0 };
        for compartment in compartments.closed() {
            let swept = Vec::from_iter(volumes.iter().map(|volumes| volumes.of(compartment, count + 1)));
            let total = |level: usize| {
                let mut sum = Swept::default();
                swept.iter().for_each(|driver| sum.add(1.0, driver[level]));
                comm.all_sum([sum.net, sum.normal, sum.gross])
            };
            let totals = Vec::from_iter((0..=count).map(total));
            let allowed =
                totals.iter().map(|[_, normal, gross]| stairs * normal + MOST_GAIN * gross).fold(0.0, f64::max);
            let Some(level) = totals.iter().position(|[net, ..]| net.abs() > allowed) else { continue };
            let gains = swept.iter().map(|driver| comm.all_sum([driver[level].net])[0].abs());
            let culprit = gains.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |culprit| culprit.0);
            let (effect, remedy) = match compartment {
                _ if model.holds.is_empty() => (
                    "changes the volume of a closed box of incompressible tissue",
                    "drive it along itself, move another wall to match, or make a wall `Free` or `Absorbing`",
                ),
                Compartments::CONTACT => {
                    ("presses it on another held region", "leave tissue between them, or move both alike")
                }
                _ => (
                    "changes the volume of incompressible tissue that is enclosed",
                    "move all that encloses it alike, or open it to a `Free` or `Absorbing` wall",
                ),
            };
            let (drive, time) = (&drives[culprit], quantity(end * level as f64 / count as f64, "s"));
            let (when, remedy) = match steps {
                Some(_) => (format!("at t = {time}, "), remedy.into()),
                None if self.domain.has_layers() && model.holds.is_empty() => {
                    let remedy = "`preload` clamps each absorbing wall that it omits: make one `Free` in its `walls`, or \
                                  press with a `patch`";
                    (String::new(), remedy.into())
                }
                None => (String::new(), remedy.replace(" or `Absorbing`", "")),
            };
            return Err(Error::input(format!("{when}driving {} {effect}", drive.name()), remedy).at(&drive.place));
        }
        Ok(())
    }
}
