//! The points of a box that map to a regular grid of physical points.
//!
//! Searching the whole box for each point is slow, most of all for those outside the domain. So the box is cut into
//! cells on which the map is nearly linear. A point is sought, by Newton's method, only from a cell that its linear
//! part puts the point in or beside, and a point that no cell claims costs no evaluation of the map. The points of a
//! row take their steps together, since a formula costs far less on many points at once.

use super::grid::{Grid, Point, indices};
use super::lattice::Lattice;
use super::map::{Map, Matrix, adjugate, distance, dot, newton_step};
use rayon::prelude::*;

/// Elements are divided until an axis has this many cells.
const LEAST_CELLS: usize = 16;
/// A cell claims what lies within this many of its sides from its centre.
const REACH: f64 = 0.9;
const MOST_STEPS: usize = 40;

/// A cell of the box, and the linear part of the map at its centre.
struct LinearCell {
    centre: Point,
    sides: Point,
    position: Point,
    /// From a physical offset to one in sides of the cell.
    inverse: Matrix,
    /// How far from `position` it may claim a point, along each physical axis.
    reach: Point,
}

impl LinearCell {
    fn new([centre, sides, position]: [Point; 3], jacobian: Matrix) -> Self {
        let scaled = jacobian.map(|row| std::array::from_fn(|b| row[b] * sides[b]));
        let (adjugate, determinant) = adjugate(&scaled);
        Self {
            centre,
            sides,
            position,
            inverse: adjugate.map(|row| row.map(|entry| entry / determinant)),
            reach: scaled.map(|row| REACH * row.iter().map(|entry| entry.abs()).sum::<f64>()),
        }
    }

    fn reaches(&self, a: usize, x: f64) -> bool {
        (x - self.position[a]).abs() <= self.reach[a]
    }

    /// The search for `point` from this cell, if it claims it.
    fn claim(&self, number: usize, point: Point) -> Option<Search> {
        let offset = std::array::from_fn(|a| point[a] - self.position[a]);
        let shares = self.inverse.map(|row| dot(row, offset));
        shares.iter().all(|share| share.abs() <= REACH).then(|| Search {
            number,
            point,
            reference: std::array::from_fn(|a| self.centre[a] + shares[a].clamp(-0.5, 0.5) * self.sides[a]),
            remoteness: dot(shares, shares),
        })
    }
}

/// Newton's method for one point, from one cell.
#[derive(Clone, Copy)]
struct Search {
    number: usize,
    point: Point,
    reference: Point,
    /// The lower, the sooner this cell is tried.
    remoteness: f64,
}

/// For each point of the product of the ascending `axes`, x fastest, the point of `grid`'s box that maps to it, if any.
pub fn locate_all(map: &dyn Map, grid: &Grid, [xs, ys, zs]: &[Vec<f64>; 3]) -> Vec<Option<Point>> {
    let cells = cells(map, grid);
    let tolerance = 1e-9 * cells.iter().map(|cell| distance(cell.position, cells[0].position)).fold(0.0, f64::max);
    let mut found = vec![None; xs.len() * ys.len() * zs.len()];
    found.par_chunks_mut(xs.len() * ys.len()).zip(zs).for_each(|(plane, &z)| {
        let cells: Vec<_> = cells.iter().filter(|cell| cell.reaches(2, z)).collect();
        plane.par_chunks_mut(xs.len()).zip(ys).for_each(|(row, &y)| {
            let mut claims = Vec::new();
            for cell in cells.iter().filter(|cell| cell.reaches(1, y)) {
                let first = xs.partition_point(|&x| x < cell.position[0] - cell.reach[0]);
                let near = (first..xs.len()).take_while(|&i| xs[i] <= cell.position[0] + cell.reach[0]);
                claims.extend(near.filter_map(|i| cell.claim(i, [xs[i], y, z])));
            }
            // Nearly every point inside is found from its nearest cell.
            let mut nearest = vec![f64::INFINITY; xs.len()];
            claims.iter().for_each(|claim| nearest[claim.number] = claim.remoteness.min(nearest[claim.number]));
            let (first, mut others): (_, Vec<_>) =
                claims.iter().partition(|claim| claim.remoteness == nearest[claim.number]);
            search(map, grid, first, tolerance, row);
            others.retain(|claim: &Search| row[claim.number].is_none());
            search(map, grid, others, tolerance, row);
        });
    });
    found
}

/// Takes the `searches` to their ends, and notes in `found` those that come within `tolerance` of their points.
fn search(map: &dyn Map, grid: &Grid, mut searches: Vec<Search>, tolerance: f64, found: &mut [Option<Point>]) {
    let (mut positions, mut jacobians) = (vec![[0.0; 3]; searches.len()], vec![[[0.0; 3]; 3]; searches.len()]);
    for _ in 0..MOST_STEPS {
        let references = Vec::from_iter(searches.iter().map(|search| search.reference));
        if references.is_empty() {
            return;
        }
        map.positions(Lattice::Points(&references), &mut positions[..references.len()]);
        map.jacobians(Lattice::Points(&references), &mut jacobians[..references.len()]);
        let mut tangents = positions.iter().zip(&jacobians);
        searches.retain_mut(|Search { number, point, reference, .. }| {
            let Some((&position, jacobian)) = tangents.next().filter(|_| found[*number].is_none()) else {
                return false;
            };
            let goes_on = newton_step(grid, reference, jacobian, std::array::from_fn(|a| position[a] - point[a]));
            found[*number] = (distance(position, *point) <= tolerance).then_some(*reference);
            goes_on && found[*number].is_none()
        });
    }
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
    let [x, y, z] = axes.each_ref().map(|cells| Vec::from_iter(cells.iter().map(|cell| cell.0)));
    let centres = Lattice::Product([&x, &y, &z]);
    let (mut positions, mut jacobians) = (vec![[0.0; 3]; centres.len()], vec![[[0.0; 3]; 3]; centres.len()]);
    map.positions(centres, &mut positions);
    map.jacobians(centres, &mut jacobians);
    let cell = |(number, index): (usize, [usize; 3])| {
        let along: [_; 3] = std::array::from_fn(|a| axes[a][index[a]]);
        LinearCell::new([along.map(|cell| cell.0), along.map(|cell| cell.1), positions[number]], jacobians[number])
    };
    indices(centres.shape()).enumerate().map(cell).collect()
}
