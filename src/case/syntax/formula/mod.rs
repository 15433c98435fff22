//! Formulas with units: `"G * (1 + 0.5 * sin(pi * x / 10 mm))"`.

mod algebra;
mod bounds;
mod calculus;
mod constant;
mod expr;
mod parser;
mod tape;
mod units;

pub use algebra::Factors;
pub use bounds::confined;
pub use constant::constant;
pub use expr::{Binary, Expr, Unary, Variable};
pub use parser::{AMBIGUOUS_COMMA, Fault, Names, Quantity, constants_and_functions, is_reserved, parse_with_uses};
pub use tape::Tape;
pub use units::Dimension;
