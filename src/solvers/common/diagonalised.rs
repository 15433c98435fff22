//! shift · u − Δu = f with a Fourier transform along every axis: HOFFT and Zlotnik's algorithm (a),
//! which differ only in their element's mass.

use super::checks::{self};
use super::load::{self, SourceFunction};
use super::resonance::BoxEigenvalues;
use crate::transform::bloch::ReferenceElement;
use crate::transform::fourier_axis::FourierAxis;
use crate::transform::separable::Separable;
use crate::{Boundary, Scratch};
use base::error::{Error, Result};
use base::readable::AXES;
use base::sem::Grid;
use base::simd::Simd;
use num_complex::Complex64;

/// The transform along axis `a` of `grid`, or the reason why it has none.
pub fn fourier_axis(
    simd: Simd,
    grid: &Grid,
    a: usize,
    ends: [Boundary; 2],
    element: fn(usize) -> ReferenceElement,
) -> Result<FourierAxis> {
    let axis = &grid.axes()[a];
    checks::periodic_in_pairs(ends, AXES[a])?;
    checks::equal_elements(axis, AXES[a])?;
    let positions: Vec<usize> = (0..axis.node_count()).collect();
    let size = axis.length() / axis.elements() as f64;
    Ok(FourierAxis::new(simd, &element(axis.order()), size, ends, &positions, positions.len()))
}

pub struct Diagonalised {
    pub grid: Grid,
    pub transforms: Separable,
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
        let axes = (0..walls.len()).map(|a| fourier_axis(simd, grid, a, walls[a], element));
        let axes = axes.collect::<Result<Vec<_>>>()?;
        let discrete = BoxEigenvalues::new(axes.iter().map(|axis| axis.eigenvalues().to_vec()));
        Ok(Self {
            grid: grid.clone(),
            transforms: Separable::new(simd, axes, grid.shape()[..grid.dimension()].to_vec()),
            spectra: [BoxEigenvalues::exact(grid, walls), discrete],
            admits_constants: !walls.as_flattened().contains(&Boundary::Dirichlet),
        })
    }

    pub fn scratch(&self) -> Scratch {
        self.transforms.scratch(rayon::current_num_threads())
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
        self.transforms.solve(shift, field, scratch);
        checks::result_is_finite(&self.grid, field)
    }

    pub fn solve_complex(&self, shift: Complex64, re: &mut [f64], im: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        checks::field_fits(&self.grid, re)?;
        checks::field_fits(&self.grid, im)?;
        self.check_shift(shift)?;
        self.transforms.solve_complex(shift, [re, im], scratch);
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
