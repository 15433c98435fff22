//! Checks of a pulse over the times of a run.

use base::error::Result;
use base::readable::quantity;
use engine::stepping::Signal;

/// The most times at which a formula of time is tried before the run.
const MOST_TRIALS: usize = 10_000;
/// At `FAR` times the distance from a pole, 1 / t has fallen by more than `GROWTH`, and 1 / √t has not.
const FAR: f64 = 1e4;
const GROWTH: f64 = 1e3;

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
    let Some((formula, time)) = signal.formulas().last().zip(pole(signal, end)) else { return Ok(()) };
    Err(formula.refuse(
        format!("`{}` grows without bound at t = {}", formula.key, quantity(time, "s")),
        "it must be finite from t = 0 to `end`",
    ))
}

/// The first time towards which a signal grows too fast to have an impulse.
fn pole(signal: &Signal, end: f64) -> Option<f64> {
    if signal.formula_bounds([0.0, end]).magnitude().is_finite() {
        return None;
    }
    let mut first = None;
    // The stretches are shortest at a pole. An enclosure may also be infinite where the formula is not, as that of sin(t) / t.
    signal.each_stretch([0.0, end], &mut |[from, to]| {
        if first.is_none() && signal.formula_bounds([from, to]).magnitude().is_infinite() {
            let size = |time: f64| if (0.0..=end).contains(&time) { signal.value(time).abs() } else { 0.0 };
            let [near, far] =
                [1.0, FAR].map(|steps| [-1.0, 1.0].map(|way| size((from + to) / 2.0 + way * steps * (to - from))));
            let grows = |side: usize| far[side] > 0.0 && near[side] > GROWTH * far[side];
            first = (grows(0) || grows(1) || size((from + to) / 2.0).is_infinite()).then_some(from);
        }
    });
    first
}
