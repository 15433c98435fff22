//! The coefficients by which a gradient is summed at each node, and their order.

use crate::elasticity::material::Properties;
use crate::elasticity::material::terms::{Column, Kind, Viscosity, Wanted};

/// The terms' coefficients come first, in their order, with the logarithm for a time. Then follows a viscous layer's
/// impedance. A plane that an interface cuts goes on with its laminates' strengths, and their normal.
#[derive(Clone, Copy)]
pub struct Channels {
    pub(crate) dimension: usize,
    pub(crate) wanted: Wanted,
    pub(crate) has_impedance: bool,
    /// The sums for the terms' coefficients, and for a laminate's strengths.
    pub(super) of_terms: usize,
    of_laminate: usize,
    /// The strains that those sums remember.
    pub(super) strains: usize,
}

impl Channels {
    /// For unknowns that may change the coefficients of the kinds that `enter`.
    pub fn new(properties: &Properties, dimension: usize, has_impedance: bool, enter: impl Fn(Kind) -> bool) -> Self {
        let wanted = Wanted { viscosity: enter(Kind::Viscosity), times: enter(Kind::Time) };
        let mut channels = Self { dimension, wanted, has_impedance, of_terms: 0, of_laminate: 0, strains: 0 };
        for (column, ()) in properties.terms.map(|_, _| ()).with::<Viscosity>([()]).columns() {
            if channels.has(column) {
                channels.of_terms += 1;
                channels.of_laminate += usize::from(column.is_laminated());
                channels.strains += column.term.strains;
            }
        }
        channels
    }

    /// Whether a coefficient has a sum.
    pub(crate) fn has(self, column: Column) -> bool {
        match column.kind {
            Kind::Viscosity => self.wanted.viscosity,
            Kind::Time => self.wanted.times,
            Kind::Direction => column.place < self.dimension,
            _ => true,
        }
    }

    /// The sums of a point.
    #[inline(always)]
    pub(crate) fn count(self, is_cut: bool) -> usize {
        self.of_terms + usize::from(self.has_impedance) + if is_cut { self.of_laminate + self.dimension } else { 0 }
    }
}
