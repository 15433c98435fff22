//! Formulas that stand alone, outside a document.

use super::parser::{Names, parse};
use super::units::Dimension;

/// The SI value of a formula without names, such as a flag's `30mm`, or what is wrong with it.
pub fn constant(text: &str, dimension: Dimension) -> Result<f64, String> {
    let units = || format!("use {}, or a plain number in SI units", dimension.units().join(", "));
    let names = Names { variables: &[], parameters: &Default::default() };
    let quantity = parse(text, names).map_err(|fault| format!("{}; {}", fault.cause, units()))?;
    match quantity.dimension.filter(|&found| found != dimension && dimension != Dimension::Any) {
        Some(found) => Err(format!("it is {}, not {}; {}", found.name(), dimension.name(), units())),
        None => quantity.expr.constant().filter(|value| value.is_finite()).ok_or("it is not a finite number".into()),
    }
}
