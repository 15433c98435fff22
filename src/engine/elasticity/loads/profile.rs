//! A function on the whole grid: what it is in the user's box, and how it goes on along each absorbing layer.

use crate::elasticity::{Domain, Field};
use base::sem::Point;

/// Where an element lies on each axis: 0 in the low layer, 1 in the user's box, 2 in the high layer.
pub type Zone = [usize; 3];

/// The user's box.
pub const INSIDE: Zone = [1; 3];

/// The sum of a field's values at some offsets from each point, which are its periodic copies.
#[derive(Clone)]
pub struct Copies {
    pub field: Field,
    pub offsets: Vec<Point>,
}

/// A field for each zone in which the function is not zero. In a layer, it is taken at the nearest point of the wall.
#[derive(Clone)]
pub struct Profile(pub Vec<(Zone, Copies)>);

impl Profile {
    pub fn in_zone(&self, zone: Zone) -> Option<&Copies> {
        self.0.iter().find(|entry| entry.0 == zone).map(|entry| &entry.1)
    }

    pub fn reaches_layers(&self) -> bool {
        self.0.iter().any(|entry| entry.0 != INSIDE)
    }
}

/// The zone of an element of `domain.grid`.
pub(super) fn zone_of(domain: &Domain, element: [usize; 3]) -> Zone {
    let counts = domain.inner.per_axis(1, |axis| axis.elements());
    [0, 1, 2].map(|a| [0, counts[a]].iter().filter(|&&count| element[a] >= domain.margin[a] + count).count())
}
