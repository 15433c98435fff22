//! Forces in time: pulses, and the load that each step takes of them.

mod forcing;
mod hat;
mod nodal_forces;
mod pulse;

pub use forcing::{Forces, Forcing, MovingForce, SteadyForce};
pub(super) use hat::Hat;
pub use nodal_forces::NodalForces;
pub use pulse::{Pulse, Signal};
