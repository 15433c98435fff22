//! The threads on which a run works.

use base::error::{Control, Error, Result};

/// A pool of this many threads, with stacks as deep as the main thread's.
pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build();
    pool.map_err(|cause| {
        Error::input(format!("cannot start the threads: {cause}"), "use fewer").controlled_by(&[Control::Threads])
    })
}
