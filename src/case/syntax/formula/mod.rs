//! Formulas with units: `"G * (1 + 0.5 * sin(pi * x / 10 mm))"`.

mod algebra;
mod bounds;
mod calculus;
mod constant;
mod expr;
mod interval;
mod parser;
mod tape;
mod units;

pub(crate) use algebra::Factors;
pub(crate) use constant::constant;
pub(crate) use expr::{Binary, Expr, Unary, Variable};
pub(crate) use parser::{
    AMBIGUOUS_COMMA, Fault, Names, Quantity, constants_and_functions, is_reserved, parse_with_uses,
};
pub(crate) use tape::Tape;
pub(crate) use units::Dimension;
