//! From a checked case to a setup that is ready to step.

use super::advice::Assessment;
use super::fields::sample;
use super::loads::Loads;
use super::solid::{self, Solid};
use super::{penalty, rounding};
use crate::discretise::Discretised;
use crate::read::case::Case;
use crate::read::timing::{DEFAULT_COURANT, DEFAULT_STOPPING};
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::AXES;
use base::simd::{Buffer, Precision};
use engine::elasticity::Model;
use engine::elasticity::material::NodalStress;
use engine::stepping::{Forcing, Initial, Setup, StableStep};

/// A setup, and what can be said of it before it runs.
pub struct Prepared {
    pub setup: Setup,
    pub assessment: Assessment,
    /// The memory that the loads hold.
    pub load_bytes: f64,
    /// The stress of any preload, which a gradient samples again.
    pub preload: Option<NodalStress>,
}

impl Discretised<'_> {
    /// Builds the operators and the loads, and makes the choices that are still open. This finds the remaining bad input.
    /// The loads may take `spare` bytes.
    pub fn prepare(&mut self, comm: &Comm, spare: f64) -> Result<Prepared> {
        if self.case.is_static() {
            self.check_static()?;
        }
        let (case, (medium, of_preload)) = (self.case, comm.all_ok(self.loaded_medium(DEFAULT_STOPPING))?);
        let at_domain = |error: Error| error.at(&case.domain_place);
        log::debug!("sampling the tissue, with {} vectors", self.simd().name());
        let model = self.model(comm, &medium, self.precision())?;
        if case.is_static() {
            let imbalance = self.judge(comm, &medium, &model)?;
            let (setup, mut assessment, load_bytes) = self.prepare_static(comm, model, spare)?;
            assessment.warnings.extend(imbalance);
            return engine::interrupt::check().map(|()| Prepared { setup, assessment, load_bytes, preload: None });
        }
        solid::check(comm, &model).map_err(at_domain)?;
        let doubts = of_preload.into_iter().chain(self.judge(comm, &medium, &model)?);
        let (scheme, end, choices) = (self.choices.scheme, case.timing.end, &mut self.choices);
        log::debug!("finding the stable step");
        let stable = StableStep::of(comm, &model, scheme, choices.longest_filter_time).map_err(at_domain)?;
        let steps = case.timing.steps(&stable, choices.step, model.domain.dimension())?;
        let step = case.timing.step(steps, choices.step);
        // A τ that was chosen with this step stays, as long as it is stable.
        let is_stable = |time: &f64| *time >= stable.filter_time_for(step, 1.0);
        let kept = choices.filter_time.filter(|time| choices.step == Some(step) && is_stable(time));
        let chosen = match case.timing.filter_time.filter(|_| model.properties.viscosity().is_some()) {
            Some(given) => given.max(stable.filter_time_for(step, 1.0)),
            None => kept.unwrap_or(stable.filter_time_for(step, DEFAULT_COURANT)),
        };
        (choices.step, choices.filter_time) = (Some(step), choices.longest_filter_time.and(Some(chosen)));
        log::debug!("integrating the loads");

        let Loads { forces, drivers, survey, bytes: load_bytes } = case.loads(comm, &model, step, steps, spare)?;
        if let Some(exact) = &case.exact {
            sample(&model, exact, end)?;
        }
        let initial = match &case.initial {
            Some([displacement, velocity]) => Some(Initial {
                displacement: sample(&model, displacement, 0.0)?,
                velocity: sample(&model, velocity, 0.0)?,
            }),
            None => None,
        };

        let solid = Solid::of(comm, &model);
        let is_single = case.precision == Precision::Single;
        let too_abrupt =
            is_single.then(|| rounding::too_abrupt(&survey.actions, solid.speeds.0, step, steps)).flatten();
        let precision =
            *choices.precision.get_or_insert(if too_abrupt.is_some() { Precision::Double } else { case.precision });
        if precision != model.layout.precision {
            drop((forces, drivers, survey, initial));
            drop(model);
            return self.prepare(comm, spare);
        }
        let needs_stride = precision == Precision::Single && solid.is_slow_for(step, model.domain.order());
        let setup = Setup {
            forcing: Forcing::new(forces, scheme, step, steps),
            penalty: case.timing.penalty_scale * model.penalty_fit.bound,
            passes: choices.passes.get_or_insert_with(|| penalty::passes(case, scheme, &model)).clone(),
            prefers_fft: case.timing.prefers_fft,
            keeps_stride: *choices.keeps_stride.get_or_insert(needs_stride),
            model: model.clone(),
            scheme,
            filter_time: choices.filter_time,
            step,
            steps,
            drivers,
            initial,
        };
        log::debug!("chose {choices:?}");
        let mut assessment = Assessment::new(comm, self, &setup, stable, &solid, survey);
        assessment.warnings.extend(doubts.chain(too_abrupt.filter(|_| precision != case.precision)));
        engine::interrupt::check()?;
        Ok(Prepared { assessment, setup, load_bytes, preload: medium.preload })
    }

    /// Refuses more ranks than slabs.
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
        Err(Error::input(cause, remedy).at(&self.case.domain_place))
    }
}

impl Case {
    /// The velocity at t = 0 at the nodes, unless the run starts at rest.
    #[doc(hidden)]
    pub fn initial_velocity(&self, model: &Model) -> Option<Result<Buffer>> {
        self.initial.as_ref().map(|[_, velocity]| sample(model, velocity, 0.0))
    }
}
