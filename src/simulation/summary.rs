//! What `check` reports and `summary.json` holds. Everything is in SI units.

use serde::Serialize;

/// How a run ended.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Finished,
    /// Early, with a checkpoint.
    Stopped,
    Failed,
}

/// The facts of a run. Those that only running gives are left out before it.
#[derive(Clone, Serialize)]
pub(crate) struct Summary {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<Status>,
    pub version: &'static str,
    pub dimension: usize,
    /// The physical extent along each axis.
    pub size: Vec<f64>,
    pub elements: Vec<usize>,
    pub order: usize,
    /// Those of the user's domain, and of the absorbing layers outside it.
    pub nodes: usize,
    pub layer_nodes: usize,
    /// The least and the greatest.
    pub shear_speed: [f64; 2],
    /// What the mesh resolves in every direction, and along each axis.
    pub highest_frequency: f64,
    pub highest_frequencies: Vec<f64>,
    pub total_force: Vec<f64>,
    pub end: f64,
    pub steps: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps_done: Option<usize>,
    pub time_step: f64,
    pub stable_step: f64,
    /// What sets the stable step, in words.
    pub step_limit: String,
    pub time_order: usize,
    pub penalty_form: &'static str,
    /// c · max ρ.
    pub penalty_number: f64,
    /// The most that a rank needs.
    pub memory: u64,
    pub disk: u64,
    pub ranks: usize,
    /// Those of one rank.
    pub threads: usize,
    pub simd: &'static str,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
    /// Why the run failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// The most that a rank sent while stepping.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message_bytes: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<Seconds>,
}

/// Wall times. `stepping` includes the four operators, and `output` is what the run waited for.
#[derive(Clone, Serialize)]
pub(crate) struct Seconds {
    pub setup: f64,
    pub stepping: f64,
    pub stiffness: f64,
    pub divergence: f64,
    pub poisson: f64,
    pub gradient: f64,
    /// The part of `stepping` in which the root passed messages, or waited for them.
    pub messages: f64,
    pub output: f64,
    pub total: f64,
}
