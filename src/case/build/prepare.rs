//! From a checked case to a setup that is ready to step.

use super::advice::Assessment;
use super::fields::sample;
use super::penalty;
use super::solid::{self, Solid};
use crate::read::case::Case;
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::AXES;
use base::simd::{Buffer, Precision, Simd};
use engine::elasticity::Model;
use engine::stepping::{Forcing, Initial, Setup, StableStep};
use std::sync::Arc;

/// A setup, and what can be said of it before it runs.
pub struct Prepared {
    pub setup: Setup,
    pub assessment: Assessment,
}

impl Case {
    /// The vector instructions that its steps use.
    #[doc(hidden)]
    pub fn simd(&self) -> Simd {
        Simd::for_rows(self.domain.grid.axes()[0].elements(), self.precision)
    }

    /// Builds the operators and the loads, and finds the step. This finds the remaining bad input.
    #[doc(hidden)]
    pub fn prepare(&self, comm: &Comm, simd: Simd) -> Result<Prepared> {
        let (scheme, end) = (self.timing.scheme, self.timing.end);
        let at_domain = |error: Error| error.at(&self.domain_place);
        let model = Model::new(comm, simd, self.precision, self.domain.clone(), &self.medium, self.edition);
        let model = comm.all_ok(model.map_err(at_domain))?;
        solid::check(comm, &model).map_err(at_domain)?;
        let stable = StableStep::of(comm, &model, scheme).map_err(at_domain)?;
        let steps = self.timing.steps(&stable, self.domain.dimension())?;
        let step = self.timing.step(steps);

        let (forces, drivers, survey) = self.loads(comm, &model, step, steps)?;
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

        let solid = Solid::of(comm, &model);
        let setup = Setup {
            forcing: Forcing::new(forces, scheme, step, steps),
            penalty: self.timing.penalty_scale * model.penalty_fit.bound,
            passes: penalty::passes(self, &model),
            prefers_fft: self.timing.prefers_fft,
            keeps_stride: self.precision == Precision::Single && solid.is_slow_for(step, self.domain.order()),
            model: Arc::new(model),
            scheme,
            step,
            steps,
            drivers,
            initial,
        };
        Ok(Prepared { assessment: Assessment::new(comm, self, &setup, stable, &solid, survey), setup })
    }

    /// The velocity at t = 0 at the nodes, unless the run starts at rest.
    #[doc(hidden)]
    pub fn initial_velocity(&self, model: &Model) -> Option<Result<Buffer>> {
        self.initial.as_ref().map(|[_, velocity]| sample(model, velocity, 0.0))
    }

    /// Refuses more ranks than slabs.
    #[doc(hidden)]
    pub fn check_ranks(&self, ranks: usize) -> Result<()> {
        let last = self.domain.dimension() - 1;
        let slabs = self.domain.grid.axes()[last].elements() - self.domain.interfaces[last].slivers.len();
        let axis = AXES[last];
        if ranks <= slabs {
            return Ok(());
        }
        let cause = format!(
            "{ranks} ranks are too many: the slabs are the layers of elements along {axis}, and there are {slabs}"
        );
        let remedy = format!("use at most {slabs}, or make {axis} the axis with the most elements");
        Err(Error::input(cause, remedy).at(&self.domain_place))
    }
}
