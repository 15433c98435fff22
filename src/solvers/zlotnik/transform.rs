//! The direct and inverse Fₙ transforms.

use crate::common::checks;
use crate::common::diagonalised::fourier_axis;
use crate::transform::bloch::ReferenceElement;
use crate::transform::fft::Pair;
use crate::transform::fourier_axis::FourierAxis;
use crate::transform::threads::{OnBatch, along_axis, batch_len};
use crate::{Boundary, Scratch};
use base::error::Result;
use base::sem::{Axis, Grid, lagrange};
use base::simd::{Isa, Lanewise, Simd, dispatch};
use ndarray::Array2;

/// w = Σ cₘ sₘ, where the sₘ are the finite-element eigenfunctions of −Δ on a box, in O(n log n).
///
/// These are Zlotnik's Fₙ transforms. The eigenfunctions are products of one per axis, and are
/// orthonormal in L², so Σ cₘ² = ∫ w². Coefficients are laid out as a field is: index i along an axis
/// belongs to its [`eigenvalues`](Self::eigenvalues)`[i]`, and any index beyond those holds zero.
///
/// ```
/// use elastofft::sem::{Axis, Grid};
/// use elastofft::solvers::{Boundary, FnTransform};
///
/// let grid = Grid::new([Axis::new(0.0, 1.0, 5, 3)?])?;
/// let plan = FnTransform::new(&grid, &[[Boundary::Dirichlet; 2]])?;
/// let mut scratch = plan.scratch();
///
/// let mut field = grid.sample(|[x, ..]| x * (1.0 - x));
/// plan.direct(&mut field, &mut scratch)?;
/// let energy: f64 = field.iter().zip(plan.eigenvalues(0)).map(|(c, lambda)| lambda * c * c).sum();
/// assert!((energy - 1.0 / 3.0).abs() < 1e-14); // ∫ w′²
///
/// plan.inverse(&mut field, &mut scratch)?;
/// assert!((grid.interpolate(&field, [0.5, 0.0, 0.0]).unwrap() - 0.25).abs() < 1e-14);
/// # Ok::<(), elastofft::Error>(())
/// ```
pub struct FnTransform {
    simd: Simd,
    grid: Grid,
    axes: Vec<FourierAxis>,
    /// The mass matrix of one element of each axis.
    masses: Vec<Array2<f64>>,
}

impl FnTransform {
    /// Plans for `grid`, with the conditions at the low and high end of each axis.
    pub fn new(grid: &Grid, walls: &[[Boundary; 2]]) -> Result<Self> {
        Self::with_simd(Simd::detect(), grid, walls)
    }

    #[doc(hidden)]
    pub fn with_simd(simd: Simd, grid: &Grid, walls: &[[Boundary; 2]]) -> Result<Self> {
        checks::box_fits(grid, walls)?;
        let axes = (0..walls.len()).map(|a| fourier_axis(simd, grid, a, walls[a], ReferenceElement::consistent));
        let masses = grid.axes().iter().map(element_mass).collect();
        Ok(Self { simd, grid: grid.clone(), axes: axes.collect::<Result<_>>()?, masses })
    }

    /// Working memory for the threads of the current `rayon` pool.
    pub fn scratch(&self) -> Scratch {
        let mut scratch = Scratch::default();
        scratch.shared_out(self.grid.node_count(), self.worker_len());
        scratch
    }

    /// The eigenvalues of −d²/dx² along `axis` (0 for x), grouped by wave number; none if the grid lacks it.
    pub fn eigenvalues(&self, axis: usize) -> &[f64] {
        self.axes.get(axis).map_or(&[], FourierAxis::eigenvalues)
    }

    /// Replaces the values of w at the nodes by the coefficients cₘ = ∫ w sₘ.
    pub fn direct(&self, field: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        self.along_every_axis(field, scratch, &|a, batch, scratch| {
            dispatch!(self.simd, isa => multiply_by_mass(isa, &self.masses[a], batch));
            self.axes[a].forward(batch, scratch);
        })
    }

    /// Replaces the coefficients by the values of their sum at the nodes.
    pub fn inverse(&self, field: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        self.along_every_axis(field, scratch, &|a, batch, scratch| self.axes[a].backward(batch, scratch))
    }

    fn worker_len(&self) -> usize {
        let needs = self.axes.iter().zip(self.grid.shape());
        needs.map(|(axis, len)| batch_len(self.simd, len) + axis.scratch_len()).max().unwrap_or(0)
    }

    fn along_every_axis(&self, field: &mut [f64], scratch: &mut Scratch, apply: OnBatch) -> Result<()> {
        checks::field_fits(&self.grid, field)?;
        let workers = &mut scratch.shared_out(field.len(), self.worker_len());
        for a in 0..self.axes.len() {
            along_axis(self.simd, self.grid.shape(), a, field, workers, &|_, batch, scratch| apply(a, batch, scratch));
        }
        checks::result_is_finite(&self.grid, field)
    }
}

fn element_mass(axis: &Axis) -> Array2<f64> {
    let ReferenceElement { nodes, mass } = ReferenceElement::consistent(axis.order());
    let basis = lagrange::values(&nodes, &mass.points);
    let half = axis.length() / axis.elements() as f64 / 2.0;
    Array2::from_shape_fn((nodes.len(), nodes.len()), |(i, j)| {
        mass.weights.iter().enumerate().map(|(q, weight)| half * weight * basis[(q, i)] * basis[(q, j)]).sum()
    })
}

#[inline(always)]
fn multiply_by_mass<I: Isa<Real = f64>>(isa: I, mass: &Array2<f64>, batch: &mut [f64]) {
    let (batch, order) = (isa.groups_mut::<Pair<I>>(batch), mass.nrows() - 1);
    for half in 0..2 {
        let mut values = [isa.zero(); Axis::MAX_ORDER + 1];
        // What the element before gave to the vertex that it shares with this one.
        let mut carried = isa.zero();
        for first in (0..batch.len() - 1).step_by(order) {
            for j in 0..=order {
                values[j] = isa.load(&batch[first + j][half]);
            }
            for i in 0..=order {
                for j in 0..=order {
                    carried = values[j].scale_add(mass[(i, j)], carried);
                }
                if i < order {
                    batch[first + i][half] = isa.cell(carried);
                    carried = isa.zero();
                }
            }
        }
        batch[batch.len() - 1][half] = isa.cell(carried);
    }
}
