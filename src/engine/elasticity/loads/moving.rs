//! The load of a force whose position and time do not separate.

use super::adaptive::{Projection, Section, Window};
use super::pattern::Pattern;
use super::weak::{Tally, circumferences};
use crate::elasticity::{Face, Model};
use base::sem::Point;
use base::simd::Real;
use base::storage::Layout;

/// A function of time and of some axes, times a fixed function of the others, in one direction.
///
/// Only the first is integrated in each step, and only where it acts. For a push that moves along one axis, that is
/// a few elements of a line.
pub struct MovingLoad {
    layout: Layout,
    positions: Vec<usize>,
    direction: Point,
    wall: Option<Face>,
    moving: Projection,
    fixed: Projection,
    pub fixed_tally: Tally,
    circumferences: Option<Vec<f64>>,
}

impl MovingLoad {
    /// `moving` depends on the time and on `axes`, and is left out where it is at most `floor`. On a `wall`, the
    /// force is per area.
    pub fn new(
        model: &Model,
        direction: Point,
        wall: Option<Face>,
        axes: [bool; 3],
        [moving, fixed]: [Pattern; 2],
        floor: f64,
    ) -> Self {
        let (domain, mut anchor) = (&model.domain, model.domain.inner.per_axis(0.0, |axis| axis.start()));
        let all = Section::of_force(domain, wall);
        wall.iter().for_each(|face| anchor[face.axis] = all.anchor[face.axis]);
        let [axes, others] = [true, false].map(|moves| [0, 1, 2].map(|a| all.axes[a] && axes[a] == moves));
        let mut fixed = Projection::thorough(model, fixed, Section { axes: others, anchor, normal: None });
        let fixed_tally = fixed.integrate(domain, Window::STEADY);
        let moving = Projection::brisk(model, moving, Section { axes, anchor, ..all });
        Self {
            layout: model.layout.clone(),
            positions: model.layout.positions(),
            direction,
            wall,
            moving: moving.above(floor),
            fixed,
            fixed_tally,
            circumferences: circumferences(model),
        }
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.moving.bytes() + self.fixed.bytes() + self.circumferences.as_deref().map_or(0, size_of_val)
    }

    /// Makes the load its integral over `window`.
    pub fn update(&mut self, model: &Model, window: Window) -> Tally {
        self.moving.integrate(&model.domain, window)
    }

    /// Subtracts `scale` × the load from one line of a field.
    pub fn subtract_from<T: Real>(&self, line: usize, scale: f64, values: &mut [T]) {
        let node = self.layout.node(0, line);
        let first = match self.wall {
            Some(Face { axis: 0, side }) => side * (self.positions.len() - 1),
            Some(face) if !face.has(node, self.layout.shape) => return,
            _ => 0,
        };
        let (Some(moving), Some(fixed)) = (self.moving.row(node), self.fixed.row(node)) else { return };
        let (row, factor) = if moving.len() > 1 { (moving, fixed[0]) } else { (fixed, moving[0]) };
        for (values, along) in
            values.chunks_exact_mut(self.layout.row_len).zip(self.direction).filter(|row| row.1 != 0.0)
        {
            let mut subtract = |position: usize, load: f64| {
                values[position] = T::from_f64(values[position].to_f64() - scale * along * factor * load);
            };
            let loads = self.positions[first..].iter().zip(row);
            match &self.circumferences {
                Some(all) => (loads.zip(&all[line * self.positions.len() + first..]))
                    .for_each(|((&position, load), circumference)| subtract(position, load * circumference)),
                None => loads.for_each(|(&position, &load)| subtract(position, load)),
            }
        }
    }
}
