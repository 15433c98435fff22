//! The waves and the elements of the solid, by which a mesh is judged. A fluid carries no shear wave.

use super::tissues;
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::{number, quantity};
use base::sem::Point;
use base::warning::Warning;
use engine::elasticity::material::terms::Prestress;
use engine::elasticity::{Domain, Model};
use std::f64::consts::TAU;

/// In m/s, and the ratio of speeds beyond which a slower material is hardly meant as a solid.
const SLOWEST_TISSUE: f64 = 0.2;
const TOKEN_RATIO: f64 = 30.0;
/// In units of h / c P², a uniform mesh's step is a little over 1. Below this, it is short.
const SHORT_STEP: f64 = 0.125;
/// An element that is so many times thinner than the others is hardly meant. It sets a step below this, in its own units.
const THIN_RATIO: f64 = 100.0;
const SETS_STEP: f64 = 10.0;

/// Refuses tissue that is all fluid.
pub(super) fn check(comm: &Comm, model: &Model) -> Result<()> {
    if comm.all_max(model.properties.fastest_modulus().range().1).max(tissues::laminate_modulus(model)) > 0.0 {
        return Ok(());
    }
    let present = &model.properties.present;
    if let [only @ (1..)] = Vec::from_iter((0..present.len()).filter(|&number| present[number]))[..] {
        let cause = format!("region {only} is a fluid and hides all other tissue, so there is no shear wave");
        return Err(Error::input(cause, "check the units of its shape, as plain numbers are in m"));
    }
    let remedy =
        "give a solid a positive `shear_modulus`, in a region that lies within the domain and fills some elements";
    Err(Error::input("the shear modulus is 0 at every node, so there is no shear wave", remedy))
}

/// The solid of a model, on all the ranks.
pub(super) struct Solid {
    /// The least and the greatest speed of a shear wave, with the modulus that outputs show.
    pub speeds: (f64, f64),
    /// The greatest length of an element along each axis.
    pub longest: Vec<f64>,
    /// The longest time in which a wave crosses an element along each axis.
    pub crossings: Vec<f64>,
    pub has_fluid: bool,
    /// The modulus up to which a node counts as fluid.
    pub fluid_modulus: f64,
}

impl Solid {
    pub fn of(comm: &Comm, model: &Model) -> Self {
        let (fluid_modulus, omega) = (tissues::fluid_modulus(comm, model), TAU * model.properties.frequency);
        let (mut slowest, mut fastest, mut has_fluid) = (f64::INFINITY, f64::NEG_INFINITY, false);
        let (mut crossings, mut known) = ([0.0f64; 3], (None, Vec::new()));
        tissues::each(model, |terms, density, element| {
            let shown = if omega > 0.0 { terms.storage_modulus(omega) } else { *terms.shear_modulus() };
            // Tissue that creeps for ever is judged at short times.
            let speed = |more: f64| {
                let moduli = [shown + more, terms.instant_modulus(0.0) + more];
                moduli.into_iter().find(|&modulus| modulus > fluid_modulus).map(|modulus| (modulus / density).sqrt())
            };
            // A fluid that shares a cell with a prestressed solid has some of its stress, but stays a fluid.
            let is_solid = terms.of::<Prestress>().is_empty() || terms.instant_modulus(0.0) > fluid_modulus;
            let [slow, fast] = terms.anisotropy(model.layout.dimension).map(|more| speed(more).filter(|_| is_solid));
            (slowest, fastest) = (slow.map_or(slowest, |c| slowest.min(c)), fast.map_or(fastest, |c| fastest.max(c)));
            has_fluid |= fast.is_none();
            if element != known.0 {
                known = (element, element.map_or(Vec::new(), |element| tissue_lengths(model, element)));
            }
            for (time, length) in crossings.iter_mut().zip(&known.1) {
                *time = time.max(length / slow.unwrap_or(f64::INFINITY));
            }
        });
        let (speeds, has_fluid) = (comm.all_range((slowest, fastest)), comm.all_any(has_fluid));
        if speeds.0 > speeds.1 {
            // A fluid has a share of every cell, so only the laminates carry a wave.
            let speed = (tissues::laminate_modulus(model) / comm.all_max(model.properties.density.range().1)).sqrt();
            let longest = longest_elements(comm, model, f64::NEG_INFINITY);
            let crossings = longest.iter().map(|length| length / speed).collect();
            return Self { speeds: (speed, speed), longest, crossings, has_fluid, fluid_modulus };
        }
        let longest = longest_elements(comm, model, fluid_modulus);
        // Uniform tissue names no element.
        let own = |(time, length): (f64, &f64)| comm.all_max(if known.0.is_some() { time } else { length / slowest });
        let crossings = crossings.into_iter().zip(&longest).map(own).collect();
        Self { speeds, longest, crossings, has_fluid, fluid_modulus }
    }

    /// The least of the `longest` lengths.
    pub fn element(&self) -> f64 {
        self.longest.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// Whether some motion changes very little in a `step`: a fluid's, or a wave for which the step is short.
    pub fn is_slow_for(&self, step: f64, order: usize) -> bool {
        self.has_fluid || step * self.speeds.0 * (order as f64).powi(2) < SHORT_STEP * self.element()
    }

    /// The warning of an element that is far thinner than any other needs to be, and sets the `stable` step.
    pub fn thin_element(&self, domain: &Domain, stable: f64) -> Option<Warning> {
        let middle = domain.inner.per_axis(0.0, |axis| (axis.start() + axis.end()) / 2.0);
        let crossed = stable * self.speeds.0 * (domain.order() as f64).powi(2);
        domain.inner.axes().iter().enumerate().find_map(|(a, axis)| {
            let is_sliver = |element: usize| domain.interfaces[a].is_sliver(element + domain.margin[a]);
            let given = (0..axis.elements()).filter(|&element| !is_sliver(element));
            let thinnest = given.min_by(|&one, &other| axis.size(one).total_cmp(&axis.size(other)))?;
            let (faces, mut centre) = (&axis.edges()[thinnest..=thinnest + 1], middle);
            centre[a] = (faces[0] + faces[1]) / 2.0;
            let (size, name) = (domain.element_lengths(centre)[a], ["x", "y", "z"][a]);
            let ratio = self.element() / size;
            (!axis.is_uniform() && ratio > THIN_RATIO && crossed < SETS_STEP * size).then(|| {
                let cause = format!(
                    "two faces at {name} = {} are {} apart, which makes the step about {} times shorter",
                    quantity(centre[a], "m"),
                    quantity(size, "m"),
                    number(ratio)
                );
                let remedy = "if they are meant as one, remove the other from `faces`; \
                    if the mesh is chosen, check the units of the thinnest load or region and of the frequency";
                Warning::new("thin-element", cause, remedy)
            })
        })
    }
}

/// The warning of a token modulus that stands in for a fluid: far slower than any tissue, and than the rest.
pub(super) fn token_modulus((slowest, fastest): (f64, f64)) -> Option<Warning> {
    (slowest < SLOWEST_TISSUE && fastest > TOKEN_RATIO * slowest).then(|| {
        let speed = quantity(slowest, "m/s");
        let cause = format!("the softest material has a shear speed of {speed}, whose waves the mesh must resolve");
        Warning::new("token-modulus", cause, "if it is a fluid, give it `shear_modulus: 0`; if not, check its units")
    })
}

/// The physical lengths of an element of the whole grid. It has none if it is held, or lies in an absorbing layer.
fn tissue_lengths(model: &Model, element: [usize; 3]) -> Vec<f64> {
    let (domain, axes) = (&model.domain, model.domain.grid.axes());
    if (0..axes.len()).any(|a| domain.is_beyond(a, element[a])) || model.holds.holds_element(element, domain.order()) {
        return Vec::new();
    }
    let centre = |a: usize| axes.get(a).map_or(0.0, |axis| axis.edges()[element[a]] + axis.size(element[a]) / 2.0);
    domain.element_lengths(std::array::from_fn(centre))
}

/// The greatest physical length along each axis of an element that holds some solid.
fn longest_elements(comm: &Comm, model: &Model, fluid_modulus: f64) -> Vec<f64> {
    let (domain, modulus, mut longest) = (&model.domain, model.properties.fastest_modulus(), [0.0f64; 3]);
    let edges = domain.inner.per_axis(vec![0.0; 2], |axis| axis.edges().to_vec());
    let is_all_solid = modulus.range().0 > fluid_modulus;
    for element in model.inner_slab()[0].indices() {
        let index = [0, 1, 2].map(|a| element[a] + domain.margin[a]);
        if (is_all_solid || modulus.range_in(&model.layout, index).1 > fluid_modulus)
            && !model.holds.holds_element(index, domain.order())
        {
            let centre: Point = std::array::from_fn(|a| (edges[a][element[a]] + edges[a][element[a] + 1]) / 2.0);
            let lengths = longest.iter_mut().zip(domain.element_lengths(centre));
            lengths.for_each(|(longest, length)| *longest = longest.max(length));
        }
    }
    longest[..domain.dimension()].iter().map(|&length| comm.all_max(length)).collect()
}
