//! Running a case: the loop, the schedules of its outputs, and their writers.

pub(crate) mod checkpoint;
mod claim;
pub(crate) mod folder;
mod frame_file;
mod frame_list;
mod frames;
mod grids;
pub(crate) mod machine;
mod nodal;
mod plan;
mod probes;
mod raster;
mod recorders;
pub(crate) mod resources;
mod run;
mod sampler;
mod schedule;
mod snapshots;
mod spectrum;
mod state;
mod summary;
mod table;
mod threads;

pub(crate) use claim::{Claim, Start};
pub(crate) use machine::available_memory;
pub(crate) use plan::Plan;
pub use state::Simulation;
pub(crate) use summary::{Status, Summary};
pub(crate) use threads::thread_pool;
