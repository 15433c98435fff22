//! The load of a tabulated beam.

use crate::build::terms::Loading;
use crate::read::extent::describe_bounds;
use crate::read::loads::sources::{Beam, check_inside};
use crate::syntax::formula::confined;
use base::error::Result;
use base::sem::enclosure::Enclosure;
use engine::elasticity::Field;
use engine::elasticity::loads::{self, Copies, Knots, Pattern, WeakLoad};
use std::sync::Arc;

impl Beam {
    pub(super) fn load(&self, Loading { comm, model, around, .. }: Loading) -> Result<WeakLoad> {
        let (domain, [low, high]) = (&model.domain, self.extent());
        let offsets = around.offsets_of_box([low, high]).0;
        let load = if domain.map.is_none() {
            loads::tabulated(model, &self.knots, &self.values(), &offsets)
        } else {
            let inside = Copies { field: self.field(), offsets, knots: Some(self.planes()) };
            loads::integrate(comm, model, Pattern { inside, layers: Vec::new() }, None)?
        };
        // A small domain around the focus holds little of the beam, but as much as it can.
        let [from, to] = domain.extent();
        let most = self.between(0, [low[0], high[0]]).min(self.peak * (0..3).map(|a| to[a] - from[a]).product::<f64>());
        check_inside(domain, load.tally.total, most, || format!("with {}", describe_bounds([low, high], 3)))?;
        Ok(load)
    }

    fn field(&self) -> Field {
        let (beam, extent) = (self.clone(), self.extent());
        Field {
            function: Arc::new(move |point, _| beam.at(point)),
            bounds: Some(Arc::new(move |coordinates: &[Enclosure; 4]| confined(extent, coordinates))),
            key: "peak".into(),
            constant: None,
            ..Field::constant(0.0)
        }
    }

    fn planes(&self) -> Knots {
        let planes = self.knots.each_ref().map(|knots| Vec::from_iter(knots.iter().map(|knot| knot.0)));
        let gaps = planes.iter().flat_map(|planes| planes.windows(2).map(|pair| pair[1] - pair[0]));
        Knots { spacing: gaps.fold(f64::INFINITY, f64::min), planes: Some(planes) }
    }
}
