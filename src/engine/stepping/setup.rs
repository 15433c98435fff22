//! What a stepper starts from.

use super::{Driver, Forces, Forcing, Passes, Scheme};
use crate::elasticity::Model;
use base::error::Result;
use base::simd::Buffer;
use std::sync::Arc;

/// Everything that decides a solution.
pub struct Setup {
    pub model: Arc<Model>,
    pub scheme: Scheme,
    /// The penalty's c.
    pub penalty: f64,
    pub passes: Passes,
    pub step: f64,
    pub steps: usize,
    /// Whether yⁿ⁺¹ − yⁿ is summed in a field of its own. Taken as a difference, it gains each level's rounding, which
    /// then acts as a velocity. That adds up in single precision if a wave takes many steps, or nothing restores it.
    pub keeps_stride: bool,
    pub forcing: Forcing,
    pub drivers: Vec<Driver>,
    pub initial: Option<Initial>,
}

impl Setup {
    /// The same steps, with nothing that moves the tissue.
    pub fn at_rest(&self) -> Result<Self> {
        Ok(Self {
            model: self.model.clone(),
            passes: self.passes.clone(),
            forcing: Forcing::new(Forces::default(), self.scheme, self.step, self.steps),
            drivers: Vec::new(),
            initial: None,
            ..*self
        })
    }
}

/// The displacement and the velocity at t = 0.
pub struct Initial {
    pub displacement: Buffer,
    pub velocity: Buffer,
}
