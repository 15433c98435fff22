//! The weak load of a formula of space, in the user's box and along the layers.

use super::element::{Element, Quadrature, Section, Tally, Window};
use super::integration::TOLERANCE;
use super::profile::{INSIDE, Profile, zone_of};
use crate::elasticity::{Model, Sign};
use base::comm::Comm;
use base::error::Result;
use base::sem::indices;
use base::storage::Block;
use rayon::prelude::*;

/// Elements are left out where a load is below this share of a size that it has throughout some element.
const NEGLIGIBLE: f64 = 1e-12;

/// This rank's part of ∫ f v, x fastest.
pub struct FormulaLoad {
    /// From the user's box, at the nodes of [`Model::inner_slab`].
    pub inside: Vec<f64>,
    /// From the layers, at all the nodes that this rank holds. It is empty if the load stops at the walls.
    pub beyond: Vec<f64>,
    /// The share of ∫ |f| that could not be resolved, on all the ranks.
    pub doubt: f64,
}

/// What a load's enclosure tells of an element.
struct Surveyed {
    index: [usize; 3],
    /// Bounds on |f|.
    sizes: [f64; 2],
    is_broken: bool,
}

/// The nodes' own rule is used if it gives the elements' totals, since it suits the diagonal mass best.
pub fn formula_load(comm: &Comm, model: &Model, profile: &Profile) -> Result<FormulaLoad> {
    let (domain, layout) = (&model.domain, &model.layout);
    let (section, mut rules, size) =
        (Section::whole(domain), Quadrature::thorough(layout.order), layout.element_nodes());
    let element =
        |index: [usize; 3]| Some(Element::new(domain, profile.in_zone(zone_of(domain, index))?, section, index));
    let survey = |index: [usize; 3]| {
        let bounds = element(index)?.bounds([0.0; 2]);
        Some(Surveyed {
            index,
            sizes: [bounds.least_magnitude(), bounds.magnitude()],
            is_broken: bounds.detail.is_broken(),
        })
    };
    let mut surveyed: Vec<_> = Vec::from_iter(layout.slab().indices()).into_par_iter().filter_map(survey).collect();
    let sure = surveyed.iter().map(|element| element.sizes[0]).filter(|size| size.is_finite()).fold(0.0, f64::max);
    rules.floor = NEGLIGIBLE * comm.all_max(sure);
    surveyed.retain(|element| element.sizes[1] > rules.floor);
    let (inner, outer): (Vec<_>, Vec<_>) =
        surveyed.iter().map(|element| element.index).partition(|&index| zone_of(domain, index) == INSIDE);
    let integrate = |elements: &[[usize; 3]], is_nodal: bool| {
        let mut locals = vec![0.0; elements.len() * size];
        let add = |(&index, local): (&[usize; 3], &mut [f64])| match element(index) {
            Some(element) if is_nodal => element.add_nodal(&rules, 0.0, local),
            Some(element) => element.add(&rules, Window::STEADY, local),
            None => Tally::default(),
        };
        let tallies: Vec<Tally> = elements.par_iter().zip(locals.par_chunks_mut(size)).map(add).collect();
        (locals, tallies)
    };
    let assemble = |elements: &[[usize; 3]], locals: &[f64], nodes: Block| {
        let mut load = vec![0.0; nodes.len()];
        for (element, local) in elements.iter().zip(locals.chunks(size)) {
            for (offset, value) in indices(layout.element_shape()).zip(local) {
                load[nodes.number(std::array::from_fn(|a| element[a] * layout.order + offset[a]))] += value;
            }
        }
        load
    };

    let [(nodal, coarse), (exact, fine)] = [true, false].map(|is_nodal| integrate(&inner, is_nodal));
    let undefined = coarse.iter().chain(&fine).find_map(|tally| tally.undefined).zip(profile.in_zone(INSIDE));
    comm.all_ok(undefined.map_or(Ok(0.0), |(point, copies)| copies.field.checked(point, 0.0, Sign::Any)))?;
    let tally = fine.iter().copied().fold(Tally::default(), Tally::and);
    let missed = coarse.iter().zip(&fine).map(|(coarse, fine)| (coarse.total - fine.total).abs()).sum();
    let [missed, magnitude, doubt] = comm.all_sum([missed, tally.magnitude, tally.doubt]);
    // The nodes may place a jump well by chance, but then the load would not follow it continuously.
    let is_broken = surveyed.iter().any(|element| element.is_broken);
    let is_nodal = !comm.all_any(missed > TOLERANCE * magnitude || is_broken);

    let inside = assemble(&inner, if is_nodal { &nodal } else { &exact }, model.inner_nodes());
    let mut beyond = Vec::new();
    if profile.reaches_layers() {
        let held = Block::of(layout.shape).cut(layout.last_axis(), layout.planes());
        beyond = assemble(&outer, &integrate(&outer, is_nodal).0, held);
    }
    Ok(FormulaLoad { inside, beyond, doubt: if doubt > 0.0 { doubt / magnitude } else { 0.0 } })
}
