//! `every`: the time between two outputs.

use crate::syntax::formula::Dimension;
use crate::syntax::{Scope, Value};
use base::error::Result;
use base::readable;
use engine::elasticity::Sign;

pub const DEFAULT_INTERVALS: f64 = 40.0;

/// An `every`, which may make at most `most` outputs.
pub fn read_interval(scope: &Scope, value: Option<Value>, end: f64, most: usize) -> Result<Option<f64>> {
    match scope.optional(value, "every", Dimension::Time, Sign::Positive)?.zip(value) {
        Some((every, value)) if end / every > most as f64 => {
            let [every, end] = [every, end].map(|time| readable::quantity(time, "s"));
            let cause = format!("every {every} until {end} makes more than {} outputs", readable::count(most));
            Err(scope.document.refuse(value, cause, "use a longer interval"))
        }
        every => Ok(every.map(|every| every.0)),
    }
}
