//! The high-order FFT Poisson solver of Caforio and Imperiale.

use super::bloch::Element;
use super::fourier_axis::FourierAxis;
use super::separable::Separable;
use super::{Boundary, Scratch};
use crate::error::{Error, Result};
use crate::sem::Grid;
use crate::simd::Simd;

/// shift · u − Δu = f on a box of spectral elements, solved exactly in O(n log n).
///
/// This is HOFFT, from F. Caforio and S. Imperiale, SIAM J. Sci. Comput. 41 (2019) A2747. The plan
/// is immutable and serves any shift; the caller owns the [`Scratch`].
///
/// ```
/// use elastofft::sem::{Axis, Grid};
/// use elastofft::solvers::{Boundary, Hofft};
/// use std::f64::consts::PI;
///
/// let axis = Axis::new(0.0, 1.0, 8, 6)?;
/// let grid = Grid::new([axis.clone(), axis])?;
/// let plan = Hofft::new(&grid, &[[Boundary::Dirichlet; 2], [Boundary::Neumann; 2]])?;
///
/// let exact = |[x, y, _]: [f64; 3]| (PI * x).sin() * (PI * y).cos();
/// let mut field = grid.load(|point| 2.0 * PI * PI * exact(point));
/// plan.solve(0.0, &mut field, &mut plan.scratch())?;
///
/// let point = [0.3, 0.2, 0.0];
/// assert!((grid.interpolate(&field, point).unwrap() - exact(point)).abs() < 1e-9);
/// # Ok::<(), elastofft::Error>(())
/// ```
pub struct Hofft {
    transforms: Separable,
}

impl Hofft {
    /// Plans for `grid`, with the conditions at the low and high end of each axis.
    pub fn new(grid: &Grid, walls: &[[Boundary; 2]]) -> Result<Self> {
        Self::with_simd(Simd::detect(), grid, walls)
    }

    pub(crate) fn with_simd(simd: Simd, grid: &Grid, walls: &[[Boundary; 2]]) -> Result<Self> {
        if walls.len() != grid.dimension() {
            let cause = format!("the grid has {} axes, but there are walls for {}", grid.dimension(), walls.len());
            return Err(Error::input(cause, "give a pair of walls for each axis"));
        }
        let mut axes = Vec::new();
        for ((axis, &ends), name) in grid.axes().iter().zip(walls).zip(["x", "y", "z"]) {
            if (ends[0] == Boundary::Periodic) != (ends[1] == Boundary::Periodic) {
                return Err(Error::input(
                    format!("only one {name} wall is periodic"),
                    "make both periodic, or neither",
                ));
            }
            if !axis.is_uniform() {
                return Err(Error::input(
                    format!("the elements along {name} are unequal"),
                    "HOFFT needs equal elements",
                ));
            }
            let positions: Vec<usize> = (0..axis.node_count()).collect();
            let size = axis.length() / axis.elements() as f64;
            axes.push(FourierAxis::new(simd, &Element::lumped(axis.order()), size, ends, &positions, positions.len()));
        }
        Ok(Self { transforms: Separable::new(simd, axes, grid.shape()[..grid.dimension()].to_vec()) })
    }

    /// Working memory for the threads of the current `rayon` pool.
    pub fn scratch(&self) -> Scratch {
        self.transforms.scratch(rayon::current_num_threads())
    }

    /// Replaces the weak load in `field`, as [`Grid::load`] gives it, by the solution at the nodes.
    ///
    /// The two ends of a periodic axis each bring their share of the load, and get the same value.
    /// With no shift and no Dirichlet wall, the load's mean is dropped and the solution has none.
    /// Nothing is allocated, and the result does not depend on the number of threads.
    pub fn solve(&self, shift: f64, field: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        if field.len() != self.transforms.len() {
            let cause =
                format!("the field has {} values, but the grid has {} nodes", field.len(), self.transforms.len());
            return Err(Error::input(cause, "make the field with the grid that the plan was made for"));
        }
        if !shift.is_finite() {
            return Err(Error::input(format!("the shift is {shift}"), "give a finite shift"));
        }
        self.transforms.solve(shift, field, scratch);
        Ok(())
    }
}

#[cfg(test)]
mod tests;
