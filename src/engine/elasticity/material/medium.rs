//! The materials of a domain, as functions of position.

use super::shape::Shape;
use crate::elasticity::Field;
use base::error::Result;
use base::sem::Point;

/// One term of a Prony series.
#[derive(Clone)]
pub struct Relaxation {
    pub modulus: Field,
    pub time: Field,
    /// The time, or its mean over the domain, by which terms are matched with other materials'.
    pub typical_time: f64,
}

/// Transverse isotropy: the moduli along the fibres.
#[derive(Clone)]
pub struct Fibres {
    pub direction: [Field; 3],
    pub shear_modulus: Field,
    pub young_modulus: Field,
}

/// A material. Its moduli are the long-time ones.
#[derive(Clone)]
pub struct Material {
    pub shear_modulus: Field,
    pub density: Field,
    pub viscosity: Field,
    pub relaxation: Vec<Relaxation>,
    pub fibres: Option<Fibres>,
}

impl Material {
    /// Whether nothing but a viscosity resists shear anywhere in it.
    pub fn is_fluid(&self) -> bool {
        self.shear_modulus.is_zero() && self.relaxation.is_empty() && self.fibres.is_none()
    }

    /// G′ at a point, for this angular frequency.
    pub fn storage_modulus(&self, point: Point, omega: f64) -> f64 {
        let part =
            |term: &Relaxation| term.modulus.at(point, 0.0) / (1.0 + (omega * term.time.at(point, 0.0)).powi(-2));
        self.shear_modulus.at(point, 0.0) + self.relaxation.iter().map(part).sum::<f64>()
    }

    /// Whether it is the same at every point.
    pub fn is_constant(&self) -> bool {
        self.fields().all(|(_, field)| field.constant.is_some())
    }

    /// All that describes it.
    pub fn fields(&self) -> impl Iterator<Item = (Kind, &Field)> {
        let terms = self.relaxation.iter().flat_map(|term| [(Kind::Modulus, &term.modulus), (Kind::Time, &term.time)]);
        let fibres = self.fibres.iter().flat_map(|fibres| {
            let moduli = [&fibres.shear_modulus, &fibres.young_modulus].map(|field| (Kind::Modulus, field));
            fibres.direction.iter().map(|field| (Kind::Direction, field)).chain(moduli)
        });
        let own =
            [(Kind::Density, &self.density), (Kind::Modulus, &self.shear_modulus), (Kind::Viscosity, &self.viscosity)];
        own.into_iter().chain(terms).chain(fibres)
    }
}

/// What a field of a material gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Density,
    Modulus,
    Viscosity,
    Time,
    Direction,
}

/// A part of the domain with a material of its own, or one that is held.
#[derive(Clone)]
pub struct Region {
    pub shape: Shape,
    /// Whether its motion is given. It then has no tissue, and the background only stands in for its `material`.
    pub is_held: bool,
    pub material: Material,
    /// The material as the first release read it, in which `None` removed nothing.
    pub released_material: Material,
}

/// A background and its regions, of which later ones win.
#[derive(Clone)]
pub struct Medium {
    pub background: Material,
    pub regions: Vec<Region>,
    /// That at which moduli and speeds are shown: the first that the case states a modulus at, or else 0.
    pub frequency: f64,
    /// Whether cut elements are mixed as in the first release, for its checkpoints.
    pub mixes_as_released: bool,
    /// Whether a Prony term or fibres that add nothing anywhere stay in the model, since they still have a gradient.
    pub keeps_zeros: bool,
}

impl Medium {
    /// The background, which is number 0, and then each region's material.
    pub fn materials(&self) -> impl Iterator<Item = &Material> + Clone {
        [&self.background].into_iter().chain(self.regions.iter().map(|region| &region.material))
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

    /// Whether `field` is one constant in all the materials that have it.
    pub fn is_uniform(&self, field: impl Fn(&Material) -> Option<&Field>) -> bool {
        let mut constants = self.materials().filter_map(field).map(|field| field.constant);
        constants.next().is_none_or(|first| first.is_some() && constants.all(|other| other == first))
    }

    pub fn is_viscous(&self) -> bool {
        self.materials().any(|material| !material.viscosity.is_zero())
    }

    pub fn has_fibres(&self) -> bool {
        self.materials().any(|material| material.fibres.is_some())
    }
}
