//! Work without the interpreter's lock.
//!
//! Each Python thread has a pool of its own, so that runs side by side do not wait for each other. rayon's global pool
//! is never used: a forked process would inherit it without its threads.

use super::errors::{forward_warnings, raised};
use base::error::{Control, Error, Result};
use pyo3::prelude::*;
use rayon::ThreadPool;
use runtime::simulation::thread_pool;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const MOST_THREADS: i64 = 1024;
/// How often a waiting caller looks for signals, and reports progress.
const PATIENCE: Duration = Duration::from_millis(10);

struct Pool {
    /// Always there, until it is dropped.
    workers: Option<ThreadPool>,
    /// Breaks off a set-up on these workers.
    must_stop: Arc<AtomicBool>,
    threads: Option<i64>,
    process: u32,
}

impl Drop for Pool {
    fn drop(&mut self) {
        // After a fork its threads are gone, perhaps with its locks in their hands.
        if self.process != std::process::id() {
            std::mem::forget(self.workers.take());
        }
    }
}

thread_local! {
    static IDLE: Cell<Option<Pool>> = const { Cell::new(None) };
}

/// Lends this thread's pool, which is kept for the next call. By default it has a thread a core.
fn with_pool<T>(threads: Option<i64>, work: impl FnOnce(&ThreadPool, &AtomicBool) -> T) -> Result<T> {
    if let Some(threads) = threads.filter(|threads| !(1..=MOST_THREADS).contains(threads)) {
        let error = Error::input(format!("there cannot be {threads} threads"), format!("use 1 to {MOST_THREADS}"));
        return Err(error.controlled_by(&[Control::Threads]));
    }
    forward_warnings();
    let process = std::process::id();
    let pool = match IDLE.take().filter(|pool| (pool.threads, pool.process) == (threads, process)) {
        Some(pool) => pool,
        None => {
            let (workers, must_stop) = (thread_pool(threads.unwrap_or(0) as usize)?, Arc::new(AtomicBool::new(false)));
            workers.broadcast(|_| engine::interrupt::follow(must_stop.clone()));
            Pool { workers: Some(workers), must_stop, threads, process }
        }
    };
    let outcome = work(pool.workers.as_ref().expect("a live pool has its workers"), &pool.must_stop);
    pool.must_stop.store(false, Relaxed);
    IDLE.set(Some(pool));
    Ok(outcome)
}

/// Does `work` on so many threads.
pub(super) fn detached<T: Send>(
    py: Python,
    threads: Option<i64>,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| with_pool(threads, |pool, _| pool.install(work))?).map_err(raised)
}

/// What stepping and its waiting caller tell each other.
#[derive(Default)]
pub(super) struct Watch {
    done: AtomicUsize,
    steps: AtomicUsize,
}

impl Watch {
    /// Only a thread of the pool may ask.
    pub fn should_continue(&self, done: usize, steps: usize) -> bool {
        self.steps.store(steps, Relaxed);
        self.done.store(done, Relaxed);
        !engine::interrupt::is_requested()
    }

    /// Runs Python's signal handlers, and calls `progress` with the steps done and all steps.
    fn look(&self, py: Python, progress: Option<&Py<PyAny>>) -> PyResult<()> {
        py.check_signals()?;
        match (progress, self.done.load(Relaxed), self.steps.load(Relaxed)) {
            (Some(progress), done, steps @ 1..) => progress.call1(py, (done, steps)).map(drop),
            _ => Ok(()),
        }
    }
}

/// [`detached`], for work that Ctrl-C or an exception of `progress` stops. Only the calling thread can see a signal.
pub(super) fn watched<T: Send>(
    py: Python,
    threads: Option<i64>,
    progress: Option<&Py<PyAny>>,
    work: impl FnOnce(&Watch) -> Result<T> + Send,
) -> PyResult<T> {
    let (watch, mut outcome, mut exception) = (&Watch::default(), None, None);
    let wait = |pool: &ThreadPool, must_stop: &AtomicBool| {
        pool.in_place_scope(|scope| {
            let ((alive, ended), outcome) = (mpsc::channel::<()>(), &mut outcome);
            scope.spawn(move |_| {
                *outcome = Some(work(watch));
                drop(alive);
            });
            while exception.is_none() && ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                exception = Python::attach(|py| watch.look(py, progress)).err();
            }
            must_stop.store(true, Relaxed);
        })
    };
    py.detach(|| with_pool(threads, wait)).map_err(raised)?;
    exception.map_or_else(|| watch.look(py, progress), Err)?;
    outcome.expect("a scope ends after its work").map_err(raised)
}
