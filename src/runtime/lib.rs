//! Runs a case in memory. Programs use the crate `elastofft`, which has the public API.

pub mod gradient;
pub mod observe;
pub mod simulation;
