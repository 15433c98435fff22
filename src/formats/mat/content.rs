//! What the versions of the format share.

use crate::formats::binary::Array;

/// The bytes of text and version at the start of a file.
pub(super) const HEADER: usize = 128;

/// What a name stands for.
pub(super) enum Content {
    /// Numbers, logical values, or the codes of characters.
    Numbers { array: Array, is_text: bool },
    /// Anything else, as in "a cell array".
    Other(&'static str),
}
