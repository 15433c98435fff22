//! Which discretisation a run uses.

use serde::{Deserialize, Serialize};

/// A new run takes the latest. A resumed one keeps the edition that it began with, so that it goes on to the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Edition {
    /// That of version 0.1, whose checkpoints have format 1.
    First,
    #[default]
    Second,
}
