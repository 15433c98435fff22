//! Checks of a pulse over the times of a run.

use crate::error::Result;
use crate::readable::quantity;
use crate::stepping::Signal;

/// The most times at which a formula of time is tried before the run.
const MOST_TRIALS: usize = 10_000;

pub(super) fn check_defined(signal: &Signal, end: f64, steps: usize) -> Result<()> {
    let trials = steps.min(MOST_TRIALS);
    for formula in signal.formulas() {
        if let Some(time) =
            (0..=trials).map(|i| end * i as f64 / trials as f64).find(|&time| formula.at([0.0; 3], time).is_nan())
        {
            return Err(formula.refuse(
                format!("`{}` is NaN at t = {}", formula.key, quantity(time, "s")),
                "it must be defined from t = 0 to `end`",
            ));
        }
    }
    Ok(())
}
