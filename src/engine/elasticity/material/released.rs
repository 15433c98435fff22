//! How the first release mixed materials in cut elements, so that the runs which it began go on unchanged.
//!
//! It counted sample points, matched Prony terms by their position, and linearised about the long-time modulus.

use super::medium::Medium;
use super::mixture::Ingredient;
use super::shares::Element;
use super::values::Values;
use base::error::Result;
use base::sem::Point;

/// The number of points and the generator of a lattice, which is mirrored into each corner of a cell.
const LATTICE: (usize, [usize; 3]) = (35, [1, 6, 16]);

impl Medium {
    /// This medium as the first release read and mixed it.
    pub fn as_released(&self) -> Self {
        let mut medium = Self { mixes_as_released: true, ..self.clone() };
        medium.regions.iter_mut().for_each(|region| region.material = region.released_material.clone());
        medium
    }
}

/// Whether the release took the medium for uniform, which decided how it found the stable step.
pub(super) fn is_uniform(medium: &Medium) -> bool {
    let has_fibres = medium.background.fibres.is_some();
    let has_uniform_fibres = medium.materials().all(|material| material.fibres.is_some() == has_fibres)
        && (0..3).all(|a| medium.is_uniform(|m| Some(&m.fibres.as_ref()?.direction[a])))
        && medium.is_uniform(|m| Some(&m.fibres.as_ref()?.shear_modulus))
        && medium.is_uniform(|m| Some(&m.fibres.as_ref()?.young_modulus));
    let has_uniform_term = |k| has_one_modulus(medium, k) && medium.is_uniform(|m| Some(&m.relaxation.get(k)?.time));
    has_uniform_fibres
        && medium.is_uniform(|m| Some(&m.density))
        && medium.is_uniform(|m| Some(&m.shear_modulus))
        && medium.is_uniform(|m| Some(&m.viscosity))
        && medium.materials().all(|material| (0..material.relaxation.len()).all(has_uniform_term))
}

fn has_one_modulus(medium: &Medium, term: usize) -> bool {
    medium.materials().all(|material| term < material.relaxation.len())
        && medium.is_uniform(|m| Some(&m.relaxation[term].modulus))
}

/// The mixture in the cell of the node at `offset`. `read` gives a material's values at a point.
pub(super) fn mixture(
    medium: &Medium,
    element: &Element,
    offset: [usize; 3],
    dimension: usize,
    read: impl Fn(usize, Point) -> Result<Values>,
) -> Result<Values> {
    let ((count, generator), spans) = (LATTICE, element.spans(offset));
    let (mut numbers, mut ingredients) = (Vec::new(), Vec::<Ingredient>::new());
    for (corner, i) in (0..1 << dimension).flat_map(|corner| (0..count).map(move |i| (corner, i))) {
        let point = element.position(std::array::from_fn(|a| {
            let share = ((i * generator[a] % count) as f64 + 0.5) / (2 * count) as f64;
            spans[a][0] + (spans[a][1] - spans[a][0]) * if corner >> a & 1 == 0 { share } else { 1.0 - share }
        }));
        let (number, fraction) = (medium.number_at(point)?, 1.0 / (count << dimension) as f64);
        match numbers.iter().position(|&known| known == number) {
            Some(known) => ingredients[known].fraction += fraction,
            None => {
                numbers.push(number);
                ingredients.push(Ingredient { fraction, values: read(number, point)? });
            }
        }
    }

    let modulus = 1.0 / ingredients.iter().map(|one| one.fraction / one.values.modulus).sum::<f64>();
    let linearised = |addition: &dyn Fn(&Values) -> f64| {
        ingredients
            .iter()
            .map(|one| one.fraction * (modulus / one.values.modulus).powi(2) * addition(&one.values))
            .sum()
    };
    let largest_with = |has: &dyn Fn(usize) -> bool| {
        let having = ingredients.iter().zip(&numbers).filter(|&(_, &number)| has(number)).map(|(one, _)| one);
        &having.max_by(|a, b| a.fraction.total_cmp(&b.fraction)).unwrap_or(&ingredients[0]).values
    };
    let mut mixed = Values { modulus, ..ingredients[0].values.clone() };
    mixed.density = ingredients.iter().map(|one| one.fraction * one.values.density).sum();
    if !medium.is_uniform(|m| Some(&m.viscosity)) {
        mixed.viscosity = linearised(&|values| values.viscosity);
    }
    for (k, term) in mixed.terms.iter_mut().enumerate() {
        term.time = largest_with(&|number| k < medium.material(number).relaxation.len()).terms[k].time;
        if !has_one_modulus(medium, k) {
            term.modulus = linearised(&|values| values.terms[k].modulus);
        }
    }
    mixed.fibres.direction = largest_with(&|number| medium.material(number).fibres.is_some()).fibres.direction;
    mixed.fibres.shear = linearised(&|values| values.fibres.shear);
    mixed.fibres.stretch = linearised(&|values| values.fibres.stretch);
    Ok(mixed)
}
