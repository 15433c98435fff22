//! The keys of `output`.

use crate::case::syntax::{Components, Entries, Node, Value};
use crate::simd::Precision;
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Output {
    pub frames: Option<Node<Frames>>,
    pub probes: Option<Node<Probes>>,
    #[serde(default)]
    pub grids: Entries<Node<Grid>>,
    pub spectrum: Option<Node<Periodic>>,
    pub checkpoint: Option<Node<Periodic>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Frames {
    pub every: Option<Value>,
    pub fields: Option<Vec<FrameField>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Probes {
    pub every: Option<Value>,
    pub at: Entries<Node<Components>>,
    #[serde(default)]
    pub velocity: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Periodic {
    pub every: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Grid {
    /// Each a value or a [`Range`].
    pub x: Option<Value>,
    pub y: Option<Value>,
    pub z: Option<Value>,
    pub every: Option<Value>,
    #[serde(default)]
    pub velocity: bool,
    /// A value, or a list of them.
    pub harmonic: Option<Value>,
    pub arrays: Option<Node<Vec<Node<String>>>>,
    pub precision: Option<Precision>,
    pub files: Option<Node<Vec<GridFile>>>,
}

/// A format in which a grid is written.
#[derive(Clone, Copy, PartialEq, Deserialize)]
pub(crate) enum GridFile {
    Npz,
    Mat,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Range {
    pub from: Option<Value>,
    pub to: Value,
    pub step: Value,
}

/// An array that frames may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub(crate) enum FrameField {
    Displacement,
    Velocity,
    Pressure,
    Curl,
}
