//! Running a case: the loop, the schedules of its outputs, and their writers. Also sweeps, and elliptic problems.

mod checkpoint;
mod claim;
mod folder;
mod frame_file;
mod frame_list;
mod frames;
mod grids;
mod machine;
mod nodal;
mod plan;
mod probes;
mod raster;
mod recorders;
mod resources;
mod run;
mod sampler;
mod schedule;
mod snapshots;
mod solve;
mod spectrum;
mod state;
mod summary;
pub(crate) mod sweep;
mod table;
mod threads;

pub(crate) use claim::{Claim, Start};
pub(crate) use machine::available_memory;
pub(crate) use plan::Plan;
pub(crate) use solve::solve;
pub use state::Simulation;
pub(crate) use summary::{Status, Summary};
pub(crate) use threads::thread_pool;
