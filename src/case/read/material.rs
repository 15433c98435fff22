//! `material` and `regions`.

use super::shapes::read_shape;
use crate::case::schema::material::{self as schema, Inheritable};
use crate::case::syntax::formula::{Dimension, Expr, Unary};
use crate::case::syntax::{Formula, Node, Scope, Uses, Value};
use crate::elasticity::material::{Fibres, Material, Medium, Region, Relaxation};
use crate::elasticity::{Domain, Field, Sign};
use crate::error::Result;
use crate::sem::{Point, indices};

const DEFAULT_DENSITY: f64 = 1000.0;
const MOST_TERMS: usize = 64;
const MOST_REGIONS: usize = 1000;

/// How a material gives its stiffness.
#[derive(Clone)]
enum Stiffness {
    Modulus(Formula),
    Speed(Formula),
}

/// The fibres' keys. An omitted modulus is that of isotropic tissue.
#[derive(Clone)]
struct FibreKeys {
    direction: [Formula; 3],
    shear_modulus: Option<Formula>,
    young_modulus: Option<Formula>,
}

/// A material's keys, from which a region takes those that it omits.
#[derive(Clone)]
struct Keys {
    stiffness: Stiffness,
    density: Formula,
    viscosity: Formula,
    relaxation: Vec<Relaxation>,
    fibres: Option<FibreKeys>,
}

pub(crate) fn read_medium(
    scope: &Scope,
    domain: &Domain,
    material: Node<schema::Material>,
    regions: &[Node<schema::Region>],
) -> Result<Medium> {
    let background = Keys::read(scope, domain, material, None)?;
    if let Some(&extra) = regions.get(MOST_REGIONS) {
        let cause = format!("there are more than {MOST_REGIONS} regions");
        return Err(scope.document.refuse(extra, cause, "describe them by a formula, in `Where`"));
    }
    let read_region = |&node: &Node<schema::Region>| {
        let region = scope.document.read(node)?;
        let shape = read_shape(scope, region.shape)?;
        let mut keys = Keys::read(scope, domain, region.material, Some(&background))?;
        let material = keys.material();
        let given = scope.document.read(region.material)?;
        if matches!(given.relaxation, Inheritable::Removed) {
            keys.relaxation.clone_from(&background.relaxation);
        }
        keys.fibres = keys.fibres.or(background.fibres.clone());
        Ok(Region { shape, material, released_material: keys.material() })
    };
    let regions = regions.iter().map(read_region).collect::<Result<_>>()?;
    Ok(Medium { background: background.material(), regions, mixes_as_released: false })
}

impl Keys {
    fn read(scope: &Scope, domain: &Domain, node: Node<schema::Material>, background: Option<&Self>) -> Result<Self> {
        let given = scope.document.read(node)?;
        let own_stiffness = read_stiffness(scope, node, &given)?;
        let is_fluid = matches!(&own_stiffness, Some(Stiffness::Modulus(formula) | Stiffness::Speed(formula)) if formula.expr.constant() == Some(0.0));
        let stiffness = own_stiffness.or(background.map(|keys| keys.stiffness.clone()));
        let density = match given.density {
            Some(value) => read_property(scope, value, "density", Dimension::Density, Sign::Positive)?,
            None => background.map_or(Formula::number(DEFAULT_DENSITY), |keys| keys.density.clone()),
        };
        // A cyst in a liver has none of the liver's losses or fibres.
        let background = background.filter(|_| !is_fluid);
        let viscosity = match given.viscosity {
            Some(value) => read_property(scope, value, "viscosity", Dimension::Viscosity, Sign::NotNegative)?,
            None => background.map_or(Formula::number(0.0), |keys| keys.viscosity.clone()),
        };
        let relaxation = match given.relaxation {
            Inheritable::Given(terms) => read_relaxation(scope, domain, &terms)?,
            Inheritable::Removed => Vec::new(),
            Inheritable::Omitted => background.map_or(Vec::new(), |keys| keys.relaxation.clone()),
        };
        let inherited = background.and_then(|keys| keys.fibres.clone());
        let fibres = match given.fibres {
            Inheritable::Given(node) => Some(read_fibres(scope, node, inherited)?),
            Inheritable::Removed => None,
            Inheritable::Omitted => inherited,
        };
        let Some(stiffness) = stiffness else {
            let remedy = "add `shear_modulus`, `young_modulus` or `shear_speed`";
            return Err(scope.document.refuse(node, "the material has no stiffness", remedy));
        };
        Ok(Self { stiffness, density, viscosity, relaxation, fibres })
    }

    fn material(&self) -> Material {
        let shear = match &self.stiffness {
            Stiffness::Modulus(modulus) => modulus.clone(),
            // c |c| keeps the sign, so that a negative speed is refused.
            Stiffness::Speed(speed) => {
                speed.with(self.density.expr.clone() * speed.expr.clone() * Unary::Abs.of(speed.expr.clone()))
            }
        };
        let young = shear.with(Expr::Number(3.0) * shear.expr.clone());
        Material {
            shear_modulus: shear.field(),
            density: self.density.field(),
            viscosity: self.viscosity.field(),
            relaxation: self.relaxation.clone(),
            fibres: self.fibres.as_ref().map(|fibres| Fibres {
                direction: fibres.direction.each_ref().map(Formula::field),
                shear_modulus: fibres.shear_modulus.as_ref().unwrap_or(&shear).field(),
                young_modulus: fibres.young_modulus.as_ref().unwrap_or(&young).field(),
            }),
        }
    }
}

/// A formula of space. A constant is checked now, even in a region that no node will meet.
fn read_property(scope: &Scope, value: Value, key: &str, dimension: Dimension, sign: Sign) -> Result<Formula> {
    let formula = scope.formula(value, key, dimension, Uses::Space)?;
    if formula.expr.constant().is_some() {
        formula.field().checked([0.0; 3], 0.0, sign)?;
    }
    Ok(formula)
}

fn read_modulus(scope: &Scope, value: Value, key: &str) -> Result<Formula> {
    read_property(scope, value, key, Dimension::Pressure, Sign::Positive)
}

fn read_stiffness(scope: &Scope, node: Node<schema::Material>, given: &schema::Material) -> Result<Option<Stiffness>> {
    let read = |value, key, dimension| read_property(scope, value, key, dimension, Sign::NotNegative);
    Ok(Some(match (given.shear_modulus, given.young_modulus, given.shear_speed) {
        (None, None, None) => return Ok(None),
        (Some(value), None, None) => Stiffness::Modulus(read(value, "shear_modulus", Dimension::Pressure)?),
        (None, Some(value), None) => {
            let young = read(value, "young_modulus", Dimension::Pressure)?;
            Stiffness::Modulus(young.with(young.expr.clone() / Expr::Number(3.0)))
        }
        (None, None, Some(value)) => Stiffness::Speed(read(value, "shear_speed", Dimension::Speed)?),
        _ => {
            let remedy = "keep one of `shear_modulus`, `young_modulus` and `shear_speed`";
            return Err(scope.document.refuse(node, "the stiffness is given twice", remedy));
        }
    }))
}

fn read_relaxation(scope: &Scope, domain: &Domain, terms: &[Node<schema::Relaxation>]) -> Result<Vec<Relaxation>> {
    if let Some(&extra) = terms.get(MOST_TERMS) {
        let cause = format!("there are more than {MOST_TERMS} relaxation terms");
        return Err(scope.document.refuse(extra, cause, "one or two a decade are enough"));
    }
    let read_term = |&node: &Node<schema::Relaxation>| {
        let term = scope.document.read(node)?;
        let modulus = read_property(scope, term.modulus, "relaxation.modulus", Dimension::Pressure, Sign::NotNegative)?;
        let time = read_property(scope, term.time, "relaxation.time", Dimension::Time, Sign::Positive)?;
        Ok(Relaxation {
            modulus: modulus.field(),
            typical_time: typical_time(&time.field(), domain),
            time: time.field(),
        })
    };
    terms.iter().map(read_term).collect()
}

/// The geometric mean of a time over a lattice of the domain's points, where it is positive.
fn typical_time(time: &Field, domain: &Domain) -> f64 {
    const POINTS: usize = 16;
    time.constant.unwrap_or_else(|| {
        let (start, length) =
            (domain.inner.per_axis(0.0, |axis| axis.start()), domain.inner.per_axis(0.0, |axis| axis.length()));
        let reference = |index: [usize; 3]| -> Point {
            std::array::from_fn(|a| start[a] + length[a] * (index[a] as f64 + 0.5) / POINTS as f64)
        };
        let logarithms = indices(domain.inner.per_axis(1, |_| POINTS))
            .map(|index| time.at(domain.position(reference(index)), 0.0).ln());
        let logarithms: Vec<_> = logarithms.filter(|logarithm| logarithm.is_finite()).collect();
        (logarithms.iter().sum::<f64>() / logarithms.len().max(1) as f64).exp()
    })
}

fn read_fibres(scope: &Scope, node: Node<schema::Fibres>, inherited: Option<FibreKeys>) -> Result<FibreKeys> {
    let given = scope.document.read(node)?;
    let mut fibres = match (given.direction, inherited) {
        (Some(direction), inherited) => {
            let direction = scope.vector(direction, "fibres.direction", Dimension::Any, Uses::Space)?;
            match inherited {
                Some(inherited) => FibreKeys { direction, ..inherited },
                None => FibreKeys { direction, shear_modulus: None, young_modulus: None },
            }
        }
        (None, Some(inherited)) => inherited,
        (None, None) => {
            let remedy = "add `direction: (x: 1)`, or another vector";
            return Err(scope.document.refuse(node, "the fibres have no direction", remedy));
        }
    };
    if let Some(value) = given.shear_modulus {
        fibres.shear_modulus = Some(read_modulus(scope, value, "fibres.shear_modulus")?);
    }
    if let Some(value) = given.young_modulus {
        fibres.young_modulus = Some(read_modulus(scope, value, "fibres.young_modulus")?);
    }
    Ok(fibres)
}
