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

pub use drivers::{Driver, RegionDriver, RegionMotion, Swept, WallDriver, WallMotion, WallPattern};
pub use forcing::{Forces, Forcing, MovingForce, SteadyForce};
pub use nodal_forces::NodalForces;
pub use passes::{MOST_PASSES, Passes};
pub use pulse::{Pulse, Signal};
pub use sampled_forces::SampledForce;
pub use scheme::Scheme;
pub use setup::{Initial, Setup};
pub use stable::StableStep;
pub use stepper::Stepper;
