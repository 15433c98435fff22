//! Lets the owner of a pool of threads break off a long set-up, as Python does on Ctrl-C.
//!
//! Only the set-up looks at the flag. A step always ends, so that its state can be saved.

use base::error::{Error, Result};
use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

thread_local!(static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() });

/// From now on, the set-up on this thread gives up while `flag` is set.
pub fn follow(flag: Arc<AtomicBool>) {
    FLAG.with(|own| _ = own.set(flag));
}

/// Whether to give up. Work that does so leaves nonsense, and a later [`check`] keeps that from being used.
pub fn is_requested() -> bool {
    FLAG.with(|own| own.get().is_some_and(|flag| flag.load(Relaxed)))
}

/// Fails if the set-up is to give up.
pub fn check() -> Result<()> {
    if is_requested() { Err(Error::stopped("the set-up was interrupted", "start it again")) } else { Ok(()) }
}
