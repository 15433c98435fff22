//! The motion of driven regions.

use super::survey::Survey;
use crate::read::drives::Drive;
use crate::read::sources::Footprint;
use crate::syntax::formula::{Expr, Variable};
use base::comm::Comm;
use base::error::{Error, Result};
use base::sem::Point;
use base::storage::Block;
use engine::elasticity::Model;
use engine::stepping::{RegionDriver, RegionMotion};

/// The divergence that a region's motion may have, as a share of its gradient.
const MOST_DIVERGENCE: f64 = 1e-3;
/// The nodes and the times at which that is tried.
const TRIED_NODES: usize = 500;
const TRIED_TIMES: usize = 31;

impl Drive {
    /// The driver of the region of this number. What it does is added to `survey`.
    pub(super) fn region_driver(
        &self,
        comm: &Comm,
        model: &Model,
        number: usize,
        (step, starts_at_rest): (f64, bool),
        survey: &mut Survey,
    ) -> Result<RegionDriver> {
        let mut motions = Vec::new();
        for (component, formula) in self.displacement.iter().enumerate() {
            motions.extend(survey.around.terms(formula).into_iter().map(|term| RegionMotion {
                component,
                pattern: term.pattern.field(),
                moves: term.pattern.expr.uses_time(),
                signal: term.signal(&self.signal),
            }));
        }
        let signals = Vec::from_iter(motions.iter().map(|motion| motion.signal.clone()));
        let driver = comm.all_ok(RegionDriver::new(model, number, motions, step, starts_at_rest))?;
        let footprint = footprint(comm, driver.positions());
        signals.into_iter().for_each(|signal| survey.add(footprint, signal));
        Ok(driver)
    }

    /// Refuses a motion that swells the region itself. The penalty would take that volume from the tissue around it.
    pub(super) fn check_divergence(&self, model: &Model, number: usize, end: f64) -> Result<()> {
        let gradient: [[Expr; 3]; 3] =
            self.displacement.each_ref().map(|formula| [0, 1, 2].map(|b| formula.expr.derivative(Variable::Space(b))));
        if (0..3).all(|a| gradient[a][a] == Expr::Number(0.0)) {
            return Ok(());
        }
        let (domain, coordinates) = (&model.domain, model.domain.grid.nodes());
        let nodes = Block(domain.inner_nodes()).indices().filter(|&node| model.holds.region_at(node) == Some(number));
        let [mut divergence, mut size] = [0.0; 2];
        for node in nodes.clone().step_by(1 + nodes.count() / TRIED_NODES) {
            let point = domain.position([0, 1, 2].map(|a| coordinates[a][node[a]]));
            for time in (0..TRIED_TIMES).map(|i| end * (i as f64 + 0.382) / TRIED_TIMES as f64) {
                let slopes = gradient.each_ref().map(|row| row.each_ref().map(|slope| slope.evaluate(&point, time)));
                if slopes.as_flattened().iter().all(|slope| slope.is_finite()) {
                    divergence += (0..3).map(|a| slopes[a][a]).sum::<f64>().abs();
                    size += slopes.as_flattened().iter().map(|slope| slope.abs()).sum::<f64>();
                }
            }
        }
        if divergence <= MOST_DIVERGENCE * size {
            return Ok(());
        }
        let remedy = "give it a displacement without divergence, such as a shift or a turn";
        Err(Error::input(format!("the motion of region {number} changes that region's own volume"), remedy)
            .at(&self.place))
    }
}

/// The box round all the ranks' positions.
fn footprint(comm: &Comm, positions: &[Point]) -> Option<Footprint> {
    let range = |a: usize| {
        let empty = (f64::INFINITY, f64::NEG_INFINITY);
        comm.all_range(positions.iter().fold(empty, |(low, high), point| (low.min(point[a]), high.max(point[a]))))
    };
    let ranges = [0, 1, 2].map(range);
    (ranges[0].0 <= ranges[0].1).then(|| Footprint {
        centre: ranges.map(|(low, high)| (low + high) / 2.0),
        widths: [None; 3],
        core: [ranges.map(|range| range.0), ranges.map(|range| range.1)],
    })
}
