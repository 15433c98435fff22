//! The keys of a case file, as they are written. `docs/case-format.md` describes them.

pub(crate) mod case;
pub(crate) mod domain;
pub(crate) mod images;
pub(crate) mod material;
pub(crate) mod outputs;
pub(crate) mod pulses;
pub(crate) mod sources;
pub(crate) mod timing;
pub(crate) mod walls;
