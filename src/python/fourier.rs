//! Fournier's exact coefficients on cells that need not form a grid.

use super::errors::raised;
use super::threads::detached;
use base::error::Result;
use base::sem::quadrature::Rule;
use base::sem::{Cell, Mesh, Point};
use num_complex::Complex64;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use std::num::NonZeroU8;

/// The Gauss–Lobatto nodes on [−1, 1].
#[pyfunction]
pub(super) fn lobatto(order: NonZeroU8) -> Vec<f64> {
    Rule::lobatto(order.get().into()).points
}

/// Each a centre and its half legs.
type Cells = Vec<(Point, Vec<Point>)>;

fn mesh(cells: &Cells, order: usize) -> Result<Mesh> {
    Mesh::new(cells.iter().map(|(centre, legs)| Cell::new(*centre, legs)).collect::<Result<Vec<_>>>()?, order)
}

#[pyfunction]
pub(super) fn check_cells(cells: Cells, order: usize) -> PyResult<()> {
    mesh(&cells, order).map(drop).map_err(raised)
}

#[pyfunction]
pub(super) fn cell_coefficients(
    py: Python,
    cells: Cells,
    order: usize,
    field: PyReadonlyArray1<f64>,
    waves: Vec<Point>,
) -> PyResult<Vec<Complex64>> {
    let field = field.as_slice()?;
    detached(py, None, || mesh(&cells, order)?.fourier_coefficients(field, &waves))
}
