//! The sizes and the constants of a perfectly matched layer.

use crate::read::walls::DEFAULT_ECHO;
use base::sem::Grid;
use engine::elasticity::{Absorber, Domain, Layer, Layers, Wall};

/// The nodes across a layer in 2D, where a wave leaves a long tail, and in 3D; and the fewest elements.
const NODES: [usize; 2] = [16, 12];
const FEWEST_ELEMENTS: usize = 3;
/// A smaller `echo` than the default deepens it by this power of their ratio.
const DEEPENING: f64 = 0.35;
/// The last element's length over that of the element inside the wall: up to order 4, and above it.
const GROWTH: [f64; 2] = [9.0, 14.0];
/// With ξ rising from 0 to 1 across the layer, d = `DAMPING` · P ξ^`POWER` cₛ / h. Above order 4, slow modes grow
/// unless d sets in more gently.
const DAMPING: f64 = 2.2;
const POWER: [f64; 2] = [1.4, 2.2];
/// α = `SHIFT` · cₛ / ℓ, in 2D and 3D. A greater one lets slow motion echo, and a smaller one waves that run along the wall.
const SHIFT: [f64; 2] = [0.8, 1.2];
/// ℓ is the domain's least width between layers, but no less than its greatest over this.
const SLENDERNESS: f64 = 5.0;
/// ℓ is at most this over P², in shortest elements. Slow modes grow once d / α is a few times what that allows.
const WIDEST: f64 = 512.0;
/// The stress is σ + τ σ′, with τ = `RETARDATION` · ξ³ h_max / cₛ, and more below order 4. The grid has modes that run
/// backwards, the slowest of them on its longest elements, and with half of this some grow.
const RETARDATION: f64 = 0.0125;

fn by_order([low, high]: [f64; 2], order: usize) -> f64 {
    if order <= 4 { low } else { high }
}

/// τ cₛ at the far end of the layers.
pub(super) fn retardation_length(inner: &Grid) -> f64 {
    RETARDATION * inner.greatest_size() * (4.0 / inner.axes()[0].order() as f64).powi(2).max(1.0)
}

/// The distance from the domain to the far end of each element of a layer, beyond an element of this `size`.
fn depths(order: usize, size: f64, dimension: usize, echo: f64) -> Vec<f64> {
    let usual = NODES[dimension - 2].div_ceil(order).max(FEWEST_ELEMENTS);
    let count = (usual as f64 * (DEFAULT_ECHO / echo).max(1.0).powf(DEEPENING)).ceil() as usize;
    let sizes = (1..=count).map(|element| size * by_order(GROWTH, order).powf((element as f64 / count as f64).powi(3)));
    let depth = |sum: &mut f64, size: f64| {
        *sum += size;
        Some(*sum)
    };
    sizes.scan(0.0, depth).collect()
}

/// ℓ, for the whole domain of which mirrors leave a part.
fn width(inner: &Grid, walls: &[[Wall; 2]]) -> f64 {
    let (mut least, mut longest) = (f64::INFINITY, 0.0f64);
    for (axis, ends) in inner.axes().iter().zip(walls).filter(|(_, ends)| ends.contains(&Wall::Absorbing)) {
        let side = axis.length() * if ends.contains(&Wall::Slip) { 2.0 } else { 1.0 };
        (least, longest) = (least.min(side), longest.max(side));
    }
    least.max(longest / SLENDERNESS).min(WIDEST * inner.least_size() / (inner.axes()[0].order() as f64).powi(2))
}

/// The layers of a domain that has none yet, in tissue of this shear `speed`.
///
/// The tissue's own `lag`, η / μ, counts towards τ. Both in full would act as an explicit mass, which no step makes stable.
pub(super) fn layers(domain: &Domain, speed: f64, lag: f64, echo: f64) -> Layers {
    let (inner, order) = (&domain.inner, domain.order());
    let shift = SHIFT[inner.dimension() - 2] * speed / width(inner, &domain.walls);
    let absorber = Absorber::Matched { shift, retardation: (retardation_length(inner) / speed - lag).max(0.0) };
    Layers::new(absorber, &domain.walls, |a, side| {
        let (axis, size) = (&inner.axes()[a], inner.axes()[a].end_size(side));
        let depths = depths(order, size, inner.dimension(), echo);
        let at = |node: usize| {
            let share = ((node / order) as f64 + (axis.rule().points[node % order] + 1.0) / 2.0) / depths.len() as f64;
            DAMPING * order as f64 * share.powf(by_order(POWER, order)) * speed / size
        };
        Layer { damping: (1..=order * depths.len()).map(at).collect(), depths }
    })
}
