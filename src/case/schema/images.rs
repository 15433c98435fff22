//! The keys of an entry of `images`.

use crate::syntax::voxels::Sampling;
use crate::syntax::{Components, Node, Value};
use serde::Deserialize;

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Image {
    pub file: Node<String>,
    pub sampling: Option<Sampling>,
    pub origin: Option<Node<Components>>,
    pub spacing: Option<Node<Components>>,
    pub variable: Option<String>,
    pub segment: Option<String>,
    pub index: Option<Value>,
    pub missing: Option<Value>,
}
