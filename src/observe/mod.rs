//! What a run observes.

pub(crate) mod frames;
pub(crate) mod grids;
pub(crate) mod nodal;
pub(crate) mod probes;
pub(crate) mod sampler;
pub(crate) mod schedule;
pub(crate) mod snapshots;
pub(crate) mod spectrum;
