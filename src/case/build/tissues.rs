//! A walk over the tissue at a model's nodes, which takes no memory that grows with the mesh.

use base::comm::Comm;
use engine::elasticity::Model;
use engine::elasticity::material::Kind;
use engine::elasticity::material::terms::Terms;

/// A fluid leaves the solid that shares its cell no more than a rounding error of its modulus, far below this share.
const NEGLIGIBLE: f64 = 1e-20;

/// The modulus up to which the tissue at a node counts as a fluid.
pub(super) fn fluid_modulus(comm: &Comm, model: &Model) -> f64 {
    let moduli = model.properties.terms.columns().filter(|(column, _)| column.kind == Kind::Modulus);
    NEGLIGIBLE * comm.all_max(moduli.map(|(_, modulus)| modulus.range().1).fold(laminate_modulus(model), f64::max))
}

/// The greatest modulus with which a cut cell resists stretching along its interface.
pub(super) fn laminate_modulus(model: &Model) -> f64 {
    model.properties.laminates.as_ref().map_or(0.0, |laminates| laminates.stiffest[0])
}

/// Visits the coefficients and the density at this rank's nodes, with their element unless all are alike. One that
/// repeats the node before it in its element is left out, and so is one that the edge of a fluid has softened.
pub(super) fn each(model: &Model, mut visit: impl FnMut(&Terms<f64>, f64, Option<[usize; 3]>)) {
    let Model { layout, properties, .. } = model;
    let (mut terms, mut density) = (properties.terms.map(|_, one| one.constant().unwrap_or(f64::NAN)), f64::NAN);
    let varying = Vec::from_iter(properties.terms.all().iter().enumerate().filter(|(_, one)| one.constant().is_none()));
    if let Some(density) = properties.density.constant().filter(|_| varying.is_empty()) {
        return visit(&terms, density, None);
    }
    let soft_edges = properties.laminates.as_ref().map_or(&[][..], |laminates| &laminates.soft_edges);
    for element in layout.slab().indices() {
        let is_tissue = |&node: &usize| {
            soft_edges.is_empty() || soft_edges.binary_search(&layout.element_place(element, node)).is_err()
        };
        for (number, node) in (0..layout.element_nodes()).filter(is_tissue).enumerate() {
            let renew = |old: &mut f64, new: f64| std::mem::replace(old, new) != new;
            let mut is_new = renew(&mut density, properties.density.at(layout, element, node));
            for &(column, values) in &varying {
                is_new |= renew(&mut terms.all_mut()[column], values.at(layout, element, node));
            }
            if is_new || number == 0 {
                visit(&terms, density, Some(element));
            }
        }
    }
}
