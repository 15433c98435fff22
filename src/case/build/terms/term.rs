//! The terms of a force or of a prescribed displacement.

use super::outline::Outline;
use super::surroundings::Surroundings;
use crate::syntax::Formula;
use crate::syntax::formula::Expr;
use base::comm::Comm;
use engine::elasticity::Model;
use engine::elasticity::loads::Tally;
use engine::stepping::{Pulse, Signal};

/// A moving load is left out where it is below about this share of its peak.
const NEGLIGIBLE: f64 = 1e-8;

/// A term of one component of a formula, which is integrated on its own.
pub(in crate::build) struct Term {
    pub component: usize,
    /// A function of space, and of time only if it moves.
    pub pattern: Formula,
    /// A function of time alone.
    pub time: Expr,
    /// The axes of the box round which it wraps.
    pub wraps: [bool; 3],
    /// Its strong part, if that has been looked for and found.
    pub outline: Option<Outline>,
}

impl Term {
    /// A formula as a sum of terms: each localised one apart, and with space and time separated where they can be.
    pub fn all(around: &Surroundings, component: usize, formula: &Formula) -> Vec<Self> {
        let is_lump = |expr: &Expr| (0..3).any(|axis| around.decays(expr, axis) == [true; 2]);
        let (mut terms, lumps) = (Vec::new(), formula.expr.lumps(&is_lump));
        for (lump, wraps) in lumps.iter().zip(around.wraps(&lumps)) {
            let products = lump.separate().or_else(|| lump.untangled().separate()).unwrap_or_else(|| {
                let factors = lump.factors([false; 3]);
                vec![(factors.moving * factors.fixed, factors.time)]
            });
            let term = |(space, time)| Self { component, pattern: formula.with(space), time, wraps, outline: None };
            terms.extend(products.into_iter().map(term));
        }
        terms
    }

    /// The same terms with their outlines, within a `mask`. Images and curved walls are not outlined.
    pub fn outlined(around: &Surroundings, component: usize, formula: &Formula, mask: Option<&Formula>) -> Vec<Self> {
        let masked = |expr: &Expr| mask.map_or(expr.clone(), |mask| expr.clone() * mask.expr.clone());
        let mut terms = Self::all(around, component, formula);
        for term in terms.iter_mut().filter(|_| !around.is_curved) {
            let [acting, whole] = [&term.pattern.expr, &formula.expr].map(masked);
            if acting.images().next().is_none() {
                term.outline = Outline::of(around, &acting, &whole, term.wraps, None);
            }
        }
        terms
    }

    pub fn moves(&self) -> bool {
        self.pattern.expr.uses_time()
    }

    /// The factor by which `other` is a multiple of it, if it is one.
    pub fn ratio_of(&self, other: &Self) -> Option<f64> {
        let [own, others] = [self, other].map(|term| term.pattern.expr.without_constant());
        let is_alike = own.1 == others.1 && self.time == other.time && self.wraps == other.wraps;
        Some(others.0 / own.0).filter(|ratio| is_alike && ratio.is_finite())
    }

    /// The size of its pattern where it is strongest, if that is known.
    pub fn peak(&self) -> Option<f64> {
        self.outline.as_ref().map(|outline| self.pattern.expr.evaluate(&outline.footprint.centre, outline.time()).abs())
    }

    /// Whether its bounds show it to be zero throughout the domain and the run.
    pub fn is_zero(&self, around: &Surroundings) -> bool {
        self.wraps == [false; 3] && self.pattern.expr.over(&around.ranges).is_zero()
    }

    /// Its function of time, times `pulse`.
    pub fn signal(&self, pulse: &Signal) -> Signal {
        let factor = (self.time != Expr::Number(1.0)).then(|| self.pattern.with(self.time.clone()).field());
        Signal(pulse.0.iter().cloned().chain(factor.map(Pulse::Formula)).collect())
    }

    /// The size below which its `moving` factor is left out: a power of 2¹⁰, so that a longer run has the same.
    pub fn negligible(&self, moving: &Expr) -> f64 {
        let peak =
            self.outline.as_ref().map_or(0.0, |outline| moving.evaluate(&outline.footprint.centre, outline.time()));
        1024f64.powf((NEGLIGIBLE * peak.abs()).log(1024.0).floor())
    }
}

/// The run that sources and drives are made into loads for.
#[derive(Clone, Copy)]
pub(in crate::build) struct Loading<'a> {
    pub comm: &'a Comm,
    pub model: &'a Model,
    pub around: Surroundings<'a>,
    pub step: f64,
}

/// What came of integrating one source or drive.
#[derive(Default)]
pub(in crate::build) struct Findings {
    pub terms: Vec<Term>,
    /// The greatest share of any of its integrals that could not be resolved.
    pub unresolved: f64,
}

impl Findings {
    pub fn note(&mut self, tally: Tally) {
        self.unresolved = self.unresolved.max(tally.unresolved());
    }
}
