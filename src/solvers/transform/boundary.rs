//! The conditions at the ends of an axis.

/// What holds at one end of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// u = 0.
    Dirichlet,
    /// ∂u/∂n = 0.
    Neumann,
    /// The axis continues at its other end, which must be periodic too.
    Periodic,
}

impl Boundary {
    /// The sign that a solution takes when mirrored in this end.
    pub(crate) fn mirror_sign(self) -> f64 {
        if self == Self::Dirichlet { -1.0 } else { 1.0 }
    }
}
