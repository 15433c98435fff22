//! Interpolation in time: the stepper's levels, and their weights in an output that falls between steps.

pub(super) mod levels;
pub mod schedule;
