//! From a medium's formulas to coefficients at the nodes, with mixtures where an interface cuts a node's cell.

mod census;
mod filling;
mod gather;
mod interface;
mod laminate;
mod mixture;
mod partial_volume;
mod pull_back;
mod sampler;
mod shares;
mod slots;
mod soft_edge;
mod values;
mod zones;

pub use census::Census;
pub use pull_back::{FieldSlope, PullBack};
pub(super) use shares::HAIR;
pub use slots::Slots;
