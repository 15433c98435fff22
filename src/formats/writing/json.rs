//! JSON summaries.

use base::error::{Error, Result};
use std::path::Path;

/// The content of the file at `path`.
pub fn text(path: &Path, value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string_pretty(value).map(|text| text + "\n").map_err(|cause| Error::writing(path, cause))
}

pub fn write(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    std::fs::write(path, text(path, value)?).map_err(|cause| Error::writing(path, cause))
}
