//! The coefficients of the stress law by which a gradient is summed at each node, and their order.

/// The modulus comes first. Then follow those of these that there are: η / 2Δt, each Prony term's modulus, the
/// logarithm of each one's time, the fibres' shear, stretch and direction, and a viscous layer's impedance. A plane
/// that an interface cuts goes on with its laminates' modulus, η / 2Δt and terms, and their normal.
#[derive(Clone, Copy)]
pub struct Channels {
    pub dimension: usize,
    pub has_viscosity: bool,
    pub terms: usize,
    pub has_times: bool,
    pub has_fibres: bool,
    pub has_impedance: bool,
}

impl Channels {
    pub const MODULUS: usize = 0;
    pub const VISCOSITY: usize = 1;

    #[inline(always)]
    pub fn term(self, k: usize) -> usize {
        1 + usize::from(self.has_viscosity) + k
    }

    #[inline(always)]
    pub fn time(self, k: usize) -> usize {
        self.term(self.terms) + k
    }

    #[inline(always)]
    pub fn fibres(self) -> usize {
        self.time(if self.has_times { self.terms } else { 0 })
    }

    #[inline(always)]
    pub fn impedance(self) -> usize {
        self.fibres() + if self.has_fibres { 2 + self.dimension } else { 0 }
    }

    /// What a laminate adds to the modulus, the viscosity or the term of this `channel`.
    #[inline(always)]
    pub fn laminate(self, channel: usize) -> usize {
        self.impedance() + usize::from(self.has_impedance) + channel
    }

    #[inline(always)]
    pub fn normal(self) -> usize {
        self.laminate(self.term(self.terms))
    }

    #[inline(always)]
    pub fn count(self, is_cut: bool) -> usize {
        if is_cut { self.normal() + self.dimension } else { self.laminate(0) }
    }
}
