//! How a sketch is written down: its axes' names, its units, and the part of space that its domain shows.

use super::dice::Dice;
use std::f64::consts::TAU;

pub type Point = [f64; 3];

/// The powers of length, time and density in a quantity.
pub type Dimension = [i32; 3];
pub const LENGTH: Dimension = [1, 0, 0];
pub const TIME: Dimension = [0, 1, 0];
pub const FREQUENCY: Dimension = [0, -1, 0];
pub const DENSITY: Dimension = [0, 0, 1];
pub const MODULUS: Dimension = [2, -2, 1];
pub const VISCOSITY: Dimension = [2, -1, 1];
pub const FORCE_DENSITY: Dimension = [1, -2, 1];
pub const FORCE: Dimension = [4, -2, 1];

/// What the domain shows of the sketch's first axis.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Plain,
    /// One period of an endless repetition, which starts here.
    Shifted(f64),
    /// The part from 0 on of a case that is symmetric about 0, or all of it.
    Half,
    Whole,
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub dimension: usize,
    /// Those of the sketch's axes, in its own units.
    pub lengths: Point,
    /// The case's axis for each of the sketch's.
    pub axes: [usize; 3],
    /// The sketch's units of length, time and density, in SI units.
    pub units: [f64; 3],
    pub view: View,
}

impl Frame {
    /// With its first `count` axes in another order.
    pub fn shuffled(mut self, count: usize, dice: &mut Dice) -> Self {
        self.axes[..count].rotate_left(1 + dice.below(count - 1));
        if count == 3 && dice.chance(0.5) {
            self.axes.swap(0, 1);
        }
        self
    }

    pub fn is_symmetric(&self) -> bool {
        matches!(self.view, View::Half | View::Whole)
    }

    /// The size of the sketch's unit of a quantity.
    pub fn unit(&self, dimension: Dimension) -> f64 {
        self.units.iter().zip(dimension).map(|(unit, power)| unit.powi(power)).product()
    }

    pub fn number(&self, value: f64, dimension: Dimension) -> String {
        format!("{:e}", value * self.unit(dimension))
    }

    /// A formula in the sketch's units, as a value of the case.
    pub fn field(&self, formula: &str, dimension: Dimension) -> String {
        format!("\"{:e} * ({formula})\"", self.unit(dimension))
    }

    pub fn name(&self, axis: usize) -> &'static str {
        ["x", "y", "z"][self.axes[axis]]
    }

    /// The components that `value` gives for the sketch's axes.
    pub fn components(&self, mut value: impl FnMut(usize) -> Option<String>) -> String {
        let entries = (0..self.dimension).filter_map(|a| Some(format!("{}: {}, ", self.name(a), value(a)?)));
        format!("({})", entries.collect::<String>())
    }

    pub fn point(&self, point: Point, dimension: Dimension) -> String {
        self.components(|a| Some(self.number(point[a], dimension)))
    }

    /// A point's entries in the order of the case's axes.
    pub fn ordered<T: Copy>(&self, point: [T; 3]) -> [T; 3] {
        let mut ordered = point;
        (0..3).for_each(|a| ordered[self.axes[a]] = point[a]);
        ordered
    }

    /// A vector of formulas. In a symmetric case, its first component is odd.
    pub fn vector(&self, mut formula: impl FnMut(usize) -> String, dimension: Dimension) -> String {
        self.components(|a| {
            let odd = if a == 0 && self.is_symmetric() { self.signed(0) } else { "1".into() };
            Some(self.field(&format!("{odd} * ({})", formula(a)), dimension))
        })
    }

    pub fn time(&self) -> String {
        format!("(t / {:e})", self.unit(TIME))
    }

    pub fn signed(&self, axis: usize) -> String {
        format!("({} / {:e})", self.name(axis), self.unit(LENGTH))
    }

    /// A coordinate of the sketch. In a symmetric case, the first is the distance from the mirror.
    pub fn coordinate(&self, axis: usize) -> String {
        if axis == 0 && self.is_symmetric() { format!("abs{}", self.signed(0)) } else { self.signed(axis) }
    }

    /// The angle that goes once round as an axis is crossed.
    pub fn angle(&self, axis: usize) -> String {
        format!("{} * {}", TAU / self.lengths[axis], self.signed(axis))
    }

    /// A smooth formula between −1 and 1, which repeats along every axis and is even in the first.
    pub fn ripple(&self, dice: &mut Dice) -> String {
        let (other, phase) = (1 + dice.below(self.dimension - 1), dice.between(0.0, TAU));
        format!("cos({}) * cos({} + {phase})", self.angle(0), self.angle(other))
    }

    /// A point well inside the box.
    pub fn inner_point(&self, dice: &mut Dice) -> Point {
        self.lengths.map(|length| length * dice.between(0.15, 0.85))
    }

    /// The periodic copy of a point that the domain shows.
    pub fn shown(&self, [x, y, z]: Point) -> Point {
        let View::Shifted(start) = self.view else { return [x, y, z] };
        [start + (x - start).rem_euclid(self.lengths[0]), y, z]
    }

    /// The centres of a shape's copies, which make it symmetric or periodic.
    pub fn copies(&self, [x, y, z]: Point) -> Vec<Point> {
        match self.view {
            View::Plain => vec![[x, y, z]],
            View::Shifted(_) => (-2..=2).map(|periods| [x + f64::from(periods) * self.lengths[0], y, z]).collect(),
            View::Half | View::Whole => vec![[x, y, z], [-x, y, z]],
        }
    }
}
