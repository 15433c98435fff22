//! shift · u − Δu = f with a Fourier transform along every axis: HOFFT and Zlotnik's algorithm (a),
//! which differ only in their element's mass.

use super::checks;
use super::load::{self, SourceFunction};
use super::resonance::BoxEigenvalues;
use crate::transform::bloch::ReferenceElement;
use crate::transform::fourier_axis::FourierAxis;
use crate::transform::{AxisOperator, Poisson};
use crate::{Boundary, Scratch};
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::AXES;
use base::sem::Grid;
use base::simd::{Precision, Simd};
use num_complex::Complex64;

/// The transform along axis `a` of `grid`, or the reason why it has none.
pub fn fourier_axis(
    simd: Simd,
    grid: &Grid,
    a: usize,
    ends: [Boundary; 2],
    element: fn(usize) -> ReferenceElement,
) -> Result<FourierAxis> {
    let (size, positions) = equal_elements(grid, a, ends)?;
    Ok(FourierAxis::new(simd, &element(grid.axes()[a].order()), size, ends, &positions, positions.len()))
}

/// The length of the elements along axis `a`, and the places of its nodes in a line.
fn equal_elements(grid: &Grid, a: usize, ends: [Boundary; 2]) -> Result<(f64, Vec<usize>)> {
    let axis = &grid.axes()[a];
    checks::periodic_in_pairs(ends, AXES[a])?;
    checks::equal_elements(axis, AXES[a])?;
    Ok((axis.length() / axis.elements() as f64, (0..axis.node_count()).collect()))
}

pub struct Diagonalised {
    pub grid: Grid,
    poisson: Poisson,
    /// The eigenvalues of the differential equation, and of the discrete one.
    spectra: [BoxEigenvalues; 2],
    /// Whether a constant meets every wall's condition, so that the problem without a shift is singular.
    admits_constants: bool,
}

impl Diagonalised {
    pub fn new(
        simd: Simd,
        grid: &Grid,
        walls: &[[Boundary; 2]],
        element: fn(usize) -> ReferenceElement,
    ) -> Result<Self> {
        checks::box_fits(grid, walls)?;
        let operator = |a: usize| {
            let (size, positions) = equal_elements(grid, a, walls[a])?;
            Ok(AxisOperator::fourier(element(grid.axes()[a].order()), size, walls[a], positions, grid.shape()[a]))
        };
        let axes = (0..walls.len()).map(operator).collect::<Result<Vec<_>>>()?;
        let poisson = Poisson::new(simd, Precision::Double, &axes, None)?;
        Ok(Self {
            grid: grid.clone(),
            spectra: [BoxEigenvalues::exact(grid, walls), BoxEigenvalues::new(poisson.eigenvalues())],
            poisson,
            admits_constants: !walls.as_flattened().contains(&Boundary::Dirichlet),
        })
    }

    pub fn scratch(&self) -> Scratch {
        self.poisson.scratch(rayon::current_num_threads())
    }

    /// Passes on the `load` of `source`, if the problem has a solution.
    pub fn admit(&self, shift: Complex64, source: SourceFunction, load: Vec<f64>) -> Result<Vec<f64>> {
        self.check_shift(shift)?;
        if self.admits_constants && shift == Complex64::ZERO {
            load::require_zero_mean(&self.grid, source, &load)?;
        }
        Ok(load)
    }

    pub fn solve(&self, shift: f64, field: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        checks::field_fits(&self.grid, field)?;
        self.check_shift(shift.into())?;
        self.poisson.solve(&Comm::default(), shift, field, scratch);
        checks::result_is_finite(&self.grid, field)
    }

    pub fn solve_complex(&self, shift: Complex64, re: &mut [f64], im: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        checks::field_fits(&self.grid, re)?;
        checks::field_fits(&self.grid, im)?;
        self.check_shift(shift)?;
        self.poisson.solve_complex(shift, [re, im], scratch);
        checks::result_is_finite(&self.grid, re).and(checks::result_is_finite(&self.grid, im))
    }

    fn check_shift(&self, shift: Complex64) -> Result<()> {
        // The division squares the symbol, which must neither overflow nor vanish.
        let size = shift.l1_norm();
        if size != 0.0 && !(1e-100..1e100).contains(&size) {
            let remedy = "give a shift of 0, or of a size between 1e-100 and 1e100";
            return Err(Error::input(format!("the shift has a size of {size:e}"), remedy));
        }
        match self.spectra.iter().find_map(|spectrum| spectrum.cancelled_by(shift)) {
            None => Ok(()),
            Some(eigenvalue) => Err(Error::input(
                format!(
                    "the shift cancels the box's eigenvalue {eigenvalue:.9e}, so the problem has no unique solution"
                ),
                "move the shift off that value, or give it an imaginary part",
            )),
        }
    }
}
