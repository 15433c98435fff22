//! Where, when and how strongly one term of a source or of a prescribed displacement acts.

use crate::build::terms::{Surroundings, Term};
use crate::read::loads::sources::Footprint;
use crate::read::loads::timeline::Timeline;
use base::error::Place;
use base::sem::enclosure::TIME;
use engine::elasticity::Face;
use engine::stepping::{Pulse, Signal};

/// A source or a drive, as warnings speak of it.
#[derive(Clone)]
pub(in crate::build) struct Subject {
    /// "source 2", or "the motion of `y_min`".
    pub name: String,
    pub place: Place,
    /// The wall that it acts on, if any.
    pub wall: Option<Face>,
    /// Whether it is a prescribed displacement, and not a force.
    pub is_motion: bool,
}

/// One term of a source or of a drive.
pub(in crate::build) struct Action {
    pub subject: Subject,
    /// Where it acts, if that is known.
    pub footprint: Option<Footprint>,
    /// Whether it is known to be the same at every point.
    pub is_uniform: bool,
    /// The component and the greatest size of its pattern, if they are known.
    pub peak: Option<(usize, f64)>,
    /// The length of tissue that a prescribed displacement has to push along.
    pub pushed_length: f64,
    pub signal: Signal,
    /// The signal times what a pattern that moves does at its peak, unless that is not known.
    pub history: Option<Signal>,
    pub timeline: Timeline,
}

impl Action {
    /// A fixed pattern times a signal.
    pub(super) fn new(around: &Surroundings, subject: &Subject, footprint: Option<Footprint>, signal: Signal) -> Self {
        let (timeline, history) = (Timeline::of(&signal, around.ranges[TIME][1]), Some(signal.clone()));
        Self {
            subject: subject.clone(),
            footprint,
            is_uniform: false,
            peak: None,
            pushed_length: 0.0,
            signal,
            history,
            timeline,
        }
    }

    /// A term of a formula. One that moves is judged by what happens at its peak.
    pub(super) fn of_term(around: &Surroundings, subject: &Subject, term: &Term, pulse: &Signal) -> Self {
        let footprint = term.outline.as_ref().map(|outline| outline.footprint);
        let mut action = Self::new(around, subject, footprint, term.signal(pulse));
        action.is_uniform = !term.pattern.expr.uses_space();
        action.peak = term.peak().map(|size| (term.component, size));
        if term.moves() {
            let at_peak =
                footprint.map(|at| Pulse::Formula(term.pattern.with(term.pattern.expr.at_point(at.centre)).field()));
            action.history = at_peak.clone().map(|at_peak| Signal([&action.signal.0[..], &[at_peak]].concat()));
            let seen =
                at_peak.and_then(|at_peak| Timeline::of(&Signal(vec![at_peak]), around.ranges[TIME][1]).frequency);
            action.timeline.frequency = action.timeline.frequency.into_iter().chain(seen).reduce(f64::max);
        }
        action
    }

    /// The actions of each source or drive in turn.
    pub fn by_subject(actions: &[Self]) -> impl Iterator<Item = (&Subject, &[Self])> {
        actions.chunk_by(|a, b| a.subject.name == b.subject.name).map(|terms| (&terms[0].subject, terms))
    }
}
