//! The check that a source meets the domain.

use crate::read::extent::describe_extent;
use base::error::{Error, Result};
use engine::elasticity::Domain;

/// A source with less than this share inside the domain is refused.
const LEAST_INSIDE: f64 = 0.01;

/// Refuses a source of which the domain holds `inside`, where it could hold `most`.
///
/// `whereabouts` follows "the source" in the message.
pub fn check_inside(domain: &Domain, inside: f64, most: f64, whereabouts: impl FnOnce() -> String) -> Result<()> {
    if inside >= LEAST_INSIDE * most {
        return Ok(());
    }
    Err(Error::input(
        format!("almost none of the source {} lies inside the domain", whereabouts()),
        format!("the domain has {}: check the signs and the units", describe_extent(domain)),
    ))
}
