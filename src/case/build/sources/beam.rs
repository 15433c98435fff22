//! The load of a tabulated beam.

use crate::case::read::extent::describe_bounds;
use crate::case::read::sources::{Beam, check_inside};
use crate::comm::Comm;
use crate::elasticity::integration::{self, Feature};
use crate::elasticity::{Field, Load, Model};
use crate::error::Result;
use std::sync::Arc;

impl Beam {
    pub fn load(&self, comm: &Comm, model: &Model) -> Result<Load> {
        let (domain, [low, high]) = (&model.domain, self.extent());
        let values = if domain.map.is_none() {
            integration::tabulated(model, &self.knots, &self.values())
        } else {
            let beam = self.clone();
            let function = Arc::new(move |point, _| beam.at(point));
            let field = Field { function, constant: None, key: "peak".into(), place: None };
            let steps = self.knots.iter().flat_map(|knots| knots.windows(2).map(|pair| pair[1].0 - pair[0].0));
            let feature = Feature::within([low, high], steps.fold(f64::INFINITY, f64::min));
            integration::weak_load(comm, model, &field, Some(feature))?
        };
        // A small domain around the focus holds little of the beam, but as much as it can.
        let [from, to] = domain.extent();
        let most = self.total().min(self.peak * (0..3).map(|a| to[a] - from[a]).product::<f64>());
        let [inside] = comm.all_sum([values.iter().sum()]);
        check_inside(domain, inside, most, || format!("with {}", describe_bounds([low, high], 3)))?;
        Ok(Load::nodal(comm, model, [0.0, 0.0, 1.0], values))
    }
}
