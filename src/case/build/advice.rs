//! What a case will resolve, and the warnings that spare a useless run.

use super::survey::{Action, Survey};
use super::{echoes, reach};
use crate::case::read::case::Case;
use crate::comm::Comm;
use crate::elasticity::material::Coefficient;
use crate::elasticity::{Model, Wall};
use crate::readable::{number, quantity};
use crate::sem::{Point, indices};
use crate::stepping::{Pulse, Scheme, Setup, StableStep};

/// The mean spacing of the nodes that resolves a Gaussian, over its width.
const SPACING_PER_WIDTH: f64 = 0.6;
/// Beyond this c · max ρ, the penalty's error is worth a warning.
const WEAK_PENALTY: f64 = 10.0;

/// The figures that `check` reports.
pub(crate) struct Assessment {
    pub stable: StableStep,
    /// The least and the greatest long-time speed of a shear wave, in any direction.
    pub speeds: (f64, f64),
    /// Of a wave along each axis.
    pub highest_frequencies: Vec<f64>,
    /// c · max ρ, with which the penalty's error grows.
    pub penalty_number: f64,
    pub total_force: Point,
    pub warnings: Vec<String>,
}

/// The nodes per wavelength that keep the phase speed within about 0.5%.
fn nodes_per_wavelength(order: usize) -> f64 {
    match order {
        2 => 8.0,
        3 => 6.0,
        _ => 5.0,
    }
}

impl Assessment {
    pub(super) fn new(comm: &Comm, case: &Case, setup: &Setup, stable: StableStep, survey: Survey) -> Self {
        let (domain, model, properties) = (&case.domain, &*setup.model, &setup.model.properties);
        let speed =
            |modulus: &Coefficient| modulus.zip(&properties.density, |modulus, density| (modulus / density).sqrt());
        let [slowest, fastest] = properties.wave_moduli(domain.dimension()).map(|modulus| speed(&modulus).range());
        let speeds = comm.all_range((slowest.0, fastest.1));
        let longest = longest_elements(case);
        let wavelength = |element: &f64| nodes_per_wavelength(domain.order()) * element / domain.order() as f64;
        let mut assessment = Self {
            stable,
            speeds,
            highest_frequencies: longest.iter().map(|element| speeds.0 / wavelength(element)).collect(),
            penalty_number: setup.penalty * comm.all_max(properties.density.range().1),
            total_force: setup.forcing.total(),
            warnings: case.warnings.clone(),
        };
        let Survey { around, actions, warnings, .. } = survey;
        assessment.warnings.extend(warnings);
        assessment.warnings.extend(reach::late_starts(&actions, case.timing.end));
        let front = speed(&properties.fastest_modulus());
        let reach = comm.all_max(front.range().1) * case.timing.end;
        if assessment.check_units(reach, longest.iter().copied().fold(f64::INFINITY, f64::min))
            && case.initial.is_none()
        {
            assessment.warnings.extend(reach::unreached_probes(comm, case, model, &around, &actions, &front));
        }
        assessment.check_mesh(case, &actions, &longest);
        assessment.warnings.extend(echoes::late_echo(&around, &actions, speeds.1));
        assessment.warnings.extend(echoes::fibre_echo(comm, model, &around, &actions, reach));
        assessment.check_penalty(comm, case, setup);
        for region in (1..properties.present.len()).filter(|&region| !properties.present[region]) {
            assessment.warn(format!("region {region} covers no node: it is outside the domain, hidden by a later region, or too small for the mesh"));
        }
        if pulses(case).any(|pulse| matches!(pulse, Pulse::Table(rows) if rows[1][0] > case.timing.end)) {
            assessment.warn(
                "the run ends before the second row of a pulse's table: check that its times are in seconds".into(),
            );
        }
        if case.sources.is_empty() && case.drives.is_empty() && case.initial.is_none() {
            assessment.warn("nothing will move: the case has no `sources`, no `Driven` wall and no `initial`".into());
        }
        assessment
    }

    fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Whether a wave that travels `reach` can cross an element.
    fn check_units(&mut self, reach: f64, element: f64) -> bool {
        if reach < element {
            let [speed, reach, element] =
                [(self.speeds.1, "m/s"), (reach, "m"), (element, "m")].map(|(value, unit)| quantity(value, unit));
            self.warn(format!(
                "at {speed} the wave travels {reach} before `end`, and cannot cross one element of {element}: check the units, as plain numbers are in m, s and Pa"
            ));
        }
        reach >= element
    }

    fn check_mesh(&mut self, case: &Case, actions: &[Action], longest: &[f64]) {
        let order = case.domain.order();
        let mut demand = |what: String, spacing: &dyn Fn(usize) -> Option<f64>| {
            let axes = case.domain.inner.axes().iter().zip(longest).enumerate();
            let needs: Vec<_> = axes
                .filter_map(|(a, (axis, longest))| {
                    let needed = (axis.elements() as f64 * longest / (order as f64 * spacing(a)?) - 1e-6).ceil();
                    (needed > axis.elements() as f64).then(|| format!("{needed} elements along {}", ["x", "y", "z"][a]))
                })
                .collect();
            if !needs.is_empty() {
                self.warnings.push(format!("the mesh is too coarse for {what}: use {}", needs.join(" and ")));
            }
        };
        for terms in actions.chunk_by(|a, b| a.name == b.name) {
            let width = |a: usize| terms.iter().filter_map(|term| term.footprint?.widths[a]).reduce(f64::min);
            demand(format!("the width of {}", terms[0].name), &|a| Some(SPACING_PER_WIDTH * width(a)?));
            // A force's wave is as wide as the force, but a wall's is only as wide as its pulse.
            let single = terms.iter().filter(|term| term.timeline.frequency.is_none());
            let half_width = single.filter_map(|term| term.timeline.half_width).reduce(f64::min);
            if let Some((face, half_width)) = terms[0].wall.zip(half_width) {
                let spacing = SPACING_PER_WIDTH * self.speeds.0 * half_width;
                demand(format!("the short pulse of `{}`", face.name()), &|a| (a == face.axis).then_some(spacing));
            }
        }
        if let Some(frequency) = actions.iter().filter_map(|action| action.timeline.frequency).reduce(f64::max) {
            let spacing = self.speeds.0 / frequency / nodes_per_wavelength(order);
            demand(format!("waves of {}", quantity(frequency, "Hz")), &|_| Some(spacing));
        }
    }

    fn check_penalty(&mut self, comm: &Comm, case: &Case, setup: &Setup) {
        let model: &Model = &setup.model;
        let (lightest, heaviest) = comm.all_range(model.properties.density.range());
        if self.penalty_number > WEAK_PENALTY {
            let remedy = if heaviest / lightest > WEAK_PENALTY.sqrt() {
                format!(
                    "the density contrast of {} weakens it; model air with a `Free` wall",
                    number(heaviest / lightest)
                )
            } else {
                "use a milder map, a box with the domain's proportions, or a smaller penalty `scale`".into()
            };
            self.warn(format!(
                "the penalty's error is {} times its usual size (c · max ρ): {remedy}, or shorten the step",
                number(self.penalty_number)
            ));
        }
        for (face, _) in case.domain.faces().filter(|&(_, wall)| wall == Wall::Free) {
            let is_weak = |node| model.local_penalty_bound(node) < 0.99 * setup.penalty;
            if setup.scheme == Scheme::Conservative || comm.all_any(face.held(&model.layout).any(is_weak)) {
                let cause = if setup.scheme == Scheme::Conservative {
                    "the conservative form"
                } else {
                    "this map, density or penalty `scale`"
                };
                self.warn(format!("with {cause}, the penalty's error at the free wall `{}` is first order in the step: compare with a smaller `courant`", face.name()));
            }
        }
    }
}

/// The pulses of the sources and of the driven walls.
fn pulses(case: &Case) -> impl Iterator<Item = &Pulse> {
    let signals = case.sources.iter().map(|source| &source.signal).chain(case.drives.iter().map(|drive| &drive.signal));
    signals.flat_map(|signal| &signal.0)
}

/// The greatest physical length of an element along each axis, judged at a lattice of points.
fn longest_elements(case: &Case) -> Vec<f64> {
    const POINTS: usize = 9;
    let (domain, mut longest) = (&case.domain, vec![0.0f64; case.domain.dimension()]);
    let (start, length) =
        (domain.inner.per_axis(0.0, |axis| axis.start()), domain.inner.per_axis(0.0, |axis| axis.length()));
    for index in indices(domain.inner.per_axis(1, |_| if domain.map.is_some() { POINTS } else { 1 })) {
        let reference = std::array::from_fn(|a| start[a] + length[a] * (index[a] as f64 + 0.5) / POINTS as f64);
        longest
            .iter_mut()
            .zip(domain.element_lengths(reference))
            .for_each(|(longest, length)| *longest = longest.max(length));
    }
    longest
}
