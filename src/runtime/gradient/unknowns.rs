//! The images and parameters by which a gradient is taken, and how the materials' fields depend on them.

use base::error::{Error, Result};
use base::readable::number;
use base::sem::Point;
use case::syntax::voxels::Voxels;
use case::syntax::{Mention, User};
use case::{Case, Discretised};
use engine::elasticity::Field;
use engine::elasticity::material::terms::{Elastic, Fibres, Prestress};
use engine::elasticity::material::{FieldSlope, Kind, Material, Medium};
use ndarray::{ArrayD, IxDyn, ShapeBuilder};
use std::sync::Arc;

/// The keys that reach nothing but the stress law.
const KEYS: [&str; 17] = [
    "shear_modulus",
    "young_modulus",
    "shear_speed",
    "viscosity",
    "relaxation.modulus",
    "relaxation.time",
    "storage_modulus",
    "loss_modulus",
    "damping_ratio",
    "springpot.modulus",
    "springpot.viscosity",
    "fibres.shear_modulus",
    "fibres.young_modulus",
    "fibres.direction",
    "prestress",
    "landau_a",
    "stiffening",
];
/// Formulas have their parameters multiplied out, so they are read again with a value that is this share away.
const STEP: f64 = 1e-5;
/// The step from a value of zero, in SI units.
const STEP_FROM_ZERO: f64 = 1e-7;
/// What stands for a zero at which a material would lack a term.
const OFF_ZERO: f64 = 1e-12;

/// An image or a parameter.
pub(super) struct Unknown {
    pub name: String,
    image: Option<Arc<Voxels>>,
    shape: Vec<usize>,
    /// For each field of each material that depends on it, the derivative by its value at the same point.
    rates: Vec<Vec<Option<Field>>>,
    /// Whether the stress of a `preload` depends on it. The `rates` leave that out.
    pub changes_preload: bool,
}

impl Unknown {
    pub fn new(run: &Discretised, name: &str) -> Result<Self> {
        let case = run.case;
        let (image, shape) =
            case.image(name).map_or((None, Vec::new()), |(image, shape)| (Some(image.clone()), shape.into()));
        let value = image.is_none().then(|| case.parameter(name)).transpose()?;
        check_uses(case, name)?;
        let by_image = |material: &Material| {
            material.fields().map(|(_, _, field)| field.by_image.as_ref().and_then(|rate| rate(name))).collect()
        };
        let mut rates = match value {
            Some(value) => by_parameter(case, name, value)?,
            None => case.medium.materials().map(by_image).collect(),
        };
        let computed = run.choices.medium(case);
        for &number in run.choices.thickening.iter().flat_map(|thickening| &thickening.materials) {
            let Some((rates, given)) = rates.get_mut(number).zip(case.medium.materials().nth(number)) else { continue };
            for (rate, _) in rates.iter_mut().zip(given.fields()).filter(|(_, field)| field.0 == Kind::Viscosity) {
                let viscosities = [given, computed.material(number)].map(|material| material.viscosity().clone());
                *rate = rate.take().map(|rate| unless_raised(rate, viscosities));
            }
        }
        let mut this = Self { name: name.into(), image, shape, rates, changes_preload: false };
        this.changes_preload = case.has_preload() && this.enters_preload(&case.medium);
        if this.changes_preload && this.image.is_some() {
            let cause = format!(
                "there is no gradient with respect to the image `{name}`, since it changes the stress that `preload` gives"
            );
            let remedy = "state the `prestress` in place of `preload`, or describe the moduli by parameters";
            return Err(Error::input(cause, remedy));
        }
        Ok(this)
    }

    /// Whether it enters what a static solve reads: a long-time modulus, the fibres or the stated prestress.
    fn enters_preload(&self, medium: &Medium) -> bool {
        medium.materials().enumerate().any(|(number, Material { terms, .. })| {
            let stress = terms.range_of::<Prestress>().take(6);
            let mut columns = terms.range_of::<Elastic>().chain(terms.range_of::<Fibres>()).chain(stress);
            // The density is the first field.
            columns.any(|column| self.enters(number, column + 1))
        })
    }

    pub fn enters(&self, material: usize, field: usize) -> bool {
        self.rates[material][field].is_some()
    }

    /// Whether it enters any field of this kind.
    pub fn enters_any(&self, medium: &Medium, kind: Kind) -> bool {
        let fields = medium.materials().zip(&self.rates).flat_map(|(material, rates)| material.fields().zip(rates));
        fields.into_iter().any(|((own, ..), rate)| own == kind && rate.is_some())
    }

    /// Hands `add` the number of each of its values that a field's slope reaches, x fastest, and that value's slope.
    pub fn distribute(&self, from: &FieldSlope, mut add: impl FnMut(usize, f64)) {
        let Some(rate) = &self.rates[from.material][from.field] else { return };
        let slope = from.slope * rate.at(from.point, 0.0);
        match &self.image {
            Some(image) => image.each_weight(from.point, |voxel, weight| add(voxel, weight * slope)),
            None => add(0, slope),
        }
    }

    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// The slopes in its own shape.
    pub fn shaped(&self, slopes: Vec<f64>) -> Result<ArrayD<f64>> {
        if !slopes.iter().all(|slope| slope.is_finite()) {
            let remedy =
                "keep it away from values at which a formula has no derivative, such as 0 in a root or a power";
            return Err(Error::input(format!("the derivative with respect to `{}` is not finite", self.name), remedy));
        }
        Ok(ArrayD::from_shape_vec(IxDyn(&self.shape).f(), slopes).expect("a slope for each value"))
    }
}

/// A copy of the case, in which the materials have every term that the unknowns may change.
///
/// A loss modulus of exactly zero has no relaxation term, and so nothing to differentiate. A parameter that is zero, and
/// takes a term away by that, is therefore moved off zero by far less than any result shows.
pub(super) fn with_all_terms(case: &Case, wrt: &[&str]) -> Result<Case> {
    let mut case = case.set(&[], &[])?;
    for &name in wrt {
        let is_zero = case.parameters.get(name) == Some(&0.0);
        let Some(Ok(moved)) = is_zero.then(|| case.set(&[(name, &format!("{OFF_ZERO:e}"))], &[])) else { continue };
        let terms = |case: &Case| case.medium.materials().map(|material| material.fields().count()).sum::<usize>();
        let fluids = |case: &Case| case.medium.materials().filter(|material| material.is_fluid()).count();
        if terms(&moved) > terms(&case) && fluids(&moved) == fluids(&case) {
            case = moved;
        }
    }
    Ok(case)
}

/// Whether a parameter is zero, or stands for a zero.
pub(super) fn counts_as_zero(value: f64) -> bool {
    value == 0.0 || value == OFF_ZERO
}

/// Whether the adjoint run gives the derivative by a name.
pub fn has_adjoint(case: &Case, name: &str) -> bool {
    check_uses(case, name).is_ok()
}

/// Refuses a name that reaches anything but the stress law, or reaches that through a comparison, or not at all.
fn check_uses(case: &Case, name: &str) -> Result<()> {
    let (mut names, mut followed, mut is_used) = (vec![name], 0, false);
    while let Some(&next) = names.get(followed) {
        followed += 1;
        for Mention { user, is_compared, place, .. } in case.mentions.iter().filter(|mention| mention.name == next) {
            let through = if next == name { String::new() } else { format!(" through `{next}`") };
            let refuse = |what: String, remedy: &str| {
                Err(Error::input(format!("there is no gradient with respect to `{name}`: {what}{through}"), remedy)
                    .at(place))
            };
            match user {
                User::Key(key) if !KEYS.iter().any(|known| key.starts_with(known)) => {
                    let remedy = "a gradient is by what enters only the materials' moduli, viscosities, relaxation, \
                                  fibres and prestress: give this key a value of its own";
                    return refuse(format!("it enters `{key}`"), remedy);
                }
                _ if *is_compared => {
                    return refuse("it enters a comparison".into(), "use a smooth step, such as `tanh`");
                }
                User::Key(_) => is_used = true,
                User::Parameter(other) if !names.contains(&other.as_str()) => names.push(other),
                User::Parameter(_) => {}
            }
        }
    }
    let unused =
        || Error::input(format!("no material uses `{name}`"), "put it in a modulus, or leave it out of the unknowns");
    is_used.then_some(()).ok_or_else(unused)
}

/// The derivative of a viscosity, which is zero wherever a fluid's was raised from the given one.
fn unless_raised(rate: Field, [given, computed]: [Field; 2]) -> Field {
    let is_kept = move |point: Point| given.at(point, 0.0) == computed.at(point, 0.0);
    let function = move |point: Point, time: f64| if is_kept(point) { rate.at(point, time) } else { 0.0 };
    Field { function: Arc::new(function), constant: None, ..Field::constant(0.0) }
}

/// The fields' derivatives, by a one-sided difference of second order. A value may be at the end of its range, so either
/// side is tried.
fn by_parameter(case: &Case, name: &str, value: f64) -> Result<Vec<Vec<Option<Field>>>> {
    let towards = |step: f64| {
        let [near, far] = [1.0, 2.0].map(|steps| case.set(&[(name, &format!("{:e}", value + steps * step))], &[]));
        let (near, far) = (near.ok()?.medium, far.ok()?.medium);
        let of_material = |number: usize| {
            let [here, near, far] = [&case.medium, &near, &far].map(|medium| medium.material(number));
            let fields = [here, near, far].map(|material| Vec::from_iter(material.fields().map(|(_, _, field)| field)));
            let is_alike =
                fields.iter().all(|other| other.len() == fields[0].len()) && here.is_fluid() == far.is_fluid();
            let rate = |i: usize| difference(fields.each_ref().map(|fields| fields[i].clone()), step);
            is_alike.then(|| (0..fields[0].len()).map(rate).collect::<Option<Vec<_>>>())?
        };
        (0..=case.medium.regions.len()).map(of_material).collect::<Option<Vec<_>>>()
    };
    let step = if counts_as_zero(value) { STEP_FROM_ZERO } else { STEP * value.abs() };
    towards(step).or_else(|| towards(-step)).ok_or_else(|| {
        let cause = format!(
            "there is no gradient with respect to `{name}` at {}, where a material changes its kind",
            number(value)
        );
        Error::input(cause, "start from a value a little above it")
    })
}

/// The derivative of a field that is given at three values a `step` apart, if it changes. `None` if it jumps.
fn difference(fields: [Field; 3], step: f64) -> Option<Option<Field>> {
    let quotient = move |[here, near, far]: [f64; 3]| (4.0 * (near - here) - (far - here)) / (2.0 * step);
    if let [Some(here), Some(near), Some(far)] = fields.each_ref().map(|field| field.constant) {
        let is_smooth = (far - 2.0 * near + here).abs() <= 1e-3 * here.abs() || here == 0.0;
        return is_smooth.then(|| (far != here).then(|| Field::constant(quotient([here, near, far]))));
    }
    let function = move |point: Point, time: f64| quotient(fields.each_ref().map(|field| field.at(point, time)));
    Some(Some(Field { function: Arc::new(function), constant: None, ..Field::constant(0.0) }))
}
