//! One straight-sided element.

use crate::error::{Error, Result};
use crate::sem::Point;

/// x = centre + Σ ξₐ half_legₐ, for ξ in [−1, 1]ᵈ: an interval, a parallelogram or a parallelepiped.
///
/// ```
/// use elastofft::sem::Cell;
///
/// let square = Cell::new([0.0; 3], &[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])?;
/// let corner = Cell::new([-0.5, -0.5, 0.0], &[[0.5, 0.0, 0.0], [0.0, 0.5, 0.0]])?;
/// assert_eq!(square.split().len(), 4);
/// assert_eq!(square.split()[0], corner);
/// assert_eq!(corner.point([1.0, 1.0, 0.0]), [0.0; 3]);
/// # Ok::<(), elastofft::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    pub(super) centre: Point,
    /// Zero beyond the dimension.
    pub(super) half_legs: [Point; 3],
    pub(super) dimension: usize,
}

impl Cell {
    /// The cell with one to three `half_legs`, each from its `centre` to the middle of a face.
    pub fn new(centre: Point, half_legs: &[Point]) -> Result<Self> {
        let dimension = half_legs.len();
        if !(1..=3).contains(&dimension) {
            return Err(Error::input(format!("a cell cannot have {dimension} legs"), "give it 1, 2 or 3"));
        }
        let fits =
            |point: &&Point| point.iter().all(|x| x.abs() < 1e100) && point[dimension..].iter().all(|&x| x == 0.0);
        if let Some(point) = half_legs.iter().chain([&centre]).find(|point| !fits(point)) {
            let cause = format!("a cell of dimension {dimension} cannot have the centre or leg {point:?}");
            return Err(Error::input(cause, "give finite components, and zero for those beyond the dimension"));
        }
        let half_legs = std::array::from_fn(|a| half_legs.get(a).copied().unwrap_or_default());
        let cell = Self { centre, half_legs, dimension };
        if !cell.jacobian().is_normal() {
            return Err(Error::input(format!("the cell at {centre:?} has no volume"), "give it independent legs"));
        }
        Ok(cell)
    }

    /// The 2, 4 or 8 cells that halving every leg gives.
    pub fn split(&self) -> Vec<Self> {
        let half_legs = self.half_legs.map(|leg| leg.map(|x| x / 2.0));
        let centre = |child: usize| self.point([0, 1, 2].map(|a| (child >> a & 1) as f64 - 0.5));
        (0..1 << self.dimension).map(|child| Self { centre: centre(child), half_legs, ..*self }).collect()
    }

    /// The point with the local coordinates ξ.
    pub fn point(&self, local: Point) -> Point {
        [0, 1, 2].map(|i| self.centre[i] + (0..self.dimension).map(|a| local[a] * self.half_legs[a][i]).sum::<f64>())
    }

    /// |det ∂x/∂ξ|.
    pub(super) fn jacobian(&self) -> f64 {
        let entry =
            |a: usize, i: usize| if a < self.dimension { self.half_legs[a][i % 3] } else { f64::from(a == i % 3) };
        let term = |i: usize| entry(0, i) * (entry(1, i + 1) * entry(2, i + 2) - entry(1, i + 2) * entry(2, i + 1));
        (0..3).map(term).sum::<f64>().abs()
    }
}
