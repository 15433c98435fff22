//! Formulas with units: `"G * (1 + 0.5 * sin(pi * x / 10 mm))"`.

mod calculus;
mod expr;
mod parser;
mod units;

pub(crate) use expr::{Binary, Expr, Unary, Variable};
pub(crate) use parser::{Fault, Names, Quantity, is_reserved, parse};
pub(crate) use units::Dimension;
