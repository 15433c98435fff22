//! The absorbing layers of a domain, as plain data. `case::discretise` chooses them.

use super::Wall;
use base::error::Result;
use base::sem::{Axis, Grid};
use serde::{Deserialize, Serialize};

/// The kind of layer that lies beyond every absorbing wall of a domain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Absorber {
    /// Ever longer elements, with a viscosity along the stretched axis. It is passive, and so stable with anything.
    #[default]
    Viscous,
    /// The same with a slip wall at its far end.
    ClosedViscous,
    /// A perfectly matched layer, with its frequency `shift` α, and the `retardation` τ at its far end.
    Matched { shift: f64, retardation: f64 },
}

impl Absorber {
    /// The name in summaries.
    pub fn name(self) -> &'static str {
        if self.is_matched() { "matched" } else { "viscous" }
    }

    pub fn is_matched(self) -> bool {
        matches!(self, Self::Matched { .. })
    }

    /// The wall at a layer's far end. If it is free, a load that extends into the layer builds no pressure.
    pub fn far_end(self) -> Wall {
        if self == Self::ClosedViscous { Wall::Slip } else { Wall::Free }
    }
}

/// The elements beyond one wall, from the wall outwards. A wall that does not absorb has none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Layer {
    /// The distance from the wall to the far end of each element.
    pub depths: Vec<f64>,
    /// In a viscous layer, η / ρcₛ in each element. In a matched one, d at each node beyond the wall.
    pub damping: Vec<f64>,
}

impl Layer {
    /// The length of each element.
    pub fn sizes(&self) -> impl Iterator<Item = f64> {
        self.depths.iter().zip([0.0].iter().chain(&self.depths)).map(|(far, near)| far - near)
    }
}

/// The layers of all the walls.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Layers {
    pub absorber: Absorber,
    /// At the low and the high end of each axis.
    pub walls: [[Layer; 2]; 3],
    /// Whether a layer may spread beyond a curved wall. Otherwise it leaves in one direction.
    pub may_fan_out: bool,
}

impl Layers {
    /// With the `layer` of each of these `walls` that absorbs, which takes its axis and its side.
    pub fn new(absorber: Absorber, walls: &[[Wall; 2]], layer: impl Fn(usize, usize) -> Layer) -> Self {
        let absorbs = |axis: usize, side: usize| walls.get(axis).is_some_and(|ends| ends[side] == Wall::Absorbing);
        let of_axis = |axis| [0, 1].map(|side| if absorbs(axis, side) { layer(axis, side) } else { Layer::default() });
        Self { absorber, walls: [0, 1, 2].map(of_axis), may_fan_out: true }
    }

    /// `inner` with these layers around it.
    pub(crate) fn around(&self, inner: &Grid) -> Result<Grid> {
        let extended = |(axis, [low, high]): (&Axis, &[Layer; 2])| {
            let before = low.depths.iter().rev().map(|depth| axis.start() - depth);
            let after = high.depths.iter().map(|depth| axis.end() + depth);
            Axis::with_edges(before.chain(axis.edges().iter().copied()).chain(after).collect(), axis.order())
        };
        Grid::new(inner.axes().iter().zip(&self.walls).map(extended).collect::<Result<Vec<_>>>()?)
    }
}
