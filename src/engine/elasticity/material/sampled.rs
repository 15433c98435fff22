//! A medium at the nodes of the elements, which `sampler.rs` works out.

use super::Coefficient;
use super::laminate::Laminates;
use std::f64::consts::TAU;

/// A medium at the nodes of the elements.
#[derive(Clone)]
pub struct Properties {
    pub shear_modulus: Coefficient,
    pub density: Coefficient,
    pub viscosity: Option<Coefficient>,
    /// The modulus and the time of each Prony term.
    pub relaxation: Vec<[Coefficient; 2]>,
    pub fibres: Option<SampledFibres>,
    /// Where an interface cuts a cell, the coefficients above are its harmonic mixture, and these hold the rest.
    pub laminates: Option<Laminates>,
    /// That at which moduli and speeds are shown.
    pub frequency: f64,
    /// Whether each material, by number, reaches any node.
    pub present: Vec<bool>,
}

/// The fibres' part of the stress: `shear` (e a⊗a + a⊗a e) + `stretch` (a · e a) a⊗a.
#[derive(Clone)]
pub struct SampledFibres {
    pub direction: [Coefficient; 3],
    pub shear: Coefficient,
    pub stretch: Coefficient,
}

impl Properties {
    /// The modulus at infinite frequency, viscosity aside.
    pub fn instant_modulus(&self) -> Coefficient {
        self.relaxation.iter().fold(self.shear_modulus.clone(), |sum, [modulus, _]| sum.zip(modulus, |a, b| a + b))
    }

    /// About ρc² of the fastest wave: the instant modulus, and what the fibres add in their best direction.
    pub fn fastest_modulus(&self) -> Coefficient {
        let Some(fibres) = &self.fibres else { return self.instant_modulus() };
        let addition =
            fibres.shear.zip(&fibres.stretch, |shear, stretch| (shear / 2.0 + stretch.max(0.0) / 4.0).max(0.0));
        self.instant_modulus().zip(&addition, |modulus, addition| modulus + addition)
    }

    /// The stiffness that a wave of this angular frequency meets: the real part of G.
    pub fn storage_modulus(&self, omega: f64) -> Coefficient {
        self.relaxation.iter().fold(self.shear_modulus.clone(), |sum, [modulus, time]| {
            sum.zip(&modulus.zip(time, |modulus, time| modulus / (1.0 + (omega * time).powi(-2))), |a, b| a + b)
        })
    }

    /// The modulus that outputs show: G′ at the case's stated frequency, or else the long-time one.
    pub fn shown_modulus(&self) -> Coefficient {
        if self.frequency > 0.0 { self.storage_modulus(TAU * self.frequency) } else { self.shear_modulus.clone() }
    }

    /// Whether the medium is the same everywhere.
    pub fn is_uniform(&self) -> bool {
        let fibres =
            self.fibres.iter().flat_map(|fibres| fibres.direction.iter().chain([&fibres.shear, &fibres.stretch]));
        let all = [&self.shear_modulus, &self.density].into_iter().chain(&self.viscosity).chain(fibres);
        self.laminates.is_none()
            && all.chain(self.relaxation.as_flattened()).all(|coefficient| coefficient.constant().is_some())
    }
}
