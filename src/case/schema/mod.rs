//! The keys of a case file, as they are written. `docs/case-format.md` describes them.

pub mod case;
pub mod domain;
pub mod images;
pub mod material;
pub mod outputs;
pub mod pulses;
pub mod sources;
pub mod timing;
pub mod walls;
