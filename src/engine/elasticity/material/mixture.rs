//! The material that stands for several in one cell.
//!
//! In shear along the interface the parts carry the same stress, so the mixture's modulus is the harmonic mean H of theirs, at every frequency.
//! That would need more Prony terms than the model has. It is made exact at rest, and at the real rate s of a wave
//! on the mesh's scale, where each material's modulus is
//!
//! ```text
//! G(s) = μ + Σ μₖ sτₖ / (1 + sτₖ) + sη
//! ```
//!
//! The terms are added from the slowest to the viscosity. One that takes the moduli from Gᵢ to Gᵢ′ adds
//! H′ − H = Σ fᵢ (H / Gᵢ) (H′ / Gᵢ′) (Gᵢ′ − Gᵢ) to the mixture's, which gives the weight of each material's term. So a
//! slow term counts as if it were part of μ, and a fast one as if it were viscosity.

use super::laminate::Laminate;
use super::values::{FibreValues, TermValues, Values};
use base::sem::Point;
use base::sem::map::{self, Matrix};

/// A modulus of zero counts as this, in pascals, so that the weights have their limits.
const SOFTEST: f64 = 1e-30;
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
/// cell's structure tensor. So a boundary between two equal materials counts in neither.
pub(super) fn mix(
    ingredients: &[Ingredient],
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
    let mut moduli: Vec<f64> = ingredients.iter().map(|one| one.values.modulus.max(SOFTEST)).collect();
    mixed.modulus = harmonic_mean(ingredients, |i| ingredients[i].values.modulus);

    for (slot, term) in mixed.terms.iter_mut().enumerate() {
        let weights = add(ingredients, &mut moduli, |values| at_rate(values.terms[slot], rate));
        let (mut modulus, mut viscosity) = (0.0, 0.0);
        for (one, weight) in ingredients.iter().zip(weights) {
            modulus += weight * one.values.terms[slot].modulus;
            viscosity += weight * one.values.terms[slot].modulus * one.values.terms[slot].time;
        }
        *term = TermValues { modulus, time: if modulus > 0.0 { viscosity / modulus } else { term.time } };
    }
    let weights = add(ingredients, &mut moduli, |values| rate * values.viscosity);
    mixed.viscosity = ingredients.iter().zip(weights).map(|(one, weight)| weight * one.values.viscosity).sum();
    if mixed.modulus == 0.0 && mixed.terms.iter().all(|term| term.modulus < NEGLIGIBLE * rate * mixed.viscosity) {
        // A solid in series with a fluid is a spring. As a dashpot it would damp the wave, and set the step.
        let thickest = ingredients.iter().map(|one| one.values.viscosity).fold(0.0, f64::max);
        mixed.viscosity = mixed.viscosity.min(thickest);
    }
    mixed.laminate = laminate(ingredients, &mixed, rate, interfaces(&moduli));
    mix_fibres(ingredients, &moduli, &mut mixed);
    mixed
}

/// What the arithmetic means add to the harmonic mixture. It fades as interfaces cross.
fn laminate(ingredients: &[Ingredient], mixed: &Values, rate: f64, structure: Matrix) -> Option<Laminate> {
    if !trace(&structure).is_normal() {
        return None;
    }
    let normal = principal_direction(structure);
    let share = (2.0 * alignment(&structure, normal)).min(1.0);
    let mean = |value: &dyn Fn(&Values) -> f64| -> f64 {
        ingredients.iter().map(|one| one.fraction * value(&one.values)).sum()
    };
    let term = |(slot, term): (usize, &TermValues)| {
        let of_unit_modulus = at_rate(TermValues { modulus: 1.0, ..*term }, rate);
        share * (mean(&|values| at_rate(values.terms[slot], rate)) / of_unit_modulus - term.modulus)
    };
    let terms: Vec<_> = mixed.terms.iter().enumerate().map(term).collect();
    let modulus = share * (mean(&|values| values.modulus) - mixed.modulus);
    let viscosity = share * (mean(&|values| values.viscosity) - mixed.viscosity);
    let instant = mixed.modulus + modulus + mixed.terms.iter().zip(&terms).map(|(a, b)| a.modulus + b).sum::<f64>();
    let size = modulus.abs() + rate * viscosity.abs() + terms.iter().map(|term| term.abs()).sum::<f64>();
    let stiffest = [instant, mixed.viscosity + viscosity];
    (size > NEGLIGIBLE * instant).then_some(Laminate { normal, modulus, viscosity, terms, stiffest })
}

/// 1 if a positive matrix has only this unit `direction`, and 0 if half of its trace or more lies across it.
fn alignment(matrix: &Matrix, direction: Point) -> f64 {
    (2.0 * map::dot(direction, matrix.map(|row| map::dot(row, direction))) / trace(matrix) - 1.0).max(0.0)
}

/// A term's part of G(s).
fn at_rate(term: TermValues, rate: f64) -> f64 {
    term.modulus / (1.0 + 1.0 / (rate * term.time))
}

/// G(s).
fn modulus_at(values: &Values, rate: f64) -> f64 {
    values.modulus + values.terms.iter().map(|&term| at_rate(term, rate)).sum::<f64>() + rate * values.viscosity
}

/// The rate s = c / `length`, where ρc² is the mean of G(s).
fn mesh_rate(ingredients: &[Ingredient], density: f64, length: f64) -> f64 {
    let rate = |modulus: &dyn Fn(&Values) -> f64| {
        (ingredients.iter().map(|one| one.fraction * modulus(&one.values)).sum::<f64>().max(SOFTEST) / density).sqrt()
            / length
    };
    // Each round at least halves the error of ln s.
    let instant = rate(&|values| values.modulus + values.terms.iter().map(|term| term.modulus).sum::<f64>());
    (0..6).fold(instant, |s, _| rate(&|values| modulus_at(values, s)))
}

fn harmonic_mean(ingredients: &[Ingredient], modulus: impl Fn(usize) -> f64) -> f64 {
    1.0 / ingredients.iter().enumerate().map(|(i, one)| one.fraction / modulus(i)).sum::<f64>()
}

/// Adds to each material's modulus, and returns the weight that each addition has in the mixture's.
fn add(ingredients: &[Ingredient], moduli: &mut [f64], addition: impl Fn(&Values) -> f64) -> Vec<f64> {
    let before = harmonic_mean(ingredients, |i| moduli[i]);
    let after = harmonic_mean(ingredients, |i| moduli[i] + addition(&ingredients[i].values));
    let weight = |(one, modulus): (&Ingredient, &mut f64)| {
        let earlier = std::mem::replace(modulus, *modulus + addition(&one.values));
        one.fraction * (before / earlier) * (after / *modulus)
    };
    ingredients.iter().zip(moduli).map(weight).collect()
}

/// What fibres add to the three moduli of a transversely isotropic material: of shear across them, of shear along
/// them, and of stretch along them, which is E_L / 3.
fn excess(fibres: &FibreValues) -> [f64; 3] {
    [0.0, fibres.shear / 2.0, (2.0 * fibres.shear + fibres.stretch) / 3.0]
}

/// Each of the three moduli takes its harmonic mean. The more the fibres' directions differ, the more the three tend
/// to their mean over all directions. `moduli` holds each material's G(s).
fn mix_fibres(ingredients: &[Ingredient], moduli: &[f64], mixed: &mut Values) {
    let mut spread: Matrix = [[0.0; 3]; 3];
    for one in ingredients {
        let (weight, a) = (one.fraction * map::norm(excess(&one.values.fibres)), one.values.fibres.direction);
        spread = std::array::from_fn(|i| std::array::from_fn(|j| spread[i][j] + weight * a[i] * a[j]));
    }
    if trace(&spread) == 0.0 {
        return;
    }
    let direction = principal_direction(spread);
    let alignment = alignment(&spread, direction);
    let compliances = [0, 1, 2].map(|k| {
        1.0 / harmonic_mean(ingredients, |i| (moduli[i] + excess(&ingredients[i].values.fibres)[k]).max(SOFTEST))
    });
    let isotropic = (2.0 * compliances[0] + 2.0 * compliances[1] + compliances[2]) / 5.0;
    // Viscosity and relaxation add the same to all three. What is left must stay positive.
    let transient = 1.0 / compliances[0] - mixed.modulus;
    let least = ingredients
        .iter()
        .flat_map(|one| excess(&one.values.fibres).map(|excess| one.values.modulus + excess))
        .fold(f64::INFINITY, f64::min);
    let [across, along, stretch] = compliances
        .map(|compliance| (1.0 / (alignment * compliance + (1.0 - alignment) * isotropic) - transient).max(least));
    mixed.modulus = across;
    mixed.fibres =
        FibreValues { direction, shear: 2.0 * (along - across), stretch: 3.0 * stretch + across - 4.0 * along };
}

fn trace(matrix: &Matrix) -> f64 {
    matrix[0][0] + matrix[1][1] + matrix[2][2]
}

/// The eigenvector of the greatest eigenvalue of a positive matrix. Squaring it again and again leaves only that.
fn principal_direction(mut matrix: Matrix) -> Point {
    for _ in 0..24 {
        let scaled = matrix.map(|row| row.map(|entry| entry / trace(&matrix)));
        matrix = scaled.map(|row| scaled.map(|column| map::dot(row, column)));
    }
    let longest = matrix
        .into_iter()
        .fold([0.0; 3], |longest, row| if map::norm(row) > map::norm(longest) { row } else { longest });
    longest.map(|component| component / map::norm(longest))
}
