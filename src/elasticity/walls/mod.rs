//! The faces of the box, and the layers beyond those that absorb.

pub(super) mod absorbing;
mod face;

pub(crate) use face::{Face, Wall};
