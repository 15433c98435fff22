//! The time schemes. Each solves α Δp = div y, with α proportional to c Δt².

use serde::{Deserialize, Serialize};

/// How the penalty enters a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scheme {
    /// The penalty acts on yⁿ, and a discrete energy is conserved.
    Conservative,
    /// The penalty acts on the predicted yⁿ⁺¹: yⁿ⁺¹ = Π y*.
    Predictor,
    /// The predictor with the modified equation's Δt⁴ term. Two solves a step.
    FourthOrder,
}

impl Scheme {
    pub fn order(self) -> usize {
        if self == Self::FourthOrder { 4 } else { 2 }
    }

    /// p = −`penalty_factor` L⁺ B y / (c Δt²).
    pub fn penalty_factor(self) -> f64 {
        if self == Self::Conservative { 3.0 } else { 1.0 }
    }

    /// The stable step over Δt₀ = 2 / √λmax(M⁻¹K).
    pub fn reach(self, has_loose_surface: bool) -> f64 {
        match self {
            Self::Conservative => 0.5,
            Self::Predictor => 1.0,
            Self::FourthOrder if has_loose_surface => 1.3,
            Self::FourthOrder => 1.7,
        }
    }
}
