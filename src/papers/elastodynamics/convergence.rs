//! The order of each scheme in space and in time, on the manufactured solution.

use super::trial::{NamedScheme, SCHEMES, claim_order, finish};
use crate::papers::presentation::{curve, log_chart, side_by_side};
use crate::papers::report::Report;
use base::error::Result;

const CASE: &str = include_str!("../../../cases/manufactured.ron");
const GEOMETRIES: [(&str, f64); 2] = [("box", 0.0), ("mapped", 0.06)];

/// One way to refine.
struct Study {
    name: &'static str,
    title: &'static str,
    degree: usize,
    elements: &'static [f64],
    /// The steps of a scheme on a mesh.
    steps: fn(NamedScheme, f64) -> f64,
    /// The claimed order of a scheme, on a box or mapped.
    order: fn(NamedScheme, bool) -> usize,
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "## Convergence\n\nThe case is `manufactured`: a clamped unit square, plain or warped. Errors are relative, in \
         the norm of the mass, and an order is that of the two finest meshes. In space the step is fixed and short. In \
         time the step shrinks with elements of a degree so high that their own error is small. On a map the \
         penalty's error is second order, whatever the scheme.",
    );
    let space = Study {
        name: "space",
        title: "Degree 3, a short step",
        degree: 3,
        elements: if report.full { &[3.0, 6.0, 12.0, 24.0] } else { &[3.0, 6.0, 12.0] },
        steps: if report.full { |_, _| 6000.0 } else { |_, _| 1200.0 },
        order: |_, _| 4,
    };
    let time = Study {
        name: "time",
        title: "Degree 7, the step in proportion",
        degree: 7,
        elements: if report.full { &[4.0, 8.0, 16.0] } else { &[4.0, 8.0] },
        steps: |scheme, elements| {
            elements * if scheme.form == "Conservative" { 56.0 } else { 56.0 / scheme.order as f64 + 4.0 }
        },
        order: |scheme, is_mapped| if is_mapped { 2 } else { scheme.order },
    };
    let mut panels = Vec::new();
    for study in [space, time] {
        let header = ["conservative", "time_order", "warp", "elements", "steps", "error"];
        let mut table = report.table(&format!("convergence-{}", study.name), &header)?;
        let mut series = Vec::new();
        for (geometry, warp) in GEOMETRIES {
            for scheme in SCHEMES {
                let text = CASE
                    .replace("order: 4,", &format!("order: {},", study.degree))
                    .replace("order: 2)", &format!("order: {})", scheme.order))
                    .replace("Predictor", scheme.form);
                let mut points = Vec::new();
                for &elements in study.elements {
                    let steps = (study.steps)(scheme, elements);
                    let simulation = finish(&text, &[("N", elements), ("warp", warp), ("steps", steps)])?;
                    let error = simulation.error().unwrap_or(f64::NAN);
                    let conservative = f64::from(scheme.form == "Conservative");
                    table.row(&[conservative, scheme.order as f64, warp, elements, steps, error])?;
                    points.push((elements, error));
                }
                let claimed = (study.order)(scheme, warp != 0.0);
                let name = format!("{}, {geometry}", scheme.name);
                let setting = format!("in {}: {name}", study.name);
                claim_order(report, "Convergence", &setting, claimed as f64, &points[points.len() - 2..]);
                series.push(curve(name, series.len(), points));
            }
        }
        panels.push(log_chart(study.title, "elements a side", "relative error", series));
    }
    report.figure("convergence", &side_by_side("Convergence in space and in time", panels))
}
