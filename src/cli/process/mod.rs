//! What the program takes over from its process: the standard streams, the signals and the allocator.

pub(super) mod logger;
pub(super) mod out_of_memory;
pub(super) mod progress;
pub(super) mod signals;
pub(super) mod stdout;
