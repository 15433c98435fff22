//! Algorithm (b): Fₙ transforms along y and z, and elimination along x.

use super::condensed::{CondensedLine, FunctionOfX};
use crate::common::diagonalised::fourier_axis;
use crate::common::resonance::{BoxEigenvalues, TOLERANCE};
use crate::common::{checks, load};
use crate::transform::bloch::ReferenceElement;
use crate::transform::fourier_axis::FourierAxis;
use crate::transform::threads::{along_axis, batch_len};
use crate::{Boundary, Scratch};
use base::error::{Error, Result};
use base::sem::{Grid, Point};
use base::simd::{MAX_WIDTH, Simd};

/// shift(x) · u − div(diffusion(x) ∇u) = f on a box of finite elements with a consistent mass.
///
/// This is Zlotnik's algorithm (b); see [`ZlotnikA`](super::ZlotnikA) for the paper. The coefficients
/// and the size of the elements may vary along x, which may not be periodic. The operator must be
/// positive, or singular only for constants. A solve costs O(n log n), with no logarithm from x.
///
/// ```
/// use elastofft::sem::{Axis, Grid};
/// use elastofft::solvers::{Boundary, ZlotnikB};
/// use std::f64::consts::PI;
///
/// let grid = Grid::new([Axis::new(0.0, 1.0, 3, 2)?, Axis::new(0.0, 1.0, 8, 6)?])?;
/// let plan = ZlotnikB::varying(&grid, &[[Boundary::Dirichlet; 2]; 2], |_| 0.0, |x| 1.0 + x)?;
///
/// // The source of u = x (1 − x) sin πy.
/// let along = |x: f64| 1.0 + 4.0 * x + PI * PI * x * (1.0 - x * x);
/// let mut field = plan.load(|[x, y, _]| along(x) * (PI * y).sin())?;
/// plan.solve(&mut field, &mut plan.scratch())?;
///
/// assert!((grid.interpolate(&field, [0.5, 0.5, 0.0]).unwrap() - 0.25).abs() < 1e-10);
/// # Ok::<(), elastofft::Error>(())
/// ```
pub struct ZlotnikB {
    simd: Simd,
    grid: Grid,
    /// The transforms along y and z.
    across: Vec<FourierAxis>,
    line: CondensedLine,
    /// For each row, its eigenvalue across less the least of them. Padded to whole batches.
    excess: Vec<f64>,
}

impl ZlotnikB {
    /// Plans shift · u − Δu = f for `grid`, with the conditions at the low and high end of each axis.
    pub fn new(grid: &Grid, walls: &[[Boundary; 2]], shift: f64) -> Result<Self> {
        checks::box_fits(grid, walls)?;
        let lowest = BoxEigenvalues::exact(grid, walls).lowest();
        if shift < 0.0 && shift <= -lowest * (1.0 - TOLERANCE) {
            return Err(Error::input(
                format!("algorithm (b) needs a shift above {:.9e}, minus the box's lowest eigenvalue", 0.0 - lowest),
                "use algorithm (a) or HOFFT, which take any shift that is not minus an eigenvalue",
            ));
        }
        Self::varying(grid, walls, |_| shift, |_| 1.0)
    }

    /// Plans for coefficients that are functions of x. They may jump where elements meet.
    pub fn varying(
        grid: &Grid,
        walls: &[[Boundary; 2]],
        shift: impl Fn(f64) -> f64,
        diffusion: impl Fn(f64) -> f64,
    ) -> Result<Self> {
        Self::with_simd(Simd::detect(), grid, walls, &shift, &diffusion)
    }

    #[doc(hidden)]
    pub fn with_simd(
        simd: Simd,
        grid: &Grid,
        walls: &[[Boundary; 2]],
        shift: FunctionOfX,
        diffusion: FunctionOfX,
    ) -> Result<Self> {
        checks::box_fits(grid, walls)?;
        if walls[0].contains(&Boundary::Periodic) {
            let remedy = "make the periodic axis y or z, or use algorithm (a)";
            return Err(Error::input("algorithm (b) eliminates along x, which cannot be periodic", remedy));
        }
        let across = (1..walls.len()).map(|a| fourier_axis(simd, grid, a, walls[a], ReferenceElement::consistent));
        let across = across.collect::<Result<Vec<_>>>()?;
        let (mut least, mut excess) = (0.0, vec![0.0]);
        for (axis, &len) in across.iter().zip(&grid.shape()[1..]) {
            let lowest = axis.eigenvalues().iter().copied().reduce(f64::min).unwrap_or(1.0);
            // A row without a mode holds zeros, and any eigenvalue will do for it.
            let above = |i: usize| axis.eigenvalues().get(i).map_or(0.0, |eigenvalue| eigenvalue - lowest);
            excess = (0..len).flat_map(|i| excess.iter().map(move |sum| sum + above(i))).collect();
            least += lowest;
        }
        excess.resize(excess.len().next_multiple_of(2 * MAX_WIDTH), 0.0);
        let line = CondensedLine::new(&grid.axes()[0], walls[0], shift, diffusion, least)?;
        Ok(Self { simd, grid: grid.clone(), across, line, excess })
    }

    /// Working memory for the threads of the current `rayon` pool.
    pub fn scratch(&self) -> Scratch {
        let mut scratch = Scratch::default();
        scratch.shared_out(self.grid.node_count(), self.worker_len());
        scratch
    }

    /// The integrals of `source` against each basis function, by Gauss's rule of order + 1 points.
    ///
    /// It refuses what [`Hofft::load`](crate::Hofft::load) refuses.
    pub fn load(&self, source: impl Fn(Point) -> f64 + Sync) -> Result<Vec<f64>> {
        let load = load::by_gauss(&self.grid, &source)?;
        if self.line.is_singular() {
            load::require_zero_mean(&self.grid, &source, &load)?;
        }
        Ok(load)
    }

    /// Replaces the weak load in `field` by the solution at the nodes.
    ///
    /// With no shift and no Dirichlet wall, the load's mean is dropped and the solution has none.
    /// Nothing is allocated, and the result does not depend on the number of threads.
    pub fn solve(&self, field: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        checks::field_fits(&self.grid, field)?;
        let (simd, shape) = (self.simd, self.grid.shape());
        let workers = &mut scratch.shared_out(field.len(), self.worker_len());
        for (a, axis) in self.across.iter().enumerate() {
            along_axis(simd, shape, a + 1, field, workers, &|_, batch, scratch| axis.forward(batch, scratch));
        }
        along_axis(simd, shape, 0, field, workers, &|first, batch, scratch| {
            // The first row is the mode that is constant across, if there is one.
            self.line.solve(simd, &self.excess[first..], first == 0, batch, scratch);
        });
        for (a, axis) in self.across.iter().enumerate().rev() {
            along_axis(simd, shape, a + 1, field, workers, &|_, batch, scratch| axis.backward(batch, scratch));
        }
        checks::result_is_finite(&self.grid, field)
    }

    fn worker_len(&self) -> usize {
        let scratches = [self.line.scratch_len()].into_iter().chain(self.across.iter().map(FourierAxis::scratch_len));
        scratches.zip(self.grid.shape()).map(|(scratch, len)| batch_len(self.simd, len) + scratch).max().unwrap_or(0)
    }
}
