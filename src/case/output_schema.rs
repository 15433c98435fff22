//! The keys of a case's `output`, as they are written.

use super::document::{Entries, Node};
use super::scope::{Components, Value};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Output {
    pub frames: Option<Node<Frames>>,
    pub probes: Option<Node<Probes>>,
    #[serde(default)]
    pub grids: Entries<Node<Grid>>,
    pub spectrum: Option<Node<Periodic>>,
    pub checkpoint: Option<Node<Periodic>>,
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
pub(super) struct Periodic {
    pub every: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Grid {
    /// Each a value or a [`Range`].
    pub x: Option<Value>,
    pub y: Option<Value>,
    pub z: Option<Value>,
    pub every: Option<Value>,
    #[serde(default)]
    pub velocity: bool,
    pub harmonic: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Range {
    pub from: Option<Value>,
    pub to: Value,
    pub step: Value,
}
