//! What a run chooses by its material, and a gradient holds fixed.

use base::comm::Comm;
use base::error::{Error, Result};
use case::Case;
use engine::elasticity::{Domain, Field};
use engine::stepping::Scheme;

/// The layers, the pressure's breaks, a fluid's least viscosity and the step.
#[derive(Clone)]
pub struct Choices {
    pub domain: Domain,
    pub viscous_reason: Option<String>,
    pub fluid_viscosity: Option<f64>,
    pub step: f64,
}

impl Choices {
    /// Those that the gradient of a case would make.
    pub fn of(case: &Case) -> Result<Self> {
        let case = at_second_order(case)?;
        let step = case.prepare(&Comm::default(), case.simd())?.setup.step;
        Ok(Self {
            domain: case.domain,
            viscous_reason: case.viscous_reason,
            fluid_viscosity: case.fluid_viscosity,
            step,
        })
    }

    /// Makes them a case's own. It keeps the step only if that is stable for it.
    pub(super) fn impose(&self, case: &mut Case) -> Result<()> {
        let mesh = |domain: &Domain| (domain.shown_shape(), domain.extent(), domain.walls.clone());
        if mesh(&self.domain) != mesh(&case.domain) {
            let remedy = "give a case that differs only in the values of its materials";
            return Err(Error::input("the case in `like` has another mesh or other walls", remedy));
        }
        case.domain = case.domain.fitted_like(&self.domain)?;
        case.viscous_reason.clone_from(&self.viscous_reason);
        case.timing.resumed_step = Some(self.step);
        if let Some((own, held)) = case.fluid_viscosity.zip(self.fluid_viscosity) {
            let regions = case.medium.regions.iter_mut().map(|region| &mut region.material);
            for material in regions.chain([&mut case.medium.background]) {
                if material.is_fluid() && material.viscosity.constant == Some(own) {
                    material.viscosity = Field::constant(held);
                }
            }
            case.fluid_viscosity = Some(held);
        }
        Ok(())
    }
}

/// A copy of a case whose steps are their own adjoint.
pub(super) fn at_second_order(case: &Case) -> Result<Case> {
    let mut case = case.set(&[], &[])?;
    if case.timing.scheme == Scheme::FourthOrder {
        if let Some(place) = &case.timing.order_place {
            let cause = "the fourth-order scheme has no gradient, since it is not its own adjoint";
            return Err(Error::input(cause, "use `order: 2`, or remove `order`").at(place));
        }
        case.timing.scheme = Scheme::Predictor;
    }
    case.medium.keeps_zeros = true;
    Ok(case)
}
