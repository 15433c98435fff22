//! The keys of a case's `output`, as they are written.

use super::document::{Entries, Node};
use super::scope::{Components, Value};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Output {
    pub frames: Option<Node<Frames>>,
    pub probes: Option<Node<Probes>>,
    pub grids: Option<Node<ron::Value>>,
    pub spectrum: Option<Node<Spectrum>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Frames {
    pub every: Option<Value>,
    pub fields: Option<Vec<super::FrameField>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Probes {
    pub every: Option<Value>,
    pub at: Entries<Node<Components>>,
    #[serde(default)]
    pub velocity: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Spectrum {
    pub every: Option<Value>,
}
