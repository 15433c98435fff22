//! What the derived schema says of keys whose Rust types cannot describe them.

use crate::syntax::Value;
use schemars::JsonSchema;

/// A key that takes a second form.
#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code)]
pub(super) enum ValueOr<T> {
    Value(Value),
    Other(T),
}

/// Stands for the type of that name in `base`, which does without `schemars`.
#[derive(JsonSchema)]
#[expect(dead_code)]
pub(super) enum Precision {
    Single,
    Double,
}
