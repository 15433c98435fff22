//! Algorithm (a): Fₙ transforms along every axis.

use crate::common::diagonalised::Diagonalised;
use crate::common::load;
use crate::transform::bloch::ReferenceElement;
use crate::{Boundary, Scratch};
use base::error::Result;
use base::sem::{Grid, Point};
use base::simd::Simd;
use num_complex::Complex64;

/// shift · u − Δu = f on a box of finite elements with a consistent mass, solved exactly in O(n log n).
///
/// This is algorithm (a) of A. Zlotnik and I. Zlotnik, "A direct fast FFT-based implementation for
/// high order finite element method on rectangular parallelepipeds for PDE". The plan is immutable
/// and serves any shift; the caller owns the [`Scratch`].
///
/// ```
/// use elastofft::sem::{Axis, Grid};
/// use elastofft::solvers::{Boundary, ZlotnikA};
/// use std::f64::consts::PI;
///
/// let axis = Axis::new(0.0, 1.0, 8, 6)?;
/// let grid = Grid::new([axis.clone(), axis])?;
/// let plan = ZlotnikA::new(&grid, &[[Boundary::Dirichlet; 2]; 2])?;
///
/// let exact = |[x, y, _]: [f64; 3]| (PI * x).sin() * (PI * y).sin();
/// let mut field = plan.load(1.0, |point| (1.0 + 2.0 * PI * PI) * exact(point))?;
/// plan.solve(1.0, &mut field, &mut plan.scratch())?;
///
/// let point = [0.3, 0.2, 0.0];
/// assert!((grid.interpolate(&field, point).unwrap() - exact(point)).abs() < 1e-9);
/// # Ok::<(), elastofft::Error>(())
/// ```
pub struct ZlotnikA(Diagonalised);

impl ZlotnikA {
    /// Plans for `grid`, with the conditions at the low and high end of each axis.
    pub fn new(grid: &Grid, walls: &[[Boundary; 2]]) -> Result<Self> {
        Self::with_simd(Simd::detect(), grid, walls)
    }

    #[doc(hidden)]
    pub fn with_simd(simd: Simd, grid: &Grid, walls: &[[Boundary; 2]]) -> Result<Self> {
        Diagonalised::new(simd, grid, walls, ReferenceElement::consistent).map(Self)
    }

    /// Working memory for the threads of the current `rayon` pool.
    pub fn scratch(&self) -> Scratch {
        self.0.scratch()
    }

    /// The integrals of `source` against each basis function, by Gauss's rule of order + 1 points.
    ///
    /// It refuses what [`Hofft::load`](crate::Hofft::load) refuses.
    pub fn load(&self, shift: impl Into<Complex64>, source: impl Fn(Point) -> f64 + Sync) -> Result<Vec<f64>> {
        self.0.admit(shift.into(), &source, load::by_gauss(&self.0.grid, &source)?)
    }

    /// Replaces the weak load in `field` by the solution at the nodes, as
    /// [`Hofft::solve`](crate::Hofft::solve) does.
    pub fn solve(&self, shift: f64, field: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        // The paper divides the load by the mass, and its direct transform multiplies by it: we do neither.
        self.0.solve(shift, field, scratch)
    }

    /// [`solve`](Self::solve) for a complex shift, on the real and the imaginary part of a field.
    pub fn solve_complex(&self, shift: Complex64, re: &mut [f64], im: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        self.0.solve_complex(shift, re, im, scratch)
    }
}
