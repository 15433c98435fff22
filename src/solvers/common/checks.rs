//! The refusals that the solvers on a box have in common.

use crate::Boundary;
use base::error::{Error, Result};
use base::readable::AXES;
use base::sem::{Axis, Grid};

/// Lengths and their inverses stay below this, so that no product of them overflows.
pub const LARGEST: f64 = 1e30;

/// A pair of walls for each axis, and elements of a size that `f64` can work with.
pub fn box_fits<Wall>(grid: &Grid, walls: &[[Wall; 2]]) -> Result<()> {
    if walls.len() != grid.dimension() {
        let cause = format!("the grid has {} axes, but there are walls for {}", grid.dimension(), walls.len());
        return Err(Error::input(cause, "give a pair of walls for each axis"));
    }
    for (axis, name) in grid.axes().iter().zip(AXES) {
        let mut sizes = (0..axis.elements()).map(|element| axis.size(element));
        if let Some(size) = sizes.find(|size| !(1.0 / LARGEST..LARGEST).contains(size)) {
            return Err(Error::input(
                format!("an element along {name} is {size:e} long"),
                "choose a unit of length that is nearer to the box's size",
            ));
        }
    }
    Ok(())
}

pub fn equal_elements(axis: &Axis, name: &str) -> Result<()> {
    if axis.is_uniform() {
        return Ok(());
    }
    Err(Error::input(format!("the elements along {name} are unequal"), "a Fourier transform needs equal elements"))
}

pub fn periodic_in_pairs(ends: [Boundary; 2], name: &str) -> Result<()> {
    if (ends[0] == Boundary::Periodic) == (ends[1] == Boundary::Periodic) {
        return Ok(());
    }
    Err(Error::input(format!("only one {name} wall is periodic"), "make both periodic, or neither"))
}

pub fn field_fits(grid: &Grid, field: &[f64]) -> Result<()> {
    if field.len() == grid.node_count() {
        return Ok(());
    }
    let cause = format!("the field has {} values, but the grid has {} nodes", field.len(), grid.node_count());
    Err(Error::input(cause, "make the field with the grid that the plan was made for"))
}

/// A transform spreads a NaN or an infinity to every node, so the middle row speaks for the field.
pub fn result_is_finite(grid: &Grid, field: &[f64]) -> Result<()> {
    let [nx, ny, nz] = grid.shape();
    if field[(nz / 2 * ny + ny / 2) * nx..][..nx].iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    Err(Error::input("the field holds a value that is not finite, or that overflows", "give finite values"))
}
