//! A pulse that meets a layer of four times the modulus, whose face is or is not a face of the elements.

use super::trial::{chart, claim_order, claim_within, finish, line, probe};
use crate::error::Result;
use crate::papers::presentation::{curve, guide, log_chart, side_by_side, worst};
use crate::papers::report::Report;

/// The impedances are 1 and 2, so the pulse is reflected by −1/3 and transmitted by 2/3.
/// It starts and ends five widths from everything, where its tail is below the finest mesh's error.
const LAYER: &str = r#"(
    parameters: {"N": 1, "face": 0},
    domain: (x: (from: -10, to: 20, elements: "30 * N"), y: (to: "1 / N", elements: 1)),
    walls: (x: Slip, y: Periodic),
    material: (shear_modulus: 1, density: 1),
    regions: [(shape: Where("x > face"), material: (shear_modulus: 4))],
    initial: (displacement: (y: "exp(-(x - face + 5)^2)"), velocity: (y: "2 * (x - face + 5) * exp(-(x - face + 5)^2)")),
    exact: (y: "-exp(-(x - face + 5)^2) / 3 + 2 / 3 * exp(-((x - face) / 2 - 5)^2)"),
    time: (end: 10),
)"#;

/// Where the interface cuts its element.
const CUTS: [f64; 4] = [0.13, 0.37, 0.61, 0.82];

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "## A plane interface\n\nA Gaussian pulse of width 1 meets four times the modulus. The coefficients are the \
         heights of the two pulses that leave, on elements of degree 4. The error of the whole field is \
         relative, and for a cut element the worst of four places of the cut.",
    );
    let header = ["elements_per_width", "cut", "reflection", "transmission", "error"];
    let mut table = report.table("interface", &header)?;
    let meshes: &[f64] = if report.full { &[1.0, 2.0, 4.0, 8.0, 16.0] } else { &[1.0, 2.0, 4.0] };
    let (mut convergence, mut profiles) = (Vec::new(), Vec::new());
    for (name, cuts, claimed, judged) in [("on a face", &[0.0][..], 4.0, 2.0), ("in an element", &CUTS, 1.0, 4.0)] {
        let (mut points, mut misses) = (Vec::new(), Vec::new());
        for &elements in meshes {
            let mut errors = Vec::new();
            for &cut in cuts {
                let face = cut / elements;
                let simulation = finish(LAYER, &[("N", elements), ("face", face)])?;
                let at = |x: f64| probe(&simulation, [face + x, 0.0, 0.0])[1];
                let error = simulation.error().unwrap_or(f64::NAN);
                table.row(&[elements, cut, at(-5.0), at(10.0), error])?;
                errors.push(error);
                if elements == judged {
                    misses.extend([at(-5.0) * -3.0 - 1.0, at(10.0) * 1.5 - 1.0]);
                }
                if elements == judged && cut == cuts[0] {
                    let profile = (-90..=180).map(|i| f64::from(i) / 10.0).map(|x| (x, at(x))).collect();
                    profiles.push(if cut == 0.0 { line(name, 0, profile) } else { guide(name, 1, profile) });
                }
            }
            points.push((elements, worst(errors)));
        }
        let claim = format!(
            "Reflection by −1/3 and transmission by 2/3, with the interface {name} and {judged} elements a width"
        );
        claim_within(report, "Interfaces", &claim, worst(misses), 0.005);
        claim_order(report, "Interfaces", &format!("with the interface {name}"), claimed, &points);
        convergence.push(curve(name, convergence.len(), points));
    }
    let panels = vec![
        chart("The two pulses that leave", "x", "uy", profiles),
        log_chart("Convergence", "elements a width", "relative error", convergence),
    ];
    report.figure("interface", &side_by_side("A layer of four times the modulus", panels))
}
