//! What the tissue is made of: as given, as sampled at the elements' nodes, and as a stress law.

mod coefficient;
mod fluids;
mod interface;
pub mod jumps;
mod laminate;
mod law;
mod medium;
mod mixture;
mod partial_volume;
mod pull_back;
mod released;
mod sampled;
mod sampler;
mod shape;
mod shares;
mod slots;
mod values;
mod waves;

pub use coefficient::Coefficient;
pub use law::{Channels, Correlated, History, Law, Site, independent, stiffest_modulus};
pub use medium::{Fibres, Kind, Material, Medium, Region, Relaxation};
pub use pull_back::{FieldSlope, PullBack};
pub use sampled::Properties;
pub use shape::{Level, Shape};
