//! A material's `prestress` with its law, and a fluid's `pressure`.

use crate::schema::material::{self as schema, Inheritable};
use crate::syntax::formula::Dimension;
use crate::syntax::{Node, Scope, Uses, Value};
use base::error::Result;
use base::warning::Warning;
use engine::elasticity::material::terms::{Acoustoelasticity, Prestress};
use engine::elasticity::{Field, Sign};

/// The keys of a material that describe its loaded state.
#[derive(Clone)]
pub(super) struct PrestressKeys {
    /// `None` if there is none, and no `preload` will add one.
    stress: Option<[Field; 6]>,
    law: Acoustoelasticity,
    pub pressure: Field,
    dimension: usize,
}

impl PrestressKeys {
    /// A region takes what it omits from the `background`, if both are solids or both are fluids.
    pub fn read(
        scope: &Scope,
        node: Node<schema::Material>,
        is_fluid: bool,
        background: Option<&Self>,
        has_preload: bool,
    ) -> Result<Self> {
        let (document, given) = (scope.document, scope.document.read(node)?);
        let field = |value: Value, key: &str, dimension, uses| {
            scope.formula(value, key, dimension, uses).map(|one| one.field())
        };
        let law = match (given.landau_a, given.stiffening) {
            (Some(_), Some(extra)) => {
                let remedy = "keep `landau_a` for Landau's law, or `stiffening` for Fung's";
                return Err(document.refuse(extra, "the material has two laws for its prestress", remedy));
            }
            (Some(value), None) => {
                Acoustoelasticity::Landau(field(value, "landau_a", Dimension::Pressure, Uses::Space)?)
            }
            (None, Some(value)) => {
                let stiffening = field(value, "stiffening", Dimension::Number, Uses::Space)?;
                stiffening.constant.map(|_| stiffening.checked([0.0; 3], 0.0, Sign::NotNegative)).transpose()?;
                Acoustoelasticity::Fung(stiffening)
            }
            (None, None) => background.map_or(Acoustoelasticity::Fung(Field::constant(0.0)), |keys| keys.law.clone()),
        };
        let stress = match given.prestress {
            Inheritable::Given(own) if is_fluid => {
                let remedy = "give it a `pressure`, or a positive `shear_modulus`";
                return Err(document.refuse(own, "a fluid cannot bear a `prestress`", remedy));
            }
            Inheritable::Given(own) => Some(read_stress(scope, own)?),
            Inheritable::Removed => None,
            Inheritable::Omitted => background.and_then(|keys| keys.stress.clone()),
        };
        let none = || std::array::from_fn(|_| Field { place: Some(document.place(node)), ..Field::constant(0.0) });
        let stress = stress.filter(|stress| !stress.iter().all(Field::is_zero)).or(has_preload.then(none));
        let pressure = match given.pressure {
            Some(value) if !is_fluid => {
                let remedy = "give a solid a `prestress`, or make this a fluid by `shear_modulus: 0`";
                return Err(document.refuse(value, "only a fluid has a `pressure`", remedy));
            }
            Some(value) => field(value, "pressure", Dimension::Pressure, Uses::Nothing)?,
            None => background.filter(|_| is_fluid).map_or(Field::constant(0.0), |keys| keys.pressure.clone()),
        };
        Ok(Self { stress: stress.filter(|_| !is_fluid), law, pressure, dimension: scope.dimension })
    }

    /// The inputs of the term; none without a stress.
    pub fn inputs(&self) -> impl Iterator<Item = Field> {
        self.stress.iter().flat_map(|stress| Prestress::inputs(stress.clone(), self.law.clone(), self.dimension))
    }
}

/// Warns of each `landau_a` and `stiffening` that meets no stress, in a case without `preload`.
pub(super) fn check_laws(
    scope: &Scope,
    background: Node<schema::Material>,
    regions: &[Node<schema::Region>],
) -> Result<()> {
    let (document, mut materials) = (scope.document, vec![scope.document.read(background)?]);
    for &region in regions {
        materials.extend(document.read(region)?.material.map(|node| document.read(node)).transpose()?);
    }
    let states = |material: &schema::Material| matches!(material.prestress, Inheritable::Given(_));
    let law = |material: &schema::Material| {
        material.landau_a.map(|value| ("landau_a", value)).or(material.stiffening.map(|value| ("stiffening", value)))
    };
    for (number, material) in materials.iter().enumerate() {
        let Some((key, value)) = law(material) else { continue };
        let inherits = matches!(material.prestress, Inheritable::Omitted) && states(&materials[0]);
        let lends = number == 0 && materials.iter().any(|other| states(other) && law(other).is_none());
        if !(states(material) || inherits || lends) {
            let cause =
                format!("`{key}` does nothing here: it tells how a prestress changes the moduli, and there is none");
            let remedy = "add a `prestress` or a `preload`, or remove it; the case's own loads act on linear tissue";
            scope.warn(Warning::new("unused-law", cause, remedy).at(&document.place(value)));
        }
    }
    Ok(())
}

fn read_stress(scope: &Scope, node: Node<schema::Prestress>) -> Result<[Field; 6]> {
    let schema::Prestress { xx, yy, zz, xy, xz, yz } = scope.document.read(node)?;
    let mut stress = std::array::from_fn(|_| Field { place: Some(scope.document.place(node)), ..Field::constant(0.0) });
    let entries = [("xx", xx), ("yy", yy), ("zz", zz), ("xy", xy), ("xz", xz), ("yz", yz)];
    for (field, (name, value)) in stress.iter_mut().zip(entries) {
        let Some(value) = value else { continue };
        *field = scope.formula(value, &format!("prestress.{name}"), Dimension::Pressure, Uses::Space)?.field();
        if scope.dimension == 2 && ["xz", "yz"].contains(&name) && !field.is_zero() {
            let cause = format!("`prestress.{name}` would drive motion out of the plane, but the domain has no z axis");
            return Err(scope.document.refuse(value, cause, "remove it, or add `z` to `domain`"));
        }
    }
    Ok(stress)
}
