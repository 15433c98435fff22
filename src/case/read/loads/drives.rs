//! Prescribed displacements: `Driven` boundaries, and the `motion` of regions.

use super::pulses::read_signal;
use crate::schema::material::{MotionKind, Region};
use crate::schema::pulses::PulseKind;
use crate::syntax::formula::Dimension;
use crate::syntax::{Components, Formula, Node, Scope, Uses};
use base::error::{Place, Result};
use engine::elasticity::Face;
use engine::stepping::Signal;

/// What a drive moves.
pub enum Driven {
    /// A wall, or the part of it where a condition holds.
    Wall { face: Face, patch: Option<Formula> },
    /// A region, by its number from 1.
    Region(usize),
}

/// A `Driven` wall or region.
pub struct Drive {
    pub driven: Driven,
    pub displacement: [Formula; 3],
    pub signal: Signal,
    pub place: Place,
}

impl Drive {
    /// Whether its displacement is plainly zero. Such a wall or patch is a support, whose force is reported.
    pub fn is_still(&self) -> bool {
        self.displacement.iter().all(|formula| formula.expr.constant() == Some(0.0))
    }

    pub(crate) fn read(
        scope: &Scope,
        driven: Driven,
        displacement: Node<Components>,
        pulse: Option<Node<PulseKind>>,
        place: Place,
    ) -> Result<Self> {
        let displacement = scope.vector(displacement, "displacement", Dimension::Length, Uses::SpaceAndTime)?;
        Ok(Self { driven, displacement, signal: read_signal(scope, pulse)?, place })
    }

    pub fn face(&self) -> Option<Face> {
        match self.driven {
            Driven::Wall { face, .. } => Some(face),
            Driven::Region(_) => None,
        }
    }

    /// "`y_min`", or "region 2".
    pub fn name(&self) -> String {
        match self.driven {
            Driven::Wall { face, .. } => format!("`{}`", face.name()),
            Driven::Region(number) => format!("region {number}"),
        }
    }
}

/// The drives of the regions that have one.
pub(crate) fn of_regions(scope: &Scope, regions: &[Node<Region>]) -> Result<Vec<Drive>> {
    let (document, mut drives) = (scope.document, Vec::new());
    for (index, &region) in regions.iter().enumerate() {
        let Some(node) = document.read(region)?.motion else { continue };
        if let MotionKind::Driven { displacement, pulse } = document.read(node)? {
            drives.push(Drive::read(scope, Driven::Region(index + 1), displacement, pulse, document.place(node))?);
        }
    }
    Ok(drives)
}
