//! Time: the schemes, their state, what drives them, and the stable step. Nothing here knows of files.

mod adjoint;
mod bounds;
mod drivers;
mod forces;
mod integrator;
mod lanczos;
mod measures;
mod memory;
mod passes;
mod scheme;
mod setup;
mod stable;
mod start;
mod stepper;
mod update;

pub use drivers::{Driver, RegionDriver, RegionMotion, Swept, WallDriver, WallMotion, WallPattern};
pub use forces::{Forces, Forcing, MovingForce, NodalForces, Pulse, Signal, SteadyForce};
pub use passes::{MOST_PASSES, Passes};
pub use scheme::Scheme;
pub use setup::{Initial, Setup};
pub use stable::StableStep;
pub use stepper::Stepper;
