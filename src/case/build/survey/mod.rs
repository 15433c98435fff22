//! Where and when the sources and the drives act, found from what they do and not from how they were written.
//!
//! This is a pass over the finished loads. It changes none of them.

mod action;
mod cuts;
mod inspection;

pub(super) use action::{Action, Subject};
pub(super) use inspection::Survey;
