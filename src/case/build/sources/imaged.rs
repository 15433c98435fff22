//! The loads of formulas that hold images.

use crate::read::extent::describe_bounds;
use crate::read::loads::sources::check_inside;
use crate::syntax::formula::{Binary, Expr, Unary};
use base::error::Result;
use base::sem::map::bounds;
use engine::elasticity::Domain;
use engine::elasticity::loads::Knots;

/// The most voxels at which a force is sampled to find where it acts.
const MOST_SURVEYED: usize = 2_000_000;

/// Whether a formula has no detail but the voxels of its images: the coordinates are only added and multiplied.
fn has_only_voxels(expr: &Expr) -> bool {
    let is_plain = |part: &&Expr| match part {
        Expr::Unary(Unary::Negate, _) | Expr::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, _) => true,
        Expr::Binary(Binary::Divide, sides) if sides[1].constant().is_some() => true,
        Expr::Variable(_) => true,
        _ => !part.parts().iter().any(|part| matches!(part, Expr::Variable(_))),
    };
    expr.parts().iter().all(is_plain)
}

/// The knots of a formula that has no detail but its voxels. It has planes if it is made of aligned images alone.
pub(super) fn knots(expr: &Expr) -> Option<Knots> {
    let planes = || {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let mut planes = expr.images().map(|image| image.planes(axis)).collect::<Option<Vec<_>>>()?.concat();
            planes.sort_by(f64::total_cmp);
            planes.dedup();
            Some(planes)
        });
        Some([x?, y?, z?]).filter(|_| !expr.parts().iter().any(|part| matches!(part, Expr::Variable(_))))
    };
    let spacing = expr.images().map(|image| image.finest()).reduce(f64::min)?;
    has_only_voxels(expr).then(|| Knots { spacing, planes: planes() })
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
