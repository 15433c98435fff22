//! What every other part of elastofft builds on. Programs use the crate `elastofft`, which has the public API.

pub mod comm;
pub mod error;
pub mod fork;
pub mod readable;
pub mod sem;
pub mod simd;
pub mod storage;
pub mod warning;
