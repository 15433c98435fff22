//! The loads of formulas as the first edition made them, for the runs that began with it.
//!
//! They stop at every wall, and only samples tell where they act.

use super::imaged::voxel_load;
use crate::read::sources::Density;
use crate::syntax::Formula;
use crate::syntax::formula::Expr;
use base::comm::Comm;
use base::error::Result;
use engine::elasticity::{Edition, Load, Model};
use engine::stepping::{Forces, Pulse, SampledForce, Signal, SteadyForce};

impl Density {
    pub(super) fn add_first_edition(
        &self,
        comm: &Comm,
        model: &Model,
        pulse: &Signal,
        forces: &mut Forces,
    ) -> Result<()> {
        let shape = self.bell.map_or(Expr::Number(1.0), |bell| bell.expr());
        let nodal = |direction, formula: Formula| {
            let feature = self.bell.and_then(|bell| bell.feature());
            let values = voxel_load(comm, model, &formula, &[[0.0; 3]], feature, Edition::First)?;
            Ok(Load::nodal(comm, model, direction, values))
        };
        if let Some(bell) = self.bell {
            let load = match model.domain.map {
                None => bell.load(model, self.constant_force(), Edition::First)?,
                Some(_) => nodal(self.constant_force(), self.force[0].with(shape.clone()))?,
            };
            forces.steady.push(SteadyForce { load, signal: pulse.without_bounds() });
        }
        for (component, formula) in self.varying_force() {
            let Some(terms) = formula.expr.separate() else {
                let density = formula.with(formula.expr.clone() * shape.clone()).field();
                forces.sampled.push(SampledForce { component, density, signal: pulse.without_bounds() });
                continue;
            };
            for (space, time) in terms {
                let mut signal = pulse.clone();
                signal.0.extend((time != Expr::Number(1.0)).then(|| Pulse::Formula(formula.with(time).field())));
                let load = nodal([0, 1, 2].map(|a| f64::from(a == component)), formula.with(space * shape.clone()))?;
                forces.steady.push(SteadyForce { load, signal: signal.without_bounds() });
            }
        }
        Ok(())
    }
}
