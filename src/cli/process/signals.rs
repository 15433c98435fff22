//! The signals that ask a run to stop.

use base::error::{Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A flag that Ctrl-C and SIGTERM raise, in place of ending the process.
pub(crate) fn catch_signals() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&flag))
            .map_err(|cause| Error::failed(format!("cannot catch signal {signal}: {cause}"), "try again"))?;
    }
    // Once this signal is caught, a write past `ulimit -f` fails like one to a full disk.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    Ok(flag)
}
