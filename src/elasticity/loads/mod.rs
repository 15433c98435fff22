//! Forces in weak form: how they are integrated, and how they are stored.

mod integration;
mod load;
mod sampled;

pub(crate) use integration::{Feature, gaussian, weak_load};
pub(crate) use load::Load;
pub(crate) use sampled::{concentrated, piecewise, tabulated};
