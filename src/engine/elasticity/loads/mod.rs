//! Forces in weak form: how they are integrated, and how they are stored.

mod element;
mod formula;
mod integration;
mod load;
mod moving;
mod profile;
mod projection;
mod sampled;
mod traction;

pub use element::{Section, Tally, Window};
pub use formula::formula_load;
pub use integration::{Feature, gaussian, weak_load};
pub use load::Load;
pub use moving::MovingLoad;
pub use profile::{Copies, INSIDE, Profile};
pub use projection::Projection;
pub use sampled::{concentrated, piecewise, scattered, tabulated};
pub use traction::traction_load;
