//! The frequencies that a mesh resolves, and the warnings that prevent a useless run.

use super::remarks::{Remark, joined, listed};
use super::settling::Settling;
use super::solid::{self, Solid};
use super::survey::{Action, Survey};
use super::wall_echo::WallEcho;
use super::{echoes, penalty, plausibility, reach, seams, sheets};
use crate::discretise::{Demands, Discretised, nodes_per_wavelength};
use crate::read::case::Case;
use crate::read::loads::drives::Drive;
use base::comm::Comm;
use base::readable::{AXES, quantity};
use base::sem::Point;
use base::warning::Warning;
use engine::elasticity::Model;
use engine::stepping::{Forcing, Pulse, Setup, Signal, StableStep};

/// The mean spacing of the nodes that resolves a Gaussian, over its width.
const SPACING_PER_WIDTH: f64 = 0.6;
/// Elements that are so many times as long as a chosen mesh's leave an error of several per cent.
const TOO_LONG: f64 = 1.35;

/// How one term of a load varies in time.
pub struct LoadHistory {
    pub signal: Signal,
    /// Whether it is a displacement, and not a force.
    pub is_motion: bool,
}

impl LoadHistory {
    fn of(action: &Action) -> Option<Self> {
        Some(Self { signal: action.history.clone()?, is_motion: action.subject.is_motion })
    }
}

/// What a run needs to see whether its strain stays small.
#[derive(Clone, Copy)]
pub struct SmallStrain {
    /// About the least shear modulus of the solid.
    pub softest: f64,
    /// The modulus up to which a node counts as fluid, which may flow as far as it likes.
    pub fluid_modulus: f64,
}

/// The figures that `check` reports.
#[derive(Default)]
pub struct Assessment {
    pub stable: StableStep,
    /// The least and the greatest speed of a shear wave, in any direction.
    pub speeds: (f64, f64),
    pub has_fluid: bool,
    /// Of a wave along each axis.
    pub highest_frequencies: Vec<f64>,
    /// c · max ρ, with which the penalty's error grows.
    pub penalty_number: f64,
    pub total_force: Point,
    /// How each term of each load varies in time, if that is known of all.
    pub histories: Option<Vec<LoadHistory>>,
    pub settling: Settling,
    pub wall_echo: Option<WallEcho>,
    /// `None` if the case has no units, or a warning has already said that its numbers are not tissue's.
    pub small_strain: Option<SmallStrain>,
    pub warnings: Vec<Warning>,
}

impl Assessment {
    pub(super) fn new(
        comm: &Comm,
        run: &Discretised,
        setup: &Setup,
        stable: StableStep,
        solid: &Solid,
        survey: Survey,
    ) -> Self {
        let (case, domain, model, properties) = (run.case, &run.domain, &*setup.model, &setup.model.properties);
        let front =
            properties.fastest_modulus().zip(&properties.density, |modulus, density| (modulus / density).sqrt());
        let (fastest, (lightest, heaviest)) =
            (comm.all_max(front.range().1), comm.all_range(properties.density.range()));
        let (speeds, longest) = (solid.speeds, &solid.longest);
        let wavelength = nodes_per_wavelength(domain.order()) / domain.order() as f64;
        let mut assessment = Self {
            stable,
            speeds,
            has_fluid: solid.has_fluid,
            highest_frequencies: solid.crossings.iter().map(|time| 1.0 / (wavelength * time)).collect(),
            penalty_number: penalty::number_of(comm, setup),
            total_force: setup.forcing.total(),
            histories: survey.actions.iter().map(LoadHistory::of).collect(),
            settling: Settling::new(comm, case, model, &survey.around, &survey.actions),
            wall_echo: WallEcho::first(case, &survey.around, &survey.actions, fastest),
            small_strain: None,
            warnings: [&case.warnings[..], &run.warnings].concat(),
        };
        let Survey { around, actions, warnings, .. } = survey;
        assessment.warnings.extend(warnings);
        assessment.warnings.extend(reach::late_starts(&actions, case.timing.end));
        if case.initial.is_none() {
            assessment.warnings.extend(reach::early_starts(&actions));
        }
        let reach = fastest * case.timing.end;
        let is_long_enough = assessment.check_units(reach, solid.element());
        if is_long_enough && case.initial.is_none() {
            assessment.warnings.extend(reach::unreached_outputs(comm, case, model, &around, &actions, &front));
        }
        drop(front);
        let token = solid::token_modulus(speeds);
        let of_loads = || {
            let long = plausibility::long_pulses(&actions, case.timing.end).into_iter().filter(|_| is_long_enough);
            long.chain(plausibility::loads(case, &actions, fastest, heaviest)).collect()
        };
        assessment.check_plausibility(case, model, solid, (lightest, heaviest), token.is_some(), of_loads);
        assessment.warnings.extend(token);
        assessment.warnings.extend(solid.thin_element(domain, stable.step));
        assessment.check_materials(run, model);
        assessment.warnings.extend(seams::cut_regions(&around, &case.medium));
        assessment.warnings.extend(sheets::leaks(model, &case.medium));
        assessment.check_mesh(case, &actions, longest);
        assessment.warnings.extend(echoes::late_echo(&around, &actions, speeds.1));
        assessment.warnings.extend(echoes::deep_layers(domain, case.echo));
        assessment.warnings.extend(echoes::fibre_echo(comm, model, &around, &actions, reach));
        assessment.warnings.extend(penalty::warnings(comm, setup, assessment.penalty_number));
        assessment.check_patches(model);
        let mut pulses = case.signals().flat_map(|signal| &signal.0);
        if pulses.any(|pulse| matches!(pulse, Pulse::Table(rows) if rows[1][0] > case.timing.end)) {
            let cause = "the run ends before the second row of a pulse's table";
            assessment.warn("slow-table", cause, "check that its times are in seconds");
        }
        if case.sources.is_empty() && case.drives.iter().all(Drive::is_still) && case.initial.is_none() {
            assessment.warn(
                "no-load",
                "nothing will move",
                "the case has no `sources`, no `Driven` wall that moves, and no `initial`",
            );
        }
        assessment
    }

    /// That of a static case, which has none of the figures of waves.
    pub(super) fn of_static(
        comm: &Comm,
        run: &Discretised,
        (model, forcing): (&Model, &Forcing),
        solid: &Solid,
        Survey { around, actions, warnings, .. }: Survey,
    ) -> Self {
        let (case, densities) = (run.case, comm.all_range(model.properties.density.range()));
        let mut assessment = Self {
            speeds: solid.speeds,
            total_force: forcing.total(),
            warnings: [&case.warnings[..], &run.warnings, &warnings].concat(),
            ..Self::default()
        };
        let of_loads = || plausibility::loads(case, &actions, solid.speeds.1, densities.1);
        assessment.check_plausibility(case, model, solid, densities, false, of_loads);
        assessment.check_materials(run, model);
        assessment.warnings.extend(seams::cut_regions(&around, &case.medium));
        assessment.check_mesh(case, &actions, &solid.longest);
        assessment.check_patches(model);
        if let Some(fit) = case.relaxation.first() {
            let whose = if fit.region == 0 { "the `material`".into() } else { format!("region {}", fit.region) };
            let modulus = quantity(fit.shear_modulus[0], "Pa");
            let cause =
                format!("{whose} is given at a frequency, and the static solve takes {modulus} from the fit to that");
            assessment.warn("long-time-modulus", cause, "give it the `shear_modulus` that it has at rest");
        }
        if case.sources.is_empty() && case.drives.iter().all(Drive::is_still) && case.domain.pressures.is_empty() {
            assessment.warn(
                "no-load",
                "nothing will move",
                "the case has no `sources`, no `Driven` wall that moves, and no `Pressurised` one",
            );
        }
        assessment
    }

    /// Warns of materials that no tissue has, or else `of_loads`: with a wrong modulus, any load looks wrong.
    fn check_plausibility(
        &mut self,
        case: &Case,
        model: &Model,
        solid: &Solid,
        (lightest, heaviest): (f64, f64),
        spares_soft: bool,
        of_loads: impl FnOnce() -> Vec<Warning>,
    ) {
        let mut doubts =
            plausibility::materials(case, &model.properties.present, (heaviest, solid.speeds.0), spares_soft);
        if doubts.is_empty() && plausibility::has_units(case, heaviest) {
            doubts = of_loads();
            let small = SmallStrain { softest: lightest * solid.speeds.0.powi(2), fluid_modulus: solid.fluid_modulus };
            self.small_strain = doubts.is_empty().then_some(small);
        }
        self.warnings.extend(doubts);
    }

    fn check_patches(&mut self, model: &Model) {
        for &(face, _) in &model.domain.patches {
            if !model.holds.has_patch(face) {
                let cause = format!("the patch of `{}` covers no node", face.name());
                self.warn("empty-patch", cause, "it is off the wall, or too small for the mesh");
            } else if face.nodes(model.layout.shape).all(|node| model.holds.is_in_patch(face, node)) {
                let cause = format!("the patch of `{}` covers the whole wall", face.name());
                self.warn("whole-patch", cause, "check its units, as plain numbers are in m, or leave `patch` out");
            }
        }
    }

    fn warn(&mut self, kind: &'static str, cause: impl Into<String>, remedy: &str) {
        self.warnings.push(Warning::new(kind, cause, remedy));
    }

    /// Whether a wave that travels `reach` can cross an element.
    fn check_units(&mut self, reach: f64, element: f64) -> bool {
        if reach < element {
            let [speed, reach, element] =
                [(self.speeds.1, "m/s"), (reach, "m"), (element, "m")].map(|(value, unit)| quantity(value, unit));
            let cause =
                format!("at {speed} the wave travels {reach} before `end`, and cannot cross one element of {element}");
            self.warn("short-run", cause, "check the units, as plain numbers are in m, s and Pa");
        }
        reach >= element
    }

    fn check_materials(&mut self, run: &Discretised, model: &Model) {
        let (case, properties) = (run.case, &model.properties);
        let is_present = |number: usize| match case.medium.is_held(number) {
            true => model.holds.has_region(number),
            false => properties.present[number],
        };
        let present = Vec::from_iter((0..properties.present.len()).map(is_present));
        if let [only @ (1..)] = Vec::from_iter((0..present.len()).filter(|&number| present[number]))[..] {
            self.warn(
                "whole-region",
                format!("region {only} covers the whole domain"),
                "check its units, as plain numbers are in m",
            );
        }
        let empty = (1..present.len()).filter(|&region| !present[region]).map(|region| {
            let reasons = "it is outside the domain, hidden by a later region, or too small for the mesh";
            Remark::new(
                format!("region {region}"),
                Warning::new("empty-region", format!("region {region} covers no node"), reasons),
            )
        });
        self.warnings.extend(Remark::merge(empty));
        if !self.has_fluid {
            return;
        }
        let is_meant = case.medium.materials().any(|material| material.is_fluid());
        if let Some((name, _)) = case.images.iter().find(|(_, image)| image.coverage < 0.999 && !is_meant) {
            let cause = format!(
                "the shear modulus is 0 in places, which makes a fluid, and image `{name}` is 0 beyond its edges"
            );
            self.warn("unmeant-fluid", cause, "if no fluid is meant, make it cover the domain");
        } else if run.choices.thickening.is_some() || (properties.laminates.is_some() && !model.domain.has_slivers()) {
            let cause = "a fluid cannot slide where it meets the solid, so waves there are off by several per cent, and by far more in a thin solid";
            let remedy = "compare with a finer mesh, or put the interface on `faces`, with a `map` if it is curved";
            self.warn("bonded-fluid", cause, remedy);
        }
    }

    fn check_mesh(&mut self, case: &Case, actions: &[Action], longest: &[f64]) {
        let order = case.domain.order();
        let is_chosen = |a: usize| case.mesh.axes[a].elements.is_none() && case.mesh.refine >= 1.0;
        let demands = std::cell::LazyCell::new(|| {
            let demands = Demands::of_waves(case);
            Vec::from_iter((0..longest.len()).map(|a| demands.shortfall(case, a)))
        });
        // The elements along each axis that give the nodes a spacing, or 0 if there are enough. Fewer may do if the
        // mesh is graded, or if the short waves die before they reach an output.
        let is_graded = case.mesh.axes.iter().any(|axis| axis.ends.len() > 2);
        let may_need_fewer = is_graded || case.medium.is_viscous() || case.medium.relaxes();
        let needs = |spacing: &dyn Fn(usize) -> Option<f64>| {
            [0, 1, 2].map(|a| {
                let Some((longest, spacing)) = longest.get(a).zip(spacing(a)) else { return 0.0 };
                let elements = case.domain.given_elements(a) as f64;
                let needed = (elements * longest / (order as f64 * spacing) - 1e-6).ceil();
                match needed > elements && !is_chosen(a) {
                    true if !may_need_fewer => needed,
                    true if demands[a].0 > TOO_LONG => needed.min(demands[a].1),
                    _ => 0.0,
                }
            })
        };
        let (mut narrow, mut short) = (Vec::new(), Vec::new());
        for (subject, terms) in Action::by_subject(actions) {
            let width = |a: usize| terms.iter().filter_map(|term| term.footprint?.widths[a]).reduce(f64::min);
            narrow.push((subject.name.clone(), needs(&|a| Some(SPACING_PER_WIDTH * width(a)?))));
            // A force's wave is as wide as the force, but a wall's is only as wide as its pulse.
            let single = terms.iter().filter(|term| term.timeline.frequency.is_none());
            let half_width = single.filter_map(|term| term.timeline.half_width).reduce(f64::min);
            if let Some((face, half_width)) = subject.wall.zip(half_width) {
                let spacing = SPACING_PER_WIDTH * self.speeds.0 * half_width;
                short.push((format!("`{}`", face.name()), needs(&|a| (a == face.axis).then_some(spacing))));
            }
        }
        short.sort_by(|a, b| a.0.cmp(&b.0));
        let frequency = actions.iter().filter_map(|action| action.timeline.frequency).chain(case.mesh.resolve);
        let frequency = frequency.reduce(f64::max);
        let waves = Vec::from_iter(frequency.map(|frequency| {
            (quantity(frequency, "Hz"), needs(&|_| Some(self.speeds.0 / frequency / nodes_per_wavelength(order))))
        }));
        for (what, demands) in [("the width of", narrow), ("the short pulse of", short), ("waves of", waves)] {
            let unmet = || demands.iter().filter(|(_, needs)| *needs != [0.0; 3]);
            let mut names = Vec::from_iter(unmet().map(|(name, _)| name.as_str()));
            names.dedup();
            let along = |a: usize| {
                let most = unmet().map(|(_, needs)| needs[a]).fold(0.0, f64::max);
                (most > 0.0).then(|| format!("{most} elements along {}", AXES[a]))
            };
            if !names.is_empty() {
                let remedy = format!("use {}", joined((0..3).filter_map(along).collect()));
                self.warn("coarse-mesh", format!("the mesh is too coarse for {what} {}", listed(&names)), &remedy);
            }
        }
    }
}
