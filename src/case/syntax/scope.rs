//! Turns a document's values into numbers and fields, given its parameters.

use super::document::{Document, Node};
use super::files::Files;
use super::formula::{self, Binary, Dimension, Expr, Fault, Names, Quantity, Tape, Variable};
use super::mention::{Mention, User};
use super::spelling::nearest;
use super::value::{Components, Value};
use super::voxels::Sampling;
use base::error::{Error, Result};
use base::readable::{self, AXES};
use base::sem::{Lattice, Point};
use base::warning::Warning;
use engine::elasticity::{Field, Sign};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

const LONGEST_NAME: usize = 100;

/// What a value may depend on.
#[derive(Clone, Copy, PartialEq)]
pub enum Uses {
    Nothing,
    Space,
    Time,
    SpaceAndTime,
}

/// A formula with its key and place.
#[derive(Clone)]
pub struct Formula {
    pub expr: Expr,
    key: String,
    place: Option<base::error::Place>,
}

impl Formula {
    pub fn number(value: f64) -> Self {
        Self { expr: Expr::Number(value), key: "a default".into(), place: None }
    }

    /// Another formula that answers to this one's key and place.
    pub fn with(&self, expr: Expr) -> Self {
        Self { expr, ..self.clone() }
    }

    pub fn field(&self) -> Field {
        let (expr, enclosed) = (self.expr.clone(), self.expr.clone());
        let function = Arc::new(move |point: Point, time| expr.evaluate(&point, time));
        let tape = Tape::new([&self.expr]);
        let tabulator = move |lattice: Lattice, time: f64, values: &mut [f64]| {
            tape.evaluate_on(lattice, time, values.as_chunks_mut().0);
        };
        let formula = self.clone();
        let by_image = move |name: &str| {
            let rate = formula.expr.derivative_by(&|leaf| matches!(leaf, Expr::Image(image) if image.name == name));
            (rate != Expr::Number(0.0)).then(|| formula.with(rate).field())
        };
        Field {
            function,
            by_image: Some(Arc::new(by_image)),
            tabulator: Some(Arc::new(tabulator)),
            bounds: Some(Arc::new(move |coordinates| enclosed.enclose(coordinates))),
            constant: self.expr.constant(),
            key: self.key.clone(),
            place: self.place.clone(),
            nan_image: self.expr.images().find(|image| image.nan_voxels > 0).map(|image| image.name.clone()),
        }
    }
}

/// A document with its parameters worked out.
pub struct Scope<'a> {
    pub document: &'a Document,
    /// The number of coordinates.
    pub dimension: usize,
    /// The parameters, and the images once they are read.
    pub parameters: HashMap<String, Quantity>,
    /// The files that have been named so far.
    pub files: Files,
    /// What has been read so far that is allowed, but looks like a slip.
    pub warnings: RefCell<Vec<Warning>>,
    /// The uses of parameters and images so far.
    pub mentions: Rc<RefCell<Vec<Mention>>>,
    /// Whether any value so far is a number with a unit, other than an angle.
    pub has_units: Cell<bool>,
}

impl<'a> Scope<'a> {
    /// A scope in which nothing is defined yet.
    pub(super) fn empty(document: &'a Document, dimension: usize) -> Self {
        let (parameters, files, warnings, mentions, has_units) = Default::default();
        Self { document, dimension, parameters, files, warnings, mentions, has_units }
    }

    /// This scope with three coordinates.
    pub fn in_3d(&self) -> Self {
        Self { parameters: self.parameters.clone(), mentions: self.mentions.clone(), ..Self::empty(self.document, 3) }
    }

    /// Gives an image its name in formulas.
    pub(crate) fn define(&mut self, name: String, image: Expr) {
        self.parameters.insert(name, image.into());
    }

    /// Refuses a name that formulas could not use.
    pub(crate) fn check_name(&self, name: &str) -> Result<()> {
        let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        if formula::is_reserved(name) || self.parameters.contains_key(name) {
            Err(Error::input(format!("`{name}` already has a meaning in formulas"), "choose another name"))
        } else if !is_word {
            let remedy = "use letters, digits and `_`, and start with a letter";
            Err(Error::input(format!("`{name}` cannot be a name"), remedy))
        } else if name.chars().count() > LONGEST_NAME {
            Err(Error::input(format!("this name is longer than {LONGEST_NAME} characters"), "shorten it"))
        } else {
            Ok(())
        }
    }

    /// Keeps a warning, unless it has been given at another place.
    pub fn warn(&self, warning: Warning) {
        if !self.warnings.borrow().iter().any(|known| known.cause() == warning.cause()) {
            self.warnings.borrow_mut().push(warning);
        }
    }

    pub fn parse(
        &self,
        value: Value,
        variables: &[(&str, Variable)],
        user: User,
    ) -> Result<std::result::Result<Quantity, Fault>> {
        match self.document.read(value)?.0 {
            ron::Value::String(text) => {
                let parsed = formula::parse_with_uses(&text, Names { variables, parameters: &self.parameters });
                Ok(parsed.map(|(quantity, uses)| {
                    self.note(value, user, uses);
                    if quantity.dimension.is_some_and(|dimension| dimension != Dimension::Angle) {
                        self.has_units.set(true);
                    }
                    quantity
                }))
            }
            // ron would round a decimal that fits an f32.
            ron::Value::Number(number) => {
                let text = self.document.text[self.document.span(value)].replace('_', "");
                Ok(Ok(Expr::Number(text.parse().unwrap_or(number.into_f64())).into()))
            }
            _ => Err(self.document.refuse(
                value,
                "expected a number, or a formula in quotes",
                "write 2000, \"2 kPa\" or \"2 * G\"",
            )),
        }
    }

    fn note(&self, value: Value, user: User, mut uses: Vec<(&str, bool)>) {
        uses.sort_unstable();
        uses.dedup();
        let Some(place) = (!uses.is_empty()).then(|| self.document.place(value)) else { return };
        let mention = |(name, is_compared): (&str, bool)| Mention {
            name: name.into(),
            user: user.clone(),
            is_compared,
            place: place.clone(),
        };
        self.mentions.borrow_mut().extend(uses.into_iter().map(mention));
    }

    /// A formula's fault as an error. An unknown name may be a slip for one of `names`.
    pub fn locate<'n>(&self, value: Value, fault: Fault, names: impl Iterator<Item = &'n str>) -> Error {
        let known = names.chain(formula::constants_and_functions().map(|name| name as &str));
        let remedy = match fault.unknown.and_then(|name| nearest(&name, known)) {
            Some(known) => format!("did you mean `{known}`? Otherwise define it in `parameters`"),
            None => fault.remedy,
        };
        let span = self.document.span(value);
        let text = &self.document.text[span.clone()];
        let within = if text.starts_with('"') && !text.contains('\\') { 1 + fault.offset } else { 0 };
        Error::input(fault.cause, remedy).at(&self.document.place_at(span.start + within))
    }

    /// A formula of these variables, whose unit must suit `dimension`.
    pub fn formula_of(
        &self,
        value: Value,
        key: &str,
        dimension: Dimension,
        variables: &[(&str, Variable)],
    ) -> Result<Formula> {
        let names = self.parameters.keys().map(String::as_str).chain(variables.iter().map(|variable| variable.0));
        let quantity =
            self.parse(value, variables, User::Key(key.into()))?.map_err(|fault| self.locate(value, fault, names))?;
        if let Some(found) = quantity.dimension.filter(|&found| found != dimension && dimension != Dimension::Any) {
            let units = dimension.units().join(", ");
            let remedy = if units.is_empty() {
                "remove the unit".into()
            } else {
                format!("use {units}, or a plain number in SI units")
            };
            return Err(self.document.refuse(
                value,
                format!("`{key}` is {}, but this is {}", dimension.name(), found.name()),
                remedy,
            ));
        }
        let is_field = variables.iter().any(|&(_, variable)| variable != Variable::Time);
        check_image_use(self, value, key, &quantity.expr, is_field)?;
        if let Expr::Image(image) = &quantity.expr
            && let Some(unscaled) = image.unscaled.as_ref().filter(|_| dimension != Dimension::Number)
        {
            let cause =
                format!("`{key}` is in SI units, but the header of image `{}` says it is {}", image.name, unscaled.how);
            return Err(self.document.refuse(value, cause, format!("write \"{}\"", unscaled.formula)));
        }
        let formula = Formula { expr: quantity.expr, key: key.into(), place: Some(self.document.place(value)) };
        if formula.expr.constant().is_some() {
            formula.field().checked([0.0; 3], 0.0, Sign::Any)?;
        }
        Ok(formula)
    }

    pub fn formula(&self, value: Value, key: &str, dimension: Dimension, uses: Uses) -> Result<Formula> {
        let space = AXES.into_iter().zip((0..self.dimension).map(Variable::Space));
        let mut variables: Vec<_> = space.filter(|_| matches!(uses, Uses::Space | Uses::SpaceAndTime)).collect();
        variables.extend(matches!(uses, Uses::Time | Uses::SpaceAndTime).then_some(("t", Variable::Time)));
        self.formula_of(value, key, dimension, &variables)
    }

    /// A constant.
    pub fn number(&self, value: Value, key: &str, dimension: Dimension, sign: Sign) -> Result<f64> {
        self.formula(value, key, dimension, Uses::Nothing)?.field().checked([0.0; 3], 0.0, sign)
    }

    pub fn optional(&self, value: Option<Value>, key: &str, dimension: Dimension, sign: Sign) -> Result<Option<f64>> {
        value.map(|value| self.number(value, key, dimension, sign)).transpose()
    }

    /// A whole number within `range`.
    pub fn whole(&self, value: Value, key: &str, range: RangeInclusive<usize>) -> Result<usize> {
        let number = self.number(value, key, Dimension::Number, Sign::Any)?;
        if (number - number.round()).abs() <= 1e-9
            && number.round() >= 0.0
            && range.contains(&(number.round() as usize))
        {
            return Ok(number.round() as usize);
        }
        let remedy = format!("it must be a whole number from {} to {}", range.start(), readable::count(*range.end()));
        Err(self.document.refuse(value, format!("`{key}` is {number}"), remedy))
    }

    /// The components that are given. Beyond the dimension, only zero is.
    pub fn components(
        &self,
        node: Node<Components>,
        key: &str,
        dimension: Dimension,
        uses: Uses,
    ) -> Result<[Option<Formula>; 3]> {
        let Components { x, y, z } = self.document.read(node)?;
        let mut formulas = [const { None }; 3];
        for (a, (name, value)) in [("x", x), ("y", y), ("z", z)].into_iter().enumerate() {
            let Some(value) = value else { continue };
            let formula = self.formula(value, &format!("{key}.{name}"), dimension, uses)?;
            if a < self.dimension {
                formulas[a] = Some(formula);
            } else if formula.expr.constant() != Some(0.0) {
                let cause = format!("`{key}` has a {name} component, but the domain has no {name} axis");
                return Err(self.document.refuse(value, cause, format!("remove it, or add `{name}` to `domain`")));
            }
        }
        Ok(formulas)
    }

    /// A vector of formulas, whose omitted components are zero.
    pub fn vector(&self, node: Node<Components>, key: &str, dimension: Dimension, uses: Uses) -> Result<[Formula; 3]> {
        let zero = || Formula { place: Some(self.document.place(node)), ..Formula::number(0.0) };
        Ok(self.components(node, key, dimension, uses)?.map(|formula| formula.unwrap_or_else(zero)))
    }

    /// A constant point or vector.
    pub fn point(&self, node: Node<Components>, key: &str, dimension: Dimension) -> Result<Point> {
        Ok(self.vector(node, key, dimension, Uses::Nothing)?.map(|formula| formula.expr.evaluate(&[0.0; 3], 0.0)))
    }
}

/// Refuses an image in a value that is not a field, and warns of labels that are interpolated.
fn check_image_use(scope: &Scope, value: Value, key: &str, expr: &Expr, is_field: bool) -> Result<()> {
    if let Some(image) = expr.images().next().filter(|_| !is_field) {
        let cause = format!("`{key}` cannot vary in space, but `{}` is an image", image.name);
        return Err(scope.document.refuse(value, cause, "use a number or a parameter"));
    }
    for part in expr.parts() {
        let Expr::Binary(Binary::Equal | Binary::NotEqual, sides) = part else { continue };
        for side in sides.iter() {
            if let Expr::Image(image) = side
                && image.sampling == Sampling::Linear
            {
                let cause = format!(
                    "image `{}` is compared as if it held labels, but is interpolated between them",
                    image.name
                );
                let warning = Warning::new("interpolated-labels", cause, "give it `sampling: Nearest`");
                scope.warn(warning.at(&scope.document.place(value)));
            }
        }
    }
    Ok(())
}
