//! A case in memory.

pub(crate) mod machine;
pub(crate) mod memory;
pub(crate) mod plan;
pub(crate) mod state;
pub(crate) mod summary;
pub(crate) mod threads;

pub(crate) use machine::available_memory;
pub(crate) use plan::Plan;
pub use state::Simulation;
pub(crate) use summary::{Status, Summary};
pub(crate) use threads::thread_pool;
