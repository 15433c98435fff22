//! The chain rule through the sampling: from derivatives with respect to the law's coefficients at a node, to those
//! with respect to the materials' fields at the points where they were read.
//!
//! A node's coefficients are a small, smooth function of those values, with the mixture of a cut cell in it. That one
//! function is differenced, so there is no second copy of it to keep in step.

use super::mixture::Ingredient;
use super::sampler::{Blend, Sampler};
use super::slots::Slots;
use super::values::Values;
use crate::elasticity::Domain;
use crate::elasticity::material::law::{impedance, tuned_frequency};
use crate::elasticity::material::{Channels, Kind, Medium};
use base::error::Result;
use base::sem::{Point, indices, map};
use base::storage::Layout;

/// The difference's step, as a share of the value. Its error and its rounding are then both near 10⁻¹⁰.
const STEP: f64 = 1e-5;
/// A value counts as at least this share of what is typical of its kind.
const LEAST: f64 = 1e-3;

/// The slope by the value of a field at one point.
pub struct FieldSlope {
    pub material: usize,
    /// Its place among the material's fields.
    pub field: usize,
    pub point: Point,
    pub slope: f64,
}

/// What a change of the coefficients does to the loss, whose slopes by them are the `sums`.
fn work(sums: &[f64], before: &[f64], after: &[f64]) -> f64 {
    sums.iter().zip(after).zip(before).map(|((sum, after), before)| sum * (after - before)).sum()
}

/// The sampling of one medium, backwards.
pub struct PullBack<'a> {
    sampler: Sampler<'a>,
    channels: Channels,
    step: f64,
    /// For each material, whether each of its fields is asked about.
    is_wanted: Vec<Vec<bool>>,
}

impl<'a> PullBack<'a> {
    pub fn new(
        (domain, layout): (&'a Domain, &'a Layout),
        (medium, slots): (&'a Medium, &'a Slots),
        channels: Channels,
        step: f64,
        is_wanted: Vec<Vec<bool>>,
    ) -> Self {
        Self { sampler: Sampler::new(domain, layout, medium, slots), channels, step, is_wanted }
    }

    /// The elements that are sampled, and that carry stress.
    pub fn elements(&self) -> Vec<[usize; 3]> {
        let Sampler { domain, layout, .. } = &self.sampler;
        let counts = |a: usize, e: usize| self.sampler.original(a, e) == e && !domain.interfaces[a].is_stress_free(e);
        indices(layout.elements).filter(|element| (0..3).all(|a| counts(a, element[a]))).collect()
    }

    /// The slopes that one of [`Self::elements`] gives, with those that repeat it in a layer. `add_sums` adds the slopes
    /// by the channels at a node of an element.
    pub fn element(
        &self,
        index: [usize; 3],
        add_sums: impl Fn([usize; 3], usize, &mut [f64]),
        mut visit: impl FnMut(FieldSlope),
    ) -> Result<()> {
        let blends = self.with_sums(index, add_sums)?;
        blends.into_iter().try_for_each(|(mut blend, sums)| self.node(&mut blend, &sums, &mut visit))
    }

    /// By how much the loss changes through that element, to first order, if the medium of `from` turns into that of `to`.
    /// Their regions must have the shapes of this one's.
    pub fn change(
        &self,
        index: [usize; 3],
        add_sums: impl Fn([usize; 3], usize, &mut [f64]),
        [from, to]: &[Self; 2],
    ) -> Result<f64> {
        let sides = from.sampler.blends(index)?.into_iter().zip(to.sampler.blends(index)?);
        let mut change = 0.0;
        for ((blend, sums), (from, to)) in self.with_sums(index, add_sums)?.into_iter().zip(sides) {
            let own = blend.mixed();
            let [before, after] = [from.0, to.0].map(|other| self.coefficients(&other.mixed(), &own));
            change += work(&sums, &before, &after);
        }
        Ok(change)
    }

    /// Each blend of an element, with the slopes by the channels at the nodes that take it.
    fn with_sums(
        &self,
        index: [usize; 3],
        add_sums: impl Fn([usize; 3], usize, &mut [f64]),
    ) -> Result<Vec<(Blend, Vec<f64>)>> {
        let copies = [0, 1, 2].map(|a| {
            Vec::from_iter((0..self.sampler.layout.elements[a]).filter(|&e| self.sampler.original(a, e) == index[a]))
        });
        let with_sums = |(blend, nodes): (Blend, Vec<usize>)| {
            let mut sums = vec![0.0; self.channels.count(true)];
            for copy in indices(copies.each_ref().map(Vec::len)) {
                nodes.iter().for_each(|&node| add_sums([0, 1, 2].map(|a| copies[a][copy[a]]), node, &mut sums));
            }
            (blend, sums)
        };
        Ok(self.sampler.blends(index)?.into_iter().map(with_sums).collect())
    }

    fn node(&self, blend: &mut Blend, sums: &[f64], visit: &mut impl FnMut(FieldSlope)) -> Result<()> {
        let mixed = blend.mixed();
        let before = self.coefficients(&mixed, &mixed);
        for number in 0..blend.ingredients.len() {
            let (material, point) = blend.ingredients[number].values.origin;
            if !self.is_wanted[material].contains(&true) {
                continue;
            }
            let (given, slots) = (self.sampler.medium.material(material), &self.sampler.slots.of_terms[material]);
            let mut inputs = Vec::from_iter(given.fields().map(|(_, _, field)| field.at(point, 0.0)));
            let original = blend.ingredients[number].values.clone();
            for (field, (kind, ..)) in given.fields().enumerate().filter(|field| self.is_wanted[material][field.0]) {
                let value = inputs[field];
                let step = STEP * value.abs().max(LEAST * self.typical(kind, &blend.ingredients));
                // Upwards only, since a value of zero has no other side.
                let mut change = |steps: f64| {
                    inputs[field] = value + steps * step;
                    blend.ingredients[number].values.take(given, slots, &inputs, || point)?;
                    Ok(work(sums, &before, &self.coefficients(&blend.mixed(), &mixed)))
                };
                let slope = (4.0 * change(1.0)? - change(2.0)?) / (2.0 * step);
                inputs[field] = value;
                blend.ingredients[number].values.clone_from(&original);
                visit(FieldSlope { material, field, point, slope });
            }
        }
        Ok(())
    }

    /// The size of a value of this kind that would matter in a cell.
    fn typical(&self, kind: Kind, ingredients: &[Ingredient]) -> f64 {
        let moduli = ingredients.iter().map(|one| one.values.terms.instant_modulus(1.0 / self.step));
        let moduli = moduli.filter(|&modulus| modulus > 0.0);
        let modulus = moduli.reduce(f64::min).unwrap_or(1.0);
        match kind {
            Kind::Modulus | Kind::Stress => modulus,
            Kind::Viscosity => modulus * self.step,
            Kind::Direction | Kind::Number => 1.0,
            Kind::Density | Kind::Time => 0.0,
        }
    }

    /// The coefficient of each channel. A direction has no sign, so each takes that of the node's `own`.
    fn coefficients(&self, values: &Values, own: &Values) -> Vec<f64> {
        let (channels, mut result) = (self.channels, Vec::with_capacity(self.channels.count(true)));
        let (columns, own_terms) = (values.terms.columns(), own.terms.all());
        for (number, (column, &value)) in columns.enumerate().filter(|(_, (column, _))| channels.has(*column)) {
            result.push(match column.kind {
                Kind::Time => value.ln(),
                Kind::Direction => {
                    let direction = |all: &[f64]| std::array::from_fn(|a| all[number - column.place + a]);
                    value * map::dot(direction(values.terms.all()), direction(own_terms)).signum()
                }
                _ => value,
            });
        }
        if channels.has_impedance {
            let modulus = values.terms.storage_modulus(tuned_frequency(1.0 / self.step));
            result.push(impedance(modulus, values.density));
        }
        // A laminate that is not there yet grows as the square of a contrast, so it has no slope.
        if let Some(own) = &own.laminate {
            let laminate = values.laminate.as_ref().unwrap_or(own);
            let strengths = values.terms.columns().filter(|(column, _)| column.is_laminated()).zip(&laminate.excess);
            result.extend(strengths.filter(|((column, _), _)| channels.has(*column)).map(|(_, excess)| excess));
            let sign = map::dot(laminate.normal, own.normal).signum();
            result.extend(laminate.normal[..channels.dimension].iter().map(|entry| sign * entry));
        }
        result
    }
}
