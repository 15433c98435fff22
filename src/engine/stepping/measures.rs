//! What a step measures on its way.

use crate::elasticity::{Operators, Workspace};
use std::time::{Duration, Instant};

/// The energy between two levels y and y⁺, with v = (y⁺ − y) / Δt.
#[derive(Clone, Copy, Debug, Default)]
pub struct Energy {
    /// ½ vᵀ M v.
    pub kinetic: f64,
    /// ½ yᵀ K y⁺.
    pub strain: f64,
    /// The conservative form's 3/2 · (B y)ᵀ L⁺ B y⁺ / (c Δt²).
    pub penalty: f64,
}

impl Energy {
    pub fn total(self) -> f64 {
        self.kinetic + self.strain + self.penalty
    }
}

/// The time spent in each operator, with the updates that are fused into it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    pub stiffness: Duration,
    pub divergence: Duration,
    pub poisson: Duration,
    pub gradient: Duration,
}

/// The operators in space, with their working memory and the time that each has taken.
pub(super) struct Space<T> {
    pub operators: Operators<T>,
    pub workspace: Workspace<T>,
    pub clock: Clock,
}

/// Adds the time that `work` takes to `total`.
pub(super) fn timed(total: &mut Duration, work: impl FnOnce()) {
    let started = Instant::now();
    work();
    *total += started.elapsed();
}
