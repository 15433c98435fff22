//! A map beyond the absorbing walls.

use super::{Face, Wall};
use base::sem::map::{self, Map, Matrix};
use base::sem::{Axis, Grid, Lattice, Point, indices};
use std::sync::Arc;

/// One direction suits a whole wall if its cosine with the map's own is nowhere below this.
const LEAST_COSINE: f64 = 0.6;
/// The step of a central difference, as a share of an element.
const STEP: f64 = 1e-5;
/// Lines that would meet only after so many lengths of the domain count as parallel.
const FAR: f64 = 1e3;

/// A map continued into the layers, where the user's formula might fold.
///
/// Each layer leaves its wall along the map's own derivative, and within an element takes up its [`Course`].
pub struct Continued {
    map: Arc<dyn Map>,
    /// The interval of each axis outside which it is continued.
    limits: [[f64; 2]; 3],
    /// Those of the elements at the two ends of each axis.
    sizes: [[f64; 2]; 3],
    courses: [[Course; 2]; 3],
}

/// The derivative across a layer, far from its wall.
#[derive(Clone, Copy)]
enum Course {
    /// The mean over the wall. A mirror plane beside the layer stays a plane.
    Parallel(Point),
    /// The direction at each point of the wall, with this length. It serves the outside of a ring or of a wedge.
    Fan(f64),
}

impl Course {
    fn of(map: &dyn Map, inner: &Grid, walls: &[[Wall; 2]], face: Face, may_fan_out: bool) -> Self {
        let mut edges = inner.per_axis(vec![0.0], |axis| axis.edges().to_vec());
        edges[face.axis] = vec![edges[face.axis][face.side * (edges[face.axis].len() - 1)]];
        let shape = edges.each_ref().map(Vec::len);
        let corners = indices(shape).map(|index| std::array::from_fn(|a| edges[a][index[a]]));
        let leaving = Vec::from_iter(corners.map(|corner| column(&map.jacobian(corner), face.axis)));
        let mean = |of: &dyn Fn(Point) -> f64| leaving.iter().map(|&one| of(one) / leaving.len() as f64).sum::<f64>();
        let (mut direction, mut is_wedge) = ([0, 1, 2].map(|a| mean(&|one| one[a])), false);
        for b in (0..inner.dimension()).filter(|&b| b != face.axis) {
            let normal = |side: usize| {
                let mut point = edges.each_ref().map(|edges| edges[edges.len() / 2]);
                point[b] = edges[b][side * (shape[b] - 1)];
                unit(map::adjugate(&map.jacobian(point)).0[b])
            };
            // No direction lies in both sides of a wedge, and one that leaves a side would put a kink in it.
            let reflects = walls[b].iter().all(|wall| !matches!(wall, Wall::Absorbing | Wall::Periodic));
            let is_own_wedge = reflects && map::dot(normal(0), normal(1)) < 1.0 - 1e-9;
            is_wedge |= is_own_wedge;
            let mirrors = Vec::from_iter((0..2).filter(|&side| walls[b][side].slips()).map(normal));
            if let Some(first) = mirrors.first().filter(|_| mirrors.len() == 1 || !is_own_wedge) {
                direction = std::array::from_fn(|a| direction[a] - map::dot(direction, *first) * first[a]);
            }
        }
        let suits = |&one: &Point| map::dot(unit(one), direction) > LEAST_COSINE * map::norm(direction);
        if may_fan_out && (is_wedge || !leaving.iter().all(suits)) && never_meet(map, inner, face) {
            Self::Fan(mean(&map::norm))
        } else {
            Self::Parallel(direction)
        }
    }
}

fn column(matrix: &Matrix, b: usize) -> Point {
    matrix.map(|row| row[b])
}

fn unit(vector: Point) -> Point {
    vector.map(|component| component / map::norm(vector))
}

/// The derivative of a vector along the box's axis `b`.
fn slope(vector: impl Fn(Point) -> Point, reference: Point, b: usize, step: f64) -> Point {
    let [behind, ahead] = [-step, step].map(|step| {
        let mut moved = reference;
        moved[b] += step;
        vector(moved)
    });
    std::array::from_fn(|a| (ahead[a] - behind[a]) / (2.0 * step))
}

/// Whether the straight lines that leave a wall along the map's derivative spread, or stay parallel, at all its nodes.
fn never_meet(map: &dyn Map, inner: &Grid, face: Face) -> bool {
    let (nodes, across) = (inner.nodes(), [1, 2].map(|turn| (face.axis + turn) % 3));
    let direction = |reference| unit(column(&map.jacobian(reference), face.axis).map(|x| [-x, x][face.side]));
    face.nodes(inner.shape()).all(|node| {
        let reference = std::array::from_fn(|a| nodes[a][node[a]]);
        let jacobian = map.jacobian(reference);
        let (adjugate, determinant) = map::adjugate(&jacobian);
        let side = |(b, axis): (usize, &Axis)| map::norm(column(&jacobian, b)) * axis.length();
        let far = FAR * inner.axes().iter().enumerate().map(side).fold(0.0, f64::max);
        // At the distance d, the lines' cross-section is det(I + d S) times the wall's.
        let [[a, b], [c, d]] = across.map(|b| {
            let turning = inner.axes().get(b).map(|axis| slope(direction, reference, b, STEP * axis.least_size()));
            across.map(|c| turning.map_or(0.0, |turning| far * map::dot(adjugate[c], turning) / determinant))
        });
        (a + d) / 2.0 - (((a - d) / 2.0).powi(2) + b * c).max(0.0).sqrt() > -1.0
    })
}

impl Continued {
    pub fn new(map: Arc<dyn Map>, inner: &Grid, walls: &[[Wall; 2]], may_fan_out: bool) -> Self {
        let mut limits = [[f64::NEG_INFINITY, f64::INFINITY]; 3];
        let mut courses = [[Course::Parallel([0.0; 3]); 2]; 3];
        for face in Face::all(inner.dimension()).filter(|face| walls[face.axis][face.side] == Wall::Absorbing) {
            let axis = &inner.axes()[face.axis];
            limits[face.axis][face.side] = [axis.start(), axis.end()][face.side];
            courses[face.axis][face.side] = Course::of(map.as_ref(), inner, walls, face, may_fan_out);
        }
        Self { map, limits, sizes: inner.per_axis([1.0; 2], |axis| [0, 1].map(|side| axis.end_size(side))), courses }
    }

    fn on_wall(&self, reference: Point) -> Point {
        std::array::from_fn(|a| reference[a].clamp(self.limits[a][0], self.limits[a][1]))
    }

    fn is_inside(&self, lattice: Lattice) -> bool {
        lattice.points().all(|point| self.on_wall(point) == point)
    }
}

impl Map for Continued {
    fn position(&self, reference: Point) -> Point {
        let on_wall = self.on_wall(reference);
        let mut position = self.map.position(on_wall);
        for b in (0..3).filter(|&b| reference[b] != on_wall[b]) {
            let depth = reference[b] - on_wall[b];
            let side = usize::from(depth > 0.0);
            let (size, leaving) = (self.sizes[b][side], column(&self.map.jacobian(on_wall), b));
            let far = match self.courses[b][side] {
                Course::Parallel(direction) => direction,
                Course::Fan(length) => unit(leaving).map(|component| length * component),
            };
            let turning = size * (depth / size).tanh();
            (0..3).for_each(|a| position[a] += depth * far[a] + turning * (leaving[a] - far[a]));
        }
        position
    }

    fn jacobian(&self, reference: Point) -> Matrix {
        if self.on_wall(reference) == reference {
            return self.map.jacobian(reference);
        }
        let step = |b: usize| STEP * self.sizes[b][0].min(self.sizes[b][1]);
        let columns = [0, 1, 2].map(|b| slope(|moved| self.position(moved), reference, b, step(b)));
        [0, 1, 2].map(|a| column(&columns, a))
    }

    fn positions(&self, lattice: Lattice, positions: &mut [Point]) {
        lattice.each_part(&|part| self.is_inside(part), positions, &mut |part, positions| match positions {
            [position] => *position = self.position(part.point(0)),
            _ => self.map.positions(part, positions),
        });
    }

    fn jacobians(&self, lattice: Lattice, jacobians: &mut [Matrix]) {
        lattice.each_part(&|part| self.is_inside(part), jacobians, &mut |part, jacobians| match jacobians {
            [jacobian] => *jacobian = self.jacobian(part.point(0)),
            _ => self.map.jacobians(part, jacobians),
        });
    }
}
