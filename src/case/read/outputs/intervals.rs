//! `every`: the time between two outputs.

use crate::syntax::formula::Dimension;
use crate::syntax::{Node, Scope, Value};
use base::error::Result;
use base::readable;
use base::warning::Warning;
use engine::elasticity::Sign;

const DEFAULT_INTERVALS: f64 = 40.0;

/// The interval where a case gives none. A static case has no `end`, and one output at any interval.
pub fn default_interval(end: Option<f64>) -> f64 {
    end.map_or(1.0, |end| end / DEFAULT_INTERVALS)
}

/// Refuses a key that is `given` at a node, if the case is static.
pub fn check_has_time<T>(scope: &Scope, end: Option<f64>, key: &str, given: Option<Node<T>>) -> Result<()> {
    let Some(node) = given.filter(|_| end.is_none()) else { return Ok(()) };
    Err(scope.document.refuse(node, format!("a static case has no time, and so no `{key}`"), "remove it"))
}

/// An `every`, which may make at most `most` outputs.
pub fn read_interval(scope: &Scope, value: Option<Value>, end: Option<f64>, most: usize) -> Result<Option<f64>> {
    check_has_time(scope, end, "every", value)?;
    let Some(end) = end else { return Ok(None) };
    match scope.optional(value, "every", Dimension::Time, Sign::Positive)?.zip(value) {
        Some((every, value)) if end / every > most as f64 => {
            let [every, end] = [every, end].map(|time| readable::quantity(time, "s"));
            let cause = format!("every {every} until {end} makes more than {} outputs", readable::count(most));
            Err(scope.document.refuse(value, cause, "use a longer interval"))
        }
        Some((every, value)) if every > (1.0 + 1e-9) * end => {
            let [interval, end] = [every, end].map(|time| readable::quantity(time, "s"));
            let cause = format!("an output's `every` of {interval} is longer than the run of {end}");
            let warning = Warning::new("long-interval", cause, "check its units, as plain numbers are in s");
            scope.warn(warning.at(&scope.document.place(value)));
            Ok(Some(every))
        }
        every => Ok(every.map(|every| every.0)),
    }
}
