//! A material's values at one point.

use super::laminate::Laminate;
use super::medium::{Fibres, Material};
use crate::elasticity::Sign;
use crate::error::Result;
use crate::sem::{Point, map};

/// A Prony term at a point.
#[derive(Clone, Copy)]
pub(super) struct TermValues {
    pub modulus: f64,
    pub time: f64,
}

/// The fibres at a point, as `SampledFibres` holds them.
#[derive(Clone, Copy)]
pub(super) struct FibreValues {
    pub direction: Point,
    pub shear: f64,
    pub stretch: f64,
}

/// A material at a point. It has every term of the model, and fibres; those that it lacks have no modulus.
#[derive(Clone)]
pub(super) struct Values {
    pub density: f64,
    pub modulus: f64,
    pub viscosity: f64,
    pub fibres: FibreValues,
    pub terms: Vec<TermValues>,
    pub laminate: Option<Laminate>,
}

impl Values {
    /// A material with nothing, for terms of these times and fibres in this direction.
    pub fn blank(times: &[f64], direction: Point) -> Self {
        Self {
            density: 0.0,
            modulus: 0.0,
            viscosity: 0.0,
            fibres: FibreValues { direction, shear: 0.0, stretch: 0.0 },
            terms: times.iter().map(|&time| TermValues { modulus: 0.0, time }).collect(),
            laminate: None,
        }
    }

    /// Overwrites all that `material` has with its values at `point`. `slots` holds the place of each of its terms.
    pub fn read(&mut self, material: &Material, slots: &[usize], point: Point) -> Result<()> {
        self.density = material.density.checked(point, 0.0, Sign::Positive)?;
        self.modulus = material.shear_modulus.checked(point, 0.0, Sign::Positive)?;
        self.viscosity = material.viscosity.checked(point, 0.0, Sign::NotNegative)?;
        slots.iter().for_each(|&slot| self.terms[slot].modulus = 0.0);
        for (term, &slot) in material.relaxation.iter().zip(slots) {
            self.terms[slot].modulus += term.modulus.checked(point, 0.0, Sign::NotNegative)?;
            self.terms[slot].time = term.time.checked(point, 0.0, Sign::Positive)?;
        }
        if let Some(fibres) = &material.fibres {
            let direction = unit_direction(fibres, point)?;
            let along = fibres.shear_modulus.checked(point, 0.0, Sign::Positive)?;
            let young = fibres.young_modulus.checked(point, 0.0, Sign::Positive)?;
            let (shear, stretch) = (2.0 * (along - self.modulus), young + self.modulus - 4.0 * along);
            self.fibres = FibreValues { direction, shear, stretch };
        }
        Ok(())
    }

    /// The number of its values.
    pub fn len(&self) -> usize {
        8 + 2 * self.terms.len()
    }

    /// Visits each value with its number, in the order of the fields. The laminate is not among them.
    #[inline]
    pub fn each(&self, mut visit: impl FnMut(usize, f64)) {
        let FibreValues { direction: [x, y, z], shear, stretch } = self.fibres;
        let fixed = [self.density, self.modulus, self.viscosity, x, y, z, shear, stretch];
        fixed.into_iter().enumerate().for_each(|(number, value)| visit(number, value));
        for (slot, term) in self.terms.iter().enumerate() {
            visit(fixed.len() + 2 * slot, term.modulus);
            visit(fixed.len() + 2 * slot + 1, term.time);
        }
    }
}

pub(super) fn unit_direction(fibres: &Fibres, point: Point) -> Result<Point> {
    let [x, y, z] = fibres.direction.each_ref().map(|field| field.checked(point, 0.0, Sign::Any));
    let vector = [x?, y?, z?];
    let length = map::norm(vector);
    if length == 0.0 {
        let cause = format!("the fibres have no direction at {}", crate::readable::point(&point));
        return Err(fibres.direction[0].refuse(cause, "give a `direction` that is nowhere zero"));
    }
    Ok(vector.map(|component| component / length))
}
