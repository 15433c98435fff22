//! The points of a box that map to a regular grid of physical points.
//!
//! Searching the whole box for each point is slow, most of all for those outside the domain. So the box is cut into
//! cells on which the map is nearly linear. A point is sought, by Newton's method, only from a cell that its linear
//! part puts the point in or beside, and a point that no cell claims costs no evaluation of the map.

use super::grid::{Grid, Point, indices};
use super::map::{Map, Matrix, adjugate, distance, dot};
use rayon::prelude::*;

/// Elements are divided until an axis has this many cells.
const LEAST_CELLS: usize = 16;
/// A cell claims what lies within this many of its sides from its centre.
const REACH: f64 = 0.9;

/// A cell of the box, and the linear part of the map at its centre.
struct LinearCell {
    centre: Point,
    position: Point,
    /// From a physical offset to one in sides of the cell.
    inverse: Matrix,
    /// How far from `position` it may claim a point, along each physical axis.
    reach: Point,
}

impl LinearCell {
    fn new(map: &dyn Map, centre: Point, sides: Point) -> Self {
        let scaled = map.jacobian(centre).map(|row| std::array::from_fn(|b| row[b] * sides[b]));
        let (adjugate, determinant) = adjugate(&scaled);
        Self {
            centre,
            position: map.position(centre),
            inverse: adjugate.map(|row| row.map(|entry| entry / determinant)),
            reach: scaled.map(|row| REACH * row.iter().map(|entry| entry.abs()).sum::<f64>()),
        }
    }

    fn reaches(&self, a: usize, x: f64) -> bool {
        (x - self.position[a]).abs() <= self.reach[a]
    }

    fn claims(&self, point: Point) -> bool {
        let offset = std::array::from_fn(|a| point[a] - self.position[a]);
        self.inverse.iter().all(|&row| dot(row, offset).abs() <= REACH)
    }
}

/// For each point of the product of the ascending `axes`, x fastest, the point of `grid`'s box that maps to it, if any.
pub(crate) fn locate_all(map: &dyn Map, grid: &Grid, [xs, ys, zs]: &[Vec<f64>; 3]) -> Vec<Option<Point>> {
    let cells = cells(map, grid);
    let tolerance = 1e-9 * cells.iter().map(|cell| distance(cell.position, cells[0].position)).fold(0.0, f64::max);
    let mut found = vec![None; xs.len() * ys.len() * zs.len()];
    found.par_chunks_mut(xs.len() * ys.len()).zip(zs).for_each(|(plane, &z)| {
        let cells: Vec<_> = cells.iter().filter(|cell| cell.reaches(2, z)).collect();
        plane.par_chunks_mut(xs.len()).zip(ys).for_each(|(row, &y)| {
            for cell in cells.iter().filter(|cell| cell.reaches(1, y)) {
                let first = xs.partition_point(|&x| x < cell.position[0] - cell.reach[0]);
                let near = row[first..]
                    .iter_mut()
                    .zip(&xs[first..])
                    .take_while(|(_, x)| **x <= cell.position[0] + cell.reach[0]);
                for (found, &x) in near.filter(|(found, x)| found.is_none() && cell.claims([**x, y, z])) {
                    *found = map.inverse_from(grid, [x, y, z], cell.centre, tolerance);
                }
            }
        });
    });
    found
}

fn cells(map: &dyn Map, grid: &Grid) -> Vec<LinearCell> {
    // Each cell's centre and side. An absent axis has one cell around 0.
    let axes = grid.per_axis(vec![(0.0, 1.0)], |axis| {
        let parts = LEAST_CELLS.div_ceil(axis.elements()).max(2);
        let cell = |number: usize| {
            let side = axis.size(number / parts) / parts as f64;
            (axis.edges()[number / parts] + ((number % parts) as f64 + 0.5) * side, side)
        };
        (0..parts * axis.elements()).map(cell).collect()
    });
    let cell = |index: [usize; 3]| {
        let along: [_; 3] = std::array::from_fn(|a| axes[a][index[a]]);
        LinearCell::new(map, along.map(|cell| cell.0), along.map(|cell| cell.1))
    };
    indices(axes.each_ref().map(Vec::len)).map(cell).collect()
}
