//! `sources` and their pulses, and the loads that they become.

use super::document::Node;
use super::formula::{Binary, Dimension, Expr, Unary, Variable};
use super::geometry::describe_extent;
use super::schema;
use super::scope::{Formula, Scope, Uses};
use crate::elasticity::{Load, Model, Sign, integration};
use crate::error::{Error, Place, Result};
use crate::readable;
use crate::sem::Point;
use crate::stepping::{MovingForce, Pulse, Signal, SteadyForce};

/// A Gaussian with less than this share inside the domain is refused.
const LEAST_INSIDE: f64 = 0.01;

/// exp(−Σ (distance / width)²) over the axes that have a width.
#[derive(Clone, Copy)]
pub(super) struct Bell {
    pub centre: Point,
    pub widths: [Option<f64>; 3],
}

/// A force density, perhaps times a [`Bell`], times a signal.
pub(super) struct Source {
    pub force: [Formula; 3],
    pub bell: Option<Bell>,
    pub signal: Signal,
    pub place: Place,
}

pub(super) fn read_signal(scope: &Scope, node: Option<Node<schema::Pulse>>) -> Result<Signal> {
    let Some(node) = node else { return Ok(Signal::default()) };
    let time = |value, key: &str, sign: Sign| scope.optional(value, key, Dimension::Time, sign);
    let hertz = |value| scope.number(value, "frequency", Dimension::Frequency, Sign::Positive);
    Ok(Signal(vec![match scope.document.read(node)? {
        schema::Pulse::Rect { start, duration, count, period } => {
            let duration = scope.number(duration, "duration", Dimension::Time, Sign::Positive)?;
            let count = count.map_or(Ok(1), |count| scope.whole(count, "count", 1..=1_000_000))?;
            let period = match time(period, "period", Sign::Positive)? {
                None if count > 1 => {
                    return Err(scope.document.refuse(
                        node,
                        "a train of pulses has no `period`",
                        "add the time from one start to the next",
                    ));
                }
                Some(period) if count > 1 && period < duration => {
                    return Err(scope.document.refuse(
                        node,
                        "the pulses overlap",
                        "`period` must be at least `duration`",
                    ));
                }
                period => period.unwrap_or(duration),
            };
            Pulse::Rect { start: time(start, "start", Sign::NotNegative)?.unwrap_or(0.0), duration, count, period }
        }
        schema::Pulse::Sine { frequency, ramp, cycles } => {
            let (frequency, cycles) =
                (hertz(frequency)?, scope.optional(cycles, "cycles", Dimension::Number, Sign::Positive)?);
            Pulse::Sine {
                frequency,
                ramp: time(ramp, "ramp", Sign::NotNegative)?.unwrap_or(0.0),
                end: cycles.unwrap_or(f64::INFINITY) / frequency,
            }
        }
        schema::Pulse::Ricker { frequency, delay } => {
            let frequency = hertz(frequency)?;
            // By default it starts from 10⁻⁸ of its peak.
            Pulse::Ricker { frequency, delay: time(delay, "delay", Sign::NotNegative)?.unwrap_or(1.5 / frequency) }
        }
        schema::Pulse::Formula(value) => {
            Pulse::Formula(scope.formula(value, "pulse", Dimension::Number, Uses::Time)?.field())
        }
    }]))
}

pub(super) fn read_source(scope: &Scope, node: Node<schema::Source>) -> Result<Source> {
    let (force, pulse, bell) = match scope.document.read(node)? {
        schema::Source::Force { force, pulse } => (force, pulse, None),
        schema::Source::Gaussian { centre, width, force, pulse } => {
            let centre = centre.map_or(Ok([0.0; 3]), |centre| scope.point(centre, "centre", Dimension::Length))?;
            let widths = scope.components(width, "width", Dimension::Length, Uses::Nothing)?;
            let [x, y, z] =
                widths.map(|width| width.map(|width| width.field().checked([0.0; 3], 0.0, Sign::Positive)).transpose());
            (force, pulse, Some(Bell { centre, widths: [x?, y?, z?] }))
        }
    };
    let force = scope.vector(force, "force", Dimension::ForceDensity, Uses::SpaceAndTime)?;
    Ok(Source { force, bell, signal: read_signal(scope, pulse)?, place: scope.document.place(node) })
}

impl Bell {
    fn expr(&self) -> Expr {
        let square = |a: usize| {
            let distance = Expr::Variable(Variable::Space(a)) - Expr::Number(self.centre[a]);
            Some(Binary::Power.of(distance / Expr::Number(self.widths[a]?), Expr::Number(2.0)))
        };
        Unary::Exp.of((0..3).filter_map(square).fold(Expr::Number(0.0), |sum, square| sum - square))
    }

    fn feature(&self) -> Option<(Point, f64)> {
        Some((self.centre, self.widths.into_iter().flatten().reduce(f64::min)?))
    }
}

impl Source {
    /// Adds this source's loads. Each term of the form f(x) g(t) is integrated once.
    pub fn add_to(&self, model: &Model, steady: &mut Vec<SteadyForce>, moving: &mut Vec<MovingForce>) -> Result<()> {
        let domain = &model.domain;
        let shape = self.bell.map_or(Expr::Number(1.0), |bell| bell.expr());
        let weak = |formula: Formula| {
            integration::weak_load(domain, &formula.field(), self.bell.and_then(|bell| bell.feature()))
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
                let values = weak(self.force[0].with(shape.clone()))?;
                (values.iter().sum(), Load::nodal(model, direction, values))
            };
            self.check_inside(model, bell, inside)?;
            steady.push(SteadyForce { load, signal: self.signal.clone() });
        }
        for (component, formula) in self.force.iter().enumerate() {
            if constant[component].is_some_and(|value| value == 0.0 || self.bell.is_some()) {
                continue;
            }
            let Some(terms) = formula.expr.separate() else {
                let density = formula.with(formula.expr.clone() * shape.clone()).field();
                model.sample(|point, is_inner| {
                    if is_inner { density.checked(point, 0.0, Sign::Any).map(|_| point) } else { Ok(point) }
                })?;
                moving.push(MovingForce { component, density, signal: self.signal.clone() });
                continue;
            };
            for (space, time) in terms {
                let mut signal = self.signal.clone();
                signal.0.extend((time != Expr::Number(1.0)).then(|| Pulse::Formula(formula.with(time).field())));
                let direction = std::array::from_fn(|a| f64::from(a == component));
                steady.push(SteadyForce {
                    load: Load::nodal(model, direction, weak(formula.with(space * shape.clone()))?),
                    signal,
                });
            }
        }
        Ok(())
    }

    /// Refuses a bell whose integral over the domain, `inside`, is almost nothing.
    fn check_inside(&self, model: &Model, bell: Bell, inside: f64) -> Result<()> {
        let ([low, high], dimension) = (model.domain.extent(), model.domain.dimension());
        let span = |a: usize| {
            (high[a] - low[a]).min(bell.widths[a].map_or(f64::INFINITY, |width| width * std::f64::consts::PI.sqrt()))
        };
        if inside >= LEAST_INSIDE * (0..dimension).map(span).product::<f64>() {
            return Ok(());
        }
        let cause = format!(
            "almost none of the source at {} lies inside the domain",
            readable::point(&bell.centre[..dimension])
        );
        Err(Error::input(
            cause,
            format!("the domain has {}: check the signs and the units", describe_extent(&model.domain)),
        )
        .at(&self.place))
    }
}
