//! The load of a force density that is linear between the points of a rectilinear grid, and zero outside it.

use crate::build::terms::Loading;
use crate::syntax::formula::confined;
use crate::syntax::voxels::trilinear;
use base::error::Result;
use base::sem::Point;
use base::sem::enclosure::Enclosure;
use engine::elasticity::Field;
use engine::elasticity::loads::{self, Copies, Knots, Pattern, WeakLoad};
use std::sync::Arc;

pub(super) struct ForceTable {
    /// Each axis's increasing coordinates, with their indices into `values`. In 2D, z has one.
    pub knots: [Vec<(f64, usize)>; 3],
    /// x fastest.
    pub values: Vec<f64>,
}

impl ForceTable {
    /// The periodic copies of the force lie at `offsets`.
    pub fn load(self, Loading { comm, model, .. }: Loading, offsets: Vec<Point>) -> Result<WeakLoad> {
        if model.domain.map.is_none() && model.domain.dimension() == 3 {
            return Ok(loads::tabulated(model, &self.knots, &self.values, &offsets));
        }
        let planes = self.knots.each_ref().map(|knots| Vec::from_iter(knots.iter().map(|knot| knot.0)));
        let gaps = planes.iter().flat_map(|planes| planes.windows(2).map(|pair| pair[1] - pair[0]));
        let knots = Knots { spacing: gaps.fold(f64::INFINITY, f64::min), planes: Some(planes) };
        let inside = Copies { field: self.into_field(), offsets, knots: Some(knots) };
        loads::integrate(comm, model, Pattern { inside, layers: Vec::new() }, None, 0.0)
    }

    fn into_field(self) -> Field {
        let Self { knots, values } = self;
        let extent = [knots.each_ref().map(|knots| knots[0].0), knots.each_ref().map(|knots| knots[knots.len() - 1].0)];
        let lens = knots.each_ref().map(|knots| knots.iter().fold(0, |len, knot| len.max(knot.1 + 1)));
        let function = move |point: Point, _| {
            if !(0..3).all(|a| (extent[0][a]..=extent[1][a]).contains(&point[a])) {
                return 0.0;
            }
            let cell = |a: usize| {
                let knots = &knots[a];
                let after = knots.partition_point(|knot| knot.0 <= point[a]).min(knots.len() - 1);
                let Some(before) = after.checked_sub(1) else { return (0, 0.0) };
                (before, (point[a] - knots[before].0) / (knots[after].0 - knots[before].0))
            };
            let value =
                |[i, j, k]: [usize; 3]| values[(knots[2][k].1 * lens[1] + knots[1][j].1) * lens[0] + knots[0][i].1];
            trilinear([0, 1, 2].map(cell), value)
        };
        Field {
            function: Arc::new(function),
            bounds: Some(Arc::new(move |coordinates: &[Enclosure; 4]| confined(extent, coordinates))),
            key: "peak".into(),
            constant: None,
            ..Field::constant(0.0)
        }
    }
}
