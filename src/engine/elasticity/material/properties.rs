//! A medium at the nodes of the elements, which `sampling` works out.

use super::Coefficient;
use super::terms::{Kind, Term, Terms, Viscosity, for_each_term};
use crate::elasticity::Domain;
use base::storage::Layout;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// A medium at the nodes of the elements.
#[derive(Clone)]
pub struct Properties {
    pub density: Coefficient,
    /// Where an interface cuts a cell, these are its harmonic mixture, and the laminates hold the rest.
    pub terms: Terms<Coefficient>,
    pub laminates: Option<Laminates>,
    /// That at which moduli and speeds are shown.
    pub frequency: f64,
    /// Whether each material, by number, reaches any node.
    pub present: Vec<bool>,
}

/// The cut cells of a model. Only those z planes of a batch of elements that have one are stored.
#[derive(Clone)]
pub struct Laminates {
    /// For each plane of each batch, its number among the stored ones.
    pub places: Vec<Option<u32>>,
    pub normal: [Coefficient; 3],
    /// The arithmetic mean less the harmonic one, for each isotropic strength of the terms.
    pub excess: Vec<(Kind, Coefficient)>,
    /// The greatest arithmetic means of the instant modulus and of the viscosity, on any rank.
    pub stiffest: [f64; 2],
    /// Whether any of them is in an absorbing layer.
    pub reach_layers: bool,
    /// The increasing places of those that the edge of a fluid has softened. Their moduli are those of no tissue.
    pub soft_edges: Vec<usize>,
}

/// The sum of some strengths, in which a viscosity counts `stiffening` times.
pub(super) fn total<'a>(strengths: impl Iterator<Item = (Kind, &'a Coefficient)>, stiffening: f64) -> Coefficient {
    let weighted = strengths.filter_map(|(kind, strength)| match kind {
        Kind::Viscosity => (stiffening > 0.0).then(|| strength.map(|viscosity| stiffening * viscosity)),
        _ => Some(strength.clone()),
    });
    weighted.reduce(|sum, strength| sum.zip(&strength, |a, b| a + b)).unwrap_or(Coefficient::uniform(0.0))
}

impl Properties {
    /// Uniform, lossless and isotropic tissue.
    pub fn elastic(shear_modulus: f64, density: f64) -> Self {
        let (density, terms) = (Coefficient::uniform(density), Terms::elastic(Coefficient::uniform(shear_modulus)));
        Self { density, terms, laminates: None, frequency: 0.0, present: Vec::new() }
    }

    pub fn viscosity(&self) -> Option<&Coefficient> {
        self.terms.of::<Viscosity>().first()
    }

    /// η / μ, if the tissue is one Kelvin–Voigt solid throughout.
    pub fn retardation_time(&self) -> Option<f64> {
        let ([modulus, _], Some(viscosity)) = (self.terms.all(), self.viscosity()) else { return None };
        Some(viscosity.constant()? / modulus.constant()?).filter(|time| time.is_normal() && self.laminates.is_none())
    }

    /// The isotropic terms' modulus at infinite frequency, with `stiffening` times their viscosity.
    pub fn instant_modulus(&self, stiffening: f64) -> Coefficient {
        let strengths = self.terms.columns().filter(|(column, _)| column.is_laminated());
        total(strengths.map(|(column, strength)| (column.kind, strength)), stiffening)
    }

    /// About ρc² of the fastest wave: the instant modulus, and what anisotropy adds in its best direction.
    pub fn fastest_modulus(&self) -> Coefficient {
        self.with_anisotropy(self.instant_modulus(0.0), 3, 1)
    }

    /// The same at long times.
    pub fn relaxed_modulus(&self) -> Coefficient {
        self.with_anisotropy(self.terms.shear_modulus().clone(), 3, 1)
    }

    /// ρc² of the slowest and of the fastest wave at each node, over all directions, with the shown modulus.
    pub fn wave_moduli(&self, dimension: usize) -> [Coefficient; 2] {
        let modulus = self.shown_modulus();
        [0, 1].map(|wave| self.with_anisotropy(modulus.clone(), dimension, wave))
    }

    /// Adds the other terms' part for the slowest wave, which is number 0, or for the fastest.
    fn with_anisotropy(&self, mut modulus: Coefficient, dimension: usize, wave: usize) -> Coefficient {
        for_each_term!((number, X) => if !X::IS_ISOTROPIC && !self.terms.part(number).is_empty() {
            let part = Coefficient::combine(self.terms.part(number), |own| X::wave_moduli(own, dimension)[wave]);
            modulus = modulus.zip(&part, |a, b| a + b);
        });
        modulus
    }

    /// The stiffness that a wave of this angular frequency meets: the real part of G.
    pub fn storage_modulus(&self, omega: f64) -> Coefficient {
        let (mut modulus, s) = (self.terms.shear_modulus().clone(), Complex64::new(0.0, omega));
        for_each_term!((number, X) => {
            if X::INPUTS.iter().any(|input| input.0 == Kind::Time) && !self.terms.part(number).is_empty() {
                let part = Coefficient::combine(self.terms.part(number), |own| X::modulus(own, s).re);
                modulus = modulus.zip(&part, |a, b| a + b);
            }
        });
        modulus
    }

    /// The modulus that outputs show: G′ at the case's stated frequency, or else the long-time one.
    pub fn shown_modulus(&self) -> Coefficient {
        if self.frequency > 0.0 {
            self.storage_modulus(TAU * self.frequency)
        } else {
            self.terms.shear_modulus().clone()
        }
    }

    /// Whether the medium is the same everywhere.
    pub fn is_uniform(&self) -> bool {
        self.laminates.is_none() && self.terms.all().iter().chain([&self.density]).all(|one| one.constant().is_some())
    }

    /// The same tissue with only its density in the slivers that are to have no stress.
    pub fn without_stress_in_slivers(mut self, domain: &Domain, layout: &Layout) -> Self {
        if domain.interfaces.iter().flat_map(|along| &along.slivers).all(|sliver| sliver.has_stress) {
            return self;
        }
        let is_sliver = |element: [usize; 3]| (0..3).any(|a| domain.interfaces[a].is_stress_free(element[a]));
        let kept = Coefficient::by_element(layout, |element| f64::from(!is_sliver(element)));
        self.terms = self.terms.map(|column, coefficient| match column.kind.is_strength() {
            true => coefficient.zip(&kept, |strength, kept| strength * kept),
            false => coefficient.clone(),
        });
        self
    }
}
