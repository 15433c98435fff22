//! Where and when a source or a driven wall acts, found from what it does and not from how it was written.

mod action;
mod cuts;
mod outline;
mod surroundings;
mod timeline;

pub(super) use action::{Action, Survey, WIDEST_WRAPPED};
pub(super) use outline::{Outline, negligible};
pub(super) use surroundings::{Surroundings, Term};
