//! The shape of a load in space: what it is in the user's box, and how it goes on along each absorbing layer.

use crate::elasticity::{Domain, Field};
use base::sem::Point;

/// Where an element lies on each axis: 0 in the low layer, 1 in the user's box, 2 in the high layer.
pub type Zone = [usize; 3];

/// The user's box.
pub const INSIDE: Zone = [1; 3];

/// Where a function of voxels may jump or bend. Its bounds tell only where it is zero.
#[derive(Clone)]
pub struct Knots {
    /// The shortest side of a voxel.
    pub spacing: f64,
    /// The increasing physical coordinates of the planes between which it is smooth, if they lie across the axes.
    pub planes: Option<[Vec<f64>; 3]>,
}

/// The sum of a field's values at some offsets from each point, which are its periodic copies.
#[derive(Clone)]
pub struct Copies {
    /// It gives the values and the bounds.
    pub field: Field,
    pub offsets: Vec<Point>,
    /// Without them, the bounds show where it jumps.
    pub knots: Option<Knots>,
}

impl Copies {
    /// The planes of its knots, if they lie across the elements' axes too.
    pub(super) fn planes_on(&self, domain: &Domain) -> Option<&[Vec<f64>; 3]> {
        self.knots.as_ref()?.planes.as_ref().filter(|_| domain.map.is_none())
    }
}

/// A function on the whole grid.
pub struct Pattern {
    pub inside: Copies,
    /// For each other zone in which it is not zero. There it is taken at the nearest point of the wall.
    pub layers: Vec<(Zone, Copies)>,
}

impl Pattern {
    pub(super) fn in_zone(&self, zone: Zone) -> Option<&Copies> {
        if zone == INSIDE {
            Some(&self.inside)
        } else {
            self.layers.iter().find(|entry| entry.0 == zone).map(|entry| &entry.1)
        }
    }
}

/// The zone of an element of `domain.grid`.
pub(super) fn zone_of(domain: &Domain, element: [usize; 3]) -> Zone {
    let counts = domain.inner.per_axis(1, |axis| axis.elements());
    [0, 1, 2].map(|a| [0, counts[a]].iter().filter(|&&count| element[a] >= domain.margin[a] + count).count())
}
