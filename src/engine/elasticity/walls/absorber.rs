//! The kinds of layer that an absorbing wall may have.

use super::{Wall, matched, viscous};
use base::error::Result;
use base::sem::{Axis, Grid};
use serde::{Deserialize, Serialize};

/// What lies beyond every absorbing wall of a domain.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Absorber {
    /// The thin layer, tuned to the shear `speed` at the walls, and to the time η / μ by which viscosity `lag`s there.
    Matched { speed: f64, lag: f64 },
    /// The thick layer, which is stable with anything.
    Viscous,
    /// The thick layer with a slip wall at its far end, as in checkpoints of format 1.
    ClosedViscous,
}

impl Absorber {
    /// The name in summaries.
    pub fn name(self) -> &'static str {
        match self {
            Self::Matched { .. } => "matched",
            Self::Viscous | Self::ClosedViscous => "viscous",
        }
    }

    /// The wall at a layer's far end. If it is free, a load that goes on along the layer meets no back pressure.
    pub fn far_end(self) -> Wall {
        if self == Self::ClosedViscous { Wall::Slip } else { Wall::Free }
    }

    /// `inner` with a layer outside each absorbing wall, and the elements added before it on each axis.
    pub fn add_layers(self, inner: &Grid, walls: &[[Wall; 2]]) -> Result<(Grid, [usize; 3])> {
        let (mut margin, mut axes) = ([0; 3], Vec::new());
        for (a, axis) in inner.axes().iter().enumerate() {
            let depths = |side: usize| match self {
                _ if walls[a][side] != Wall::Absorbing => Vec::new(),
                Self::Matched { .. } => matched::depths(axis.order(), axis.end_size(side), inner.dimension()),
                _ => viscous::depths(axis, axis.end_size(side), inner.longest_side(), inner.dimension()),
            };
            let (low, high) = (depths(0), depths(1));
            margin[a] = low.len();
            let before = low.iter().rev().map(|depth| axis.start() - depth);
            let edges = before.chain(axis.edges().iter().copied()).chain(high.iter().map(|depth| axis.end() + depth));
            axes.push(Axis::with_edges(edges.collect(), axis.order())?);
        }
        Ok((Grid::new(axes)?, margin))
    }
}
