//! The faces of the box, and the layers beyond those that absorb.

mod absorber;
mod continued;
mod face;
mod matched;
pub(super) mod viscous;

pub use absorber::Absorber;
pub(super) use continued::Continued;
pub use face::{Face, Wall};
pub use matched::{MatchedLayer, retardation_length};
