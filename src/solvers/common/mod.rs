//! What the solvers on a box have in common, whichever paper they come from.

pub(super) mod checks;
pub(super) mod diagonalised;
pub(super) mod load;
pub(super) mod resonance;
