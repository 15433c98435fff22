//! The size of a set of values.

/// The greatest |value|, which ignores NaN; 0 if there is none.
pub fn peak<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |peak, value| value.abs().max(peak))
}
