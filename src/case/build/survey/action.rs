//! What the sources and the driven walls were found to do.

use super::cuts::Cut;
use super::outline::{Outline, cuts_of_path};
use super::surroundings::{Surroundings, Term};
use super::timeline::Timeline;
use crate::read::sources::Footprint;
use base::readable::{AXES, number, quantity};
use base::sem::Point;
use base::sem::enclosure::{Ranges, TIME};
use engine::elasticity::{Face, Wall};
use engine::stepping::{Pulse, Signal};

/// A bell that is wider than this many periods is as good as constant, and does not wrap.
pub(in crate::build) const WIDEST_WRAPPED: f64 = 50.0;
/// Beyond this unresolved share of a load, its total is in doubt.
const MOST_DOUBT: f64 = 0.01;

/// One term of a source or of a given motion.
pub(in crate::build) struct Action {
    /// "source 2", or "the motion of `y_min`".
    pub name: String,
    /// The wall that it acts on, if any.
    pub wall: Option<Face>,
    /// Whether it is a given motion, and no force.
    pub is_motion: bool,
    /// Where it acts, if that is known.
    pub footprint: Option<Footprint>,
    pub signal: Signal,
    /// The signal times what a pattern that moves does at its peak, unless that is not known.
    pub history: Option<Signal>,
    pub timeline: Timeline,
}

/// The actions of a case, and the warnings that their own shapes call for.
pub(in crate::build) struct Survey<'a> {
    pub around: Surroundings<'a>,
    pub actions: Vec<Action>,
    pub warnings: Vec<String>,
    pub step: f64,
    /// What is being surveyed.
    name: String,
    wall: Option<Face>,
    is_motion: bool,
}

impl<'a> Survey<'a> {
    pub fn new(around: Surroundings<'a>, step: f64) -> Self {
        Self {
            around,
            actions: Vec::new(),
            warnings: Vec::new(),
            step,
            name: String::new(),
            wall: None,
            is_motion: false,
        }
    }

    /// What follows is about the source of this number, which may act on a wall.
    pub fn turn_to_source(&mut self, number: usize, wall: Option<Face>) {
        (self.name, self.wall, self.is_motion) = (format!("source {number}"), wall, false);
    }

    /// What follows is about the motion of the wall or the region of this name.
    pub fn turn_to_motion(&mut self, name: &str, wall: Option<Face>) {
        (self.name, self.wall, self.is_motion) = (format!("the motion of {name}"), wall, true);
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.iter().rev().take(64).any(|known| *known == warning) {
            self.warnings.push(warning);
        }
    }

    /// Records a pattern times a signal.
    pub fn add(&mut self, footprint: Option<Footprint>, signal: Signal) {
        let end = self.around.ranges[TIME][1];
        let timeline = Timeline::of(&signal, end);
        let is_wild = |eighths: u8| {
            let time = (end - self.step) * f64::from(eighths) / 8.0;
            signal.formula_bounds([time, time + self.step]).detail.is_wild
        };
        self.doubt(f64::from((0..=8).any(is_wild)));
        let periods = self.around.periods;
        for axis in (0..3).filter(|&axis| periods[axis].is_some()) {
            let (length, name) = (self.around.length(axis), AXES[axis]);
            let width = footprint
                .filter(|footprint| footprint.core[0][axis].is_finite())
                .and_then(|footprint| footprint.widths[axis]);
            if width.is_some_and(|width| (0.501 * length..=WIDEST_WRAPPED * length).contains(&width)) {
                self.warn(format!(
                    "{} is wider than the periodic domain along {name}, so it overlaps itself: lengthen the domain, or leave out its dependence on {name}",
                    self.name
                ));
            }
        }
        self.actions.push(Action {
            name: self.name.clone(),
            wall: self.wall,
            is_motion: self.is_motion,
            footprint,
            history: Some(signal.clone()),
            signal,
            timeline,
        });
    }

    /// Records a term of a formula. For one that moves, the signal is what happens at its peak.
    pub fn add_term(&mut self, term: &Term, outline: Option<&Outline>, pulse: &Signal) {
        self.check_copies(self.around.offsets(&term.pattern.expr, term.wraps).1);
        self.cut(outline.map_or(&[], |outline| &outline.cuts));
        self.add(outline.map(|outline| outline.footprint), term.signal(pulse));
        if !term.pattern.expr.uses_time() {
            return;
        }
        let centre = outline.map(|outline| outline.footprint.centre);
        if let Some(centre) = centre {
            self.cut(&cuts_of_path(&self.around, &term.pattern.expr, centre, &term.signal(pulse)));
        }
        let at_peak =
            centre.map(|centre| Pulse::Formula(term.pattern.with(term.pattern.expr.at_point(centre)).field()));
        let Action { signal, history, timeline, .. } = self.actions.last_mut().expect("one was just added");
        *history = at_peak.clone().map(|at_peak| Signal([&signal.0[..], &[at_peak]].concat()));
        let seen =
            at_peak.and_then(|at_peak| Timeline::of(&Signal(vec![at_peak]), self.around.ranges[TIME][1]).frequency);
        timeline.frequency = timeline.frequency.into_iter().chain(seen).reduce(f64::max);
    }

    /// The offsets of the periodic copies of a load that fills the box between two corners.
    pub fn offsets_of_box(&mut self, [low, high]: [Point; 2]) -> Vec<Point> {
        let meets = |ranges: &Ranges| f64::from((0..3).all(|a| ranges[a][0] < high[a] && low[a] < ranges[a][1]));
        let (offsets, is_complete) = self.around.offsets_by(&meets, [true; 3]);
        self.check_copies(is_complete);
        offsets
    }

    fn check_copies(&mut self, is_complete: bool) {
        if !is_complete {
            self.warn(format!(
                "{} may reach over many periods of the domain, and its far copies are left out: if it does, lengthen the domain, or give the load a periodic formula",
                self.name
            ));
        }
    }

    pub fn cut(&mut self, cuts: &[Cut]) {
        for &Cut { face, share, extent } in cuts {
            let is_slip = self.around.domain.walls[face.axis][face.side] == Wall::Slip;
            self.warn(format!(
                "the wall `{}` cuts off {}% of {}: extend the domain to {} = {}{}",
                face.name(),
                number(100.0 * share),
                self.name,
                &face.name()[..1],
                quantity(extent, "m"),
                if is_slip { ", or centre it on that wall, which is a mirror" } else { "" }
            ));
        }
    }

    /// Warns if too great a share of a load could not be resolved.
    pub fn doubt(&mut self, share: f64) {
        if share > MOST_DOUBT {
            self.warn(format!(
                "{} has detail that is too fine to integrate, so its total may be wrong: smooth its formula, or use more elements",
                self.name
            ));
        }
    }

    /// Warns of a load that squeezes a whole absorbing layer in single precision.
    pub fn presses_layer(&mut self) {
        self.warn(format!(
            "{} presses along the whole of an absorbing layer, which may take more pressure than single precision can hold: use double precision",
            self.name
        ));
    }

    /// Warns of a formula that is zero wherever it is used.
    pub fn nowhere(&mut self) {
        self.warn(format!("{} is zero throughout the domain and the run: check the signs and the units", self.name));
    }
}
