//! The least viscosity of a fluid that has no slivers.
//!
//! Such a fluid cannot slide along the solid. The nodes beside it are dragged to and fro, and nothing brings them back,
//! so the displacement becomes a checkerboard. A boundary layer that is about a node thick smooths that away.

use super::band::element_centres;
use super::choices::Thickening;
use base::sem::Point;
use engine::elasticity::material::{Material, Medium};
use engine::elasticity::{Domain, Field};

/// η over ρ c × the nodes' spacing, with the solid's speed c. More adds to the error, and less leaves speckle.
const LEAST_VISCOSITY: f64 = 0.016;

/// The fluids that have less, if there are any.
pub(super) fn thickening(domain: &Domain, medium: &Medium) -> Option<Thickening> {
    let mut is_thin = Vec::from_iter(medium.materials().map(Material::is_fluid));
    is_thin.iter_mut().enumerate().for_each(|(number, is_thin)| *is_thin &= !medium.is_held(number));
    if !is_thin.contains(&true) {
        return None;
    }
    let axes = domain.inner.axes();
    let lattice = element_centres(domain);
    for (a, axis) in axes.iter().enumerate() {
        for (sliver, mut reference) in
            domain.interfaces[a].slivers.iter().flat_map(|sliver| lattice.clone().map(move |point| (sliver, point)))
        {
            let element = sliver.element - domain.margin[a];
            reference[a] = axis.edges()[element] + axis.size(element) / 2.0;
            is_thin[medium.number_at(domain.position(reference)).ok()?] = false;
        }
    }
    // ρ c × the spacing, for each solid at each point.
    let scale = |material: &Material, reference: Point| {
        let at = |field: &Field| field.at(domain.position(reference), 0.0);
        let spacing =
            domain.element_lengths(reference).into_iter().fold(f64::INFINITY, f64::min) / domain.order() as f64;
        (at(material.terms.shear_modulus()) * at(&material.density)).sqrt() * spacing
    };
    // A material counts once, however many regions have it.
    let mut solids: Vec<Vec<f64>> = Vec::new();
    for material in medium.materials() {
        let scales = lattice.clone().map(|point| scale(material, point));
        let scales = Vec::from_iter(scales.filter(|scale| scale.is_normal()));
        if !solids.contains(&scales) {
            solids.push(scales);
        }
    }
    let mut scales = solids.concat();
    scales.sort_by(f64::total_cmp);
    let viscosity = LEAST_VISCOSITY * scales.get(scales.len() / 2)?;
    let has_less = |number: usize| medium.material(number).viscosity().constant.is_some_and(|given| given < viscosity);
    let materials = Vec::from_iter((0..is_thin.len()).filter(|&number| is_thin[number] && has_less(number)));
    (!materials.is_empty()).then_some(Thickening { viscosity, materials })
}
