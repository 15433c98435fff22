//! The static solve of a `preload`, whose stress σ(y) − p I is added to the prestress.
//!
//! It takes the solid's elements alone, with a fluid's pressure on the faces that they share. Whatever a stated
//! prestress leaves out of balance is one more load, so the sum of the two is in balance. Every rank solves all of it.

use super::nodal::{nodal_forces, stress_at};
use crate::build::loads::integrate;
use crate::build::terms::{Loading, Surroundings};
use crate::build::{patches, tissues};
use crate::discretise::{Discretisation, Discretised};
use crate::read::case::Case;
use crate::read::loads::drives::Drive;
use crate::read::loads::sources::Source;
use crate::read::preload::Preload;
use crate::read::timing::DEFAULT_STOPPING;
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::{self, number};
use base::sem::{Axis, Grid, Point, indices};
use base::simd::{Buffer, Precision};
use base::storage::Block;
use base::warning::Warning;
use engine::elasticity::axis_pairs::has_no_loose_end;
use engine::elasticity::material::terms::{Prestress, symmetric};
use engine::elasticity::material::{Medium, NodalStress};
use engine::elasticity::{BatchTensors, Domain, Face, Interface, Layers, Model, TensorParts, TensorSource, Wall};
use engine::interrupt;
use engine::statics::{self, Equilibrium, StaticLoads, StaticSolver, Stopping};
use engine::stepping::Forcing;
use std::sync::Arc;

/// Beyond this strain, a linear solve on a mesh that does not move is in doubt.
const MOST_STRAIN: f64 = 0.05;

impl Case {
    /// The medium that is computed with under these `choices`, with any preload solved to a `tolerance`.
    #[doc(hidden)]
    pub fn loaded_medium(&self, choices: &Discretisation, tolerance: f64) -> Result<Medium> {
        let (domain, choices) = (choices.domain(&self.domain)?, choices.clone());
        let run = Discretised { case: self, choices, domain, warnings: Vec::new() };
        run.loaded_medium(Stopping { tolerance, ..DEFAULT_STOPPING }).map(|loaded| loaded.0)
    }
}

impl Discretised<'_> {
    /// The medium that is computed with, under any preload, and what is doubtful about that.
    pub(in crate::build) fn loaded_medium(&self, stopping: Stopping) -> Result<(Medium, Vec<Warning>)> {
        let mut medium = self.choices.medium(self.case);
        let Some(preload) = &self.case.preload else { return Ok((medium, Vec::new())) };
        log::debug!("solving the preload");
        let equilibrium = self.settle(preload, &medium, stopping).map_err(|error| error.at(&preload.place))?;
        log::debug!("the preload took {} iterations", equilibrium.iterations);
        medium.preload = Some(nodal_stress(&equilibrium));
        let doubts = doubt(&equilibrium).into_iter().chain(patches::misfits(equilibrium.model()));
        Ok((medium, doubts.map(|warning| warning.at(&preload.place)).collect()))
    }

    fn settle(&self, preload: &Preload, medium: &Medium, stopping: Stopping) -> Result<Equilibrium> {
        let (comm, domain) = (&Comm::default(), self.solid_domain(preload, medium)?);
        statics::check_mesh(&domain)?;
        let mut model = Model::new(comm, self.simd(), Precision::Double, domain, medium, &self.choices.model)?;
        if model.properties.terms.shear_modulus().range().0 <= tissues::fluid_modulus(comm, &model) {
            return Err(enclosed_fluid());
        }
        let unbalanced = internal_force(&model);
        model.properties.terms = model.properties.terms.with::<Prestress>([]);
        let model = Arc::new(model);
        let loading = Loading { comm, model: &model, around: Surroundings::new(&model.domain, 1.0), step: 1.0 };
        let (forces, drivers, ..) = integrate(loading, (&preload.sources, &preload.drives), false, f64::INFINITY)?;
        self.case.check_volume(comm, &model, (&preload.drives, &drivers), None)?;
        let mut loads = StaticLoads::new(&model, &Forcing::new(forces, self.choices.scheme, 1.0, 0), &drivers);
        statics::check_held(comm, &model, &loads)?;
        loads.force.iter_mut().zip(unbalanced.iter()).for_each(|(load, internal)| *load -= internal);
        let solved =
            StaticSolver::new(comm, model)?.solve(comm, &loads, stopping, &mut |_, _| interrupt::check().is_ok());
        interrupt::check()?;
        solved.map_err(|unsolved| match unsolved {
            statics::Unsolved::Stalled { iterations, .. } => Error::failed(
                format!("the static solve of `preload` did not converge in {} iterations", readable::count(iterations)),
                "reduce the contrast of the moduli, as by holding a far stiffer part with a `motion`",
            ),
            other => other.into_error(),
        })
    }

    /// The least box of elements that holds all the solid, with the preload's walls where it reaches them.
    fn solid_domain(&self, preload: &Preload, medium: &Medium) -> Result<Domain> {
        let order = self.domain.order();
        let grid = |edges: &dyn Fn(usize) -> Vec<f64>| {
            Grid::new(
                (0..self.domain.dimension()).map(|a| Axis::with_edges(edges(a), order)).collect::<Result<Vec<_>>>()?,
            )
        };
        let whole = preload.domain.with_grid(grid(&|a| self.choices.faces[a].clone())?);
        let counts = whole.inner.per_axis(1, Axis::elements);
        let mut solid = Block(counts.map(|count| count..0));
        for element in indices(counts) {
            if medium.fluid_pressure_in(&whole, element)?.is_none() {
                solid.0.iter_mut().zip(element).for_each(|(all, e)| *all = all.start.min(e)..all.end.max(e + 1));
            }
        }
        if solid.0[0].is_empty() {
            return Err(Error::input("`preload` has no solid to load", "give a material a positive `shear_modulus`"));
        }
        let mut domain = whole.with_grid(grid(&|a| self.choices.faces[a][solid.0[a].start..=solid.0[a].end].to_vec())?);
        for face @ Face { axis, side } in Face::all(whole.dimension()) {
            let ends = [solid.0[axis].start, solid.0[axis].end];
            if ends[side] == side * counts[axis] && (!whole.periodic()[axis] || ends == [0, counts[axis]]) {
                continue;
            }
            let mut loaded = preload.drives.iter().map(Drive::face).chain(preload.sources.iter().map(Source::wall));
            if loaded.any(|wall| wall == Some(face)) {
                let cause =
                    format!("`preload` acts on `{}`, but a fluid lies between that wall and the solid", face.name());
                return Err(Error::input(cause, "give the fluid a `pressure` instead"));
            }
            let beyond = (ends[side] + counts[axis] + side - 1) % counts[axis];
            let mut beside = solid.clone();
            beside.0[axis] = beyond..beyond + 1;
            let pressures = beside.indices().map(|element| medium.fluid_pressure_in(&whole, element));
            let pressures = pressures.collect::<Result<Vec<_>>>()?;
            let pressure = pressures[0].filter(|_| pressures.iter().all(|&other| other == pressures[0]));
            domain.walls[axis][side] = Wall::Free;
            domain.touches_axis &= (axis, side) != (0, 0);
            domain.patches.retain(|patch| patch.0 != face);
            domain.sliding_patches.retain(|&other| other != face);
            domain.pressures.retain(|wall| wall.0 != face);
            domain.pressures.push((face, pressure.ok_or_else(enclosed_fluid)?));
        }
        let breaks = |(a, all): (usize, &Vec<Interface>)| {
            let (own, is_periodic) = (&solid.0[a], domain.periodic()[a]);
            let inner = all.iter().filter(|one| own.contains(&one.face) && (one.face > own.start || is_periodic));
            let most = own.len() - usize::from(!is_periodic);
            let most = most.saturating_sub(usize::from(has_no_loose_end(&domain, a)));
            Vec::from_iter(inner.take(most).map(|one| Interface { face: one.face - own.start, sliver: None }))
        };
        domain.fitted(&Vec::from_iter(self.choices.interfaces.iter().enumerate().map(breaks)), &Layers::default())
    }
}

fn enclosed_fluid() -> Error {
    Error::input(
        "`preload` needs a solid that fills a box of elements, with at most one fluid on each side",
        "put each fluid's boundary on `faces`, with a `map` if it is curved; or state the `prestress` yourself",
    )
}

/// ∫ S : ∇v of the stated prestress. Both copies of a periodic node have the whole value.
fn internal_force(model: &Model) -> Buffer {
    let (layout, mut force) = (&model.layout, model.layout.zeros::<f64>());
    if model.properties.terms.of::<Prestress>().iter().all(|entry| entry.constant() == Some(0.0)) {
        return force;
    }
    for element in layout.slab().indices().filter(|&element| !model.holds.holds_element(element, layout.order)) {
        let forces = nodal_forces(model, element, &|local| stress_at(model, element, local));
        for (offset, own) in indices(layout.element_shape()).zip(forces) {
            let node = model.domain.original([0, 1, 2].map(|a| element[a] * layout.order + offset[a]));
            layout.places(node).zip(own).for_each(|(place, part)| force[place] += part);
        }
    }
    for node in layout.nodes() {
        let whole = layout.vector(&force, layout.index(model.domain.original(node)));
        layout.set_vector(&mut force, layout.index(node), whole);
    }
    force
}

/// The stress at the node that is nearest to a point, in that point's element.
fn nodal_stress(equilibrium: &Equilibrium) -> NodalStress {
    let [xx, yy, zz, xy, yz, xz] = equilibrium.stresses();
    let (entries, model) = ([xx, yy, zz, xy, xz, yz], equilibrium.model());
    let (grid, layout) = (model.domain.grid.clone(), model.layout.clone());
    Arc::new(move |point: Point| {
        let (mut element, mut local) = ([0; 3], 0);
        for (a, axis) in grid.axes().iter().enumerate().rev() {
            let (number, within) = axis.locate(point[a].clamp(axis.start(), axis.end()));
            let passed = axis.rule().points.windows(2).filter(|pair| pair[0] + pair[1] < 2.0 * within).count();
            (element[a], local) = (number, local * (layout.order + 1) + passed);
        }
        entries.each_ref().map(|entry| entry.at(&layout, element, local))
    })
}

/// The warning of a preload that strains an element too much, on average. A corner's own strain may have no bound.
fn doubt(equilibrium: &Equilibrium) -> Option<Warning> {
    let Model { domain, layout, holds, .. } = &**equilibrium.model();
    let is_zero = |field: &[f64]| field.iter().all(|&value| value == 0.0);
    if is_zero(&equilibrium.displacement) && is_zero(&equilibrium.pressure) {
        let remedy = "give it a `Driven` wall or a source, or give a wall or a fluid a pressure";
        return Some(Warning::new("no-load", "`preload` has no load, so it leaves no stress", remedy));
    }
    let (weights, mut worst) = (&domain.grid.axes()[0].rule().weights, (0.0, [0; 3]));
    for [batch, number, _] in indices([layout.batches, layout.pencils(), 1]) {
        let pencil = layout.pencil(number);
        let tensors = equilibrium.tensors(pencil, batch, TensorParts { strain: true, stress: false, pressure: false });
        for lane in 0..layout.lanes.min(layout.elements[0] - batch * layout.lanes) {
            let mean = |entry: usize| {
                let weight =
                    |offset: [usize; 3]| (0..layout.dimension).map(|a| weights[offset[a]] / 2.0).product::<f64>();
                let nodes =
                    tensors.channel(lane, BatchTensors::STRAIN + entry).iter().zip(indices(layout.element_shape()));
                nodes.map(|(strain, offset)| strain * weight(offset)).sum::<f64>()
            };
            let element = [batch * layout.lanes + lane, pencil.y, pencil.z];
            let strain =
                symmetric::principal_values([0, 1, 2, 3, 5, 4].map(mean)).map(f64::abs).into_iter().fold(0.0, f64::max);
            if strain > worst.0 && !holds.holds_element(element, layout.order) {
                worst = (strain, element);
            }
        }
    }
    let (strain, element) = worst;
    let centre =
        |a: usize| domain.grid.axes().get(a).map_or(0.0, |axis| axis.edges()[element[a]] + axis.size(element[a]) / 2.0);
    (strain > (1.0 + 1e-4) * MOST_STRAIN).then(|| {
        let at = readable::point(&domain.position([0, 1, 2].map(centre))[..layout.dimension]);
        let cause =
            format!("`preload` strains the tissue by {}% near {at}, but its solve is linear", number(100.0 * strain));
        Warning::new("large-preload", cause, "lessen the load, or state the `prestress` of the finite deformation")
    })
}
