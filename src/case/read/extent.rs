//! Extents in words, for messages.

use base::readable;
use base::sem::Point;
use engine::elasticity::Domain;

/// "x from 0 m to 25 mm, y from …".
pub fn describe_extent(domain: &Domain) -> String {
    describe_bounds(domain.extent(), domain.dimension())
}

/// The same for any box, given by two corners.
pub fn describe_bounds(corners: [Point; 2], dimension: usize) -> String {
    readable::extent((0..dimension).map(|a| corners.map(|corner| corner[a])))
}
