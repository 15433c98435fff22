//! What every reader builds on: a file's bytes, its text and its numbers, and the reasons to refuse it.

pub mod binary;
pub(crate) mod flaw;
pub mod numbers;
pub(crate) mod stream;
pub mod text;
