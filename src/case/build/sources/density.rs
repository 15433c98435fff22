//! The loads of force densities and tractions that formulas give.

use super::imaged::{check_imaged, knots};
use crate::build::terms::{Findings, Loading, Surroundings, Term};
use crate::read::loads::sources::{Bell, Density, check_inside};
use crate::read::loads::timeline::Timeline;
use crate::syntax::Formula;
use crate::syntax::formula::{Expr, Factors};
use base::error::Result;
use base::readable;
use base::sem::Point;
use base::sem::enclosure::TIME;
use engine::elasticity::Load;
use engine::elasticity::loads::{self, MovingLoad, Tally, WeakLoad, Window};
use engine::stepping::{Forces, MovingForce, Signal, SteadyForce};

impl Density {
    /// Adds the loads. Each term of the form f(x) g(t) is integrated once.
    pub(super) fn add_to(&self, loading: Loading, pulse: &Signal, forces: &mut Forces) -> Result<Findings> {
        let (loading, mut findings) =
            (Loading { around: loading.around.on(self.wall), ..loading }, Findings::default());
        let Loading { comm, model, around, .. } = loading;
        if let Some(bell) = self.bell {
            forces
                .steady
                .push(SteadyForce { load: self.bell_load(loading, bell, &mut findings)?, signal: pulse.clone() });
        }
        let shape = self.bell.map_or(Expr::Number(1.0), |bell| bell.expr());
        let whole = |formula: &Formula| formula.with(formula.expr.clone() * shape.clone());
        let terms =
            Vec::from_iter(self.varying_force().flat_map(|(c, force)| Term::outlined(&around, c, &whole(force), None)));
        let (moving, mut fixed): (Vec<_>, Vec<_>) = with_directions(&terms).into_iter().partition(|one| one.0.moves());
        for (term, direction) in moving {
            let load = moving_load(loading, term, direction, &mut findings)?;
            forces.moving.push(MovingForce { load, signal: term.signal(pulse) });
        }
        let mut inside = 0.0;
        while !fixed.is_empty() {
            let (first, direction) = fixed.remove(0);
            let mut integrate = |term: &Term| {
                let peak = term.peak().filter(|peak| peak.is_finite()).unwrap_or(0.0);
                fixed_load(loading, &term.pattern, term.wraps, peak, &mut findings)
            };
            let mut sum = integrate(first)?;
            // Terms with one direction and one function of time share a load.
            for (term, _) in fixed.extract_if(.., |other| other.1 == direction && other.0.time == first.time) {
                sum.add(integrate(term)?);
            }
            inside += sum.tally.magnitude * direction.iter().map(|along| along.abs()).sum::<f64>();
            let mut load = Load::nodal(comm, model, direction, &sum);
            // A constant factor may lie in either part of the term, so its total is that at the peak in time.
            let peak = Timeline::of(&first.signal(&Signal(Vec::new())), around.ranges[TIME][1]).peak;
            load.total = load.total.map(|total| peak * total);
            forces.steady.push(SteadyForce { load, signal: first.signal(pulse) });
        }
        for term in terms.iter().filter(|term| !term.moves() && self.wall.is_none() && term.wraps == [false; 3]) {
            check_imaged(&model.domain, &term.pattern.expr, inside)?;
        }
        check_outlines(&terms, &around)?;
        Ok(Findings { terms, ..findings })
    }

    /// The bell times the components of the force that are constant. Refuses a bell that misses the domain.
    fn bell_load(&self, loading: Loading, bell: Bell, findings: &mut Findings) -> Result<Load> {
        let (Loading { comm, model, around, .. }, direction) = (loading, self.constant_force());
        let (load, inside) = if model.domain.map.is_none() {
            let product = loads::gaussian(model, bell.centre, bell.widths);
            (Load::separable(model, direction, &product), product.total)
        } else {
            let load =
                fixed_load(loading, &self.force[0].with(bell.expr()), around.wraps(&[bell.expr()])[0], 1.0, findings)?;
            (Load::nodal(comm, model, direction, &load), load.tally.total)
        };
        let (axes, root_pi) = (0..model.domain.dimension(), std::f64::consts::PI.sqrt());
        let most =
            axes.clone().map(|a| around.length(a).min(bell.widths[a].map_or(f64::INFINITY, |width| width * root_pi)));
        check_inside(&model.domain, inside, most.product(), || format!("at {}", readable::point(&bell.centre[axes])))?;
        Ok(load)
    }
}

/// The terms that need an integration of their own, each with a direction that stands for its multiples in other components.
fn with_directions(terms: &[Term]) -> Vec<(&Term, Point)> {
    let mut distinct: Vec<(&Term, Point)> = Vec::new();
    for term in terms {
        let mut open = distinct.iter_mut().filter(|(_, direction)| direction[term.component] == 0.0);
        match open.find_map(|(known, direction)| Some((known.ratio_of(term)?, direction))) {
            Some((ratio, direction)) => direction[term.component] = ratio,
            None => distinct.push((term, [0, 1, 2].map(|a| f64::from(a == term.component)))),
        }
    }
    distinct
}

/// Refuses a source whose terms all lie outside the domain.
fn check_outlines(terms: &[Term], around: &Surroundings) -> Result<()> {
    let is_known = terms.iter().all(|term| term.outline.is_some() || term.is_zero(around));
    let best = terms.iter().filter_map(|term| term.outline.as_ref()).max_by(|a, b| a.inside.total_cmp(&b.inside));
    let Some(best) = best.filter(|_| is_known) else { return Ok(()) };
    let whereabouts = || format!("at {}", readable::point(&best.footprint.centre[..around.domain.dimension()]));
    check_inside(around.domain, best.inside, 1.0, whereabouts)
}

fn fixed_load(
    loading: Loading,
    formula: &Formula,
    wraps: [bool; 3],
    peak: f64,
    findings: &mut Findings,
) -> Result<WeakLoad> {
    let Loading { comm, model, around, .. } = loading;
    let mut pattern = around.pattern(formula, [true; 3], wraps);
    pattern.inside.knots = knots(&formula.expr).filter(|_| around.wall.is_none());
    loads::integrate(comm, model, pattern, around.wall, peak).inspect(|load| findings.note(load.tally))
}

/// The load of a term that moves. It is tried at its peak, and at the start.
fn moving_load(
    Loading { comm, model, around, step }: Loading,
    term: &Term,
    direction: Point,
    findings: &mut Findings,
) -> Result<MovingLoad> {
    // On a map, no factor belongs to one axis of the box.
    let all = [0, 1, 2].map(|a| a < model.domain.dimension() && model.domain.map.is_some());
    let Factors { moving, axes, fixed, time } = term.pattern.expr.factors(all);
    let (moving, end) = (moving * time, around.ranges[TIME][1]);
    let floor = term.negligible(&moving);
    let patterns = [(moving, axes), (fixed, axes.map(|moves| !moves))]
        .map(|(factor, axes)| around.pattern(&term.pattern.with(factor), axes, term.wraps));
    let mut load = MovingLoad::new(model, direction, around.wall, axes, patterns, floor);

    let (fixed, strongest) = (load.fixed_tally, term.outline.as_ref().map_or(end / 2.0, |outline| outline.time()));
    let mut over = |stretches: &[[f64; 2]]| load.update(model, Window { stretches, ..Window::STEADY });
    let [start, peak] = [0.0, strongest].map(|time| over(&[[time; 2]]));
    Tally { undefined: start.undefined.or(fixed.undefined), ..start }.check(comm, &term.pattern.field())?;
    // What is rough only in time shows in two divisions of the steps around the peak, which must give one total.
    let [from, to] = [-1.0, 1.0].map(|way| (strongest + way * step).clamp(0.0, end));
    let [first, second] =
        [0.5, 0.31].map(|share| from + share * (to - from)).map(|middle| over(&[[from, middle], [middle, to]]));
    let steps = Tally { doubt: first.doubt + (first.total - second.total).abs(), ..first };
    [peak, steps, fixed].into_iter().for_each(|tally| findings.note(tally.over_ranks(comm)));
    Ok(load)
}
