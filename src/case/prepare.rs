//! From a checked case to a problem that is ready to step.

use super::{Assessment, Case};
use crate::comm::Comm;
use crate::elasticity::{Field, Model, Sign, Wall};
use crate::error::{Error, Result};
use crate::readable::quantity;
use crate::simd::{Buffer, Simd};
use crate::stepping::{Driver, Forcing, Initial, Problem, Scheme, Signal, StableStep};
use std::sync::Arc;

/// The most times at which a formula of time is tried before the run.
const MOST_TRIALS: usize = 10_000;

/// A problem, and what can be said of it before it runs.
pub(crate) struct Prepared {
    pub problem: Problem,
    pub assessment: Assessment,
}

impl Case {
    /// Builds the operators and the loads, and finds the step. This finds the remaining bad input.
    pub(crate) fn prepare(&self, comm: &Comm, simd: Simd) -> Result<Prepared> {
        let (scheme, end) = (self.timing.scheme, self.timing.end);
        let at_domain = |error: Error| error.at(&self.domain_place);
        let model = Model::new(comm, simd, self.domain.clone(), &self.medium, scheme == Scheme::FourthOrder);
        let model = comm.all_ok(model.map_err(at_domain))?;
        let stable = StableStep::of(comm, &model, scheme).map_err(at_domain)?;
        let steps = self.timing.steps(&stable, self.domain.dimension())?;
        let step = self.timing.step(steps);

        let (mut steady, mut moving, mut drivers) = (Vec::new(), Vec::new(), Vec::new());
        for source in &self.sources {
            source.add_to(comm, &model, &mut steady, &mut moving)?;
        }
        for drive in &self.drives {
            let depends_on_time = drive.displacement.iter().any(|formula| formula.expr.uses_time());
            let displacement = drive.displacement.each_ref().map(|formula| formula.field());
            drivers.push(Driver::new(&model, drive.face, &displacement, depends_on_time, drive.signal.clone())?);
        }
        let signals = steady.iter().map(|force| &force.signal).chain(moving.iter().map(|force| &force.signal));
        signals
            .chain(self.drives.iter().map(|drive| &drive.signal))
            .try_for_each(|signal| check_defined(signal, end, steps))?;
        self.check_volume(comm, &model, &drivers)?;
        if let Some(exact) = &self.exact {
            sample(&model, exact, end)?;
        }
        let initial = match &self.initial {
            Some([displacement, velocity]) => Some(Initial {
                displacement: sample(&model, displacement, 0.0)?,
                velocity: sample(&model, velocity, 0.0)?,
            }),
            None => None,
        };

        let problem = Problem {
            forcing: Forcing::new(&model, steady, moving, scheme, step, steps)?,
            penalty: self.timing.penalty_scale * model.penalty_bound,
            model: Arc::new(model),
            scheme,
            step,
            steps,
            drivers,
            initial,
        };
        Ok(Prepared { assessment: Assessment::new(comm, self, &problem, stable), problem })
    }

    /// Refuses more ranks than slabs.
    pub(crate) fn check_ranks(&self, ranks: usize) -> Result<()> {
        let last = self.domain.dimension() - 1;
        let (slabs, axis) = (self.domain.grid.axes()[last].elements(), ["x", "y", "z"][last]);
        if ranks <= slabs {
            return Ok(());
        }
        let cause = format!(
            "{ranks} ranks are too many: the slabs are the layers of elements along {axis}, and there are {slabs}"
        );
        let remedy = format!("use at most {slabs}, or make {axis} the axis with the most elements");
        Err(Error::input(cause, remedy).at(&self.domain_place))
    }

    /// Refuses walls that would change the volume of a closed box.
    fn check_volume(&self, comm: &Comm, model: &Model, drivers: &[Driver]) -> Result<()> {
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

/// A vector field at the nodes. In an absorbing layer, where its formula need not hold, NaN becomes 0.
pub(crate) fn sample(model: &Model, fields: &[Field; 3], time: f64) -> Result<Buffer> {
    model.sample(|point, is_inner| {
        let [x, y, z] = fields.each_ref().map(|field| {
            field.checked(point, time, Sign::Any).or_else(|error| if is_inner { Err(error) } else { Ok(0.0) })
        });
        Ok([x?, y?, z?])
    })
}

fn check_defined(signal: &Signal, end: f64, steps: usize) -> Result<()> {
    let trials = steps.min(MOST_TRIALS);
    for formula in signal.formulas() {
        if let Some(time) =
            (0..=trials).map(|i| end * i as f64 / trials as f64).find(|&time| formula.at([0.0; 3], time).is_nan())
        {
            return Err(formula.refuse(
                format!("`{}` is NaN at t = {}", formula.key, quantity(time, "s")),
                "it must be defined from t = 0 to `end`",
            ));
        }
    }
    Ok(())
}
