//! Whether the nodes that a patch holds cover its area.
//!
//! A patch acts as if it ended at its last held nodes. The force that it takes grows about as fast as its width, so an
//! edge that lies far inside a coarse element makes that force wrong.

use base::sem::indices;
use base::warning::Warning;
use engine::elasticity::material::Shape;
use engine::elasticity::{Face, Model};

/// A greater error of the area is worth a warning. It makes one of about 5% in the force.
const TOLERANCE: f64 = 0.1;
/// The points at which a patch is tried between the nodes of a cell, in 2D and in 3D.
const SAMPLES: [usize; 2] = [32, 4];

/// The warnings for the patches of a static solve.
pub(super) fn misfits(model: &Model) -> impl Iterator<Item = Warning> {
    model.domain.patches.iter().filter_map(|(face, shape)| {
        let [held, stated] = areas(model, *face, shape);
        let error = held / stated - 1.0;
        (error.abs() > TOLERANCE).then(|| {
            let (share, way) = ((100.0 * error.abs()).round(), if error < 0.0 { "less" } else { "more" });
            let cause = format!(
                "the edge of the patch of `{}` cuts elements, so its nodes hold {share}% {way} than its area, and its \
                 force may be as far off",
                face.name()
            );
            Warning::new("coarse-patch", cause, "put its edge on `faces`, or use shorter elements there")
        })
    })
}

/// The area that the held nodes span, and the patch's own in the cells that they touch.
fn areas(Model { domain, holds, layout, .. }: &Model, face: Face, shape: &Shape) -> [f64; 2] {
    let (nodes, along) = (domain.grid.nodes(), [0, 1, 2].map(|a| a != face.axis && a < layout.dimension));
    let counts = |count: usize| along.map(|is_along| if is_along { count } else { 1 });
    let (side, mut areas) = (SAMPLES[layout.dimension - 2], [0.0; 2]);
    for first in face.nodes(layout.shape).filter(|node| (0..3).all(|a| !along[a] || node[a] + 1 < layout.shape[a])) {
        let corners = indices(counts(2)).map(|offset| [0, 1, 2].map(|a| first[a] + offset[a]));
        // Three corners of a square span half of it.
        let spanned = match corners.filter(|&node| holds.is_in_patch(face, node)).count() {
            0 => continue,
            held if held == 1 << (layout.dimension - 1) => 1.0,
            3 => 0.5,
            _ => 0.0,
        };
        let sides = [0, 1, 2].map(|a| if along[a] { nodes[a][first[a] + 1] - nodes[a][first[a]] } else { 0.0 });
        let size: f64 = (0..3).filter(|&a| along[a]).map(|a| sides[a]).product();
        for sample in indices(counts(side)) {
            let reference = [0, 1, 2].map(|a| nodes[a][first[a]] + sides[a] * (sample[a] as f64 + 0.5) / side as f64);
            let point = domain.position(domain.nearest_inner(reference, 1e-8));
            let area = size * domain.circumference(point[0]);
            areas[0] += area * spanned;
            areas[1] += area * f64::from(shape.contains(point).unwrap_or(false));
        }
    }
    areas
}
