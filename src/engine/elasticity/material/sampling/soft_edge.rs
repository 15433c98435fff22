//! The cells that the edge of a fluid only just reaches.
//!
//! The least share of fluid makes a cell's harmonic mean zero. That is right for a film, along which the solid slides. But
//! a body of fluid has cells of its own to slide in, and the result would jump whenever its edge met another cell. So
//! there the shear stiffness falls gradually as the fluid's share grows.

use super::mixture::Ingredient;
use super::partial_volume::{Cell, Portion};
use base::sem::Point;
use base::sem::map::{self, Matrix};

/// The share of fluid at which the harmonic mean takes over. A greater one adds to a cyst's error.
const RAMP: f64 = 0.25;
/// A solid counts as a fluid more and more as it falls below this share of the cell's stiffest modulus.
const SOFT: f64 = 0.01;

fn softest_solid(ingredients: &[Ingredient]) -> f64 {
    SOFT * ingredients.iter().map(|one| one.values.terms.instant_modulus(0.0)).fold(0.0, f64::max)
}

/// The part of the way from the harmonic mean to the arithmetic one that such a cell goes.
pub(super) fn firmness(ingredients: &[Ingredient]) -> f64 {
    let (least, mut share, mut softness) = (softest_solid(ingredients), 0.0, 0.0);
    for one in ingredients.iter().filter(|one| one.values.terms.instant_modulus(0.0) < least) {
        share += one.fraction;
        softness += one.fraction * (1.0 - one.values.terms.instant_modulus(0.0) / least);
    }
    if share > 0.0 { (1.0 - share / RAMP).max(0.0).powi(2) * softness / share } else { 0.0 }
}

/// Whether a cell is such a one: its fluid lies on one side, and goes on for a `depth`. `gradients` are those of the
/// cell's own coordinates.
pub(super) fn is_at_edge(
    ingredients: &[Ingredient],
    portions: &[Vec<Portion>],
    (cell, gradients): (&Cell, Matrix),
    depth: f64,
    modulus_at: impl Fn(Point) -> f64,
) -> bool {
    if firmness(ingredients) == 0.0 {
        return false;
    }
    let least = softest_solid(ingredients);
    let soft = ingredients.iter().zip(portions).filter(|(one, _)| one.values.terms.instant_modulus(0.0) < least);
    let (mut volume, mut middle, mut area, mut outwards) = (0.0, [0.0; 3], 0.0, [0.0; 3]);
    for (part, portion) in soft.flat_map(|(_, portions)| portions.iter().enumerate()) {
        let (centre, normal) =
            (cell.centre_of(part), [0, 1, 2].map(|i| map::dot(portion.normal, gradients.map(|row| row[i]))));
        (volume, area) = (volume + portion.fraction, area + map::norm(normal));
        middle = [0, 1, 2].map(|a| middle[a] + portion.fraction * centre[a]);
        outwards = [0, 1, 2].map(|a| outwards[a] + normal[a]);
    }
    let beyond = [0, 1, 2].map(|a| middle[a] / volume - depth * outwards[a] / map::norm(outwards));
    map::norm(outwards) > area / 2.0 && modulus_at(beyond) < 2.0 * least
}
