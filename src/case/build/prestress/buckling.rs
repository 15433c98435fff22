//! Whether a loaded state is stable.

use super::nodal::stress_at;
use crate::build::tissues;
use crate::discretise::{Discretisation, Discretised};
use base::comm::Comm;
use base::error::{Error, Result};
use base::simd::Precision;
use base::warning::Warning;
use engine::elasticity::axis_pairs::has_no_loose_end;
use engine::elasticity::material::terms::symmetric::{self, Symmetric};
use engine::elasticity::material::{Material, Medium};
use engine::elasticity::{Layers, Model, Wall};
use engine::statics::{self, Stability};
use std::sync::Arc;

/// In units of the greatest stress over ℓ², the negative stiffness that is put down to the mesh. The free turn of a
/// pressurised ring has some. A body that is 0.1% past its buckling load has about this much.
const SLACK: f64 = 0.01;
/// A compression below this share of the greatest stress is put down to the mesh.
const NEGLIGIBLE: f64 = 0.01;

impl Discretised<'_> {
    /// Refuses a state that buckles within the walls, and warns of one that does so with its absorbing layers.
    pub(super) fn check_buckling(&self, comm: &Comm, medium: &Medium, model: &Arc<Model>) -> Result<Option<Warning>> {
        let slack = SLACK * greatest_stress(comm, model) / model.domain.diagonal().powi(2);
        if self.buckles(comm, (medium, model), Layers::default(), slack)? {
            return Err(Error::input(
                "the tissue buckles under its prestress: some deformation releases energy, so it would grow without bound",
                "lessen the compression, hold the body more firmly, or check that the stress is in balance with the pressures",
            ));
        }
        // A plate without end buckles under any compression, but slowly. This foundation stops what takes longer than the run.
        let inertia = comm.all_range(model.properties.density.range()).0 / self.case.timing.end.powi(2);
        let is_unstable = is_compressed_in_layers(comm, medium, model)
            && self.buckles(comm, (medium, model), self.choices.layers.clone(), slack + inertia)?;
        Ok(is_unstable.then(|| {
            Warning::new(
                "buckling-layer",
                "the compressed tissue goes on beyond an absorbing wall, and buckles there, so its motion may grow \
                 exponentially during the run",
                "model the body up to its real supports, or lessen the compression",
            )
        }))
    }

    /// Whether the body does so with these `layers`, on a `foundation`. It is clamped where they end, which is no real surface.
    fn buckles(
        &self,
        comm: &Comm,
        (medium, own): (&Medium, &Arc<Model>),
        layers: Layers,
        foundation: f64,
    ) -> Result<bool> {
        let choices = Discretisation { layers, ..self.choices.clone() };
        let mut domain = choices.domain(&self.case.domain)?;
        let absorbing = domain.walls.iter_mut().flatten().filter(|wall| **wall == Wall::Absorbing);
        absorbing.for_each(|wall| *wall = Wall::Clamped);
        let is_singular = |a: usize| {
            let faces = domain.grid.axes()[a].elements() - usize::from(!domain.periodic()[a]);
            has_no_loose_end(&domain, a) && domain.interfaces[a].breaks.len() == faces
        };
        if statics::check_mesh(&domain).is_err() || (0..domain.dimension()).any(is_singular) {
            log::debug!("the mesh does not allow the test for buckling");
            return Ok(false);
        }
        let model = match self.precision() == Precision::Double && !self.domain.has_layers() {
            true => own.clone(),
            false => Self { domain, choices, ..self.clone() }.model(comm, medium, Precision::Double)?,
        };
        let stability = statics::stability(comm, model.clone(), tissues::fluid_modulus(comm, &model), foundation)?;
        log::debug!("the test for buckling gave {stability:?}");
        Ok(matches!(stability, Stability::Buckles { .. }))
    }
}

/// S at each node of those of this rank's elements that are `wanted`.
fn stresses(model: &Model, wanted: impl Fn(&[usize; 3]) -> bool) -> impl Iterator<Item = Symmetric> {
    let elements = model.layout.slab().indices().filter(wanted);
    elements.flat_map(move |element| (0..model.layout.element_nodes()).map(move |at| stress_at(model, element, at)))
}

/// ‖S‖, but at least a small share of the modulus.
fn greatest_stress(comm: &Comm, model: &Model) -> f64 {
    let least = 1e-3 * model.properties.terms.shear_modulus().range().1;
    comm.all_max(stresses(model, |_| true).map(|stress| symmetric::norm(&stress)).fold(least, f64::max))
}

/// Whether a body with a surface is compressed in a viscous layer, by more than the pressures on that surface.
fn is_compressed_in_layers(comm: &Comm, medium: &Medium, model: &Model) -> bool {
    let domain = &model.domain;
    if !domain.has_viscous_layer() || !(domain.has(Wall::Free) || medium.materials().any(Material::is_fluid)) {
        return false;
    }
    let of_fluids = medium.materials().filter_map(|material| material.pressure.constant);
    let pressure = of_fluids.chain(domain.pressures.iter().map(|wall| wall.1)).fold(0.0, f64::max);
    let bound = -pressure - NEGLIGIBLE * greatest_stress(comm, model);
    let mut beyond = stresses(model, |element| (0..domain.dimension()).any(|a| domain.is_beyond(a, element[a])));
    comm.all_any(beyond.any(|stress| symmetric::principal_values(stress).iter().any(|&value| value < bound)))
}
