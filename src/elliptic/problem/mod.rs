//! Problems: one elliptic equation, with the units, formulas and parameters of a case.

mod equation;
mod schema;

pub(crate) use equation::{EmbeddedEquation, Equation, HelmholtzEquation, PoissonEquation};
pub(crate) use schema::PoissonMethod;

use base::error::{Error, Place, Result};
use base::readable;
use base::sem::Point;
use case::syntax::formula::Dimension;
use case::syntax::{Document, Scope, Value, overridden};
use engine::elasticity::Field;
use equation::read_field;
use std::path::Path;

/// What a problem file describes, with every key and unit checked.
pub(crate) struct Problem {
    pub equation: Equation,
    /// The real and the imaginary part.
    pub source: [Field; 2],
    pub exact: Option<[Field; 2]>,
    pub probes: Vec<(String, Point)>,
    /// The key that sets the number of unknowns.
    pub size_place: Place,
}

impl Problem {
    /// Reads a problem file. Each override is a parameter's name and its new value.
    pub fn load(path: &Path, overrides: &[(&str, &str)]) -> Result<Self> {
        let original = Document::load(path)?;
        let document = overridden(&original, read_keys(&original)?.common().parameters, overrides)?;
        let keys = read_keys(&document)?;
        let common = keys.common();
        let dimension = common.domain.map_or(Ok(2), |node| document.read(node).map(|domain| domain.axes().len()))?;
        let scope = Scope::new(&document, dimension, common.parameters)?;
        let (equation, size_place) = Equation::read(&scope, &keys)?;
        let complex = |[re, im]: [Option<Value>; 2], key: &str| {
            Ok([read_field(&scope, re, key, 0.0)?, read_field(&scope, im, &format!("{key}_im"), 0.0)?])
        };
        Ok(Self {
            source: complex(common.source, "source")?,
            exact: common.exact.iter().any(Option::is_some).then(|| complex(common.exact, "exact")).transpose()?,
            probes: read_probes(&scope, common.probes, &equation)?,
            equation,
            size_place,
        })
    }
}

fn read_keys(document: &Document) -> Result<schema::ProblemKind> {
    document.read(document.root()).map_err(|error| {
        if document.first_line().is_some_and(|line| !line.starts_with('(')) {
            return error;
        }
        Error::input(
            format!("{} names no kind of problem", document.path.display()),
            "start it with `Poisson(`, `Helmholtz(` or `Embedded(`; a case of waves is for `elastofft run`",
        )
    })
}

fn read_probes(scope: &Scope, probes: &schema::Probes, equation: &Equation) -> Result<Vec<(String, Point)>> {
    let read = |(name, _, node): (String, _, _)| {
        let point = scope.point(node, &name, Dimension::Length)?;
        if equation.contains(point) {
            return Ok((name, point));
        }
        let [low, high] = [0, 1].map(|end| equation.extent().iter().map(|ends| ends[end]).collect::<Vec<_>>());
        let [at, low, high] = [&point[..scope.dimension], &low, &high].map(readable::point);
        Err(scope.document.refuse(
            node,
            format!("probe `{name}` at {at} is outside the domain"),
            format!("the domain lies between {low} and {high}: check the signs and the units"),
        ))
    };
    scope.document.named(probes)?.into_iter().map(read).collect()
}
