//! Formulas with units: `"G * (1 + 0.5 * sin(pi * x / 10 mm))"`.

mod calculus;
mod expr;
mod parser;
mod tape;
mod units;

pub(crate) use expr::{Binary, Expr, Unary, Variable};
pub(crate) use parser::{AMBIGUOUS_COMMA, Fault, Names, Quantity, constants_and_functions, is_reserved, parse};
pub(crate) use tape::Tape;
pub(crate) use units::Dimension;

/// The SI value of a formula without names, such as a flag's `30mm`, or what is wrong with it.
pub(crate) fn constant(text: &str, dimension: Dimension) -> Result<f64, String> {
    let units = || format!("use {}, or a plain number in SI units", dimension.units().join(", "));
    let names = Names { variables: &[], parameters: &Default::default() };
    let quantity = parse(text, names).map_err(|fault| format!("{}; {}", fault.cause, units()))?;
    match quantity.dimension.filter(|&found| found != dimension && dimension != Dimension::Any) {
        Some(found) => Err(format!("it is {}, not {}; {}", found.name(), dimension.name(), units())),
        None => quantity.expr.constant().filter(|value| value.is_finite()).ok_or("it is not a finite number".into()),
    }
}
