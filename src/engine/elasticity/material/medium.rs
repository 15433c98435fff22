//! The materials of a domain, as functions of position.

use super::shape::Shape;
use super::terms::symmetric::Symmetric;
use super::terms::{Kind, Prony, Term, Terms, Viscosity, for_each_term};
use crate::elasticity::{Field, Sign};
use base::error::Result;
use base::sem::Point;
use std::sync::Arc;

/// A material. Its moduli are the long-time ones.
#[derive(Clone)]
pub struct Material {
    pub density: Field,
    /// The inputs of its terms, among which there is always a viscosity.
    pub terms: Terms<Field>,
    /// A fluid's own, which is a constant. It is zero in a solid.
    pub pressure: Field,
    /// The sets on whose boundaries its fields may jump. A cell that one cuts is mixed, as if it were a region.
    pub zones: Vec<Shape>,
}

impl Material {
    pub fn viscosity(&self) -> &Field {
        &self.terms.of::<Viscosity>()[0]
    }

    /// The modulus and the time of each Prony term.
    pub fn relaxation(&self) -> &[[Field; 2]] {
        self.terms.of::<Prony>().as_chunks().0
    }

    /// Whether nothing but a viscosity resists shear anywhere in it.
    pub fn is_fluid(&self) -> bool {
        self.terms.shear_modulus().is_zero() && self.terms.all().len() == 2
    }

    /// Whether nothing but a viscosity resists shear at a point.
    pub fn is_fluid_at(&self, point: Point) -> bool {
        self.terms.columns().all(|(column, field)| column.kind != Kind::Modulus || field.at(point, 0.0) == 0.0)
    }

    /// The terms' inputs at a point, unchecked.
    pub fn inputs_at(&self, point: Point) -> Terms<f64> {
        self.terms.map(|_, field| field.at(point, 0.0))
    }

    /// The terms' coefficients at a point, unless its inputs there are refused.
    pub fn coefficients_at(&self, point: Point) -> Option<Terms<f64>> {
        let (inputs, slots) = (self.inputs_at(point), Vec::from_iter(0..self.relaxation().len()));
        let mut coefficients = inputs.clone();
        for_each_term!((number, X) => if !inputs.part(number).is_empty() {
            let own = &mut coefficients.all_mut()[inputs.range(number)];
            X::convert(inputs.part(number), *inputs.shear_modulus(), &slots, own).ok()?;
        });
        Some(coefficients)
    }

    /// G′ at a point, for this angular frequency.
    pub fn storage_modulus(&self, point: Point, omega: f64) -> f64 {
        self.inputs_at(point).storage_modulus(omega)
    }

    /// Whether it is the same at every point.
    pub fn is_constant(&self) -> bool {
        self.fields().all(|(_, _, field)| field.constant.is_some())
    }

    /// All that describes it: the density, and then the terms' inputs.
    pub fn fields(&self) -> impl Iterator<Item = (Kind, Sign, &Field)> {
        let inputs = self.terms.columns().map(|(column, field)| (column.kind, column.sign, field));
        [(Kind::Density, Sign::Positive, &self.density)].into_iter().chain(inputs)
    }
}

/// A part of the domain with a material of its own, or one that is held.
#[derive(Clone)]
pub struct Region {
    pub shape: Shape,
    /// Whether its motion is given. It then has no tissue, and the background only stands in for its `material`.
    pub is_held: bool,
    pub material: Material,
}

/// The stress at a node of an element, given as a point of the box that lies just within that element.
pub type NodalStress = Arc<dyn Fn(Point) -> Symmetric + Send + Sync>;

/// A background and its regions, of which later ones win.
#[derive(Clone)]
pub struct Medium {
    pub background: Material,
    pub regions: Vec<Region>,
    /// That at which moduli and speeds are shown: the first that the case states a modulus at, or else 0.
    pub frequency: f64,
    /// What a static solve adds to the prestress of every material that has that term.
    pub preload: Option<NodalStress>,
    /// Whether a cell loses its shear stiffness gradually as the edge of a fluid enters it.
    pub ramps_edges: bool,
}

impl Medium {
    /// The background, which is number 0, and then each region's material.
    pub fn materials(&self) -> impl Iterator<Item = &Material> + Clone {
        [&self.background].into_iter().chain(self.regions.iter().map(|region| &region.material))
    }

    /// The same, to be changed.
    pub fn materials_mut(&mut self) -> impl Iterator<Item = &mut Material> {
        [&mut self.background].into_iter().chain(self.regions.iter_mut().map(|region| &mut region.material))
    }

    /// Whether any region or zone may cut a cell.
    pub fn has_boundaries(&self) -> bool {
        !self.regions.is_empty() || !self.background.zones.is_empty()
    }

    /// The number of the material at a physical position.
    pub fn number_at(&self, point: Point) -> Result<usize> {
        for (number, region) in self.regions.iter().enumerate().rev() {
            if region.shape.contains(point)? {
                return Ok(number + 1);
            }
        }
        Ok(0)
    }

    pub fn material(&self, number: usize) -> &Material {
        number.checked_sub(1).map_or(&self.background, |region| &self.regions[region].material)
    }

    /// Whether the material of this number stands for a held region.
    pub fn is_held(&self, number: usize) -> bool {
        number > 0 && self.regions[number - 1].is_held
    }

    pub fn has_held_regions(&self) -> bool {
        self.regions.iter().any(|region| region.is_held)
    }

    /// Whether any fluid has a pressure.
    pub fn has_fluid_pressure(&self) -> bool {
        self.materials().any(|material| !material.pressure.is_zero())
    }

    /// Whether the density is one constant in all the materials.
    pub fn has_uniform_density(&self) -> bool {
        let first = self.background.density.constant;
        first.is_some() && self.materials().all(|material| material.density.constant == first)
    }

    pub fn is_viscous(&self) -> bool {
        self.materials().any(|material| !material.viscosity().is_zero())
    }

    pub fn relaxes(&self) -> bool {
        self.materials().any(|material| !material.relaxation().is_empty())
    }
}
