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

pub(crate) use element::{Section, Tally, Window};
pub(crate) use formula::formula_load;
pub(crate) use integration::{Feature, gaussian, weak_load};
pub(crate) use load::Load;
pub(crate) use moving::MovingLoad;
pub(crate) use profile::{Copies, INSIDE, Profile};
pub(crate) use projection::Projection;
pub(crate) use sampled::{concentrated, piecewise, scattered, tabulated};
pub(crate) use traction::traction_load;
