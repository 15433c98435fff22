//! `material` and `regions`.

use super::moduli::{RelaxationFit, Series, Stated, Territory};
use super::prestress::PrestressKeys;
use super::shapes::{fluid_outline, read_shape, zones};
use crate::schema::material::{self as schema, Inheritable};
use crate::syntax::formula::{Dimension, Expr, Unary};
use crate::syntax::{Formula, Node, Scope, Uses, Value};
use base::error::Result;
use base::sem::Point;
use engine::elasticity::material::terms::{Fibres, Prestress, Prony, Terms, Viscosity};
use engine::elasticity::material::{Material, Medium, Region, Shape};
use engine::elasticity::{Domain, Field, Sign};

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
    relaxation: Vec<[Formula; 2]>,
    fibres: Option<FibreKeys>,
    prestress: PrestressKeys,
    /// A complex modulus or a springpot, and the series for it that the stiffness and the relaxation above hold.
    stated: Option<(Stated, Series)>,
}

/// What a discretisation may choose to take for a material.
#[derive(Clone, Default)]
pub struct Variants {
    /// The terms of a complex modulus with one relaxation time throughout, if they are not its own.
    pub with_one_time: Option<Terms<Field>>,
    /// Whether its modulus may be zero anywhere in the domain.
    pub may_be_fluid: bool,
    /// Where an image makes the modulus zero.
    pub fluid_outline: Option<Shape>,
}

/// The medium, the terms that stand for each complex modulus and springpot, and each material's variants.
pub fn read_medium(
    scope: &Scope,
    domain: &Domain,
    material: Node<schema::Material>,
    regions: &[Node<schema::Region>],
    has_preload: bool,
) -> Result<(Medium, Vec<RelaxationFit>, Vec<Variants>)> {
    if let Some(&extra) = regions.get(MOST_REGIONS) {
        let cause = format!("there are more than {MOST_REGIONS} regions");
        return Err(scope.document.refuse(extra, cause, "describe them by a formula, in `Where`"));
    }
    let shapes = regions.iter().map(|&node| read_shape(scope, scope.document.read(node)?.shape));
    let (shapes, mut fits) = (shapes.collect::<Result<Vec<_>>>()?, Vec::new());
    let (extent, mut variants) = (domain.extent(), vec![Variants::default(); regions.len() + 1]);
    let mut read_keys = |number: usize, node, background| -> Result<Keys> {
        let territory = Territory { domain, shape: shapes[..number].last(), later: &shapes[number..] };
        let keys = Keys::read(scope, territory, node, background, has_preload)?;
        if let Some((_, series)) = &keys.stated {
            fits.extend(series.summary(number, territory)?);
        }
        variants[number] = keys.variants(extent);
        Ok(keys)
    };
    let background = read_keys(0, material, None)?;
    let read_region = |(number, &node): (usize, &Node<schema::Region>)| {
        let (region, shape) = (scope.document.read(node)?, shapes[number].clone());
        let refuse = |cause: &str| {
            Err(scope.document.refuse(node, cause, "give it a `material`, or hold it by `motion: Clamped` or `Driven`"))
        };
        let own = match (region.material, region.motion) {
            (Some(own), None) => own,
            (None, Some(_)) => return Ok(Region { shape, is_held: true, material: background.material() }),
            (None, None) => return refuse("the region has neither a `material` nor a `motion`"),
            (Some(_), Some(_)) => return refuse("the region has both a `material` and a `motion`"),
        };
        Ok(Region { shape, is_held: false, material: read_keys(number + 1, own, Some(&background))?.material() })
    };
    if !has_preload {
        super::prestress::check_laws(scope, material, regions)?;
    }
    let regions = regions.iter().enumerate().map(read_region).collect::<Result<_>>()?;
    let frequency = fits.first().map_or(0.0, |fit| fit.band[0].sqrt() * fit.band[1].sqrt());
    Ok((
        Medium { background: background.material(), regions, frequency, preload: None, ramps_edges: true },
        fits,
        variants,
    ))
}

impl Keys {
    fn read(
        scope: &Scope,
        territory: Territory,
        node: Node<schema::Material>,
        background: Option<&Self>,
        has_preload: bool,
    ) -> Result<Self> {
        let given = scope.document.read(node)?;
        let stated = Stated::read(scope, node, background.and_then(|keys| Some(&keys.stated.as_ref()?.0)))?;
        let own_stiffness = read_stiffness(scope, node, &given)?;
        let is_fluid = matches!(&own_stiffness, Some(Stiffness::Modulus(formula) | Stiffness::Speed(formula)) if formula.expr.constant() == Some(0.0));
        let stiffness = own_stiffness.or(background.map(|keys| keys.stiffness.clone()));
        let density = match given.density {
            Some(value) => read_property(scope, value, "density", Dimension::Density, Sign::Positive)?,
            None => background.map_or(Formula::number(DEFAULT_DENSITY), |keys| keys.density.clone()),
        };
        let has_no_modulus = stated.is_none()
            && matches!(&stiffness, Some(Stiffness::Modulus(formula) | Stiffness::Speed(formula)) if formula.expr.constant() == Some(0.0));
        let prestress =
            PrestressKeys::read(scope, node, has_no_modulus, background.map(|keys| &keys.prestress), has_preload)?;
        // A cyst in a liver has none of the liver's losses or fibres.
        let background = background.filter(|_| !is_fluid);
        // The terms of a stated modulus belong to its own stiffness.
        let lossy = background.filter(|keys| keys.stated.is_none());
        let viscosity = match given.viscosity {
            Some(value) => read_property(scope, value, "viscosity", Dimension::Viscosity, Sign::NotNegative)?,
            None => lossy.map_or(Formula::number(0.0), |keys| keys.viscosity.clone()),
        };
        let relaxation = match given.relaxation {
            Inheritable::Given(terms) => read_relaxation(scope, &terms)?,
            Inheritable::Removed => Vec::new(),
            Inheritable::Omitted => lossy.map_or(Vec::new(), |keys| keys.relaxation.clone()),
        };
        let inherited = background.and_then(|keys| keys.fibres.clone());
        let fibres = match given.fibres {
            Inheritable::Given(node) => Some(read_fibres(scope, node, inherited)?),
            Inheritable::Removed => None,
            Inheritable::Omitted => inherited,
        };
        if let Some(stated) = stated {
            let series = series_of(scope, territory, node, &stated, fibres.as_ref())?;
            return Ok(Self {
                stiffness: Stiffness::Modulus(series.long_time.clone()),
                density,
                viscosity: Formula::number(0.0),
                relaxation: series.terms.clone(),
                fibres,
                prestress,
                stated: Some((stated, series)),
            });
        }
        let Some(stiffness) = stiffness else {
            let remedy = "add `shear_modulus`, `young_modulus`, `shear_speed`, `storage_modulus` or `springpot`";
            return Err(scope.document.refuse(node, "the material has no stiffness", remedy));
        };
        Ok(Self { stiffness, density, viscosity, relaxation, fibres, prestress, stated: None })
    }

    fn variants(&self, extent: [Point; 2]) -> Variants {
        let with_one_time = self.stated.as_ref().and_then(|(stated, own)| {
            let series = Series::clone(own.with_one_time.as_ref()?);
            let (stiffness, relaxation) = (Stiffness::Modulus(series.long_time.clone()), series.terms.clone());
            Some(
                Self { stiffness, relaxation, stated: Some((stated.clone(), series)), ..self.clone() }.material().terms,
            )
        });
        let stiffness = match (&self.stated, &self.stiffness) {
            (Some((Stated::Complex(complex), _)), _) => &complex.storage,
            (_, Stiffness::Modulus(formula) | Stiffness::Speed(formula)) => formula,
        };
        let is_solid = stiffness.expr.range(extent)[0] > 0.0;
        Variants { with_one_time, may_be_fluid: !is_solid, fluid_outline: fluid_outline(stiffness) }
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
        // Beside a complex modulus, the fibres' moduli are storage moduli too.
        let stiffening = self.stated.as_ref().map_or(Expr::Number(0.0), |(_, series)| series.stiffening.clone());
        let long_time = |modulus: &Option<Formula>, times: f64| {
            modulus
                .as_ref()
                .map(|modulus| modulus.with(modulus.expr.clone() - Expr::Number(times) * stiffening.clone()))
        };
        let fibres = Vec::from_iter(self.fibres.iter().flat_map(|fibres| {
            let along = long_time(&fibres.shear_modulus, 1.0).unwrap_or(shear.clone());
            let young = long_time(&fibres.young_modulus, 3.0).unwrap_or(young.clone());
            fibres.direction.clone().into_iter().chain([along, young])
        }));
        let relaxation = self.relaxation.as_flattened();
        let terms = Terms::elastic(shear.field())
            .with::<Prony>(relaxation.iter().map(Formula::field))
            .with::<Viscosity>([self.viscosity.field()])
            .with::<Fibres>(fibres.iter().map(Formula::field))
            .with::<Prestress>(self.prestress.inputs());
        let zones = zones([&shear, &self.density, &self.viscosity].into_iter().chain(relaxation).chain(&fibres));
        Material { density: self.density.field(), terms, pressure: self.prestress.pressure.clone(), zones }
    }
}

fn series_of(
    scope: &Scope,
    territory: Territory,
    node: Node<schema::Material>,
    stated: &Stated,
    fibres: Option<&FibreKeys>,
) -> Result<Series> {
    match (stated, fibres) {
        (Stated::Complex(complex), None) => complex.series(scope, territory, &[]),
        (Stated::Complex(complex), Some(fibres)) => {
            let mut moduli = Vec::new();
            for (modulus, times) in [(&fibres.shear_modulus, 1.0), (&fibres.young_modulus, 3.0)] {
                if let Some(modulus) = modulus {
                    territory.range(&modulus.field(), Sign::Positive)?;
                    moduli.push(modulus.expr.clone() / Expr::Number(times));
                }
            }
            complex.series(scope, territory, &moduli)
        }
        (Stated::Springpot(springpot), None) => springpot.series(territory),
        (Stated::Springpot(_), Some(_)) => {
            let remedy = "use `storage_modulus` and `loss_modulus` at one frequency, or `fibres: None`";
            Err(scope.document.refuse(node, "a springpot is isotropic, but the material has fibres", remedy))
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

fn read_relaxation(scope: &Scope, terms: &[Node<schema::Relaxation>]) -> Result<Vec<[Formula; 2]>> {
    if let Some(&extra) = terms.get(MOST_TERMS) {
        let cause = format!("there are more than {MOST_TERMS} relaxation terms");
        return Err(scope.document.refuse(extra, cause, "one or two a decade are enough"));
    }
    let read_term = |&node: &Node<schema::Relaxation>| {
        let term = scope.document.read(node)?;
        let modulus = read_property(scope, term.modulus, "relaxation.modulus", Dimension::Pressure, Sign::NotNegative)?;
        let time = read_property(scope, term.time, "relaxation.time", Dimension::Time, Sign::Positive)?;
        Ok([modulus, time])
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
