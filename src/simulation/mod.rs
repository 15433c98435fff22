//! Running a case: the loop, the schedules of its outputs, and their writers.

mod folder;
mod frame_file;
mod frames;
mod grids;
mod nodal;
mod probes;
mod resources;
mod run;
mod schedule;
mod snapshots;
mod solve;
mod spectrum;
mod state;
mod summary;
pub(crate) mod sweep;
mod threads;

pub(crate) use resources::available_memory;
pub(crate) use run::Plan;
pub(crate) use solve::solve;
pub use state::Simulation;
pub(crate) use summary::Summary;
pub(crate) use threads::thread_pool;
