//! From a static case to its model and its loads, which take no steps.

use super::advice::Assessment;
use super::fields::sample;
use super::loads::Loads;
use super::solid::Solid;
use super::{patches, tissues};
use crate::discretise::Discretised;
use crate::read::case::Case;
use crate::read::loads::drives::Driven;
use crate::read::statics::no_equilibrium;
use base::comm::Comm;
use base::error::{Control, Error, Result};
use base::simd::Precision;
use engine::elasticity::Model;
use engine::statics::{self, StaticLoads};
use engine::stepping::{Forcing, Passes, Setup};
use std::sync::Arc;

impl Discretised<'_> {
    /// Refuses a precision or a mesh that the static solve cannot take.
    pub(super) fn check_static(&self) -> Result<()> {
        if self.case.precision == Precision::Single {
            let cause = "a static solve needs double precision";
            return Err(Error::input(cause, "remove `precision: Single`").controlled_by(&[Control::Precision]));
        }
        statics::check_mesh(&self.domain).map_err(|error| error.at(&self.case.domain_place))
    }

    /// The setup, what can be said of it, and the memory that its loads hold. Those may take `spare` bytes.
    pub(super) fn prepare_static(
        &self,
        comm: &Comm,
        model: Arc<Model>,
        spare: f64,
    ) -> Result<(Setup, Assessment, f64)> {
        let (case, scheme) = (self.case, self.choices.scheme);
        let softest = comm.all_range(model.properties.terms.shear_modulus().range()).0;
        if softest <= tissues::fluid_modulus(comm, &model) {
            return Err(no_equilibrium().at(&case.medium.background.terms.shear_modulus().place));
        }
        let step = case.timing.span();
        let Loads { forces, drivers, survey, bytes } = case.loads(comm, &model, step, 1, spare)?;
        if let Some(exact) = &case.exact {
            sample(&model, exact, 0.0)?;
        }
        let forcing = Forcing::new(forces, scheme, step, 0);
        let place = case.sources.first().map(|source| &source.place);
        statics::check_held(comm, &model, &StaticLoads::new(&model, &forcing, &drivers))
            .map_err(|error| error.at(place))?;
        let mut assessment = Assessment::of_static(comm, self, (&model, &forcing), &Solid::of(comm, &model), survey);
        assessment.warnings.extend(patches::misfits(&model));
        let setup = Setup {
            model: model.clone(),
            scheme,
            penalty: 0.0,
            passes: Passes::new(1, 1.0),
            prefers_fft: false,
            step,
            steps: 0,
            filter_time: None,
            keeps_stride: false,
            forcing,
            drivers,
            initial: None,
        };
        Ok((setup, assessment, bytes))
    }
}

impl Case {
    /// The name of each driven wall and region, such as `y_min` or `region 2`, in the order of a setup's drivers.
    #[doc(hidden)]
    pub fn drive_names(&self) -> Vec<String> {
        let name = |driven: &Driven| match driven {
            Driven::Wall { face, .. } => face.name().into(),
            Driven::Region(number) => format!("region {number}"),
        };
        self.drives.iter().map(|drive| name(&drive.driven)).collect()
    }
}
