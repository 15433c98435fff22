//! An estimate, or the reason for which the data cannot support one.

use base::error::Control;
use serde::Serialize;

pub(super) type Estimate<T> = Result<T, Note>;

/// Why an estimate is missing, or what to know of one that is given.
#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct Note {
    pub text: String,
    /// The caller's choices that the text ends by speaking of, in its order.
    #[serde(skip)]
    pub controls: &'static [Control],
}

impl Note {
    pub fn controlled_by(controls: &'static [Control], text: String) -> Self {
        Self { text, controls }
    }
}

impl From<String> for Note {
    fn from(text: String) -> Self {
        Self { text, controls: &[] }
    }
}

impl From<&str> for Note {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}
