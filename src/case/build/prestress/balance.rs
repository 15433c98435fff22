//! Whether a prestress is in balance: div S = 0 within, and S n = −P n on each free or pressurised surface.
//!
//! The forces that are left at the nodes are summed with the weights of hat functions, each some elements wide. That
//! averages out the error of cut cells. Each sum is compared with the force that the stress carries across its hat, on
//! lattices of several widths, so that neither a narrow fault nor a smooth one is missed.

use super::nodal::{area_vectors, nodal_forces, stress_at, weights_at};
use base::comm::Comm;
use base::error::Result;
use base::readable;
use base::sem::{Point, indices, map};
use base::warning::Warning;
use engine::elasticity::material::terms::{Prestress, symmetric};
use engine::elasticity::material::{Material, Medium};
use engine::elasticity::{Domain, Face, Model, Wall};
use rayon::prelude::*;

/// The most cells along each axis of each lattice.
const CELLS: [usize; 3] = [2, 8, 32];
/// The elements whose forces are found side by side, before they are summed in a fixed order.
const ELEMENTS_AT_ONCE: usize = 256;
/// A greater share of the force that is left over is worth a warning.
const TOLERANCE: f64 = 0.05;
/// No hat counts as carrying less than this share of the greatest stress.
const FAINT: f64 = 0.01;

/// Sums over an element, with the weights of the hat at one of its corners.
#[derive(Clone, Copy, Default)]
struct Moments {
    /// The force that is left over.
    force: Point,
    /// The size of the traction across each axis of the box, and the force of any pressure on a wall.
    tractions: Point,
    applied: f64,
}

/// The warning of a prestress that is out of balance with the fluids' pressures and those on the `walls`.
pub(super) fn imbalance(comm: &Comm, model: &Model, medium: &Medium, walls: &[(Face, f64)]) -> Result<Option<Warning>> {
    let (domain, stresses) = (&model.domain, model.properties.terms.of::<Prestress>());
    let ends = stresses.iter().take(6).flat_map(|entry| <[f64; 2]>::from(entry.range()));
    let pressures = medium.materials().filter_map(|material| material.pressure.constant);
    let pressures = pressures.chain(walls.iter().map(|wall| wall.1));
    let peak = comm.all_max(ends.chain(pressures).fold(0.0, |peak, value| value.abs().max(peak)));
    let elements = Elements { model, medium, walls, floor: FAINT * peak };
    let mut lattices = CELLS.map(|cells| Hats::new(domain, cells));
    let add = |some: &[[usize; 3]]| {
        let moments = some.par_iter().map(|inner| elements.moments([0, 1, 2].map(|a| inner[a] + domain.margin[a])));
        for (&inner, moments) in some.iter().zip(moments.collect::<Result<Vec<_>>>()?) {
            lattices.iter_mut().for_each(|hats| hats.add(inner, &moments));
        }
        engine::interrupt::check()
    };
    comm.all_ok(Vec::from_iter(model.inner_slab()[0].indices()).chunks(ELEMENTS_AT_ONCE).try_for_each(add))?;
    let worse = |a: [f64; 4], b: [f64; 4]| if b[0] > a[0] { b } else { a };
    let worst = lattices.into_iter().map(|hats| hats.worst(comm)).fold([0.0; 4], worse);
    let [share, position @ ..] = comm.all_reduce(worst, worse);
    Ok((share > TOLERANCE).then(|| {
        let (share, at) = ((100.0 * share).round(), readable::point(&domain.position(position)[..domain.dimension()]));
        let cause = format!("the prestress is out of balance by {share}% near {at}");
        let balance = "it needs div S = 0, and S n = −P n on each free or pressurised surface";
        let remedy = if stresses.is_empty() {
            "a pressure needs a stress in the solid that bears it: add `preload: ()`, or state the `prestress`".into()
        } else if medium.materials().any(Material::is_fluid) && !medium.has_fluid_pressure() {
            format!("if a fluid causes it, as in an eye or an artery, give that fluid its `pressure`; {balance}")
        } else {
            format!("{balance}; `preload: ()` computes such a stress")
        };
        Warning::new("unbalanced-prestress", cause, remedy)
    }))
}

struct Elements<'a> {
    model: &'a Model,
    medium: &'a Medium,
    walls: &'a [(Face, f64)],
    floor: f64,
}

impl Elements<'_> {
    /// Those of each corner of an element, x fastest.
    fn moments(&self, element: [usize; 3]) -> Result<[Moments; 8]> {
        let Model { domain, layout, .. } = self.model;
        let (shape, rule, dimension) = (layout.element_shape(), domain.grid.axes()[0].rule(), layout.dimension);
        let fluid = self.medium.fluid_pressure_in(domain, element)?.map(|p| [-p, -p, -p, 0.0, 0.0, 0.0]);
        let stress = |local: usize| fluid.unwrap_or_else(|| stress_at(self.model, element, local));
        let stresses = Vec::from_iter((0..layout.element_nodes()).map(stress));
        let forces = nodal_forces(self.model, element, &|local| stresses[local]);
        let mut nodes = Vec::from_iter(forces.into_iter().map(|force| Moments { force, ..Moments::default() }));
        let node_at = |offset: [usize; 3]| [0, 1, 2].map(|a| element[a] * layout.order + offset[a]);
        for (local, offset) in indices(shape).enumerate() {
            let (node, weights) = (node_at(offset), weights_at(self.model, element, offset));
            let (weight, areas): (f64, _) = (weights.iter().product(), area_vectors(self.model, node));
            for a in 0..dimension {
                let traction = symmetric::times(&stresses[local], areas[a]);
                nodes[local].tractions[a] = weight * (map::norm(traction) + self.floor * map::norm(areas[a]));
            }
            for &(face, pressure) in self.walls.iter().filter(|wall| wall.0.has(node, layout.shape)) {
                let force =
                    areas[face.axis].map(|area| [-pressure, pressure][face.side] * area * weight / weights[face.axis]);
                (0..3).for_each(|c| nodes[local].force[c] += force[c]);
                nodes[local].applied += map::norm(force);
            }
        }
        let mut corners = [Moments::default(); 8];
        for (offset, own) in indices(shape).zip(nodes) {
            let force = self.unsupported(node_at(offset), own.force);
            for (corner, sides) in corners.iter_mut().zip(indices([2, 2, dimension - 1])) {
                let along = |a: usize| (1.0 + [-1.0, 1.0][sides[a]] * rule.points[offset[a]]) / 2.0;
                let share: f64 = (0..dimension).map(along).product();
                (0..3).for_each(|c| corner.force[c] += share * force[c]);
                (0..3).for_each(|a| corner.tractions[a] += share * own.tractions[a]);
                corner.applied += share * own.applied;
            }
        }
        Ok(corners)
    }

    /// The part of a `force` at a node that no wall or hold takes up. The tissue beyond an absorbing wall takes all.
    fn unsupported(&self, node: [usize; 3], force: Point) -> Point {
        let (domain, inner) = (&self.model.domain, self.model.domain.inner_nodes());
        let is_on = |face: Face| node[face.axis] == [inner[face.axis].start, inner[face.axis].end - 1][face.side];
        let mut walls = domain.faces().filter(|&(face, _)| is_on(face)).map(|(_, wall)| wall);
        if self.model.holds.holds(node) || walls.any(|wall| wall.holds_all() || wall == Wall::Absorbing) {
            return [0.0; 3];
        }
        if domain.faces().any(|(face, _)| is_on(face)) { self.model.along_slip_walls(node, None, force) } else { force }
    }
}

/// The hat functions of a lattice whose cells are made of whole elements of the user's box.
struct Hats<'a> {
    domain: &'a Domain,
    /// Along each axis, the numbers of the faces that bound its cells.
    faces: [Vec<usize>; 3],
    /// For each hat, the force that is left over, and the size of that which it carries.
    sums: Vec<[f64; 4]>,
}

impl<'a> Hats<'a> {
    fn new(domain: &'a Domain, most_cells: usize) -> Self {
        let faces = domain.inner.per_axis(vec![0], |axis| {
            let cells = most_cells.min(axis.elements());
            (0..=cells).map(|cell| cell * axis.elements() / cells).collect()
        });
        Self { sums: vec![[0.0; 4]; faces.iter().map(Vec::len).product()], domain, faces }
    }

    fn add(&mut self, element: [usize; 3], moments: &[Moments; 8]) {
        let (axes, periodic) = (self.domain.inner.axes(), self.domain.periodic());
        let corners = indices([2, 2, axes.len() - 1]);
        let cell = [0, 1, 2].map(|a| self.faces[a].partition_point(|&face| face <= element[a]) - 1);
        let end = |a: usize, side: usize| axes[a].edges()[self.faces[a][cell[a] + side]];
        for ends in corners.clone() {
            let [i, j, k] = [0, 1, 2].map(|a| (cell[a] + ends[a]) % (self.faces[a].len() - usize::from(periodic[a])));
            let hat = (k * self.faces[1].len() + j) * self.faces[0].len() + i;
            for (sides, own) in corners.clone().zip(moments) {
                let along = |a: usize| {
                    (axes[a].edges()[element[a] + sides[a]] - end(a, 1 - ends[a])).abs() / (end(a, 1) - end(a, 0))
                };
                let share: f64 = (0..axes.len()).map(along).product();
                let carried: f64 = (0..axes.len()).map(|a| 2.0 * own.tractions[a] / (end(a, 1) - end(a, 0))).sum();
                (0..3).for_each(|c| self.sums[hat][c] += share * own.force[c]);
                self.sums[hat][3] += share * (carried + own.applied);
            }
        }
    }

    /// On the root, the greatest share that is left over, and the point of the box at which its hat peaks.
    fn worst(mut self, comm: &Comm) -> [f64; 4] {
        comm.sum_to_root(self.sums.as_flattened_mut());
        let edges = self.domain.inner.per_axis(vec![0.0], |axis| axis.edges().to_vec());
        let each =
            self.sums.iter().zip(indices(self.faces.each_ref().map(Vec::len))).map(|(&[x, y, z, carried], hat)| {
                let [i, j, k] = [0, 1, 2].map(|a| edges[a][self.faces[a][hat[a]]]);
                [map::norm([x, y, z]) / carried, i, j, k]
            });
        each.filter(|_| comm.is_root()).fold([0.0; 4], |worst, own| if own[0] > worst[0] { own } else { worst })
    }
}
