//! The materials of a domain, as functions of position.

use crate::elasticity::Field;
use crate::error::Result;
use crate::sem::Point;
use std::sync::Arc;

/// One term of a Prony series.
#[derive(Clone)]
pub(crate) struct Relaxation {
    pub modulus: Field,
    pub time: Field,
}

/// Transverse isotropy: the moduli along the fibres.
#[derive(Clone)]
pub(crate) struct Fibres {
    pub direction: [Field; 3],
    pub shear_modulus: Field,
    pub young_modulus: Field,
}

/// A material. Its moduli are the long-time ones.
#[derive(Clone)]
pub(crate) struct Material {
    pub shear_modulus: Field,
    pub density: Field,
    pub viscosity: Field,
    pub relaxation: Vec<Relaxation>,
    pub fibres: Option<Fibres>,
}

/// A part of the domain with a material of its own.
#[derive(Clone)]
pub(crate) struct Region {
    pub contains: Arc<dyn Fn(Point) -> Result<bool> + Send + Sync>,
    pub material: Material,
}

/// A background and its regions, of which later ones win.
#[derive(Clone)]
pub(crate) struct Medium {
    pub background: Material,
    pub regions: Vec<Region>,
}

impl Medium {
    /// The background, which is number 0, and then each region's material.
    pub fn materials(&self) -> impl Iterator<Item = &Material> + Clone {
        [&self.background].into_iter().chain(self.regions.iter().map(|region| &region.material))
    }

    /// The number of the material at a physical position.
    pub fn number_at(&self, point: Point) -> Result<usize> {
        for (number, region) in self.regions.iter().enumerate().rev() {
            if (region.contains)(point)? {
                return Ok(number + 1);
            }
        }
        Ok(0)
    }

    pub fn material(&self, number: usize) -> &Material {
        number.checked_sub(1).map_or(&self.background, |region| &self.regions[region].material)
    }

    /// Whether `field` is one constant in all the materials that have it.
    pub fn is_uniform(&self, field: impl Fn(&Material) -> Option<&Field>) -> bool {
        let mut constants = self.materials().filter_map(field).map(|field| field.constant);
        constants.next().is_none_or(|first| first.is_some() && constants.all(|other| other == first))
    }

    pub fn is_viscous(&self) -> bool {
        self.materials().any(|material| !material.viscosity.is_zero())
    }

    /// The length of the longest Prony series.
    pub fn relaxation_terms(&self) -> usize {
        self.materials().map(|material| material.relaxation.len()).max().unwrap_or(0)
    }

    pub fn has_fibres(&self) -> bool {
        self.materials().any(|material| material.fibres.is_some())
    }
}
