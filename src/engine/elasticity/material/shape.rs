//! The shape of a region: sets {φ < 0} of level functions φ, combined by logic.

use base::error::Result;
use base::sem::{Lattice, Point};
use std::sync::Arc;

/// A function of the physical position that is negative within its set.
pub trait Level: Send + Sync {
    fn at(&self, point: Point) -> Result<f64>;

    fn on(&self, lattice: Lattice) -> Result<Vec<f64>>;

    /// Bounds on its values in the box between two corners. They may be wider than the values, or NaN.
    fn range(&self, corners: [Point; 2]) -> [f64; 2];

    /// Whether it passes through zero without a jump, so that interpolating it places the interface.
    fn is_continuous(&self) -> bool;
}

/// A set of points.
#[derive(Clone)]
pub enum Shape {
    Negative(Arc<dyn Level>),
    Complement(Box<Shape>),
    Intersection(Vec<Shape>),
}

impl Shape {
    pub fn complement(self) -> Self {
        Self::Complement(Box::new(self))
    }

    /// Parts that are intersections give their own parts, so that their order and grouping do not count.
    pub fn intersection(parts: impl IntoIterator<Item = Self>) -> Self {
        let own_parts = |part: Self| if let Self::Intersection(parts) = part { parts } else { vec![part] };
        Self::Intersection(parts.into_iter().flat_map(own_parts).collect())
    }

    pub fn union(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Intersection(parts.into_iter().map(Self::complement).collect()).complement()
    }

    pub fn contains(&self, point: Point) -> Result<bool> {
        match self {
            Self::Negative(level) => Ok(level.at(point)? < 0.0),
            Self::Complement(shape) => Ok(!shape.contains(point)?),
            Self::Intersection(parts) => parts.iter().try_fold(true, |all, part| Ok(all && part.contains(point)?)),
        }
    }

    /// Whether it holds all of a box or none of it; `None` if its boundary may cross the box.
    pub fn covers(&self, corners: [Point; 2]) -> Option<bool> {
        match self {
            Self::Negative(level) => match level.range(corners) {
                [_, high] if high < 0.0 => Some(true),
                [low, _] if low >= 0.0 => Some(false),
                _ => None,
            },
            Self::Complement(shape) => shape.covers(corners).map(|covers| !covers),
            Self::Intersection(parts) => {
                let mut all = Some(true);
                for part in parts {
                    match part.covers(corners) {
                        Some(false) => return Some(false),
                        None => all = None,
                        Some(true) => {}
                    }
                }
                all
            }
        }
    }
}
