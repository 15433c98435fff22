//! The coefficients of the stress law, for one time step.

use super::remembered::Remembered;
use super::table::Table;
use crate::elasticity::Domain;
use crate::elasticity::material::properties::{Laminates, total};
use crate::elasticity::material::terms::{COUNT, DESCRIPTIONS, History, StrainRate, Term, Terms, for_each_term};
use crate::elasticity::material::{Coefficient, Properties};
use base::sem::map::Matrix;
use base::simd::Real;
use base::storage::Layout;

/// What cut cells add to the strains that do not shear along their interface.
pub(super) struct Lamination<T> {
    /// For each plane of each batch, its number among those that are stored.
    places: Vec<Option<u32>>,
    /// The normal's three components, and the excess of each isotropic strength.
    pub values: Table<T>,
}

impl<T: Real> Lamination<T> {
    fn new(layout: &Layout, laminates: &Laminates, excess: impl Iterator<Item = Coefficient>) -> Self {
        let parts = Vec::from_iter(laminates.normal.iter().cloned().chain(excess));
        Self { places: laminates.places.clone(), values: Table::new(layout, &parts, |_| true) }
    }
}

/// What takes energy out of the absorbing layers.
pub(super) enum Damping<T> {
    /// The force ∂ (η ∂ y′) along each stretched axis. This is ρ cₛ over the time in which the gradient changes.
    Viscous(Table<T>),
    /// The stress τ σ′. This is 1 over the time in which the stress changes.
    Matched(f64),
}

/// A law that is the same everywhere, and has the box's mirror planes.
///
/// In a closed box, y · K y / `modulus` is the integral of Σ `shear`ₐᵦ (∂ᵦ yₐ)² for a ≠ b, and Σ `stretch`ₐᵦ ∂ₐ yₐ ∂ᵦ yᵦ.
#[derive(Clone, Copy)]
pub struct Orthotropy {
    pub modulus: f64,
    pub shear: Matrix,
    /// `None` in isotropic tissue, where it is I + 1/3.
    pub stretch: Option<Matrix>,
}

/// The stress as a function of the strain, and of its past.
pub struct Law<T> {
    /// The factors of each term that it has.
    pub(super) terms: [Option<Table<T>>; COUNT],
    /// The strains that each point remembers.
    pub(super) strains: usize,
    /// The constants of the strain rate.
    pub(super) rate: [T; 4],
    pub(super) lamination: Option<Lamination<T>>,
    pub(super) damping: Option<Damping<T>>,
    /// Whether the damping subtracts the last step's value, or takes it for zero.
    pub(super) remembers: bool,
    /// Whether the rate is filtered at the nodes, and whether any term needs it.
    pub(super) has_lag: bool,
    pub is_viscous: bool,
    /// What allows a cheaper kernel in a closed box.
    pub orthotropy: Option<Orthotropy>,
}

/// One z plane of a batch of elements.
pub struct Site<'a, T> {
    /// Its number among the planes of all batches.
    pub plane: usize,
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
    /// The law of the time steps whose viscous stress takes this `rate`.
    pub fn stepping(domain: &Domain, layout: &Layout, properties: &Properties, rate: StrainRate) -> Self {
        let excess = |cut: &Laminates| Lamination::new(layout, cut, cut.excess.iter().map(|(_, part)| part.clone()));
        let is_viscous = properties.viscosity().is_some();
        let Remembered { strains, has_lag, .. } =
            Remembered::new(domain, properties.terms.strains(), is_viscous, rate.is_filtered());
        let (steps, by_step) = (1.0 / rate.step, if has_lag { rate.step } else { 1.0 });
        Self {
            terms: tables(layout, &properties.terms, rate.step),
            strains,
            rate: rate.constants(),
            lamination: properties.laminates.as_ref().map(excess),
            damping: Damping::new(domain, layout, properties, steps, by_step),
            remembers: true,
            has_lag,
            is_viscous,
            orthotropy: None,
        }
        .with_orthotropy(layout)
    }

    /// A law without memory that bounds the stress of a strain that changes sign `rate` times a second.
    ///
    /// A viscosity η then acts as the modulus `stiffening` × η.
    pub fn stiffest(domain: &Domain, layout: &Layout, properties: &Properties, [rate, stiffening]: [f64; 2]) -> Self {
        // Such a strain changes by twice its size. A matched layer's filters need room beside that limit.
        let change = if domain.matched_layer().is_some() { 2.6 } else { (stiffening / rate).min(2.0) };
        let mut terms = Terms::elastic(properties.instant_modulus(stiffening));
        for number in (0..COUNT).filter(|&number| !DESCRIPTIONS[number].is_isotropic) {
            terms = terms.with_part(number, properties.terms.part(number).to_vec());
        }
        let excess = |cut: &Laminates| {
            let modulus = total(cut.excess.iter().map(|(kind, part)| (*kind, part)), stiffening);
            Lamination::new(layout, cut, [modulus].into_iter())
        };
        Self {
            terms: tables(layout, &terms, 1.0 / rate),
            strains: 0,
            rate: [T::ZERO; 4],
            lamination: properties.laminates.as_ref().map(excess),
            damping: (rate > 0.0).then(|| Damping::new(domain, layout, properties, rate, change)).flatten(),
            remembers: false,
            has_lag: false,
            is_viscous: false,
            orthotropy: None,
        }
        .with_orthotropy(layout)
    }

    /// The law at long times, when viscosity and relaxation have died away.
    pub fn relaxed(domain: &Domain, layout: &Layout, properties: &Properties) -> Self {
        let mut relaxed = properties.clone();
        for number in (1..COUNT).filter(|&number| DESCRIPTIONS[number].is_isotropic) {
            relaxed.terms = relaxed.terms.with_part(number, []);
        }
        relaxed.laminates.iter_mut().for_each(|cut| cut.excess.truncate(1));
        Self::stiffest(domain, layout, &relaxed, [0.0; 2])
    }

    fn with_orthotropy(self, layout: &Layout) -> Self {
        Self { orthotropy: self.find_orthotropy(layout), ..self }
    }

    /// The values that each node of every element remembers. A matched layer keeps its own.
    pub fn memory_per_node(&self, dimension: usize) -> usize {
        let has_gradients = self.remembers && !self.has_lag && matches!(self.damping, Some(Damping::Viscous(_)));
        Remembered { strains: self.strains, has_gradients, has_lag: self.has_lag, is_blended: false }
            .per_node(dimension)
    }

    /// A plane's number among the laminates' values, if an interface cuts a cell of it.
    #[inline(always)]
    pub(super) fn cut(&self, site: &Site<T>) -> Option<usize> {
        Some(self.lamination.as_ref()?.places[site.plane]? as usize)
    }

    /// The factors of a term, unless it adds nothing to a plane and remembers nothing.
    #[inline(always)]
    pub(super) fn acting(&self, term: usize, site: &Site<T>) -> Option<&Table<T>> {
        match &self.terms[term] {
            Some(table) if DESCRIPTIONS[term].is_isotropic || table.acts_on(site.plane) => Some(table),
            _ => None,
        }
    }
}

fn tables<T: Real>(layout: &Layout, terms: &Terms<Coefficient>, step: f64) -> [Option<Table<T>>; COUNT] {
    let mut tables = [const { None }; COUNT];
    for_each_term!((number, X) => if !terms.part(number).is_empty() {
        let is_strength = |k: usize| X::INPUTS.get(k).is_none_or(|input| input.0.is_strength());
        tables[number] = Some(Table::new(layout, &X::factors(terms.part(number), step), is_strength));
    });
    tables
}

impl<T: Real> Damping<T> {
    /// For `rate` steps a second, in each of which a value changes by `factor` times the difference that is taken.
    fn new(domain: &Domain, layout: &Layout, properties: &Properties, rate: f64, factor: f64) -> Option<Self> {
        if domain.matched_layer().is_some() {
            return Some(Self::Matched(factor * rate));
        }
        domain.has_layers().then(|| {
            let modulus = properties.storage_modulus(tuned_frequency(rate));
            let viscosity = |modulus: f64, density: f64| factor * rate * impedance(modulus, density);
            Self::Viscous(Table::new(layout, &[modulus.zip(&properties.density, viscosity)], |_| true))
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
