//! `time` and `penalty`: the scheme and its step.

use crate::schema::timing::{self as schema, Form, Transform};
use crate::syntax::formula::Dimension;
use crate::syntax::{Node, Scope, Value};
use base::error::{Error, Place, Result};
use base::readable::{self, quantity};
use engine::elasticity::material::Medium;
use engine::elasticity::{Domain, Sign, Wall};
use engine::stepping::{MOST_PASSES, Scheme};

const MOST_STEPS: usize = 1_000_000_000;
const DEFAULT_COURANT: f64 = 0.9;

/// How a case steps.
pub struct Timing {
    pub end: f64,
    /// The change of the grids' amplitudes in a period, below which the run ends sooner.
    pub steady: Option<(f64, Place)>,
    pub scheme: Scheme,
    /// Where the case gives the scheme's order, if it does.
    pub order_place: Option<Place>,
    /// What multiplies the penalty's c.
    pub penalty_scale: f64,
    /// The penalty's passes, if the case gives them.
    pub passes: Option<usize>,
    /// Whether every axis of the Poisson solve that has an FFT takes it.
    pub prefers_fft: bool,
    pub step: Option<(f64, Place)>,
    pub courant: f64,
    /// The step that was chosen for the run which this one resumes, or is compared with.
    pub resumed_step: Option<f64>,
    place: Place,
}

impl Timing {
    pub fn read(
        scope: &Scope,
        node: Node<schema::Time>,
        penalty: Option<Node<schema::Penalty>>,
        domain: &Domain,
        medium: &Medium,
        is_driven: bool,
    ) -> Result<Self> {
        let (document, time) = (scope.document, scope.document.read(node)?);
        let schema::Penalty { form, scale, passes, transform } =
            penalty.map_or(Ok(schema::Penalty::default()), |node| document.read(node))?;
        let form = form.unwrap_or(Form::Predictor);
        let scheme = read_scheme(scope, time.order, form, domain, medium)?;
        if let Some(node) = penalty.filter(|_| form == Form::Conservative && is_driven) {
            let cause = "the conservative penalty has no scheme for a `Driven` wall or region: it would meet that motion a step late";
            return Err(document.refuse(node, cause, "use `form: Predictor`"));
        }
        let penalty_scale = read_penalty_scale(scope, scale)?;
        let courant = read_courant(scope, &time)?;
        let step = scope.optional(time.step, "step", Dimension::Time, Sign::Positive)?;
        let timing = Self {
            end: scope.number(time.end, "end", Dimension::Time, Sign::Positive)?,
            steady: time.steady.map(|value| read_steady(scope, value)).transpose()?,
            scheme,
            order_place: time.order.map(|value| document.place(value)),
            penalty_scale,
            passes: passes.map(|value| read_passes(scope, value, form)).transpose()?,
            prefers_fft: transform == Some(Transform::Fft),
            step: step.zip(time.step.map(|value| document.place(value))),
            courant,
            resumed_step: None,
            place: document.place(time.end),
        };
        step.map(|step| timing.count(step)).transpose()?;
        Ok(timing)
    }

    /// Whether `time` demands the scheme that takes no viscosity.
    pub(crate) fn asks_for_fourth_order(scope: &Scope, node: Node<schema::Time>) -> Result<bool> {
        let order = scope.optional(scope.document.read(node)?.order, "order", Dimension::Number, Sign::Any)?;
        Ok(order.is_some_and(|order| order > 3.0))
    }

    /// Refuses `steady` in a case that has no amplitudes to judge it by.
    pub(super) fn check_steady(&self, has_harmonic: bool) -> Result<()> {
        let Some((_, place)) = self.steady.as_ref().filter(|_| !has_harmonic) else { return Ok(()) };
        let remedy = "add a grid with `harmonic` to `output`, or remove `steady`";
        Err(Error::input("`steady` watches the grids' harmonic amplitudes, but there are none", remedy).at(place))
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

/// The scheme of the given `order`. By default it is of fourth order wherever the whole method then is.
fn read_scheme(scope: &Scope, order: Option<Value>, form: Form, domain: &Domain, medium: &Medium) -> Result<Scheme> {
    let second_order = match form {
        Form::Predictor => Scheme::Predictor,
        Form::Conservative => Scheme::Conservative,
    };
    let obstacle = obstacle_to_fourth_order(form, domain, medium);
    let Some(value) = order else {
        let has_mirrors_only =
            !medium.has_held_regions() && domain.faces().all(|(_, wall)| matches!(wall, Wall::Slip | Wall::Periodic));
        let is_plain_box =
            has_mirrors_only && domain.map.is_none() && medium.is_uniform(|material| Some(&material.density));
        return Ok(if is_plain_box && obstacle.is_none() { Scheme::FourthOrder } else { second_order });
    };
    let order = scope.number(value, "order", Dimension::Number, Sign::Any)?;
    if (order - 2.0).abs() <= 1e-9 {
        Ok(second_order)
    } else if (order - 4.0).abs() > 1e-9 {
        Err(scope.document.refuse(value, format!("there is no time scheme of order {order}"), "use 2 or 4"))
    } else if let Some(obstacle) = obstacle {
        let cause =
            format!("the fourth-order scheme is for elastic media and the predictor, but the case has {obstacle}");
        Err(scope.document.refuse(value, cause, "use `order: 2`"))
    } else {
        Ok(Scheme::FourthOrder)
    }
}

/// What the case has that the fourth-order scheme cannot take.
fn obstacle_to_fourth_order(form: Form, domain: &Domain, medium: &Medium) -> Option<&'static str> {
    if medium.is_viscous() {
        Some("viscosity")
    } else if medium.relaxation_terms() > 0 {
        Some("relaxation")
    } else if domain.has(Wall::Absorbing) {
        Some("absorbing walls, whose layers are viscous")
    } else if form == Form::Conservative {
        Some("the conservative penalty")
    } else {
        None
    }
}

fn read_steady(scope: &Scope, value: Value) -> Result<(f64, Place)> {
    let share = scope.number(value, "steady", Dimension::Number, Sign::Positive)?;
    if share >= 1.0 {
        let remedy = "it is the share by which the amplitudes may change in a period: try 1e-3";
        return Err(scope.document.refuse(value, format!("`steady` is {}", readable::number(share)), remedy));
    }
    Ok((share, scope.document.place(value)))
}

fn read_penalty_scale(scope: &Scope, value: Option<Value>) -> Result<f64> {
    let Some(value) = value else { return Ok(1.0) };
    let scale = scope.number(value, "scale", Dimension::Number, Sign::Positive)?;
    if scale < 1.0 {
        return Err(scope.document.refuse(value, format!("a penalty scale of {scale} is unstable"), "use 1 or more"));
    }
    Ok(scale)
}

fn read_passes(scope: &Scope, value: Value, form: Form) -> Result<usize> {
    let passes = scope.whole(value, "passes", 1..=MOST_PASSES)?;
    if passes > 1 && form == Form::Conservative {
        let remedy = "remove `passes`, or use `form: Predictor`";
        return Err(scope.document.refuse(value, "the conservative penalty has only one pass", remedy));
    }
    Ok(passes)
}

fn read_courant(scope: &Scope, time: &schema::Time) -> Result<f64> {
    let Some(value) = time.courant else { return Ok(DEFAULT_COURANT) };
    let courant = scope.number(value, "courant", Dimension::Number, Sign::Positive)?;
    if time.step.is_some() {
        Err(scope.document.refuse(value, "`step` and `courant` are both given", "keep one"))
    } else if courant > 1.0 {
        let remedy = "it is the share of the stable step: use at most 1";
        Err(scope.document.refuse(value, format!("a `courant` of {courant} is unstable"), remedy))
    } else {
        Ok(courant)
    }
}
