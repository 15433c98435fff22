//! Wall times of the papers' experiments.

use base::error::{Error, Result};
use std::time::Instant;

/// Short work is repeated for this many seconds, or this many times.
const PATIENCE: f64 = 0.02;
const TRIES: usize = 20;

/// The result of `work`, and the least time that it took. `prepare` runs before each try, off the clock.
pub(super) fn fastest<S, T>(
    state: &mut S,
    mut prepare: impl FnMut(&mut S),
    mut work: impl FnMut(&mut S) -> Result<T>,
) -> Result<(T, f64)> {
    let (began, mut least, mut tries) = (Instant::now(), f64::INFINITY, 0);
    loop {
        prepare(state);
        let start = Instant::now();
        let result = work(state)?;
        least = least.min(start.elapsed().as_secs_f64());
        tries += 1;
        if tries == TRIES || began.elapsed().as_secs_f64() > PATIENCE {
            return Ok((result, least));
        }
    }
}

/// [`fastest`] for work that needs no preparation.
pub(super) fn timed<T>(mut work: impl FnMut() -> Result<T>) -> Result<(T, f64)> {
    fastest(&mut (), |_| {}, |_| work())
}

/// Runs `work` in a pool of its own.
pub(super) fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| Error::failed(format!("cannot start {threads} threads: {cause}"), "use fewer"))?.install(work)
}
