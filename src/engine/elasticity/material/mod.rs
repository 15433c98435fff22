//! What the tissue is made of: as given, as sampled at the elements' nodes, and as a stress law.
//!
//! [`terms`] has the physics, a file for each term of the stress. The rest treats all terms alike.

mod coefficient;
pub mod jumps;
mod law;
mod medium;
mod properties;
mod sampling;
mod shape;
pub mod terms;

pub use coefficient::Coefficient;
pub use law::{Channels, Correlated, Law, Orthotropy, Points, Remembered, Site};
pub use medium::{Material, Medium, NodalStress, Region};
pub use properties::Properties;
pub use sampling::{Census, FieldSlope, PullBack, Slots};
pub use shape::{Level, Shape};
pub use terms::{History, Kind, StrainRate, independent};
