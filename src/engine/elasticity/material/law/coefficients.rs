//! The coefficients of the stress law, for one time step.

use super::stresses::{History, independent};
use crate::elasticity::Domain;
use crate::elasticity::material::laminate::Laminates;
use crate::elasticity::material::{Coefficient, Properties};
use base::simd::Real;
use base::storage::Layout;

/// A Prony series over a step: qⁿ = decay · qⁿ⁻¹ + gain · (eⁿ − eⁿ⁻¹) for each term.
pub(super) struct Relaxation<T> {
    pub(super) terms: usize,
    pub(super) moduli: Coefficient<T>,
    /// Each term's decay and gain.
    pub(super) rates: Coefficient<T>,
}

/// What cut cells add to the strains that do not shear along their interface.
pub(super) struct Lamination<T> {
    /// For each plane of each batch, its number among those that are stored.
    pub(super) places: Vec<Option<u32>>,
    /// The normal's three components, the modulus, η / 2Δt, and the modulus of each of the law's Prony terms.
    pub(super) values: Coefficient<T>,
}

impl<T: Real> Lamination<T> {
    /// The values before the first Prony term's.
    pub(super) const FIXED: usize = 5;

    fn new(
        laminates: &Laminates,
        modulus: Coefficient,
        viscosity: Coefficient,
        terms: &[Coefficient],
        lanes: usize,
    ) -> Self {
        let parts = [&laminates.normal[..], &[modulus, viscosity], terms].concat();
        Self { places: laminates.places.clone(), values: Coefficient::interleaved(&parts, lanes) }
    }

    /// The number of a plane's first point among the `values`, if an interface cuts it.
    #[inline(always)]
    pub(super) fn first_of(&self, site: &Site<T>) -> Option<usize> {
        let points = site.weights.len();
        Some(self.places[site.first / points]? as usize * points)
    }
}

/// What takes energy out of the absorbing layers.
pub(super) enum Damping<T> {
    /// The force ∂ (η ∂ y′) along each stretched axis. This is ρ cₛ over the time in which the gradient changes.
    Viscous(Coefficient<T>),
    /// The stress τ σ′. This is 1 over the time in which the stress changes.
    Matched(f64),
}

/// The stress as a function of the strain, and of its past.
pub struct Law<T> {
    pub(super) shear_modulus: Coefficient<T>,
    /// The direction's three components, and the shear and the stretch moduli.
    pub(super) fibres: Option<Coefficient<T>>,
    pub(super) relaxation: Option<Relaxation<T>>,
    /// η / 2Δt.
    pub(super) viscosity: Option<Coefficient<T>>,
    pub(super) lamination: Option<Lamination<T>>,
    pub(super) damping: Option<Damping<T>>,
    /// Whether the damping subtracts the last step's value, or takes it for zero.
    pub(super) remembers: bool,
}

/// One z plane of a batch of elements.
pub struct Site<'a, T> {
    /// The number of its first vector in a [`Coefficient`].
    pub first: usize,
    /// The quadrature weight of each point on [−1, 1]ᴰ.
    pub weights: &'a [T],
    /// The elements' volume over 2ᴰ: a vector along x, times a scalar.
    pub volume: (&'a [T], f64),
    /// The metric terms from its first node on, and their layout.
    pub metric: Option<(&'a [T], &'a Layout)>,
    /// η / ρcₛ along each axis, as a vector; `None` where the axis is not stretched.
    pub damping: [Option<&'a [T]>; 3],
    /// A matched layer's τ: a vector for each node along x and along y, and one for this plane.
    pub retardation: Option<[&'a [T]; 3]>,
    pub history: History,
}

impl<T: Real> Law<T> {
    /// The law of time steps of length `step`.
    pub fn stepping(domain: &Domain, layout: &Layout, properties: &Properties, step: f64) -> Self {
        let terms = &properties.relaxation;
        let rates = |[_, time]: &[Coefficient; 2]| {
            [time.map(|time| (-step / time).exp()), time.map(|time| -time / step * (-step / time).exp_m1())]
        };
        let relaxation = (!terms.is_empty()).then(|| Relaxation {
            terms: terms.len(),
            moduli: Coefficient::interleaved(&Vec::from_iter(terms.iter().map(|term| term[0].clone())), layout.lanes),
            rates: Coefficient::interleaved(&Vec::from_iter(terms.iter().flat_map(rates)), layout.lanes),
        });
        Self {
            shear_modulus: properties.shear_modulus.rounded(),
            fibres: fibres(properties, layout),
            relaxation,
            viscosity: properties.viscosity.as_ref().map(|eta| eta.map(|eta| eta / (2.0 * step)).rounded()),
            lamination: properties.laminates.as_ref().map(|cut| {
                let viscosity = cut.viscosity.map(|eta| eta / (2.0 * step));
                Lamination::new(cut, cut.modulus.clone(), viscosity, &cut.terms, layout.lanes)
            }),
            damping: Damping::new(domain, properties, 1.0 / step, 1.0),
            remembers: true,
        }
    }

    /// A law without memory that bounds the stress of a strain that changes sign `rate` times a second.
    pub fn stiffest(domain: &Domain, layout: &Layout, properties: &Properties, rate: f64) -> Self {
        // Such a strain changes by twice its size. A matched layer's filters need room beside that limit.
        let change = if domain.matched_layer().is_some() { 2.6 } else { 2.0 };
        Self {
            shear_modulus: stiffest_modulus(properties, rate).rounded(),
            fibres: fibres(properties, layout),
            relaxation: None,
            viscosity: None,
            lamination: properties.laminates.as_ref().map(|cut| {
                let instant = cut.terms.iter().fold(cut.modulus.clone(), |sum, term| sum.zip(term, |a, b| a + b));
                let modulus = instant.zip(&cut.viscosity, |modulus, eta| modulus + 4.0 * rate * eta);
                Lamination::new(cut, modulus, Coefficient::uniform(0.0), &[], layout.lanes)
            }),
            damping: (rate > 0.0).then(|| Damping::new(domain, properties, rate, change)).flatten(),
            remembers: false,
        }
    }

    /// The values that each node of every element remembers. A matched layer keeps its own.
    pub fn memory_per_node(&self, dimension: usize) -> usize {
        let has_gradients = self.remembers && matches!(self.damping, Some(Damping::Viscous(_)));
        self.strains() * independent(dimension) + if has_gradients { dimension * dimension } else { 0 }
    }

    /// μ, if the stress is 2μe with one μ everywhere.
    pub fn uniform_modulus(&self) -> Option<f64> {
        let is_elastic =
            self.fibres.is_none() && self.strains() == 0 && self.damping.is_none() && self.lamination.is_none();
        self.shear_modulus.constant().filter(|_| is_elastic)
    }

    /// Whether an interface cuts a cell of this plane.
    #[inline(always)]
    pub(super) fn is_cut(&self, site: &Site<T>) -> bool {
        self.lamination.as_ref().is_some_and(|lamination| lamination.first_of(site).is_some())
    }

    /// The strains that each node remembers.
    pub(super) fn strains(&self) -> usize {
        self.relaxation.as_ref().map_or(0, |series| series.terms) + if self.viscosity.is_some() { 2 } else { 0 }
    }
}

/// The modulus that a strain meets if it changes sign `rate` times a second, fibres and laminates aside.
pub fn stiffest_modulus(properties: &Properties, rate: f64) -> Coefficient {
    match &properties.viscosity {
        Some(eta) => properties.instant_modulus().zip(eta, |modulus, eta| modulus + 4.0 * rate * eta),
        None => properties.instant_modulus(),
    }
}

fn fibres<T: Real>(properties: &Properties, layout: &Layout) -> Option<Coefficient<T>> {
    let fibres = properties.fibres.as_ref()?;
    let parts: Vec<_> = fibres.direction.iter().chain([&fibres.shear, &fibres.stretch]).cloned().collect();
    Some(Coefficient::interleaved(&parts, layout.lanes))
}

impl<T: Real> Damping<T> {
    /// For `rate` steps a second, in each of which a value changes by `factor` times the difference that is taken.
    fn new(domain: &Domain, properties: &Properties, rate: f64, factor: f64) -> Option<Self> {
        if domain.matched_layer().is_some() {
            return Some(Self::Matched(factor * rate));
        }
        domain.has_layers().then(|| {
            let modulus = properties.storage_modulus(tuned_frequency(rate));
            let viscosity = |modulus: f64, density: f64| factor * rate * impedance(modulus, density);
            Self::Viscous(modulus.zip(&properties.density, viscosity).rounded())
        })
    }
}

/// The ω at which a viscous layer takes a relaxing medium's cₛ: a hundred steps a period, at `rate` steps a second.
pub fn tuned_frequency(rate: f64) -> f64 {
    std::f64::consts::TAU * rate / 100.0
}

/// ρ cₛ.
pub fn impedance(modulus: f64, density: f64) -> f64 {
    (modulus * density).sqrt()
}
