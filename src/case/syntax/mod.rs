//! The language of cases and problems: RON text and its spelling, parameters, and formulas with units.

mod document;
mod files;
pub(crate) mod formula;
mod mention;
mod parameters;
mod scope;
pub(crate) mod settings;
mod spelling;
mod value;
pub(crate) mod voxels;

pub(crate) use document::{Document, Entries, Node};
pub(crate) use files::InputBytes;
pub(crate) use mention::{Mention, User};
pub(crate) use parameters::overridden;
pub(crate) use scope::{Formula, Scope, Uses};
pub(crate) use spelling::nearest;
pub(crate) use value::{Components, Value};
