//! The material that stands for several in one cell. Each term mixes its own coefficients.

use super::laminate::Laminate;
use super::values::Values;
use crate::elasticity::material::terms::{
    Cell, Kind, SOFTEST, Term, alignment, for_each_term, principal_direction, trace,
};
use base::sem::map::Matrix;

/// A laminate that adds less than this share of the modulus is left out.
const NEGLIGIBLE: f64 = 1e-10;

/// A material and its fraction of a cell.
pub(super) struct Ingredient {
    pub fraction: f64,
    pub values: Values,
}

/// The mixture in a cell.
///
/// From the ingredients' moduli, `length` gives the element's length across the interfaces, and `interfaces` the
/// cell's structure tensor. So a boundary between two equal materials counts in neither. Each strength goes the
/// share `firmness` of the way from its harmonic mean to its arithmetic one.
pub(super) fn mix(
    ingredients: &[Ingredient],
    firmness: f64,
    length: impl Fn(&[f64]) -> f64,
    interfaces: impl Fn(&[f64]) -> Matrix,
) -> Values {
    let mut mixed = ingredients[0].values.clone();
    if ingredients.len() == 1 {
        return mixed;
    }
    mixed.density = ingredients.iter().map(|one| one.fraction * one.values.density).sum();
    let rate_for = |moduli: &[f64]| mesh_rate(ingredients, mixed.density, length(moduli));
    let rough = rate_for(&vec![1.0; ingredients.len()]);
    let rate = rate_for(&Vec::from_iter(ingredients.iter().map(|one| modulus_at(&one.values, rough).max(SOFTEST))));

    let materials = ingredients.iter().map(|one| (one.fraction, one.values.terms.all())).collect();
    let (shape, moduli, means) = (&ingredients[0].values.terms, Vec::new(), Vec::new());
    let mut cell = Cell { materials, mixed: mixed.terms.all_mut(), columns: 0..0, rate, moduli, means };
    for_each_term!((number, X) => if !shape.part(number).is_empty() {
        cell.columns = shape.range(number);
        X::mix(&mut cell);
    });
    let strengths = shape.columns().enumerate().filter(|(_, (column, _))| column.is_laminated() && firmness > 0.0);
    for ((place, _), [harmonic, arithmetic]) in strengths.zip(&mut cell.means) {
        *harmonic += firmness * (*arithmetic - *harmonic);
        cell.mixed[place] = *harmonic;
    }
    let kinds = shape.columns().filter(|(column, _)| column.is_laminated()).map(|(column, _)| column.kind);
    mixed.laminate = laminate(kinds.zip(cell.means), rate, interfaces(&cell.moduli), firmness > 0.0);
    mixed
}

/// What the arithmetic means of the strengths add to the harmonic ones. It fades as interfaces cross.
fn laminate(
    means: impl Iterator<Item = (Kind, [f64; 2])>,
    rate: f64,
    structure: Matrix,
    is_soft_edge: bool,
) -> Option<Laminate> {
    if !trace(&structure).is_normal() {
        return None;
    }
    let normal = principal_direction(structure);
    let share = (2.0 * alignment(&structure, normal)).min(1.0);
    let (mut excess, mut stiffest, mut size) = (Vec::new(), [0.0; 2], 0.0);
    for (kind, [harmonic, arithmetic]) in means {
        let (part, is_viscous) = (share * (arithmetic - harmonic), kind == Kind::Viscosity);
        excess.push(part);
        stiffest[usize::from(is_viscous)] += harmonic + part;
        size += part.abs() * if is_viscous { rate } else { 1.0 };
    }
    (size > NEGLIGIBLE * stiffest[0] || is_soft_edge).then_some(Laminate { normal, excess, stiffest, is_soft_edge })
}

/// G(s) for a real s.
fn modulus_at(values: &Values, rate: f64) -> f64 {
    values.terms.modulus(rate.into()).re
}

/// The rate s = c / `length`, where ρc² is the mean of G(s).
fn mesh_rate(ingredients: &[Ingredient], density: f64, length: f64) -> f64 {
    let rate = |modulus: &dyn Fn(&Values) -> f64| {
        (ingredients.iter().map(|one| one.fraction * modulus(&one.values)).sum::<f64>().max(SOFTEST) / density).sqrt()
            / length
    };
    // Each round at least halves the error of ln s.
    (0..6).fold(rate(&|values| values.terms.instant_modulus(0.0)), |s, _| rate(&|values| modulus_at(values, s)))
}
