//! A material's values at one point.

use super::laminate::Laminate;
use super::medium::{Fibres, Material};
use crate::elasticity::{Field, Sign};
use base::error::Result;
use base::sem::{Lattice, Point, map};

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
    /// The number of the material, and the point at which it was read.
    pub origin: (usize, Point),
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
            origin: (0, [0.0; 3]),
        }
    }

    /// Overwrites all that `material` has with its values at `point`. `slots` holds the place of each of its terms.
    pub fn read(&mut self, material: &Material, slots: &[usize], point: Point) -> Result<()> {
        self.read_by(material, slots, || point, |field, sign| field.checked(point, 0.0, sign))
    }

    /// [`Self::read`], with these values for the material's fields.
    pub fn take(&mut self, material: &Material, slots: &[usize], inputs: &[f64]) -> Result<()> {
        let (point, mut inputs) = (self.origin.1, inputs.iter());
        self.read_by(material, slots, || point, |_, _| Ok(*inputs.next().expect("a value for each field")))
    }

    /// Reads each point of a lattice in turn, and appends its values to `table`.
    pub fn tabulate(
        &mut self,
        material: &Material,
        slots: &[usize],
        nodes: Lattice,
        table: &mut Vec<f64>,
    ) -> Result<()> {
        // Every node asks for the same fields in the same order, so the first has each evaluated for all.
        let mut columns: Vec<Vec<f64>> = Vec::new();
        for node in 0..nodes.len() {
            let mut asked = 0;
            let value = |field: &Field, sign: Sign| {
                if let Some(value) = field.constant.filter(|_| node > 0) {
                    return Ok(value);
                } else if field.constant.is_some() {
                    return field.checked(nodes.point(0), 0.0, sign);
                } else if node == 0 {
                    columns.push(field.checked_on(nodes, sign)?);
                }
                asked += 1;
                Ok(columns[asked - 1][node])
            };
            self.read_by(material, slots, || nodes.point(node), value)?;
            self.append_to(table);
        }
        Ok(())
    }

    /// Asks for the values in the order of [`Material::fields`].
    fn read_by(
        &mut self,
        material: &Material,
        slots: &[usize],
        point: impl Fn() -> Point,
        mut value: impl FnMut(&Field, Sign) -> Result<f64>,
    ) -> Result<()> {
        self.density = value(&material.density, Sign::Positive)?;
        self.modulus = value(&material.shear_modulus, Sign::NotNegative)?;
        self.viscosity = value(&material.viscosity, Sign::NotNegative)?;
        slots.iter().for_each(|&slot| self.terms[slot].modulus = 0.0);
        for (term, &slot) in material.relaxation.iter().zip(slots) {
            self.terms[slot].modulus += value(&term.modulus, Sign::NotNegative)?;
            self.terms[slot].time = value(&term.time, Sign::Positive)?;
        }
        if let Some(fibres) = &material.fibres {
            let [x, y, z] = fibres.direction.each_ref().map(|field| value(field, Sign::Any));
            let direction = normalised(fibres, [x?, y?, z?], point)?;
            let along = value(&fibres.shear_modulus, Sign::Positive)?;
            let young = value(&fibres.young_modulus, Sign::Positive)?;
            let (shear, stretch) = (2.0 * (along - self.modulus), young + self.modulus - 4.0 * along);
            self.fibres = FibreValues { direction, shear, stretch };
        }
        Ok(())
    }

    /// The number of its values.
    pub fn len(&self) -> usize {
        8 + 2 * self.terms.len()
    }

    /// Appends its values in the order of the fields. The laminate is not among them.
    #[inline]
    pub fn append_to(&self, table: &mut Vec<f64>) {
        let FibreValues { direction: [x, y, z], shear, stretch } = self.fibres;
        table.extend([self.density, self.modulus, self.viscosity, x, y, z, shear, stretch]);
        self.terms.iter().for_each(|term| table.extend([term.modulus, term.time]));
    }
}

pub(super) fn unit_direction(fibres: &Fibres, point: Point) -> Result<Point> {
    normalised(fibres, fibres.direction.each_ref().map(|field| field.at(point, 0.0)), || point)
}

/// The fibres' `direction` at a `point`, as a unit vector.
fn normalised(fibres: &Fibres, direction: Point, point: impl Fn() -> Point) -> Result<Point> {
    let length = map::norm(direction);
    if !length.is_normal() {
        let cause = format!("the fibres have no direction at {}", base::readable::point(&point()));
        return Err(fibres.direction[0].refuse(cause, "give a `direction` that is nowhere zero"));
    }
    Ok(direction.map(|component| component / length))
}
