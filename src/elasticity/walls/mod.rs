//! The faces of the box, and the layers beyond those that absorb.

mod absorber;
mod continued;
mod face;
mod matched;
pub(super) mod viscous;

pub(crate) use absorber::Absorber;
pub(super) use continued::Continued;
pub(crate) use face::{Face, Wall};
pub(crate) use matched::{MatchedLayer, retardation_length};
