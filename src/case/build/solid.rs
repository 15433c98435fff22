//! The waves and the elements of the solid, by which a mesh is judged. A fluid carries no shear wave.

use crate::comm::Comm;
use crate::elasticity::Model;
use crate::elasticity::material::Coefficient;
use crate::error::{Error, Result};
use crate::readable::quantity;
use crate::sem::Point;

/// In m/s, and the ratio of speeds beyond which a slower material is hardly meant as a solid.
const SLOWEST_TISSUE: f64 = 0.2;
const TOKEN_RATIO: f64 = 30.0;
/// In units of h / c P², a uniform mesh's step is a little over 1. Below this, it is short.
const SHORT_STEP: f64 = 0.125;

/// Refuses tissue that is all fluid.
pub(super) fn check(comm: &Comm, model: &Model) -> Result<()> {
    if comm.all_max(model.properties.fastest_modulus().range().1) > 0.0 {
        return Ok(());
    }
    let remedy =
        "give a solid a positive `shear_modulus`, in a region that lies within the domain and fills some elements";
    Err(Error::input("the shear modulus is 0 at every node, so there is no shear wave", remedy))
}

pub(super) fn has_fluid(comm: &Comm, model: &Model) -> bool {
    comm.all_any(model.properties.fastest_modulus().range().0 == 0.0)
}

/// The least and the greatest speed of a shear wave: with the shown modulus, or at short times in tissue that creeps for ever.
pub(super) fn speeds(comm: &Comm, model: &Model) -> (f64, f64) {
    let properties = &model.properties;
    let speeds = |modulus: Coefficient| {
        let modulus = match modulus.range().0 > 0.0 {
            true => modulus,
            false => modulus.zip(&properties.fastest_modulus(), |slow, fast| if slow > 0.0 { slow } else { fast }),
        };
        // A range leaves out what is not a number.
        let speed = |modulus: f64, density: f64| if modulus > 0.0 { (modulus / density).sqrt() } else { f64::NAN };
        modulus.zip(&properties.density, speed).range()
    };
    let [slowest, fastest] = properties.wave_moduli(model.domain.dimension()).map(speeds);
    comm.all_range((slowest.0, fastest.1))
}

/// Whether some motion changes very little in a `step`: a fluid's, or a wave for which the step is short.
pub(super) fn is_slow_for(comm: &Comm, model: &Model, step: f64) -> bool {
    let size = longest_elements(comm, model).into_iter().fold(f64::INFINITY, f64::min);
    has_fluid(comm, model) || step * speeds(comm, model).0 * (model.domain.order() as f64).powi(2) < SHORT_STEP * size
}

/// The warning of a token modulus that stands in for a fluid: far slower than any tissue, and than the rest.
pub(super) fn token_modulus((slowest, fastest): (f64, f64)) -> Option<String> {
    (slowest < SLOWEST_TISSUE && fastest > TOKEN_RATIO * slowest).then(|| {
        format!(
            "the softest material has a shear speed of {}, whose waves the mesh must resolve: if it is a fluid, give it `shear_modulus: 0`",
            quantity(slowest, "m/s")
        )
    })
}

/// The greatest physical length along each axis of an element that holds some solid.
pub(super) fn longest_elements(comm: &Comm, model: &Model) -> Vec<f64> {
    let (domain, modulus, mut longest) = (&model.domain, model.properties.fastest_modulus(), [0.0f64; 3]);
    let edges = domain.inner.per_axis(vec![0.0; 2], |axis| axis.edges().to_vec());
    let is_all_solid = modulus.range().0 > 0.0;
    for element in model.inner_slab()[0].indices() {
        let index = [0, 1, 2].map(|a| element[a] + domain.margin[a]);
        if (is_all_solid || modulus.range_in(&model.layout, index).1 > 0.0)
            && !model.holds.holds_element(index, domain.order())
        {
            let centre: Point = std::array::from_fn(|a| (edges[a][element[a]] + edges[a][element[a] + 1]) / 2.0);
            let lengths = longest.iter_mut().zip(domain.element_lengths(centre));
            lengths.for_each(|(longest, length)| *longest = longest.max(length));
        }
    }
    longest[..domain.dimension()].iter().map(|&length| comm.all_max(length)).collect()
}
