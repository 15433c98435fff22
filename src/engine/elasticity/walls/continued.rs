//! A map beyond the absorbing walls.

use super::{Face, Wall};
use base::sem::map::{self, Map, Matrix};
use base::sem::{Grid, Lattice, Point, indices};
use std::sync::Arc;

/// A map continued into the layers, where the user's formula might fold.
///
/// Each layer leaves its wall along the map's own derivative, and within an element turns to that
/// derivative's mean over the wall. A mirror plane beside the layer stays a plane.
pub struct Continued {
    map: Arc<dyn Map>,
    /// The interval of each axis outside which it is continued.
    limits: [[f64; 2]; 3],
    /// Those of the elements at the two ends of each axis.
    sizes: [[f64; 2]; 3],
    directions: [[Point; 2]; 3],
}

impl Continued {
    pub fn new(map: Arc<dyn Map>, inner: &Grid, walls: &[[Wall; 2]]) -> Self {
        let mut limits = [[f64::NEG_INFINITY, f64::INFINITY]; 3];
        let mut directions = [[[0.0; 3]; 2]; 3];
        let edges = inner.per_axis(vec![0.0], |axis| axis.edges().to_vec());
        for face in Face::all(inner.dimension()).filter(|face| walls[face.axis][face.side] == Wall::Absorbing) {
            let (axis, mut edges) = (&inner.axes()[face.axis], edges.clone());
            limits[face.axis][face.side] = [axis.start(), axis.end()][face.side];
            edges[face.axis] = vec![limits[face.axis][face.side]];
            let shape = edges.each_ref().map(Vec::len);
            for index in indices(shape) {
                let jacobian = map.jacobian(std::array::from_fn(|a| edges[a][index[a]]));
                for a in 0..3 {
                    directions[face.axis][face.side][a] +=
                        jacobian[a][face.axis] / shape.iter().product::<usize>() as f64;
                }
            }
            let direction = &mut directions[face.axis][face.side];
            for b in (0..inner.dimension()).filter(|&b| b != face.axis) {
                let normal = |side: usize| {
                    let mut point = edges.each_ref().map(|edges| edges[edges.len() / 2]);
                    point[b] = edges[b][side * (shape[b] - 1)];
                    let normal = map::adjugate(&map.jacobian(point)).0[b];
                    normal.map(|component| component / map::norm(normal))
                };
                let mirrors: Vec<Point> = (0..2).filter(|&side| walls[b][side] == Wall::Slip).map(normal).collect();
                // No direction lies in both mirrors of a wedge.
                if let Some(&first) = mirrors.first()
                    && mirrors.iter().all(|&other| map::dot(first, other) > 1.0 - 1e-9)
                {
                    *direction = std::array::from_fn(|a| direction[a] - map::dot(*direction, first) * first[a]);
                }
            }
        }
        Self { map, limits, sizes: inner.per_axis([1.0; 2], |axis| [0, 1].map(|side| axis.end_size(side))), directions }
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
            let (mean, size, jacobian) = (self.directions[b][side], self.sizes[b][side], self.map.jacobian(on_wall));
            let turning = size * (depth / size).tanh();
            (0..3).for_each(|a| position[a] += depth * mean[a] + turning * (jacobian[a][b] - mean[a]));
        }
        position
    }

    fn jacobian(&self, reference: Point) -> Matrix {
        if self.on_wall(reference) == reference {
            return self.map.jacobian(reference);
        }
        let mut jacobian = [[0.0; 3]; 3];
        for b in 0..3 {
            let step = 1e-5 * self.sizes[b][0].min(self.sizes[b][1]);
            let [behind, ahead] = [-step, step].map(|step| {
                let mut moved = reference;
                moved[b] += step;
                self.position(moved)
            });
            (0..3).for_each(|a| jacobian[a][b] = (ahead[a] - behind[a]) / (2.0 * step));
        }
        jacobian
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
