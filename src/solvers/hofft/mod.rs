//! The high-order FFT Poisson solver of Caforio and Imperiale.

use super::common::diagonalised::Diagonalised;
use super::common::load;
use super::transform::bloch::ReferenceElement;
use super::{Boundary, Scratch};
use base::error::Result;
use base::sem::{Grid, Point};
use base::simd::Simd;
use num_complex::Complex64;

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
pub struct Hofft(Diagonalised);

impl Hofft {
    /// Plans for `grid`, with the conditions at the low and high end of each axis.
    pub fn new(grid: &Grid, walls: &[[Boundary; 2]]) -> Result<Self> {
        Self::with_simd(Simd::detect(), grid, walls)
    }

    #[doc(hidden)]
    pub fn with_simd(simd: Simd, grid: &Grid, walls: &[[Boundary; 2]]) -> Result<Self> {
        Diagonalised::new(simd, grid, walls, ReferenceElement::lumped).map(Self)
    }

    /// Working memory for the threads of the current `rayon` pool.
    pub fn scratch(&self) -> Scratch {
        self.0.scratch()
    }

    /// [`Grid::load`], for a problem that has a solution with this real or complex shift.
    ///
    /// It refuses a source that is not finite. With no shift and no Dirichlet wall, it also refuses
    /// one whose mean is further from zero than the error of quadrature explains.
    pub fn load(&self, shift: impl Into<Complex64>, source: impl Fn(Point) -> f64 + Sync) -> Result<Vec<f64>> {
        let load = load::of_finite(&self.0.grid, &source, |source| self.0.grid.load(source))?;
        self.0.admit(shift.into(), &source, load)
    }

    /// Replaces the weak load in `field`, as [`load`](Self::load) gives it, by the solution at the nodes.
    ///
    /// The two ends of a periodic axis each bring their share of the load, and get the same value.
    /// With no shift and no Dirichlet wall, the load's mean is dropped and the solution has none.
    /// A negative shift that cancels an eigenvalue of the box, exact or discrete, is an error.
    /// Nothing is allocated, and the result does not depend on the number of threads.
    pub fn solve(&self, shift: f64, field: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        self.0.solve(shift, field, scratch)
    }

    /// [`solve`](Self::solve) for a complex shift, on the real and the imaginary part of a field.
    ///
    /// The scratch grows on the first call.
    ///
    /// ```
    /// use elastofft::sem::{Axis, Grid};
    /// use elastofft::solvers::{Boundary, Complex64, Hofft};
    ///
    /// let grid = Grid::new([Axis::new(0.0, 1.0, 4, 3)?])?;
    /// let plan = Hofft::new(&grid, &[[Boundary::Neumann; 2]])?;
    ///
    /// // 2i u − u″ = 1 has the solution −i / 2.
    /// let shift = Complex64::new(0.0, 2.0);
    /// let (mut re, mut im) = (plan.load(shift, |_| 1.0)?, vec![0.0; grid.node_count()]);
    /// plan.solve_complex(shift, &mut re, &mut im, &mut plan.scratch())?;
    /// assert!(re[5].abs() < 1e-14 && (im[5] + 0.5).abs() < 1e-14);
    /// # Ok::<(), elastofft::Error>(())
    /// ```
    pub fn solve_complex(&self, shift: Complex64, re: &mut [f64], im: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        self.0.solve_complex(shift, re, im, scratch)
    }
}
