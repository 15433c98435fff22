//! The matched layer: a few elements in which each coordinate is stretched by s = 1 + d / (α + iω).
//!
//! A wave enters it without an echo and decays as exp(−∫ d / c). The pressure is stretched with everything else, so
//! the layer also stands for a great depth of tissue at low frequencies, which a sponge cannot. In time, s and
//! 1 / s = 1 − d / (d + α + iω) are filters with one state each. It is not passive: backward waves grow in it.

use super::Wall;
use base::sem::Grid;
use base::simd::{Buffer, Real};
use base::storage::Layout;

/// The nodes across a layer in 2D, where a wave leaves a long tail, and in 3D; and the fewest elements.
const NODES: [usize; 2] = [16, 12];
const FEWEST_ELEMENTS: usize = 3;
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
pub fn retardation_length(inner: &Grid) -> f64 {
    RETARDATION * inner.greatest_size() * (4.0 / inner.axes()[0].order() as f64).powi(2).max(1.0)
}

/// The distance from the domain to the far end of each element of a layer, beyond an element of this `size`.
pub(super) fn depths(order: usize, size: f64, dimension: usize) -> Vec<f64> {
    let count = NODES[dimension - 2].div_ceil(order).max(FEWEST_ELEMENTS);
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

/// x ↦ (1 + k / (pole + iω)) x by the trapezoidal rule: out = `direct` · x + state; state ← `decay` · state + `gain` · x.
#[derive(Clone, Copy)]
pub struct Filter {
    pub direct: f64,
    pub decay: f64,
    pub gain: f64,
}

impl Filter {
    fn new(k: f64, pole: f64, step: f64) -> Self {
        let half = pole * step / 2.0;
        let (decay, weight) = ((1.0 - half) / (1.0 + half), k * step / 2.0 / (1.0 + half));
        Self { direct: 1.0 + weight, decay, gain: (1.0 + decay) * weight }
    }

    pub fn coefficients(self) -> [f64; 3] {
        [self.direct, self.decay, self.gain]
    }
}

/// d and τ at the nodes of each axis, and α.
pub struct MatchedLayer {
    damping: [Vec<f64>; 3],
    retardation: [Vec<f64>; 3],
    shift: f64,
}

impl MatchedLayer {
    /// For the layers that make `grid` of `inner`, in tissue of this shear `speed`.
    ///
    /// The tissue's own `lag` counts towards τ. Both in full would act as an explicit mass, which no step makes stable.
    pub fn new(inner: &Grid, grid: &Grid, walls: &[[Wall; 2]], speed: f64, lag: f64) -> Self {
        let (order, longest) = (inner.axes()[0].order() as f64, (retardation_length(inner) / speed - lag).max(0.0));
        let (mut damping, mut retardation) = ([0; 3].map(|_| vec![0.0]), [0; 3].map(|_| vec![0.0]));
        for (a, (inner, axis)) in inner.axes().iter().zip(grid.axes()).enumerate() {
            let first = axis.edges().partition_point(|&edge| edge < inner.start());
            let last = first + inner.elements();
            let at = |node: usize| {
                // The node's place on the axis, counted in elements.
                let place = (node / axis.order()) as f64 + (axis.rule().points[node % axis.order()] + 1.0) / 2.0;
                let (share, side) = match place {
                    _ if place < first as f64 => (1.0 - place / first as f64, 0),
                    _ if place > last as f64 => ((place - last as f64) / (axis.elements() - last) as f64, 1),
                    _ => (0.0, 0),
                };
                (
                    DAMPING * order * share.powf(by_order(POWER, axis.order())) * speed / inner.end_size(side),
                    longest * share.powi(3),
                )
            };
            (damping[a], retardation[a]) = (0..axis.node_count()).map(at).unzip();
        }
        Self { damping, retardation, shift: SHIFT[inner.dimension() - 2] * speed / width(inner, walls) }
    }

    /// Whether a node of an axis lies beyond the wall.
    pub fn covers(&self, axis: usize, node: usize) -> bool {
        self.damping[axis].get(node).is_some_and(|&damping| damping > 0.0)
    }

    /// s at a node of an axis.
    pub fn stretch(&self, axis: usize, node: usize, step: f64) -> Filter {
        Filter::new(self.damping[axis][node], self.shift, step)
    }

    /// 1 / s.
    pub fn inverse_stretch(&self, axis: usize, node: usize, step: f64) -> Filter {
        let damping = self.damping[axis][node];
        Filter::new(-damping, damping + self.shift, step)
    }

    /// τ.
    pub fn retardation(&self, axis: usize, node: usize) -> f64 {
        self.retardation[axis][node]
    }

    /// `values(axis, node)` as vectors, by an element's node, for each batch along x and each element along y and z.
    ///
    /// Those outside the layers have none.
    pub fn tabulate<T: Real, const K: usize>(
        &self,
        layout: &Layout,
        values: impl Fn(usize, usize) -> [f64; K],
    ) -> [Vec<Option<Buffer<T>>>; 3] {
        let (order, lanes) = (layout.order, layout.lanes);
        let table = |axis: usize, place: usize| {
            let element =
                |lane: usize| if axis == 0 { (place * lanes + lane).min(layout.elements[0] - 1) } else { place };
            (0..lanes).any(|lane| self.covers(axis, element(lane) * order + 1)).then(|| {
                let entries = base::sem::indices([lanes, K, order + 1]);
                Buffer::rounded(&Vec::from_iter(entries.map(|[lane, k, i]| values(axis, element(lane) * order + i)[k])))
            })
        };
        let counts = [layout.batches, layout.elements[1], layout.elements[2]];
        [0, 1, 2].map(|axis| (0..counts[axis]).map(|place| table(axis, place)).collect())
    }
}
