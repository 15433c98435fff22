//! Values as they are written.

use super::document::Node;
use serde::Deserialize;

/// A number, or a string that holds a formula.
pub type Value = Node<ron::Value>;

/// A point or a vector.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields, rename = "Point")]
pub struct Components {
    pub x: Option<Value>,
    pub y: Option<Value>,
    pub z: Option<Value>,
}
