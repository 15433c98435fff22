//! The loads of force densities and tractions that formulas give.

use super::imaged::{check_imaged, has_only_voxels, voxel_load};
use crate::build::survey::{Outline, Surroundings, Survey, Term, negligible};
use crate::read::sources::{Bell, Density, check_inside};
use crate::syntax::Formula;
use crate::syntax::formula::{Expr, Factors};
use base::comm::Comm;
use base::error::Result;
use base::readable;
use base::sem::Point;
use base::sem::enclosure::TIME;
use base::simd::Precision;
use engine::elasticity::loads::{self, MovingLoad, Section, Tally, Window};
use engine::elasticity::{Face, Load, Model, Sign};
use engine::stepping::{Forces, MovingForce, Signal, SteadyForce};

/// Those of a force in the volume, or on a wall.
fn surroundings<'a>(survey: &Survey<'a>, wall: Option<Face>) -> Surroundings<'a> {
    wall.map_or(survey.around, |face| survey.around.on_wall(face))
}

/// The axes of the box along which such a force is integrated.
fn spanned_axes(model: &Model, wall: Option<Face>) -> [bool; 3] {
    wall.map_or([true; 3], |face| Section::of_wall(&model.domain, face).axes)
}

/// The axis along which a force that goes on into the layers builds up more pressure than the run's precision holds.
fn channel(model: &Model, around: &Surroundings) -> Option<usize> {
    around.channel().filter(|_| model.layout.precision == Precision::Single)
}

/// The sum of some terms' weak loads, as in a `FormulaLoad`.
#[derive(Default)]
struct Sum {
    inside: Vec<f64>,
    beyond: Vec<f64>,
}

impl Sum {
    fn add(&mut self, comm: &Comm, model: &Model, term: &Term, wall: Option<Face>, survey: &mut Survey) -> Result<()> {
        let (around, pattern) = (surroundings(survey, wall), &term.pattern);
        let (inside, beyond) = if wall.is_none() && has_only_voxels(&pattern.expr) {
            let offsets = around.offsets(&pattern.expr, term.wraps).0;
            (voxel_load(comm, model, pattern, &offsets)?, Vec::new())
        } else {
            let profile = around.profile(pattern, spanned_axes(model, wall), term.wraps);
            let load = match wall {
                Some(face) => loads::traction_load(comm, model, face, &profile)?,
                None => loads::formula_load(comm, model, &profile)?,
            };
            survey.doubt(load.doubt);
            (load.inside, load.beyond)
        };
        for (sum, values) in [(&mut self.inside, inside), (&mut self.beyond, beyond)] {
            sum.resize(sum.len().max(values.len()), 0.0);
            sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        }
        Ok(())
    }

    fn add_to(self, comm: &Comm, model: &Model, direction: Point, signal: Signal, forces: &mut Forces) {
        if !self.beyond.is_empty() {
            let load = Load::in_layers(comm, model, direction, self.beyond);
            forces.steady.push(SteadyForce { load, signal: signal.clone() });
        }
        forces.steady.push(SteadyForce { load: Load::nodal(comm, model, direction, self.inside), signal });
    }
}

impl Density {
    /// Adds the loads. Each term of the form f(x) g(t) is integrated once.
    pub(super) fn add_to(
        &self,
        comm: &Comm,
        model: &Model,
        pulse: &Signal,
        forces: &mut Forces,
        survey: &mut Survey,
    ) -> Result<()> {
        if let Some(bell) = self.bell {
            self.add_bell(comm, model, bell, pulse, forces, survey)?;
        }
        let (around, shape) =
            (surroundings(survey, self.wall), self.bell.map_or(Expr::Number(1.0), |bell| bell.expr()));
        let is_on_curve = self.wall.is_some_and(|face| survey.around.plane_of(face).is_none());
        let (mut outlines, mut imaged, mut inside) = (Vec::new(), Vec::new(), 0.0);
        for (component, formula) in self.varying_force() {
            let whole = formula.with(formula.expr.clone() * shape.clone());
            // Terms with one function of time share a load.
            let mut sums: Vec<(Term, Sum)> = Vec::new();
            for term in around.terms(&whole) {
                let expr = &term.pattern.expr;
                let has_images = expr.images().next().is_some();
                let outline = if has_images || is_on_curve {
                    None
                } else {
                    Outline::of(&around, expr, &whole.expr, term.wraps, None)
                };
                survey.add_term(&term, outline.as_ref(), pulse);
                if channel(model, &around) == Some(component)
                    && around.profile(&term.pattern, spanned_axes(model, self.wall), term.wraps).reaches_layers()
                {
                    survey.presses_layer();
                }
                if expr.uses_time() {
                    let load = moving_load(comm, model, component, self.wall, &term, outline.as_ref(), survey)?;
                    forces.moving.push(MovingForce { load, signal: term.signal(pulse) });
                } else {
                    imaged
                        .extend((has_images && self.wall.is_none() && term.wraps == [false; 3]).then(|| expr.clone()));
                    if let Some((_, sum)) = sums.iter_mut().find(|known| known.0.time == term.time) {
                        sum.add(comm, model, &term, self.wall, survey)?;
                    } else {
                        let mut sum = Sum::default();
                        sum.add(comm, model, &term, self.wall, survey)?;
                        sums.push((term.clone(), sum));
                    }
                }
                outlines.push((term, outline));
            }
            for (term, sum) in sums {
                inside += sum.inside.iter().map(|value| value.abs()).sum::<f64>();
                sum.add_to(comm, model, [0, 1, 2].map(|a| f64::from(a == component)), term.signal(pulse), forces);
            }
        }
        let [inside] = comm.all_sum([inside]);
        imaged.iter().try_for_each(|pattern| check_imaged(&model.domain, pattern, inside))?;
        check_outlines(&outlines, around, survey)
    }

    /// Adds the bell times the components of the force that are constant.
    fn add_bell(
        &self,
        comm: &Comm,
        model: &Model,
        bell: Bell,
        pulse: &Signal,
        forces: &mut Forces,
        survey: &mut Survey,
    ) -> Result<()> {
        let (around, shape, direction) = (survey.around, bell.expr(), self.constant_force());
        let wraps = [0, 1, 2].map(|a| around.periods[a].is_some());
        if model.domain.map.is_none() {
            forces.steady.push(SteadyForce { load: bell.load(model, direction)?, signal: pulse.clone() });
        } else {
            let (pattern, mut sum) = (self.force[0].with(shape.clone()), Sum::default());
            sum.add(
                comm,
                model,
                &Term { pattern, time: Expr::Number(1.0), wraps: around.wraps(std::slice::from_ref(&shape))[0] },
                None,
                survey,
            )?;
            bell.check(&model.domain, comm.all_sum([sum.inside.iter().sum()])[0])?;
            sum.add_to(comm, model, direction, pulse.clone(), forces);
        }
        if channel(model, &around).is_some_and(|axis| direction[axis] != 0.0 && bell.widths[axis].is_none()) {
            survey.presses_layer();
        }
        if direction != [0.0; 3] || self.varying_force().next().is_none() {
            let outline = Outline::of(&around, &shape, &shape, wraps, self.footprint());
            survey.cut(outline.as_ref().map_or(&[], |outline| &outline.cuts));
            survey.add(self.footprint(), pulse.clone());
        }
        Ok(())
    }
}

/// Refuses a source whose terms all lie outside the domain, and warns of one that is zero.
fn check_outlines(terms: &[(Term, Option<Outline>)], around: Surroundings, survey: &mut Survey) -> Result<()> {
    let is_zero = |term: &Term| term.wraps == [false; 3] && term.pattern.expr.over(&around.ranges).is_zero();
    if terms.iter().any(|(term, outline)| outline.is_none() && !is_zero(term)) {
        return Ok(());
    }
    let outlines = terms.iter().filter_map(|entry| entry.1.as_ref());
    let Some(best) = outlines.max_by(|a, b| a.inside.total_cmp(&b.inside)) else {
        if !terms.is_empty() {
            survey.nowhere();
        }
        return Ok(());
    };
    let whereabouts = || format!("at {}", readable::point(&best.footprint.centre[..around.domain.dimension()]));
    check_inside(around.domain, best.inside, 1.0, whereabouts)
}

/// The load of a term that moves. It is tried at its peak, and at the start.
fn moving_load(
    comm: &Comm,
    model: &Model,
    component: usize,
    wall: Option<Face>,
    term: &Term,
    outline: Option<&Outline>,
    survey: &mut Survey,
) -> Result<MovingLoad> {
    let (around, pattern) = (surroundings(survey, wall), &term.pattern);
    // On a map, no factor belongs to one axis of the box.
    let all = [0, 1, 2].map(|a| a < model.domain.dimension() && model.domain.map.is_some());
    let Factors { moving, axes, fixed, time } = pattern.expr.factors(all);
    let moving = moving * time;
    let floor = negligible(&moving, outline);
    let factors: [(Formula, _); 2] = [(pattern.with(moving), axes), (pattern.with(fixed), axes.map(|moves| !moves))];
    let spanned = spanned_axes(model, wall);
    let profiles =
        factors.map(|(factor, axes)| around.profile(&factor, [0, 1, 2].map(|a| axes[a] && spanned[a]), term.wraps));
    let mut load = MovingLoad::new(model, component, wall, axes, profiles, floor);

    let times = [0.0, outline.map_or(around.ranges[TIME][1] / 2.0, |outline| outline.time)];
    let [start, peak] = times.map(|time| load.update(model, Window { stretches: &[[time; 2]], ..Window::STEADY }));
    let undefined = start.undefined.or(load.fixed_tally.undefined);
    comm.all_ok(undefined.map_or(Ok(0.0), |point| pattern.field().checked(point, 0.0, Sign::Any)))?;
    // What is rough only in time shows in two divisions of the steps around the peak, which must give one total.
    let [from, to] = [-1.0, 1.0].map(|way| (times[1] + way * survey.step).clamp(0.0, around.ranges[TIME][1]));
    let [first, second] = [0.5, 0.31].map(|share| {
        let middle = from + share * (to - from);
        load.update(model, Window { stretches: &[[from, middle], [middle, to]], ..Window::STEADY })
    });
    let steps = Tally { doubt: first.doubt + (first.total - second.total).abs(), ..first };
    for tally in [peak, steps, load.fixed_tally] {
        survey.doubt(comm.all_max(tally.doubt) / comm.all_max(tally.magnitude));
    }
    Ok(load)
}
