//! JSON summaries.

use crate::error::{Error, Result};
use std::path::Path;

pub(crate) fn write(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).map_err(|cause| Error::writing(path, cause))?;
    std::fs::write(path, text + "\n").map_err(|cause| Error::writing(path, cause))
}
