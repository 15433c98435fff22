//! The derivative by a parameter that changes the stress of a `preload`.
//!
//! The adjoint run has given the loss's derivatives with respect to the coefficients at every node. Those of the
//! coefficients by the parameter are a central difference, which takes two static solves, and no further run.

use base::error::Result;
use case::{Case, Discretisation};
use engine::elasticity::material::Medium;

/// The difference's step, as a share of the value, or from zero in SI units.
const STEP: f64 = 1e-4;
/// The tolerance of its solves, whose errors are divided by that step.
const TOLERANCE: f64 = 1e-11;

/// The loaded media at two values of the parameter, and how far apart those are.
pub(super) fn either_side(case: &Case, choices: &Discretisation, name: &str) -> Result<([Medium; 2], f64)> {
    let value = case.parameter(name)?;
    let step = if super::unknowns::counts_as_zero(value) { STEP } else { STEP * value.abs() };
    let fields = |case: &Case| Vec::from_iter(case.medium.materials().map(|material| material.fields().count()));
    // A value may be at the end of its range, and then stands in for the one beyond.
    let side = |moved: f64| match case.set(&[(name, &format!("{moved:e}"))], &[]) {
        Ok(other) if fields(&other) == fields(case) => Ok((other.loaded_medium(choices, TOLERANCE)?, moved)),
        _ => case.loaded_medium(choices, TOLERANCE).map(|medium| (medium, value)),
    };
    let ((lower, from), (higher, to)) = (side(value - step)?, side(value + step)?);
    Ok(([lower, higher], to - from))
}
