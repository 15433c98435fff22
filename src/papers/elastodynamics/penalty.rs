//! What the penalty does to the divergence and to the energy.

use super::trial::{SCHEMES, chart, claim_within, finish, line, percent, probe, record, start};
use crate::papers::presentation::{curve, guide, log_chart, side_by_side, worst};
use crate::papers::report::{Report, Verdict};
use base::error::Result;
use std::f64::consts::PI;

/// A vortex, and a force that the pressure p = cos πx cos πy sin⁴ 3t must balance. It ends when p peaks.
const SQUEEZED: &str = r#"(
    parameters: {"scale": 1},
    domain: (x: (to: 1, elements: 4), y: (to: 1, elements: 4), order: 8),
    walls: (all: Slip),
    material: (shear_modulus: 1, density: 1),
    sources: [
        Force(force: (x: "-pi * sin(pi * x) * cos(pi * y)", y: "-pi * cos(pi * x) * sin(pi * y)"), pulse: Formula("sin(3 * t)^4")),
        Force(force: (x: "sin(pi * x) * cos(pi * y)", y: "-cos(pi * x) * sin(pi * y)")),
    ],
    time: (end: "pi / 6", step: "pi / 2400", order: 2),
    penalty: (form: FORM, scale: "scale"),
)"#;

/// A vortex left to itself in a warped square.
const RINGING: &str = r#"(
    parameters: {"end": 1, "order": 2},
    domain: (
        x: (to: 1, elements: 6),
        y: (to: 1, elements: 6),
        map: (x: "x + 0.06 * sin(pi * x) * sin(2 * pi * y)", y: "y + 0.06 * sin(2 * pi * x) * sin(pi * y)"),
    ),
    material: (shear_modulus: 1, density: 1),
    initial: (velocity: (x: "sin(pi * x)^2 * sin(2 * pi * y)", y: "-sin(pi * y)^2 * sin(2 * pi * x)")),
    time: (end: "end", order: "order"),
    penalty: (form: FORM),
)"#;

pub(super) fn divergence(report: &mut Report) -> Result<()> {
    report.text(
        "## Divergence against α\n\nA force makes the pressure cos πx cos πy in a square with slip walls, and \
         `penalty.scale` = s varies α. Then div y = α Δp, with α = s Δt² / 3ρ in the conservative form. The predictor \
         removes a share 1 / s of the divergence in each step, which leaves α = (s − 1) Δt² / ρ: none by default.",
    );
    let mut table = report.table("divergence", &["conservative", "scale", "alpha", "divergence", "theory"])?;
    let (mut series, mut errors) = (Vec::new(), Vec::new());
    for (colour, scheme) in SCHEMES[..2].iter().enumerate() {
        let (conservative, mut points, mut theory) = (scheme.form == "Conservative", Vec::new(), Vec::new());
        for scale in [2.0, 4.0, 16.0, 64.0] {
            let simulation = finish(&SQUEEZED.replace("FORM", scheme.form), &[("scale", scale)])?;
            let alpha = simulation.time_step().powi(2) * if conservative { scale / 3.0 } else { scale - 1.0 };
            let (point, shift) = ([0.1, 0.15, 0.0], 1e-5);
            let slope = |a: usize| {
                let at = |shift: f64| probe(&simulation, std::array::from_fn(|b| point[b] + shift * f64::from(a == b)));
                (at(shift)[a] - at(-shift)[a]) / (2.0 * shift)
            };
            let found = slope(0) + slope(1);
            let exact = -alpha * 2.0 * PI * PI * (PI * point[0]).cos() * (PI * point[1]).cos();
            table.row(&[f64::from(conservative), scale, alpha, found, exact])?;
            errors.push(found / exact - 1.0);
            points.push((alpha, -found));
            theory.push((alpha, -exact));
        }
        series.extend([curve(scheme.name, colour, points), guide(if conservative { "" } else { "−α Δp" }, 7, theory)]);
    }
    claim_within(report, "Penalty", "div y = α Δp in both forms, over two decades of α", worst(errors), 0.01);
    report.figure("divergence", &side_by_side("Divergence against α", vec![log_chart("", "α", "−div y", series)]))
}

pub(super) fn energy(report: &mut Report) -> Result<()> {
    report.text(
        "## Energy over time\n\nA vortex rings in a clamped, warped square, with a period of 0.87. The predictor damps \
         whatever has a divergence, and on a map a smooth wave has a little. The three schemes take one pass.",
    );
    let end = if report.full { 100.0 } else { 10.0 };
    let mut table = report.table("energy", &["conservative", "time_order", "t", "energy"])?;
    let mut series = Vec::new();
    for scheme in SCHEMES {
        let parameters = [("end", end), ("order", scheme.order as f64)];
        let mut simulation = start(&RINGING.replace("FORM", &format!("{}, passes: 1", scheme.form)), &parameters)?;
        // The conservative form's energy needs the pressure of a step before.
        simulation.step()?;
        let first = simulation.energy();
        let shares = record(&mut simulation, |simulation| simulation.energy() / first)?;
        let conservative = scheme.form == "Conservative";
        if conservative {
            let drift = worst(shares.iter().map(|(_, share)| share - 1.0));
            let result = format!("it varies by {drift:.1e} over {} steps", simulation.steps());
            report.claim("Energy", "The conservative form keeps it to rounding", result, Verdict::of(drift < 1e-10));
        } else {
            let (highest, last) = (worst(shares.iter().map(|level| level.1)), shares[shares.len() - 1].1);
            report.claim(
                "Energy",
                format!("It never gains 0.1%, and ends no higher than it began: {}", scheme.name),
                format!("at most {highest:.4} of the first; {} is lost by t = {end}", percent(1.0 - last)),
                Verdict::of(highest < 1.001 && last <= 1.0),
            );
        }
        let points: Vec<_> = shares.iter().copied().step_by(shares.len() / 200).collect();
        for &(time, share) in &points {
            table.row(&[f64::from(conservative), scheme.order as f64, time, share * first])?;
        }
        series.push(line(scheme.name, series.len(), points));
    }
    let mut simulation = start(&RINGING.replace("FORM", "Predictor"), &[("end", 100.0)])?;
    simulation.step()?;
    let first = simulation.energy();
    let shares = record(&mut simulation, |simulation| simulation.energy() / first)?;
    let claim = "With the default scheme and passes, it stays for 115 periods";
    claim_within(report, "Energy", claim, worst(shares.iter().map(|level| level.1 - 1.0)), 0.01);
    series.push(line(
        "default",
        series.len(),
        shares.into_iter().step_by(20).take_while(|level| level.0 <= end).collect(),
    ));
    report.figure("energy", &side_by_side("Energy over time", vec![chart("", "t", "energy over the first", series)]))
}
