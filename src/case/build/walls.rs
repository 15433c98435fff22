//! The motion of driven walls.

use super::survey::{Outline, Survey, negligible};
use crate::case::read::case::Case;
use crate::case::read::walls::Drive;
use crate::case::syntax::formula::Expr;
use crate::comm::Comm;
use crate::elasticity::loads::{Projection, Section, Window};
use crate::elasticity::{Edition, Model, Sign, Wall};
use crate::error::{Error, Result};
use crate::readable::quantity;
use crate::stepping::{Driver, Motion, Shape};

impl Drive {
    /// The terms of its displacement, each projected on the wall's nodes.
    fn motions(&self, comm: &Comm, model: &Model, survey: &mut Survey) -> Result<Vec<Motion>> {
        let (domain, face, mut around) = (&model.domain, self.face, survey.around);
        let mut section = Section::whole(domain);
        section.axes[face.axis] = false;
        section.anchor[face.axis] =
            [domain.inner.axes()[face.axis].start(), domain.inner.axes()[face.axis].end()][face.side];
        let plane = around.plane_of(face);
        if let Some(plane) = plane {
            around.ranges[face.axis] = [plane; 2];
        }
        let (mut motions, mut moves) = (Vec::new(), false);
        for (component, formula) in self.displacement.iter().enumerate() {
            for term in around.terms(formula) {
                let expr = &term.pattern.expr;
                let is_outlined = plane.is_some() && expr.images().next().is_none();
                let outline =
                    is_outlined.then(|| Outline::of(&around, expr, &formula.expr, term.wraps, None)).flatten();
                survey.add_term(&term, outline.as_ref(), &self.signal);
                moves |= term.wraps != [false; 3] || !expr.over(&around.ranges).is_zero();

                let profile = around.profile(&term.pattern, section.axes, term.wraps);
                let mut projection = match expr.uses_time() {
                    true => Projection::brisk(model, profile, section).above(negligible(expr, outline.as_ref())),
                    false => Projection::thorough(model, profile, section),
                };
                let tally = projection.interpolate(domain, 0.0, Window::STEADY);
                comm.all_ok(tally.undefined.map_or(Ok(0.0), |point| formula.field().checked(point, 0.0, Sign::Any)))?;
                survey.doubt(comm.all_max(tally.doubt) / comm.all_max(tally.magnitude));
                let shape = if expr.uses_time() { Shape::Moving(projection.into()) } else { Shape::Fixed(projection) };
                motions.push(Motion { component, shape, signal: term.signal(&self.signal) });
            }
        }
        if !moves && !motions.is_empty() {
            survey.nowhere();
        }
        Ok(motions)
    }

    /// Its components, as the first edition took them.
    fn sampled_motions(&self, survey: &mut Survey) -> Vec<Motion> {
        survey.add(None, self.signal.clone());
        let components = self.displacement.iter().enumerate().filter(|entry| entry.1.expr != Expr::Number(0.0));
        components
            .map(|(component, formula)| Motion {
                component,
                shape: Shape::Sampled(formula.field()),
                signal: self.signal.clone(),
            })
            .collect()
    }
}

impl Case {
    /// A driver for each `Driven` wall. What it does is added to `survey`.
    pub(super) fn drivers(&self, comm: &Comm, model: &Model, step: f64, survey: &mut Survey) -> Result<Vec<Driver>> {
        let mut drivers = Vec::new();
        for drive in &self.drives {
            survey.turn_to(format!("the motion of `{}`", drive.face.name()), Some(drive.face));
            let motions = match self.edition {
                Edition::First => drive.sampled_motions(survey),
                _ => drive.motions(comm, model, survey)?,
            };
            let displacement = drive.displacement.each_ref().map(|formula| formula.field());
            drivers.push(Driver::new(
                model,
                drive.face,
                displacement,
                motions,
                step,
                self.starts_at_rest(),
                self.edition,
            ));
        }
        Ok(drivers)
    }

    /// Refuses walls that would change the volume of a closed box. A run that has begun may go on.
    pub(super) fn check_volume(&self, comm: &Comm, model: &Model, drivers: &[Driver], steps: usize) -> Result<()> {
        let is_open = self.domain.has(Wall::Free) || self.domain.has(Wall::Absorbing);
        if drivers.is_empty() || is_open || self.edition == Edition::First {
            return Ok(());
        }
        // What happens between these times counts by its mean, so nothing is missed. A prime keeps in step with no period.
        let (end, count) =
            (self.timing.end, steps.min(if drivers.iter().any(Driver::changes_shape) { 127 } else { 2003 }));
        let swept: Vec<_> = drivers.iter().map(|driver| driver.swept_volumes(comm, model, end, count)).collect();
        let sum = |level: usize, which: usize| swept.iter().map(|wall| wall[level][which]).sum::<f64>();
        let gross = (0..=count).map(|level| sum(level, 1)).fold(0.0, f64::max);
        let Some(level) = (0..=count).find(|&level| sum(level, 0).abs() > 1e-3 * gross) else { return Ok(()) };
        let net = |wall: usize| swept[wall][level][0].abs();
        let culprit = &self.drives[(0..swept.len()).max_by(|&a, &b| net(a).total_cmp(&net(b))).unwrap_or(0)];
        let cause = format!(
            "at t = {}, driving `{}` changes the volume of a closed box of incompressible tissue",
            quantity(end * level as f64 / count as f64, "s"),
            culprit.face.name()
        );
        Err(Error::input(
            cause,
            "drive it along itself, move another wall to match, or make a wall `Free` or `Absorbing`",
        )
        .at(&culprit.place))
    }
}
