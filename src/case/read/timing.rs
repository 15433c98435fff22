//! `time` and `penalty`: the scheme and its step.

use crate::case::schema::timing::{self as schema, Form};
use crate::case::syntax::formula::Dimension;
use crate::case::syntax::{Node, Scope};
use crate::elasticity::material::Medium;
use crate::elasticity::{Domain, Sign, Wall};
use crate::error::{Error, Place, Result};
use crate::readable::{self, quantity};
use crate::stepping::Scheme;

const MOST_STEPS: usize = 1_000_000_000;

/// How a case steps.
pub(crate) struct Timing {
    pub end: f64,
    pub scheme: Scheme,
    /// What multiplies the penalty's c.
    pub penalty_scale: f64,
    pub step: Option<(f64, Place)>,
    pub courant: f64,
    place: Place,
}

impl Timing {
    pub(crate) fn read(
        scope: &Scope,
        node: Node<schema::Time>,
        penalty: Option<Node<schema::Penalty>>,
        domain: &Domain,
        medium: &Medium,
    ) -> Result<Self> {
        let (document, time) = (scope.document, scope.document.read(node)?);
        let schema::Penalty { form, scale } =
            penalty.map_or(Ok(schema::Penalty::default()), |node| document.read(node))?;
        let conservative = form == Some(Form::Conservative);
        let obstacles = [
            (medium.is_viscous(), "viscosity"),
            (medium.relaxation_terms() > 0, "relaxation"),
            (domain.has(Wall::Absorbing), "absorbing walls, whose layers are viscous"),
            (conservative, "the conservative penalty"),
        ];
        let obstacle = obstacles.into_iter().find(|obstacle| obstacle.0).map(|obstacle| obstacle.1);
        let fourth = match time.order {
            None => {
                let mirrors = domain.faces().all(|(_, wall)| matches!(wall, Wall::Slip | Wall::Periodic));
                obstacle.is_none()
                    && mirrors
                    && domain.map.is_none()
                    && medium.is_uniform(|material| Some(&material.density))
            }
            Some(value) => match (scope.number(value, "order", Dimension::Number, Sign::Any)?, obstacle) {
                (order, _) if (order - 2.0).abs() <= 1e-9 => false,
                (order, _) if (order - 4.0).abs() > 1e-9 => {
                    return Err(document.refuse(
                        value,
                        format!("there is no time scheme of order {order}"),
                        "use 2 or 4",
                    ));
                }
                (_, Some(obstacle)) => {
                    let cause = format!(
                        "the fourth-order scheme is for elastic media and the predictor, but the case has {obstacle}"
                    );
                    return Err(document.refuse(value, cause, "use `order: 2`"));
                }
                _ => true,
            },
        };
        if let Some(node) = penalty.filter(|_| conservative && domain.has(Wall::Driven)) {
            let cause = "the conservative penalty has no scheme for a `Driven` wall: it would meet the wall's motion a step late";
            return Err(document.refuse(node, cause, "use `form: Predictor`"));
        }

        let penalty_scale = scope.optional(scale, "scale", Dimension::Number, Sign::Positive)?.unwrap_or(1.0);
        if let Some(value) = scale.filter(|_| penalty_scale < 1.0) {
            return Err(document.refuse(
                value,
                format!("a penalty scale of {penalty_scale} is unstable"),
                "use 1 or more",
            ));
        }
        let courant = scope.optional(time.courant, "courant", Dimension::Number, Sign::Positive)?.unwrap_or(0.9);
        match time.courant {
            Some(value) if time.step.is_some() => {
                return Err(document.refuse(value, "`step` and `courant` are both given", "keep one"));
            }
            Some(value) if courant > 1.0 => {
                return Err(document.refuse(
                    value,
                    format!("a `courant` of {courant} is unstable"),
                    "it is the share of the stable step: use at most 1",
                ));
            }
            _ => {}
        }
        let step = scope.optional(time.step, "step", Dimension::Time, Sign::Positive)?;
        let timing = Self {
            end: scope.number(time.end, "end", Dimension::Time, Sign::Positive)?,
            scheme: [[Scheme::Predictor, Scheme::FourthOrder], [Scheme::Conservative; 2]][usize::from(conservative)]
                [usize::from(fourth)],
            penalty_scale,
            step: step.zip(time.step.map(|value| document.place(value))),
            courant,
            place: document.place(time.end),
        };
        step.map(|step| timing.count(step)).transpose()?;
        Ok(timing)
    }

    /// How the step is chosen, as in `courant: 0.9`.
    pub fn pace(&self) -> String {
        self.step.as_ref().map_or(format!("courant: {}", self.courant), |(step, _)| format!("step: {step:e}"))
    }

    /// The number of steps of at most this length, within the limit.
    pub fn count(&self, wanted: f64) -> Result<usize> {
        let steps = (self.end / wanted - 1e-9).ceil().max(1.0);
        if steps > MOST_STEPS as f64 {
            let cause = format!(
                "{} would take {} steps of {}",
                quantity(self.end, "s"),
                readable::number(steps),
                quantity(wanted, "s")
            );
            let remedy = format!(
                "the limit is {}: check the units of `end`, the lengths and the moduli",
                readable::count(MOST_STEPS)
            );
            return Err(Error::input(cause, remedy).at(&self.place));
        }
        Ok(steps as usize)
    }
}
