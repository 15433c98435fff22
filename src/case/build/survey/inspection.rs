//! Inspects each source and prescribed displacement, and warns of faults in its shape.

use super::action::{Action, Subject};
use super::cuts::{Cut, cuts_of_outline, cuts_of_path};
use crate::build::remarks::Remark;
use crate::build::terms::{Findings, Outline, Surroundings, Term};
use crate::read::case::Case;
use crate::read::loads::drives::{Drive, Driven};
use crate::read::loads::sources::{Footprint, Pattern, Source};
use base::comm::Comm;
use base::readable::{AXES, number, quantity};
use base::sem::Point;
use base::sem::enclosure::TIME;
use base::sem::map::bounds;
use base::warning::Warning;
use engine::elasticity::Wall;
use engine::elasticity::loads::WIDEST_WRAPPED;
use engine::stepping::{Driver, Signal};

/// Beyond this unresolved share of a load, its total is in doubt.
const MOST_UNRESOLVED: f64 = 0.01;
/// The nodes of a driven region at which the size of its motion is tried.
const TRIED_NODES: usize = 2000;

/// The actions of a case, and the warnings about each by itself.
pub(in crate::build) struct Survey<'a> {
    pub around: Surroundings<'a>,
    pub actions: Vec<Action>,
    pub warnings: Vec<Warning>,
}

impl<'a> Survey<'a> {
    /// `findings` are those of the sources, and then of the drives.
    pub fn of(
        comm: &Comm,
        case: &Case,
        around: Surroundings<'a>,
        step: f64,
        findings: &[Findings],
        drivers: &[Driver],
    ) -> Self {
        let (mut actions, mut remarks) = (Vec::new(), Vec::new());
        let mut inspect = |subject: Subject, found: &Findings, look: &dyn Fn(&mut Inspection)| {
            let mut inspection =
                Inspection { around: around.on(subject.wall), subject, actions: Vec::new(), remarks: Vec::new() };
            look(&mut inspection);
            inspection.finish(found, step);
            actions.extend(inspection.actions);
            remarks.extend(inspection.remarks);
        };
        for ((source, found), number) in case.sources.iter().zip(findings).zip(1..) {
            let (name, place) = (format!("source {number}"), source.place.clone());
            inspect(Subject { name, place, wall: source.wall(), is_motion: false }, found, &|it| {
                it.source(source, found)
            });
        }
        for ((drive, found), driver) in case.drives.iter().zip(&findings[case.sources.len()..]).zip(drivers) {
            let (name, place) = (format!("the motion of {}", drive.name()), drive.place.clone());
            inspect(Subject { name, place, wall: drive.face(), is_motion: true }, found, &|it| match driver {
                Driver::Wall(_) => it.driven_wall(drive, found),
                Driver::Region(driver) => {
                    let footprint = box_around(comm, driver.positions());
                    for term in &found.terms {
                        let tried = driver.positions().iter().step_by(1 + driver.positions().len() / TRIED_NODES);
                        let size = tried.map(|point| term.pattern.expr.evaluate(point, 0.0).abs()).fold(0.0, f64::max);
                        it.add(footprint, Some((term.component, comm.all_max(size))), term.signal(&drive.signal));
                    }
                    it.actions.iter_mut().for_each(|action| action.pushed_length = around.domain.diagonal());
                }
            });
        }
        Self { around, actions, warnings: Remark::merge(remarks) }
    }
}

/// The survey of one source or drive.
struct Inspection<'a> {
    around: Surroundings<'a>,
    subject: Subject,
    actions: Vec<Action>,
    remarks: Vec<Remark>,
}

impl Inspection<'_> {
    fn source(&mut self, source: &Source, found: &Findings) {
        let around = self.around;
        let peak = match &source.pattern {
            Pattern::Density(density) => {
                let direction = density.constant_force();
                if let Some(bell) = density.bell.filter(|_| direction != [0.0; 3] || found.terms.is_empty()) {
                    let (shape, wraps) = (bell.expr(), around.periods.map(|period| period.is_some()));
                    let outline = Outline::of(&around, &shape, &shape, wraps, source.footprint);
                    self.cut(outline.iter().flat_map(|outline| cuts_of_outline(&around, outline)));
                    let peak = direction.map(f64::abs).into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
                    self.add(source.footprint, peak, source.signal.clone());
                }
                return self.add_terms(found, &source.signal);
            }
            Pattern::Beam(beam) => {
                self.check_copies(around.offsets_of_box(beam.extent()).1);
                for axis in 0..3 {
                    let mass = |interval| beam.between(axis, interval);
                    self.cut(around.cuts(axis, [true; 2], &mass, &mass));
                }
                Some((2, beam.peak))
            }
            Pattern::Transducer(transducer) => {
                self.check_copies(around.offsets_of_box(transducer.extent()).1);
                // A beam has no end, so only its focal zone must lie inside.
                let [from, to] = transducer.focus.zone.map(|corner| transducer.placement.in_domain(corner));
                for axis in 0..around.domain.dimension() {
                    let mass = |[start, end]: [f64; 2]| (end.min(to[axis]) - start.max(from[axis])).max(0.0);
                    self.cut_part("the focal zone of ", around.cuts(axis, [true; 2], &mass, &mass));
                }
                Some((around.domain.dimension() - 1, transducer.peak()))
            }
            Pattern::Points(_) => None,
        };
        self.add(source.footprint, peak, source.signal.clone());
    }

    fn driven_wall(&mut self, drive: &Drive, found: &Findings) {
        let (around, Driven::Wall { face, patch }) = (self.around, &drive.driven) else { return };
        if drive.is_still() {
            return;
        }
        self.add_terms(found, &drive.signal);
        let layers = around.domain.layers.walls.as_flattened().iter();
        let depth = layers.filter_map(|layer| layer.depths.last().copied()).fold(0.0, f64::max);
        let presses = |term: &Term| term.component == face.axis || around.is_curved;
        for (action, term) in self.actions.iter_mut().zip(&found.terms).filter(|(_, term)| presses(term)) {
            // A piston in a channel, or one without an end, moves the whole of an absorbing layer.
            let fills_layer = around.channel().is_some() || (patch.is_none() && is_endless(&around, term));
            action.pushed_length = around.domain.diagonal() + f64::from(fills_layer) * depth;
        }
    }

    fn add(&mut self, footprint: Option<Footprint>, peak: Option<(usize, f64)>, signal: Signal) {
        self.actions.push(Action { peak, ..Action::new(&self.around, &self.subject, footprint, signal) });
    }

    /// Adds the terms of a formula.
    fn add_terms(&mut self, Findings { terms, .. }: &Findings, pulse: &Signal) {
        let around = self.around;
        for term in terms {
            let action = Action::of_term(&around, &self.subject, term, pulse);
            self.check_copies(around.offsets(&term.pattern.expr, term.wraps).1);
            if let Some(outline) = &term.outline {
                self.cut(cuts_of_outline(&around, outline));
                if term.moves() {
                    self.cut(cuts_of_path(&around, &term.pattern.expr, outline.footprint.centre, &action.signal));
                }
            }
            self.actions.push(action);
        }
        if !terms.is_empty() && terms.iter().all(|term| term.is_zero(&around)) {
            self.warn("zero-load", "is zero throughout the domain and the run", "check the signs and the units");
        }
    }

    /// Warns of what any action may have: detail that is too fine, or a width beyond the period.
    fn finish(&mut self, found: &Findings, step: f64) {
        let around = self.around;
        let times = (0..=8u8).map(|eighths| (around.ranges[TIME][1] - step) * f64::from(eighths) / 8.0);
        let is_wild =
            |action: &Action| times.clone().any(|t| action.signal.formula_bounds([t, t + step]).detail.is_wild);
        if found.unresolved > MOST_UNRESOLVED || self.actions.iter().any(is_wild) {
            let cause = "has detail that is too fine to integrate, so its total may be wrong";
            self.warn("unresolved-load", cause, "smooth its formula, or use more elements");
        }
        let overlaps = |&axis: &usize| {
            let (length, footprints) = (around.length(axis), self.actions.iter().filter_map(|action| action.footprint));
            let mut widths = footprints.filter(|at| at.core[0][axis].is_finite()).filter_map(|at| at.widths[axis]);
            around.periods[axis].is_some()
                && widths.any(|width| (0.501 * length..=WIDEST_WRAPPED * length).contains(&width))
        };
        let names = Vec::from_iter((0..3).filter(overlaps).map(|axis| AXES[axis])).join(" and ");
        if !names.is_empty() {
            let cause = format!("is wider than the periodic domain along {names}, so it overlaps itself");
            self.warn(
                "overlapping-load",
                &cause,
                &format!("lengthen the domain, or leave out its dependence on {names}"),
            );
        }
    }

    fn check_copies(&mut self, is_complete: bool) {
        if !is_complete {
            let cause = "may reach over many periods of the domain, and its far copies are left out";
            self.warn("dropped-copies", cause, "if it does, lengthen the domain, or give the load a periodic formula");
        }
    }

    fn cut(&mut self, cuts: impl IntoIterator<Item = Cut>) {
        self.cut_part("", cuts);
    }

    /// `part` comes before the subject's name.
    fn cut_part(&mut self, part: &str, cuts: impl IntoIterator<Item = Cut>) {
        for Cut { face, share, extent } in cuts {
            let is_slip = self.around.domain.walls[face.axis][face.side] == Wall::Slip;
            let mirror = if is_slip { ", or centre it on that wall, which is a mirror" } else { "" };
            let cause = format!(
                "the wall `{}` cuts off {}% of {part}{}",
                face.name(),
                number(100.0 * share),
                self.subject.name
            );
            let remedy = format!("extend the domain to {} = {}{mirror}", AXES[face.axis], quantity(extent, "m"));
            self.remarks.push(self.remark(Warning::new("cut-load", cause, remedy)).on(face.name()).ranked(share));
        }
    }

    /// `predicate` follows the subject's name.
    fn warn(&mut self, kind: &'static str, predicate: &str, remedy: &str) {
        self.remarks.push(self.remark(Warning::new(kind, format!("{} {predicate}", self.subject.name), remedy)));
    }

    fn remark(&self, warning: Warning) -> Remark {
        Remark::new(&self.subject.name, warning.at(&self.subject.place))
    }
}

/// Whether a term goes on along an absorbing layer.
fn is_endless(around: &Surroundings, term: &Term) -> bool {
    !around.pattern(&term.pattern, [true; 3], term.wraps).layers.is_empty()
}

/// The box round all the ranks' positions.
fn box_around(comm: &Comm, positions: &[Point]) -> Option<Footprint> {
    let [low, high] = bounds(positions.iter().copied());
    let ranges = [0, 1, 2].map(|a| comm.all_range((low[a], high[a])));
    let core = [ranges.map(|range| range.0), ranges.map(|range| range.1)];
    let centre = ranges.map(|(low, high)| (low + high) / 2.0);
    (core[0][0] <= core[1][0]).then_some(Footprint { centre, widths: [None; 3], core })
}
