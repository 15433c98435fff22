//! `material` and `regions`.

use super::shapes::read_shape;
use crate::case::schema::material as schema;
use crate::case::syntax::formula::{Dimension, Expr, Unary};
use crate::case::syntax::{Formula, Node, Scope, Uses, Value};
use crate::elasticity::Sign;
use crate::elasticity::material::{Fibres, Material, Medium, Region, Relaxation};
use crate::error::Result;

const MOST_TERMS: usize = 64;
const MOST_REGIONS: usize = 1000;

/// A material's keys, from which a region takes those that it omits.
#[derive(Clone)]
struct Keys {
    /// μ, or the shear speed.
    stiffness: Option<(Formula, bool)>,
    density: Formula,
    viscosity: Formula,
    relaxation: Vec<Relaxation>,
    direction: Option<[Formula; 3]>,
    /// μ_L and E_L.
    along: [Option<Formula>; 2],
}

pub(crate) fn read_medium(
    scope: &Scope,
    material: Node<schema::Material>,
    regions: &[Node<schema::Region>],
) -> Result<Medium> {
    let defaults = Keys {
        stiffness: None,
        density: Formula::number(1000.0),
        viscosity: Formula::number(0.0),
        relaxation: Vec::new(),
        direction: None,
        along: [None, None],
    };
    let (keys, background) = read_material(scope, material, defaults)?;
    if let Some(&extra) = regions.get(MOST_REGIONS) {
        return Err(scope.document.refuse(
            extra,
            format!("there are more than {MOST_REGIONS} regions"),
            "describe them by a formula, in `Where`",
        ));
    }
    let read_region = |&node: &Node<schema::Region>| {
        let region = scope.document.read(node)?;
        Ok(Region {
            contains: read_shape(scope, region.shape)?,
            material: read_material(scope, region.material, keys.clone())?.1,
        })
    };
    Ok(Medium { background, regions: regions.iter().map(read_region).collect::<Result<_>>()? })
}

fn read_material(scope: &Scope, node: Node<schema::Material>, mut keys: Keys) -> Result<(Keys, Material)> {
    let (document, given) = (scope.document, scope.document.read(node)?);
    // A constant is checked now, even in a region that no node will meet.
    let field = |value: Value, key: &str, dimension: Dimension, sign: Sign| {
        let formula = scope.formula(value, key, dimension, Uses::Space)?;
        formula.expr.constant().map_or(Ok(0.0), |_| formula.field().checked([0.0; 3], 0.0, sign)).map(|_| formula)
    };
    let modulus = |value: Value, key: &str| field(value, key, Dimension::Pressure, Sign::Positive);
    match (given.shear_modulus, given.young_modulus, given.shear_speed) {
        (None, None, None) => {}
        (Some(value), None, None) => keys.stiffness = Some((modulus(value, "shear_modulus")?, false)),
        (None, Some(value), None) => {
            let young = modulus(value, "young_modulus")?;
            keys.stiffness = Some((young.with(young.expr.clone() / Expr::Number(3.0)), false));
        }
        (None, None, Some(value)) => {
            keys.stiffness = Some((field(value, "shear_speed", Dimension::Speed, Sign::Positive)?, true))
        }
        _ => {
            return Err(document.refuse(
                node,
                "the stiffness is given twice",
                "keep one of `shear_modulus`, `young_modulus` and `shear_speed`",
            ));
        }
    }
    if let Some(value) = given.density {
        keys.density = field(value, "density", Dimension::Density, Sign::Positive)?;
    }
    if let Some(value) = given.viscosity {
        keys.viscosity = field(value, "viscosity", Dimension::Viscosity, Sign::NotNegative)?;
    }
    if let Some(terms) = given.relaxation {
        if let Some(&extra) = terms.get(MOST_TERMS) {
            return Err(document.refuse(
                extra,
                format!("there are more than {MOST_TERMS} relaxation terms"),
                "one or two a decade are enough",
            ));
        }
        let read_term = |node: Node<schema::Relaxation>| {
            let term = document.read(node)?;
            let modulus = field(term.modulus, "relaxation.modulus", Dimension::Pressure, Sign::NotNegative)?;
            Ok(Relaxation {
                modulus: modulus.field(),
                time: field(term.time, "relaxation.time", Dimension::Time, Sign::Positive)?.field(),
            })
        };
        keys.relaxation = terms.into_iter().map(read_term).collect::<Result<_>>()?;
    }
    if let Some(node) = given.fibres {
        let fibres = document.read(node)?;
        if let Some(direction) = fibres.direction {
            keys.direction = Some(scope.vector(direction, "fibres.direction", Dimension::Any, Uses::Space)?);
        } else if keys.direction.is_none() {
            return Err(document.refuse(
                node,
                "the fibres have no direction",
                "add `direction: (x: 1)`, or another vector",
            ));
        }
        for (along, (value, key)) in keys
            .along
            .iter_mut()
            .zip([(fibres.shear_modulus, "fibres.shear_modulus"), (fibres.young_modulus, "fibres.young_modulus")])
        {
            *along = value.map(|value| modulus(value, key)).transpose()?.or(along.take());
        }
    }

    let shear = match &keys.stiffness {
        None => {
            return Err(document.refuse(
                node,
                "the material has no stiffness",
                "add `shear_modulus`, `young_modulus` or `shear_speed`",
            ));
        }
        Some((modulus, false)) => modulus.clone(),
        // c |c| keeps the sign, so that a negative speed is refused.
        Some((speed, true)) => {
            speed.with(keys.density.expr.clone() * speed.expr.clone() * Unary::Abs.of(speed.expr.clone()))
        }
    };
    let along = |which: usize, isotropic: f64| {
        keys.along[which].clone().unwrap_or(shear.with(Expr::Number(isotropic) * shear.expr.clone())).field()
    };
    let fibres = keys.direction.as_ref().map(|direction| Fibres {
        direction: direction.each_ref().map(Formula::field),
        shear_modulus: along(0, 1.0),
        young_modulus: along(1, 3.0),
    });
    let (density, viscosity) = (keys.density.field(), keys.viscosity.field());
    let material =
        Material { shear_modulus: shear.field(), density, viscosity, relaxation: keys.relaxation.clone(), fibres };
    Ok((keys, material))
}
