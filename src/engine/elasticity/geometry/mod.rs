//! The shape of a problem: its box and map, its interfaces, and the nodes that are held.

pub mod compartments;
pub mod domain;
pub mod holds;
pub mod interfaces;
pub mod metric;
