//! What a command prints as its result.

use base::error::{Error, Result};
use std::io::Write;

/// Writes a result to stdout. A reader that has gone, such as `head`, is no failure.
pub(crate) fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot print the result: {cause}"), "check where the output is sent"))
        }
        _ => Ok(()),
    }
}
