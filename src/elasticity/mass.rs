//! The diagonal mass M, and its inverse with the walls' constraints.

use super::material::Coefficient;
use super::metric::Metric;
use super::{Domain, Face, Wall};
use crate::comm::Comm;
use crate::sem::Point;
use crate::sem::map::{self, Matrix};
use crate::simd::Buffer;
use crate::storage::Layout;

/// M as a product of 1D weights, times a factor per node where ρ J varies.
pub(crate) struct Mass {
    layout: Layout,
    /// For each component, a row of 1 / weight along x; zero where a wall holds it.
    inverse_along: Buffer,
    /// The same across x, for each line. It includes a constant 1 / ρ.
    inverse_across: Vec<Point>,
    /// The weights themselves, zero at the second copy of a periodic node, and on a plane of another rank's.
    along: Buffer,
    across: Vec<f64>,
    /// A row that is 1 at each node that counts in a sum.
    counted: Buffer,
    /// 1 / (ρ J), a row for each line; 1 in unused lanes.
    inverse_density: Option<Buffer>,
    /// For each line, the nodes on curved slip walls with their projections onto the wall.
    curved: Vec<Vec<(usize, Matrix)>>,
}

/// The mass on one line.
pub(crate) struct MassLine<'a> {
    pub components: usize,
    pub inverse_along: &'a [f64],
    pub inverse_across: Point,
    pub along: &'a [f64],
    pub across: f64,
    pub counted: &'a [f64],
    pub inverse_density: Option<&'a [f64]>,
}

impl Mass {
    pub fn new(comm: &Comm, domain: &Domain, layout: &Layout, density: &Coefficient, metric: Option<&Metric>) -> Self {
        let (weights, periodic) = (wrapped_weights(domain), domain.periodic());
        let curved_faces = curved_slip_faces(comm, domain, layout, metric);
        let varies = metric.is_some() || density.constant().is_none();
        let constant = if varies { 1.0 } else { density.range().0 };
        // 1 or 0: whether node i of axis a counts in a sum, and whether its walls let a component move.
        let counts = |a: usize, i: usize| f64::from(!periodic[a] || i + 1 < layout.shape[a]);
        let moves = |a: usize, i: usize, component: usize| {
            let holds = |(face, wall): (Face, Wall)| {
                let holds_flat = wall.slips() && component == a && !curved_faces.contains(&face);
                face.axis == a && face.has([i; 3], layout.shape) && (wall.holds_all() || holds_flat)
            };
            f64::from(!domain.faces().any(holds))
        };
        let lines = || (0..layout.lines()).map(|line| layout.node(0, line));
        let inverse_row = |c: usize| layout.row(|i| moves(0, i, c) / weights[0][i]).to_vec();
        let inverse_line = |[_, j, k]: [usize; 3]| {
            [0, 1, 2].map(|c| moves(1, j, c) * moves(2, k, c) / (constant * weights[1][j] * weights[2][k]))
        };
        let across = |[_, j, k]: [usize; 3]| {
            let counted = f64::from(layout.owns([0, j, k])) * counts(1, j) * counts(2, k);
            constant * counted * weights[1][j] * weights[2][k]
        };
        Self {
            layout: layout.clone(),
            inverse_along: Buffer::from(&(0..layout.components).flat_map(inverse_row).collect::<Vec<_>>()[..]),
            inverse_across: lines().map(inverse_line).collect(),
            along: layout.row(|i| counts(0, i) * weights[0][i]),
            across: lines().map(across).collect(),
            counted: layout.row(|i| counts(0, i)),
            inverse_density: varies.then(|| inverse_densities(layout, &density.at_nodes(comm, domain, layout), metric)),
            curved: projections(domain, layout, metric, &curved_faces),
        }
    }

    /// M⁻¹ on a line is these factors, after [`Self::follow_curved_walls`].
    #[inline(always)]
    pub fn line(&self, line: usize) -> MassLine<'_> {
        let row_len = self.layout.row_len;
        MassLine {
            components: self.layout.components,
            inverse_along: &self.inverse_along,
            inverse_across: self.inverse_across[line],
            along: &self.along,
            across: self.across[line],
            counted: &self.counted,
            inverse_density: self
                .inverse_density
                .as_ref()
                .map(|inverse_density| &inverse_density[line * row_len..][..row_len]),
        }
    }

    /// Removes the components of one line that are normal to a curved slip wall.
    #[inline]
    pub fn follow_curved_walls(&self, line: usize, values: &mut [f64]) {
        for &(position, projection) in self.curved.get(line).into_iter().flatten() {
            let vector = self.layout.vector(values, position);
            self.layout.set_vector(values, position, projection.map(|row| map::dot(row, vector)));
        }
    }

    /// Removes from a field whatever the walls forbid.
    pub fn constrain(&self, field: &mut [f64]) {
        for (line, values) in field.chunks_exact_mut(self.layout.line_len).enumerate() {
            self.follow_curved_walls(line, values);
            for (at, value) in values.iter_mut().enumerate() {
                if self.inverse_along[at] * self.inverse_across[line][at / self.layout.row_len] == 0.0 {
                    *value = 0.0;
                }
            }
        }
    }

    /// The mass of a node; zero for the second copy of a periodic one, and for one that another rank owns.
    pub fn at(&self, node: [usize; 3]) -> f64 {
        let (line, position) = (self.line(self.layout.line_of(node)), self.layout.position(node[0]));
        line.across * line.along[position]
            / line.inverse_density.map_or(1.0, |inverse_density| inverse_density[position])
    }

    /// 1 / (ρ J) at a node, where it varies.
    pub fn inverse_density(&self, node: [usize; 3]) -> Option<f64> {
        Some(self.line(self.layout.line_of(node)).inverse_density?[self.layout.position(node[0])])
    }

    /// yᵀ M y for one line of y.
    pub fn square(&self, line: usize, values: &[f64]) -> f64 {
        let mass = self.line(line);
        let mut sums = [0.0; 2];
        for row in values.chunks_exact(self.layout.row_len) {
            let pairs = row.as_chunks::<2>().0.iter().zip(mass.along.as_chunks::<2>().0);
            let terms = pairs.map(|(pair, along)| [0, 1].map(|lane| along[lane] * pair[lane] * pair[lane]));
            let part = match mass.inverse_density {
                None => terms.fold([0.0; 2], |[a, b], term| [a + term[0], b + term[1]]),
                Some(inverse_density) => terms
                    .zip(inverse_density.as_chunks::<2>().0)
                    .fold([0.0; 2], |[a, b], (term, inverse)| [a + term[0] / inverse[0], b + term[1] / inverse[1]]),
            };
            sums = [sums[0] + part[0], sums[1] + part[1]];
        }
        mass.across * (sums[0] + sums[1])
    }
}

/// The 1D weights. Both copies of a periodic node have the weight of the two together.
fn wrapped_weights(domain: &Domain) -> [Vec<f64>; 3] {
    let mut weights = domain.grid.weights();
    for (weights, _) in weights.iter_mut().zip(domain.periodic()).filter(|axis| axis.1) {
        let last = weights.len() - 1;
        weights[0] += weights[last];
        weights[last] = weights[0];
    }
    weights
}

/// The slip walls whose normal is not their axis everywhere.
fn curved_slip_faces(comm: &Comm, domain: &Domain, layout: &Layout, metric: Option<&Metric>) -> Vec<Face> {
    let Some(metric) = metric else { return Vec::new() };
    let is_curved = |face: Face| {
        let is_straight = |n: Point| (0..3).all(|a| a == face.axis || n[a].abs() <= 1e-13 * map::norm(n));
        comm.all_any(!face.held(layout).map(|node| metric.at(node).0[face.axis]).all(is_straight))
    };
    domain.faces().filter(|&(face, wall)| wall.slips() && is_curved(face)).map(|(face, _)| face).collect()
}

/// 1 / (ρ J) as a row for each line, from ρ at the nodes.
fn inverse_densities(layout: &Layout, densities: &[f64], metric: Option<&Metric>) -> Buffer {
    let (mut inverses, positions) = (Buffer::zeros(layout.lines() * layout.row_len), layout.positions());
    inverses.fill(1.0);
    for (line, densities) in densities.chunks(layout.shape[0]).enumerate() {
        for (i, density) in densities.iter().enumerate() {
            let volume = metric.map_or(1.0, |metric| metric.at(layout.node(i, line)).1);
            inverses[line * layout.row_len + positions[i]] = 1.0 / (density * volume);
        }
    }
    inverses
}

/// For each line, the positions of its nodes on these faces, with their projections along the walls.
fn projections(domain: &Domain, layout: &Layout, metric: Option<&Metric>, faces: &[Face]) -> Vec<Vec<(usize, Matrix)>> {
    let mut lines = vec![Vec::new(); if faces.is_empty() { 0 } else { layout.lines() }];
    for (number, face) in faces.iter().enumerate() {
        let is_new = |node: &[usize; 3]| !faces[..number].iter().any(|other| other.has(*node, layout.shape));
        for node in face.held(layout).filter(is_new) {
            lines[layout.line_of(node)].push((layout.position(node[0]), along_slip_walls(domain, metric, node)));
        }
    }
    lines
}

/// The projection that removes the normals of all the slip walls that meet at a node.
pub(super) fn along_slip_walls(domain: &Domain, metric: Option<&Metric>, node: [usize; 3]) -> Matrix {
    let identity: Matrix = std::array::from_fn(|a| std::array::from_fn(|b| f64::from(a == b)));
    let normals = metric.map_or(identity, |metric| metric.at(node).0);
    let mut projection = identity;
    for (face, wall) in domain.faces() {
        if wall.slips() && face.has(node, domain.grid.shape()) {
            let normal = projection.map(|row| map::dot(row, normals[face.axis]));
            let square = map::dot(normal, normal);
            projection =
                std::array::from_fn(|a| std::array::from_fn(|b| projection[a][b] - normal[a] * normal[b] / square));
        }
    }
    projection
}
