//! The round-off that an abrupt prescribed displacement leaves in single precision.
//!
//! To move a length ℓ of tissue by a second difference Δ²g takes a pressure of ρ ℓ Δ²g / Δt². Its gradient over an
//! element h is rounded by ε ℓ / h of itself. That noise is no gradient, so the projection keeps it, as waves of the size
//! ε ℓ Δ²g / c Δt.

use super::survey::Action;
use base::warning::Warning;

/// The share of a motion's size that its round-off may have.
const MOST_ROUNDING: f64 = 2e-4;
/// The start of a longer run tells enough.
const MOST_STEPS: usize = 50_000;

/// The warning of a motion that needs double precision, in tissue whose slowest waves have this `speed`.
pub(super) fn too_abrupt(actions: &[Action], speed: f64, step: f64, steps: usize) -> Option<Warning> {
    let steps = steps.min(MOST_STEPS);
    // √Σ (Δ²g)² over the root mean square of g. An unknown motion counts as a spike.
    let roughness = |action: &Action| {
        let Some(history) = &action.history else { return (6.0 * steps as f64).sqrt() };
        let (mut earlier, mut bends, mut squares) = ([0.0; 2], 0.0, 0.0);
        for level in (0..steps).map(|n| history.hat_mean(n as f64 * step, step)) {
            bends += (level - 2.0 * earlier[1] + earlier[0]).powi(2);
            (earlier, squares) = ([earlier[1], level], squares + level * level);
        }
        (bends * steps as f64 / squares).sqrt()
    };
    let rounding =
        |action: &Action| f64::from(f32::EPSILON) / 2.0 * action.pushed_length / (speed * step) * roughness(action);
    let subject =
        &actions.iter().find(|action| action.pushed_length > 0.0 && rounding(action) > MOST_ROUNDING)?.subject;
    let cause = format!("{} is too abrupt for single precision, so the run is in double precision", subject.name);
    Some(Warning::new("abrupt-motion", cause, "to keep single precision, give it a smooth pulse").at(&subject.place))
}
