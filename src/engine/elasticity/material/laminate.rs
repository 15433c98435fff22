//! What a cell that an interface cuts has beyond its harmonic mixture.
//!
//! Such a cell is a laminate. Shear along the interface, n⊗t + t⊗n, meets the materials in series, and takes the
//! harmonic mean of their moduli. Any other strain meets them side by side, and takes the arithmetic mean.

use super::coefficient::Coefficient;
use base::comm::Comm;
use base::sem::Point;
use base::simd::Buffer;
use base::storage::Layout;

/// One cell's arithmetic means less its harmonic ones.
#[derive(Clone)]
pub(super) struct Laminate {
    pub normal: Point,
    pub modulus: f64,
    pub viscosity: f64,
    /// The modulus of each Prony term.
    pub terms: Vec<f64>,
    /// The arithmetic means of the instant modulus and of the viscosity.
    pub stiffest: [f64; 2],
}

/// A laminate at node number `node` of the element `x` of its pencil.
pub(super) struct CutNode {
    pub x: usize,
    pub node: usize,
    pub laminate: Laminate,
}

/// The laminates of a model. Only those z planes of a batch of elements that have one are stored.
#[derive(Clone)]
pub struct Laminates {
    /// For each plane of each batch, its number among the stored ones.
    pub places: Vec<Option<u32>>,
    pub normal: [Coefficient; 3],
    pub modulus: Coefficient,
    pub viscosity: Coefficient,
    pub terms: Vec<Coefficient>,
    /// The greatest arithmetic means of the instant modulus and of the viscosity, on any rank.
    pub stiffest: [f64; 2],
    /// Whether any of them is in an absorbing layer.
    pub reach_layers: bool,
}

impl Laminates {
    /// From the cut nodes of each pencil; `None` if no rank has any.
    pub(super) fn new(
        comm: &Comm,
        layout: &Layout,
        pencils: &[&[CutNode]],
        terms: usize,
        is_beyond: impl Fn([usize; 3]) -> bool,
    ) -> Option<Self> {
        let ([points, _, planes], lanes) = (layout.element_shape(), layout.lanes);
        let points = points * points;
        let (mut places, mut stored) = (vec![None; pencils.len() * layout.batches * planes], 0);
        let (mut cells, mut stiffest, mut reach_layers) = (Vec::new(), [0.0f64; 2], false);
        for (number, cuts) in pencils.iter().enumerate() {
            let pencil = layout.pencil(number);
            for CutNode { x, node, laminate } in cuts.iter().filter(|cut| cut.x < layout.elements[0]) {
                let plane = (number * layout.batches + x / lanes) * planes + node / points;
                let place = *places[plane].get_or_insert_with(|| {
                    stored += 1;
                    stored - 1
                });
                cells.push(((place as usize * points + node % points) * lanes + x % lanes, laminate));
                stiffest = [0, 1].map(|k| stiffest[k].max(laminate.stiffest[k]));
                reach_layers |= is_beyond([*x, pencil.y, pencil.z]);
            }
        }
        let gather = |value: &dyn Fn(&Laminate) -> f64| {
            let mut values = Buffer::zeros(stored.max(1) as usize * points * lanes);
            cells.iter().for_each(|&(place, laminate)| values[place] = value(laminate));
            Coefficient::varying(values)
        };
        comm.all_any(stored > 0).then(|| Self {
            places,
            normal: [0, 1, 2].map(|a| gather(&|laminate| laminate.normal[a])),
            modulus: gather(&|laminate| laminate.modulus),
            viscosity: gather(&|laminate| laminate.viscosity),
            terms: (0..terms).map(|k| gather(&|laminate| laminate.terms[k])).collect(),
            stiffest: stiffest.map(|value| comm.all_max(value)),
            reach_layers: comm.all_any(reach_layers),
        })
    }
}
