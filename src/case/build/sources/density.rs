//! The loads of force densities that formulas give.

use crate::case::read::extent::describe_bounds;
use crate::case::read::sources::{Bell, Density, check_inside};
use crate::case::syntax::Formula;
use crate::case::syntax::formula::{Binary, Expr, Unary, Variable};
use crate::case::syntax::voxels::bounds;
use crate::comm::Comm;
use crate::elasticity::integration::{self, Feature};
use crate::elasticity::{Domain, Load, Model, Sign};
use crate::error::Result;
use crate::readable;
use crate::stepping::{MovingForce, Pulse, Signal, SteadyForce};

/// The most voxels at which a force is sampled to find where it acts.
const MOST_SURVEYED: usize = 2_000_000;

impl Bell {
    fn expr(&self) -> Expr {
        let square = |a: usize| {
            let distance = Expr::Variable(Variable::Space(a)) - Expr::Number(self.centre[a]);
            Some(Binary::Power.of(distance / Expr::Number(self.widths[a]?), Expr::Number(2.0)))
        };
        Unary::Exp.of((0..3).filter_map(square).fold(Expr::Number(0.0), |sum, square| sum - square))
    }

    fn feature(&self) -> Option<Feature> {
        let width = self.widths.into_iter().flatten().reduce(f64::min)?;
        Some(Feature { centre: self.centre, radius: 3.0 * width, width })
    }

    /// Refuses a bell whose integral over the domain, `inside`, is almost nothing.
    fn check(&self, domain: &Domain, inside: f64) -> Result<()> {
        let ([low, high], dimension) = (domain.extent(), domain.dimension());
        let span = |a: usize| {
            (high[a] - low[a]).min(self.widths[a].map_or(f64::INFINITY, |width| width * std::f64::consts::PI.sqrt()))
        };
        let whereabouts = || format!("at {}", readable::point(&self.centre[..dimension]));
        check_inside(domain, inside, (0..dimension).map(span).product(), whereabouts)
    }
}

impl Density {
    /// Adds the loads. Each term of the form f(x) g(t) is integrated once.
    pub fn add_to(
        &self,
        comm: &Comm,
        model: &Model,
        signal: &Signal,
        steady: &mut Vec<SteadyForce>,
        moving: &mut Vec<MovingForce>,
    ) -> Result<()> {
        let domain = &model.domain;
        let shape = self.bell.map_or(Expr::Number(1.0), |bell| bell.expr());
        let weak = |formula: &Formula| {
            let planes = voxel_planes(&formula.expr).filter(|_| domain.map.is_none());
            if let Some(load) = planes.and_then(|planes| integration::piecewise(model, &formula.field(), &planes)) {
                return load;
            }
            let voxels = formula.expr.images().map(|image| Feature::within(image.extent(), image.finest()));
            let features = voxels.chain(self.bell.and_then(|bell| bell.feature()));
            integration::weak_load(comm, model, &formula.field(), features.min_by(|a, b| a.width.total_cmp(&b.width)))
        };
        let constant = self.force.each_ref().map(|formula| formula.expr.constant());
        if let Some(bell) = self.bell {
            let direction = constant.map(|component| component.unwrap_or(0.0));
            let (inside, load) = if domain.map.is_none() {
                let axes = domain.inner.axes();
                let factors = [0, 1, 2].map(|a| {
                    axes.get(a).map_or(vec![1.0], |axis| integration::gaussian(axis, bell.centre[a], bell.widths[a]))
                });
                (
                    factors.iter().map(|factor| factor.iter().sum::<f64>()).product(),
                    Load::separable(model, direction, factors),
                )
            } else {
                let values = weak(&self.force[0].with(shape.clone()))?;
                (comm.all_sum([values.iter().sum()])[0], Load::nodal(comm, model, direction, values))
            };
            bell.check(domain, inside)?;
            steady.push(SteadyForce { load, signal: signal.clone() });
        }
        let (mut imaged, mut inside) = (Vec::new(), 0.0);
        for (component, formula) in self.force.iter().enumerate() {
            if constant[component].is_some_and(|value| value == 0.0 || self.bell.is_some()) {
                continue;
            }
            let Some(terms) = formula.expr.separate() else {
                let density = formula.with(formula.expr.clone() * shape.clone()).field();
                model.sample(|point, is_inner| {
                    if is_inner { density.checked(point, 0.0, Sign::Any).map(|_| point) } else { Ok(point) }
                })?;
                moving.push(MovingForce { component, density, signal: signal.clone() });
                continue;
            };
            for (space, time) in terms {
                let mut signal = signal.clone();
                signal.0.extend((time != Expr::Number(1.0)).then(|| Pulse::Formula(formula.with(time).field())));
                let pattern = formula.with(space * shape.clone());
                let values = weak(&pattern)?;
                inside += values.iter().map(|value| value.abs()).sum::<f64>();
                if pattern.expr.images().next().is_some() {
                    imaged.push(pattern.expr);
                }
                let direction = std::array::from_fn(|a| f64::from(a == component));
                steady.push(SteadyForce { load: Load::nodal(comm, model, direction, values), signal });
            }
        }
        let [inside] = comm.all_sum([inside]);
        imaged.iter().try_for_each(|pattern| check_imaged(domain, pattern, inside))
    }
}

/// The planes between which a formula of aligned images, and of nothing else, is smooth.
fn voxel_planes(expr: &Expr) -> Option<[Vec<f64>; 3]> {
    if expr.images().next().is_none() || expr.parts().iter().any(|part| matches!(part, Expr::Variable(_))) {
        return None;
    }
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let mut planes = expr.images().map(|image| image.planes(axis)).collect::<Option<Vec<_>>>()?.concat();
        planes.sort_by(f64::total_cmp);
        planes.dedup();
        Some(planes)
    });
    Some([x?, y?, z?])
}

/// Refuses a force from an image if its integral over the domain, `inside`, is almost nothing of that
/// over the image.
fn check_imaged(domain: &Domain, pattern: &Expr, inside: f64) -> Result<()> {
    let Some(image) = pattern.images().next() else { return Ok(()) };
    let ([low, high], dimension) = (domain.extent(), domain.dimension());
    let (centres, volume) = image.survey(MOST_SURVEYED);
    let (mut sum, mut peak) = (0.0, 0.0f64);
    let acting = centres.filter(|centre| {
        let size = pattern.evaluate(centre, 0.0).abs();
        if size.is_normal() {
            (sum, peak) = (sum + size, peak.max(size));
        }
        size.is_normal()
    });
    let span = bounds(acting);
    if (0..3).all(|a| low[a] <= span[0][a] && span[1][a] <= high[a]) {
        return Ok(());
    }
    // In 2D, the force is shared out over the slices in which it acts.
    let depth = if dimension == 2 { (span[1][2] - span[0][2]).max(0.0) + image.finest() } else { 1.0 };
    let most = (sum * volume / depth).min(peak * (0..dimension).map(|a| high[a] - low[a]).product::<f64>());
    check_inside(domain, inside, most, || format!("with {}", describe_bounds(span, dimension)))
}
