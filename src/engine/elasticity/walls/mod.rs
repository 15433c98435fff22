//! The faces of the box, and the layers beyond those that absorb.

mod continued;
mod face;
mod layers;
mod matched;

pub(super) use continued::Continued;
pub use face::{Face, Wall};
pub use layers::{Absorber, Layer, Layers};
pub use matched::MatchedLayer;
