//! A formula as a sum of terms, and where each of them acts. The loads and the advice on them both start from these.

mod outline;
mod surroundings;
mod term;

pub(super) use outline::{Outline, REACH, mass};
pub(super) use surroundings::Surroundings;
pub(super) use term::{Findings, Loading, Term};
