//! A pulse that meets a layer of four times the modulus, whose face is or is not a face of the elements.

use super::trial::{chart, claim_order, claim_within, finish, line, probe, relative_error};
use crate::papers::presentation::{curve, guide, log_chart, side_by_side, worst};
use crate::papers::report::{Report, Verdict, log_slope};
use base::error::Result;
use base::sem::indices;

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

/// A pair of vortices sends a round front, which meets the interface at every angle.
const ROUND: &str = r#"(
    parameters: {"N": 1, "modulus": 1, "steps": 1},
    domain: (x: (to: 5, elements: "5 * N"), y: (from: -9, to: 3, elements: "12 * N")),
    walls: (all: Slip),
    material: (shear_modulus: 1, density: 1),
    regions: [(shape: Where("y > 0"), material: (shear_modulus: "modulus"))],
    initial: (displacement: (x: "-2 * x * (y + 4.5) * exp(-x^2 - (y + 4.5)^2)", y: "(2 * x^2 - 1) * exp(-x^2 - (y + 4.5)^2)")),
    time: (end: 5.5, step: "5.5 / steps"),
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

pub(super) fn oblique(report: &mut Report) -> Result<()> {
    const SLACK: f64 = 0.3;
    report.text(
        "## A pulse that meets an interface obliquely\n\nA round front of width 1 is halfway through an interface on the \
         elements' faces, across which the pressure jumps. Errors are against a mesh twice as fine as the finest, with \
         the same step.",
    );
    let (meshes, finest): (&[f64], f64) = if report.full { (&[1.0, 2.0, 4.0], 8.0) } else { (&[1.0, 2.0], 4.0) };
    let mut table = report.table("oblique", &["modulus", "elements_per_width", "error"])?;
    let (mut orders, mut series) = (Vec::new(), Vec::new());
    for (name, modulus) in [("no interface", 1.0), ("four times the modulus", 4.0)] {
        let field = |elements: f64| -> Result<Vec<f64>> {
            let simulation = finish(ROUND, &[("N", elements), ("modulus", modulus), ("steps", 100.0 * finest)])?;
            let points = indices([37, 89, 1]).map(|[i, j, _]| [0.135 * i as f64, 0.135 * j as f64 - 9.0, 0.0]);
            Ok(points.flat_map(|point| probe(&simulation, point)).collect())
        };
        let (exact, mut points) = (field(finest)?, Vec::new());
        for &elements in meshes {
            let error = relative_error(field(elements)?.into_iter().zip(exact.iter().copied()));
            table.row(&[modulus, elements, error])?;
            points.push((elements, error));
        }
        orders.push(-log_slope(&points));
        series.push(curve(name, series.len(), points));
    }
    report.claim(
        "Interfaces",
        format!("An oblique pulse converges at the order that it has without the interface, less {SLACK} at most"),
        format!("{:.2}, against {:.2}", orders[1], orders[0]),
        Verdict::of(orders[1] >= orders[0] - SLACK),
    );
    let panel = log_chart("", "elements a width", "relative error", series);
    report.figure("oblique", &side_by_side("A pulse that meets an interface obliquely", vec![panel]))
}
