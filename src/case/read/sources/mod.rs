//! `sources`: a file for each kind of pattern in space.

mod beam;
mod density;
mod footprint;
mod inside;
mod points;
mod scaling;
mod source;

pub(crate) use beam::Beam;
pub(crate) use density::{Bell, Density};
pub(crate) use footprint::Footprint;
pub(crate) use inside::check_inside;
pub(crate) use points::Points;
pub(crate) use source::{Pattern, Source, read_source};
