//! The load of a tabulated beam.

use super::imaged::copied;
use crate::build::survey::Survey;
use crate::read::extent::describe_bounds;
use crate::read::sources::{Beam, check_inside};
use base::comm::Comm;
use base::error::Result;
use base::sem::Point;
use engine::elasticity::loads::{self, Feature};
use engine::elasticity::{Field, Load, Model};
use std::sync::Arc;

impl Beam {
    pub(super) fn load(&self, comm: &Comm, model: &Model, survey: &mut Survey) -> Result<Load> {
        let (domain, [low, high]) = (&model.domain, self.extent());
        let offsets = survey.offsets_of_box([low, high]);
        let values = if domain.map.is_none() {
            let table = &self.values();
            let copy = |offset: &Point| {
                let knots = [0, 1, 2].map(|a| self.knots[a].iter().map(|&(x, index)| (x - offset[a], index)).collect());
                loads::tabulated(model, &knots, table)
            };
            offsets
                .iter()
                .map(copy)
                .reduce(|sum, copy| sum.iter().zip(copy).map(|(a, b)| a + b).collect())
                .unwrap_or_default()
        } else {
            let beam = self.clone();
            let function = Arc::new(move |point, _| beam.at(point));
            let field = Field { function, key: "peak".into(), constant: None, ..Field::constant(0.0) };
            let steps = self.knots.iter().flat_map(|knots| knots.windows(2).map(|pair| pair[1].0 - pair[0].0));
            let feature = Feature::within(copied([low, high], &offsets), steps.fold(f64::INFINITY, f64::min));
            let planes = self.knots.each_ref().map(|knots| Vec::from_iter(knots.iter().map(|knot| knot.0)));
            loads::scattered(model, &field, &planes, &offsets)
                .unwrap_or_else(|| loads::weak_load(comm, model, &field.summed_at(&offsets), Some(feature)))?
        };
        let marginals = self.marginals();
        let total = integral(&self.knots[0], &marginals[0], [low[0], high[0]]);
        // A small domain around the focus holds little of the beam, but as much as it can.
        let [from, to] = domain.extent();
        let most = total.min(self.peak * (0..3).map(|a| to[a] - from[a]).product::<f64>());
        let [inside] = comm.all_sum([values.iter().sum()]);
        check_inside(domain, inside, most, || format!("with {}", describe_bounds([low, high], 3)))?;
        for (axis, marginal) in marginals.iter().enumerate() {
            let mass = |interval: [f64; 2]| integral(&self.knots[axis], marginal, interval);
            survey.cut(&survey.around.cuts(axis, [true; 2], &mass, &mass));
        }
        Ok(Load::nodal(comm, model, [0.0, 0.0, 1.0], values))
    }
}

/// The integral over an interval of a function that is linear between its `values` at the knots.
fn integral(knots: &[(f64, usize)], values: &[f64], [from, to]: [f64; 2]) -> f64 {
    let piece = |(knots, values): (&[(f64, usize)], &[f64])| {
        let [start, end] = [from, to].map(|x| x.clamp(knots[0].0, knots[1].0));
        let share = ((start + end) / 2.0 - knots[0].0) / (knots[1].0 - knots[0].0);
        (end - start) * (values[0] + share * (values[1] - values[0]))
    };
    knots.windows(2).zip(values.windows(2)).map(piece).sum()
}
