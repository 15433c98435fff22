//! The viscous layer: ever longer elements outside the domain, damped along the stretched axis.
//!
//! Pressure reaches a wall at once, so no sponge near the domain can work: the wall has to be far
//! away. The viscosity removes each wave before the elements grow too long to carry it. It only ever takes
//! energy out, so it is stable whatever the tissue and the other walls are.

use base::sem::Axis;
use engine::elasticity::{Absorber, Domain, Layer, Layers};

/// By how much the elements grow over four nodes, near the domain, where waves are absorbed.
const GENTLE_GROWTH: f64 = 1.4;
/// The same further out, where only the pressure and the longest waves arrive.
const FAST_GROWTH: f64 = 2.5;
/// η / (ρ cₛ (h − h_interior)) at order 4. More reflects short waves, and less lets long ones return.
const DAMPING: f64 = 0.06;

/// The distance from the domain to the far end of each element of a layer, beyond an element of this `size`.
///
/// A layer is counted in nodes, so that it works and costs about the same at every order. The pressure's pull
/// falls as 1 / r² in 2D and as 1 / r³ in 3D, so 3D, where a layer costs most, needs less of it.
fn depths(axis: &Axis, mut size: f64, longest_side: f64, dimension: usize) -> Vec<f64> {
    let (gentle_nodes, fewest_nodes, reach) = if dimension == 2 { (40, 52, 20.0) } else { (20, 32, 5.0) };
    let (mut depths, mut depth) = (Vec::new(), 0.0);
    while depths.len() * axis.order() < fewest_nodes || depth < reach * longest_side {
        let growth = if depths.len() * axis.order() < gentle_nodes { GENTLE_GROWTH } else { FAST_GROWTH };
        size *= growth.powf(axis.order() as f64 / 4.0);
        depth += size;
        depths.push(depth);
    }
    depths
}

/// η / (ρ cₛ) in an element that is longer than the interior ones by `excess`.
fn damping_length(order: usize, excess: f64) -> f64 {
    // It follows the closest nodes' spacing, so that no order's time step suffers from it.
    DAMPING * 20.0 / (order * (order + 1)) as f64 * excess
}

/// The layers of a domain that has none yet.
pub(super) fn layers(domain: &Domain, absorber: Absorber) -> Layers {
    Layers::new(absorber, &domain.walls, |a, side| {
        let (axis, size) = (&domain.inner.axes()[a], domain.inner.axes()[a].end_size(side));
        let layer =
            Layer { depths: depths(axis, size, domain.inner.longest_side(), domain.dimension()), damping: Vec::new() };
        Layer { damping: layer.sizes().map(|own| damping_length(axis.order(), own - size)).collect(), ..layer }
    })
}
