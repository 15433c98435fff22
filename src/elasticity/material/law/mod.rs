//! The stress law: the coefficients of the pointwise physics, for one time step.

mod kernel;
mod metric_walk;
mod stresses;
mod tensor;

pub(crate) use stresses::History;

use super::sampled::SampledFibres;
use super::{Coefficient, Properties};
use crate::storage::Layout;
use stresses::independent;

/// One Prony term over a step: qⁿ = `decay` qⁿ⁻¹ + `gain` (eⁿ − eⁿ⁻¹).
struct Term {
    modulus: Coefficient,
    decay: Coefficient,
    gain: Coefficient,
}

/// The absorbing layers' force ∂ (η ∂ y′) along each stretched axis.
struct Damping {
    /// ρ cₛ over the time in which the gradient changes.
    impedance: Coefficient,
    /// Whether the last gradient is kept and subtracted.
    remembers: bool,
}

/// The stress as a function of the strain, and of its past.
pub(crate) struct Law {
    shear_modulus: Coefficient,
    fibres: Option<SampledFibres>,
    terms: Vec<Term>,
    /// η / 2Δt.
    viscosity: Option<Coefficient>,
    damping: Option<Damping>,
}

/// One z plane of a batch of elements.
pub(crate) struct Site<'a> {
    /// The number of its first vector in a [`Coefficient`].
    pub first: usize,
    /// The quadrature weight of each point on [−1, 1]ᴰ.
    pub weights: &'a [f64],
    /// The elements' volume over 2ᴰ: a vector along x, times a scalar.
    pub volume: (&'a [f64], f64),
    /// The metric terms from its first node on, and their layout.
    pub metric: Option<(&'a [f64], &'a Layout)>,
    /// η / ρcₛ along each axis, as a vector; `None` where the axis is not stretched.
    pub damping: [Option<&'a [f64]>; 3],
    pub history: History,
}

impl Law {
    /// The law of time steps of length `step`.
    pub fn stepping(properties: &Properties, step: f64, absorbs: bool) -> Self {
        let term = |[modulus, time]: &[Coefficient; 2]| Term {
            modulus: modulus.clone(),
            decay: time.map(|time| (-step / time).exp()),
            gain: time.map(|time| -time / step * (-step / time).exp_m1()),
        };
        Self {
            shear_modulus: properties.shear_modulus.clone(),
            fibres: properties.fibres.clone(),
            terms: properties.relaxation.iter().map(term).collect(),
            viscosity: properties
                .viscosity
                .as_ref()
                .map(|viscosity| viscosity.map(|viscosity| viscosity / (2.0 * step))),
            damping: absorbs.then(|| Damping { impedance: impedance(properties, 1.0 / step, 1.0), remembers: true }),
        }
    }

    /// A law without memory that bounds the stress of a strain that changes sign `rate` times a second.
    pub fn stiffest(properties: &Properties, rate: f64, absorbs: bool) -> Self {
        let mut shear_modulus = properties.instant_modulus();
        if let Some(viscosity) = &properties.viscosity {
            shear_modulus = shear_modulus.zip(viscosity, |modulus, viscosity| modulus + 4.0 * rate * viscosity);
        }
        let damping =
            (absorbs && rate > 0.0).then(|| Damping { impedance: impedance(properties, rate, 2.0), remembers: false });
        Self { shear_modulus, fibres: properties.fibres.clone(), terms: Vec::new(), viscosity: None, damping }
    }

    /// The values that each node of an element remembers.
    pub fn memory_per_node(&self, dimension: usize) -> usize {
        let damped = self.damping.as_ref().is_some_and(|damping| damping.remembers);
        self.strains() * independent(dimension) + if damped { dimension * dimension } else { 0 }
    }

    /// The strains that each node remembers.
    fn strains(&self) -> usize {
        self.terms.len() + if self.viscosity.is_some() { 2 } else { 0 }
    }
}

/// `factor` × `rate` × ρ cₛ. A relaxing medium's cₛ is that of a wave with a hundred steps a period.
fn impedance(properties: &Properties, rate: f64, factor: f64) -> Coefficient {
    let modulus = properties.storage_modulus(std::f64::consts::TAU * rate / 100.0);
    modulus.zip(&properties.density, |modulus, density| factor * rate * (modulus * density).sqrt())
}
