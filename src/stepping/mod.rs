//! Time: the schemes, their state, what drives them, and the stable step. Nothing here knows of files.

mod adjoint;
mod bounds;
mod drivers;
mod forcing;
mod hat;
mod integrator;
mod lanczos;
mod measures;
mod memory;
mod nodal_forces;
mod passes;
mod pulse;
mod sampled_forces;
mod scheme;
mod setup;
mod stable;
mod start;
mod stepper;
mod update;

pub(crate) use drivers::{Driver, RegionDriver, RegionMotion, Swept, WallDriver, WallMotion, WallPattern};
pub(crate) use forcing::{Forces, Forcing, MovingForce, SteadyForce};
pub(crate) use nodal_forces::NodalForces;
pub(crate) use passes::{MOST_PASSES, Passes};
pub(crate) use pulse::{Pulse, Signal};
pub(crate) use sampled_forces::SampledForce;
pub(crate) use scheme::Scheme;
pub(crate) use setup::{Initial, Setup};
pub(crate) use stable::StableStep;
pub(crate) use stepper::Stepper;
