//! The loads of formulas that hold images.

use crate::read::extent::describe_bounds;
use crate::read::sources::check_inside;
use crate::syntax::Formula;
use crate::syntax::formula::{Binary, Expr, Unary};
use crate::syntax::voxels::bounds;
use base::comm::Comm;
use base::error::Result;
use base::sem::Point;
use engine::elasticity::loads::{self, Feature};
use engine::elasticity::{Domain, Model};

/// The most voxels at which a force is sampled to find where it acts.
const MOST_SURVEYED: usize = 2_000_000;

/// Whether a formula has images, and no detail but their voxels: the coordinates are only added and multiplied.
pub(super) fn has_only_voxels(expr: &Expr) -> bool {
    let is_plain = |part: &&Expr| match part {
        Expr::Unary(Unary::Negate, _) | Expr::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, _) => true,
        Expr::Binary(Binary::Divide, sides) if sides[1].constant().is_some() => true,
        Expr::Variable(_) => true,
        _ => !part.parts().iter().any(|part| matches!(part, Expr::Variable(_))),
    };
    expr.images().next().is_some() && expr.parts().iter().all(is_plain)
}

/// The weak load of a formula's copies at these `offsets`, by rules that follow its voxels .
pub(super) fn voxel_load(comm: &Comm, model: &Model, formula: &Formula, offsets: &[Point]) -> Result<Vec<f64>> {
    let field = formula.field().summed_at(offsets);
    let follow_planes = |planes: [Vec<f64>; 3]| match model.domain.map {
        None => loads::piecewise(model, &field, &[0, 1, 2].map(|a| copied_planes(&planes[a], a, offsets))),
        Some(_) if is_confined(&formula.expr, &planes) => loads::scattered(model, &formula.field(), &planes, offsets),
        Some(_) => None,
    };
    if let Some(load) = voxel_planes(&formula.expr).and_then(follow_planes) {
        return load;
    }
    let voxels = formula.expr.images().map(|image| Feature::within(copied(image.extent(), offsets), image.finest()));
    loads::weak_load(comm, model, &field, voxels.min_by(|a, b| a.width.total_cmp(&b.width)))
}

/// Whether a formula of images alone is zero beyond them.
fn is_confined(expr: &Expr, planes: &[Vec<f64>; 3]) -> bool {
    expr.evaluate(&planes.each_ref().map(|planes| 2.0 * planes[0] - planes[planes.len() - 1]), 0.0) == 0.0
}

/// The planes of each copy of something that has its `own` across an axis.
fn copied_planes(own: &[f64], axis: usize, offsets: &[Point]) -> Vec<f64> {
    let mut planes: Vec<_> = offsets.iter().flat_map(|offset| own.iter().map(move |x| x - offset[axis])).collect();
    planes.sort_by(f64::total_cmp);
    planes.dedup();
    planes
}

/// The corners of a box that holds the copies of another.
pub(super) fn copied(corners: [Point; 2], offsets: &[Point]) -> [Point; 2] {
    bounds(offsets.iter().flat_map(|offset| corners.map(|corner| [0, 1, 2].map(|a| corner[a] - offset[a]))))
}

/// The planes between which a formula of aligned images, and of nothing else, is smooth.
fn voxel_planes(expr: &Expr) -> Option<[Vec<f64>; 3]> {
    if expr.images().next().is_none() || expr.parts().iter().any(|part| matches!(part, Expr::Variable(_))) {
        return None;
    }
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let own = expr.images().map(|image| image.planes(axis)).collect::<Option<Vec<_>>>()?.concat();
        Some(copied_planes(&own, axis, &[[0.0; 3]]))
    });
    Some([x?, y?, z?])
}

/// Refuses a force from an image if its integral over the domain, `inside`, is almost nothing of that
/// over the image.
pub(super) fn check_imaged(domain: &Domain, pattern: &Expr, inside: f64) -> Result<()> {
    let Some(image) = pattern.images().next() else { return Ok(()) };
    let ([low, high], dimension) = (domain.extent(), domain.dimension());
    let (centres, volume) = image.survey(MOST_SURVEYED);
    let (mut sum, mut peak) = (0.0, 0.0f64);
    let acting = centres.filter(|centre| {
        let size = pattern.evaluate(centre, 0.0).abs();
        if size.is_normal() {
            (sum, peak) = (sum + size, peak.max(size));
        }
        size.is_normal()
    });
    let span = bounds(acting);
    if (0..3).all(|a| low[a] <= span[0][a] && span[1][a] <= high[a]) {
        return Ok(());
    }
    // In 2D, the force is shared out over the slices in which it acts.
    let depth = if dimension == 2 { (span[1][2] - span[0][2]).max(0.0) + image.finest() } else { 1.0 };
    let most = (sum * volume / depth).min(peak * (0..dimension).map(|a| high[a] - low[a]).product::<f64>());
    check_inside(domain, inside, most, || format!("with {}", describe_bounds(span, dimension)))
}
