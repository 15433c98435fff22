//! The longest stable time step, and what sets it.
//!
//! The scheme first fails in a mode that changes sign every step. Viscosity stiffens that mode by
//! 4η / Δt, so the condition is Δt² λmax(Δt) ≤ 4 reach², and Δt² λmax grows at least linearly in Δt.

use super::bounds::Bounds;
use super::lanczos::{MARGIN, largest_eigenvalue};
use crate::elasticity::Model;
use crate::stepping::Scheme;
use base::comm::Comm;
use base::error::{Error, Result};
use base::sem::Point;

/// The limit on the time step.
#[derive(Clone, Copy, Debug)]
pub struct StableStep {
    pub step: f64,
    /// Whether viscosity, more than stiffness, sets it.
    pub is_viscous: bool,
    /// The centre of the element that sets it; `None` if all are alike.
    pub element: Option<Point>,
}

impl StableStep {
    pub fn of(comm: &Comm, model: &Model, scheme: Scheme) -> Result<Self> {
        let (domain, properties) = (&model.domain, &model.properties);
        let (bounds, absorbs) = (Bounds::new(model)?, domain.has_layers());
        let eigenvalue = |rate: f64| {
            let rates = [rate, 4.0 * rate];
            let bounded = bounds.as_ref().and_then(|bounds| bounds.largest_eigenvalue(comm, rates));
            bounded.unwrap_or_else(|| MARGIN * largest_eigenvalue(comm, model, rates, 5e-3))
        };
        let is_uniform = properties.is_uniform() && domain.map.is_none();
        let bound = 4.0 * scheme.reach(model.has_loose_surface()).powi(2);
        let elastic = eigenvalue(0.0);
        let mut step = (bound / elastic).sqrt();
        let mut is_viscous = false;
        if (absorbs || properties.viscosity().is_some()) && step.is_normal() {
            // Model λmax as elastic + viscous / Δt, solve for Δt, and check it.
            for round in 0.. {
                let stiffest = eigenvalue(1.0 / step);
                let excess = step * step * stiffest / bound;
                if excess <= 1.02 || round == 3 {
                    step /= excess.max(1.0);
                    is_viscous = properties.viscosity().is_some() && stiffest > 2.0 * elastic;
                    break;
                }
                let viscous = (stiffest - elastic) * step;
                step = 2.0 * bound / (viscous + (viscous * viscous + 4.0 * elastic * bound).sqrt());
            }
        }
        if !step.is_normal() {
            let remedy =
                "check the units of the lengths, the moduli and the density, and that the walls leave some node free";
            return Err(Error::input("no time step suits this mesh and material", remedy));
        }
        Ok(Self { step, is_viscous, element: (!is_uniform).then(|| limiting_element(comm, model, step)) })
    }
}

/// The centre of the element with the greatest stiffness over mass, judged from its size and material.
fn limiting_element(comm: &Comm, model: &Model, step: f64) -> Point {
    let (domain, layout, properties) = (&model.domain, &model.layout, &model.properties);
    let mut modulus = properties.fastest_modulus();
    if let Some(viscosity) = properties.viscosity() {
        modulus = modulus.zip(viscosity, |modulus, viscosity| modulus + 4.0 * viscosity / step);
    }
    let speed_squared = modulus.zip(&properties.density, |modulus, density| modulus / density);
    let edges = domain.inner.per_axis(vec![0.0; 2], |axis| axis.edges().to_vec());
    let is_held = |element: &[usize; 3]| {
        model.holds.holds_element([0, 1, 2].map(|a| element[a] + domain.margin[a]), layout.order)
    };
    let candidates = model.inner_slab()[0].indices().filter(|element| !is_held(element)).map(|element| {
        let centre: Point = std::array::from_fn(|a| (edges[a][element[a]] + edges[a][element[a] + 1]) / 2.0);
        let element = std::array::from_fn(|a| element[a] + domain.margin[a]);
        let fastest = speed_squared.range_in(layout, element).1;
        (fastest * domain.element_lengths(centre).iter().map(|length| length.powi(-2)).sum::<f64>(), centre)
    });
    let (stiffest, [x, y, z]) = candidates.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    let [_, centre @ ..] = comm.all_reduce([stiffest, x, y, z], |a, b| if b[0] >= a[0] { b } else { a });
    domain.position(centre)
}
