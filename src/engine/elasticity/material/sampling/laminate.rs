//! The laminates of the cells that an interface cuts.

use crate::elasticity::material::properties::Laminates;
use crate::elasticity::material::{Coefficient, Kind};
use base::comm::Comm;
use base::sem::Point;
use base::simd::Buffer;
use base::storage::Layout;

/// One cell's arithmetic means less its harmonic ones.
#[derive(Clone)]
pub(super) struct Laminate {
    pub normal: Point,
    /// For each isotropic strength.
    pub excess: Vec<f64>,
    /// The arithmetic means of the instant modulus and of the viscosity.
    pub stiffest: [f64; 2],
    /// Whether it is on its way to becoming a fluid.
    pub is_soft_edge: bool,
}

/// A laminate at node number `node` of the element `x` of its pencil.
pub(super) struct CutNode {
    pub x: usize,
    pub node: usize,
    pub laminate: Laminate,
}

impl Laminates {
    /// From the cut nodes of each pencil; `None` if no rank has any.
    pub(super) fn new(
        comm: &Comm,
        layout: &Layout,
        pencils: &[&[CutNode]],
        kinds: &[Kind],
        is_beyond: impl Fn([usize; 3]) -> bool,
    ) -> Option<Self> {
        let plane_len = layout.plane_values();
        let (mut places, mut stored) = (vec![None; layout.element_values() / plane_len], 0);
        let (mut cells, mut stiffest, mut reach_layers) = (Vec::new(), [0.0f64; 2], false);
        let mut soft_edges = Vec::new();
        for (number, cuts) in pencils.iter().enumerate() {
            let pencil = layout.pencil(number);
            for CutNode { x, node, laminate } in cuts.iter().filter(|cut| cut.x < layout.elements[0]) {
                let at = layout.element_place([*x, pencil.y, pencil.z], *node);
                let place = *places[at / plane_len].get_or_insert_with(|| {
                    stored += 1;
                    stored - 1
                });
                cells.push((place as usize * plane_len + at % plane_len, laminate));
                soft_edges.extend(laminate.is_soft_edge.then_some(at));
                stiffest = [0, 1].map(|k| stiffest[k].max(laminate.stiffest[k]));
                reach_layers |= is_beyond([*x, pencil.y, pencil.z]);
            }
        }
        soft_edges.sort_unstable();
        let gather = |value: &dyn Fn(&Laminate) -> f64| {
            let mut values = Buffer::zeros(stored.max(1) as usize * plane_len);
            cells.iter().for_each(|&(place, laminate)| values[place] = value(laminate));
            Coefficient::varying(values)
        };
        comm.all_any(stored > 0).then(|| Self {
            places,
            soft_edges,
            normal: [0, 1, 2].map(|a| gather(&|laminate| laminate.normal[a])),
            excess: kinds.iter().enumerate().map(|(k, &kind)| (kind, gather(&|one| one.excess[k]))).collect(),
            stiffest: stiffest.map(|value| comm.all_max(value)),
            reach_layers: comm.all_any(reach_layers),
        })
    }
}
