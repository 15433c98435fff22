//! Time: the schemes, their state, what drives them, and the stable step. Nothing here knows of files.

mod driver;
mod forcing;
mod lanczos;
mod pulse;
mod scheme;
mod setup;
mod stable;
mod start;
mod state;
mod stepper;
mod update;

pub(crate) use driver::Driver;
pub(crate) use forcing::{Forcing, MovingForce, SteadyForce};
pub(crate) use pulse::{Pulse, Signal};
pub(crate) use scheme::Scheme;
pub(crate) use setup::{Initial, Setup, Setup as Problem};
pub(crate) use stable::StableStep;
pub(crate) use state::Slices;
pub(crate) use stepper::Stepper;
