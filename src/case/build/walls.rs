//! The motion of driven walls.

use super::survey::{Outline, Survey, negligible};
use crate::read::case::Case;
use crate::read::drives::Drive;
use crate::syntax::Formula;
use crate::syntax::formula::Expr;
use base::comm::Comm;
use base::error::Result;
use base::simd::Precision;
use engine::elasticity::loads::{Projection, Section, Window};
use engine::elasticity::{Face, Model, Sign};
use engine::stepping::{WallDriver, WallMotion, WallPattern};

impl Drive {
    /// Its driver, on this wall or its patch. What it does is added to `survey`.
    pub(super) fn wall_driver(
        &self,
        comm: &Comm,
        case: &Case,
        model: &Model,
        (face, patch): (Face, Option<&Formula>),
        step: f64,
        survey: &mut Survey,
    ) -> Result<WallDriver> {
        let motions = self.motions(comm, model, face, patch, survey)?;
        let displacement = self.displacement.each_ref().map(Formula::field);
        Ok(WallDriver::new(model, face, displacement, motions, step, case.starts_at_rest()))
    }

    /// The terms of its displacement, each projected on the wall's nodes.
    fn motions(
        &self,
        comm: &Comm,
        model: &Model,
        face: Face,
        patch: Option<&Formula>,
        survey: &mut Survey,
    ) -> Result<Vec<WallMotion>> {
        let (domain, is_plane) = (&model.domain, survey.around.plane_of(face).is_some());
        let (section, around) = (Section::of_wall(domain, face), survey.around.on_wall(face));
        let within_patch = |expr: &Expr| patch.map_or(expr.clone(), |patch| expr.clone() * patch.expr.clone());
        let (mut motions, mut moves) = (Vec::new(), false);
        for (component, formula) in self.displacement.iter().enumerate() {
            for term in around.terms(formula) {
                let expr = &term.pattern.expr;
                let [acting, whole] = [expr, &formula.expr].map(within_patch);
                let is_outlined = is_plane && acting.images().next().is_none();
                let outline = is_outlined.then(|| Outline::of(&around, &acting, &whole, term.wraps, None)).flatten();
                survey.add_term(&term, outline.as_ref(), &self.signal);
                moves |= term.wraps != [false; 3] || !expr.over(&around.ranges).is_zero();

                let profile = around.profile(&term.pattern, section.axes, term.wraps);
                let is_endless = patch.is_none() && profile.reaches_layers();
                let is_piston = around.channel().is_some() && !expr.over(&around.ranges).is_zero();
                if component == face.axis && (is_endless || is_piston) && model.layout.precision == Precision::Single {
                    survey.presses_layer();
                }
                let mut projection = match expr.uses_time() {
                    true => Projection::brisk(model, profile, section).above(negligible(expr, outline.as_ref())),
                    false => Projection::thorough(model, profile, section),
                };
                let tally = projection.interpolate(domain, 0.0, Window::STEADY);
                comm.all_ok(tally.undefined.map_or(Ok(0.0), |point| formula.field().checked(point, 0.0, Sign::Any)))?;
                survey.doubt(comm.all_max(tally.doubt) / comm.all_max(tally.magnitude));
                let pattern = if expr.uses_time() {
                    WallPattern::Moving(projection.into())
                } else {
                    WallPattern::Fixed(projection)
                };
                motions.push(WallMotion { component, pattern, signal: term.signal(&self.signal) });
            }
        }
        if !moves && !motions.is_empty() {
            survey.nowhere();
        }
        Ok(motions)
    }
}
