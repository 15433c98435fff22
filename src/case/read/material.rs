//! `material` and `regions`.

use super::shapes::read_shape;
use crate::case::schema::material as schema;
use crate::case::syntax::formula::{Dimension, Expr, Unary};
use crate::case::syntax::{Formula, Node, Scope, Uses, Value};
use crate::elasticity::Sign;
use crate::elasticity::material::{Fibres, Material, Medium, Region, Relaxation};
use crate::error::Result;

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
    material: Node<schema::Material>,
    regions: &[Node<schema::Region>],
) -> Result<Medium> {
    let background = Keys::read(scope, material, None)?;
    if let Some(&extra) = regions.get(MOST_REGIONS) {
        let cause = format!("there are more than {MOST_REGIONS} regions");
        return Err(scope.document.refuse(extra, cause, "describe them by a formula, in `Where`"));
    }
    let read_region = |&node: &Node<schema::Region>| {
        let region = scope.document.read(node)?;
        Ok(Region {
            contains: read_shape(scope, region.shape)?,
            material: Keys::read(scope, region.material, Some(&background))?.material(),
        })
    };
    Ok(Medium { background: background.material(), regions: regions.iter().map(read_region).collect::<Result<_>>()? })
}

impl Keys {
    fn read(scope: &Scope, node: Node<schema::Material>, background: Option<&Self>) -> Result<Self> {
        let given = scope.document.read(node)?;
        let stiffness = read_stiffness(scope, node, &given)?.or(background.map(|keys| keys.stiffness.clone()));
        let density = match given.density {
            Some(value) => read_property(scope, value, "density", Dimension::Density, Sign::Positive)?,
            None => background.map_or(Formula::number(DEFAULT_DENSITY), |keys| keys.density.clone()),
        };
        let viscosity = match given.viscosity {
            Some(value) => read_property(scope, value, "viscosity", Dimension::Viscosity, Sign::NotNegative)?,
            None => background.map_or(Formula::number(0.0), |keys| keys.viscosity.clone()),
        };
        let relaxation = match given.relaxation {
            Some(terms) => read_relaxation(scope, &terms)?,
            None => background.map_or(Vec::new(), |keys| keys.relaxation.clone()),
        };
        let inherited = background.and_then(|keys| keys.fibres.clone());
        let fibres = match given.fibres {
            Some(node) => Some(read_fibres(scope, node, inherited)?),
            None => inherited,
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
    Ok(Some(match (given.shear_modulus, given.young_modulus, given.shear_speed) {
        (None, None, None) => return Ok(None),
        (Some(value), None, None) => Stiffness::Modulus(read_modulus(scope, value, "shear_modulus")?),
        (None, Some(value), None) => {
            let young = read_modulus(scope, value, "young_modulus")?;
            Stiffness::Modulus(young.with(young.expr.clone() / Expr::Number(3.0)))
        }
        (None, None, Some(value)) => {
            Stiffness::Speed(read_property(scope, value, "shear_speed", Dimension::Speed, Sign::Positive)?)
        }
        _ => {
            let remedy = "keep one of `shear_modulus`, `young_modulus` and `shear_speed`";
            return Err(scope.document.refuse(node, "the stiffness is given twice", remedy));
        }
    }))
}

fn read_relaxation(scope: &Scope, terms: &[Node<schema::Relaxation>]) -> Result<Vec<Relaxation>> {
    if let Some(&extra) = terms.get(MOST_TERMS) {
        let cause = format!("there are more than {MOST_TERMS} relaxation terms");
        return Err(scope.document.refuse(extra, cause, "one or two a decade are enough"));
    }
    let read_term = |&node: &Node<schema::Relaxation>| {
        let term = scope.document.read(node)?;
        let modulus = read_property(scope, term.modulus, "relaxation.modulus", Dimension::Pressure, Sign::NotNegative)?;
        let time = read_property(scope, term.time, "relaxation.time", Dimension::Time, Sign::Positive)?;
        Ok(Relaxation { modulus: modulus.field(), time: time.field() })
    };
    terms.iter().map(read_term).collect()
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
