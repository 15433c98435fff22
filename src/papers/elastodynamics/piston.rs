//! A traction and a piston on the surface of a half space, against the wave-number integral.

use super::half_space::HalfSpace;
use super::trial::{chart, claim_within, dots, line, probe, record, relative_error, start};
use crate::analysis::{Along, Analysis, Options, Recording};
use crate::papers::presentation::{side_by_side, worst};
use crate::papers::report::Report;
use base::error::Result;
use ndarray::Array4;
use std::f64::consts::{PI, TAU};

/// That of the case `transient`: a Young's modulus of 6 kPa, under a piston of 9 mm.
const LIVER: HalfSpace = HalfSpace { modulus: 2e3, density: 1e3, radius: 4.5e-3 };

const TRANSIENT: &str = include_str!("../../../cases/transient.ron");
const PRESSED: &str = r#"(
    domain: (x: (to: "15 mm", elements: 3), y: (to: "15 mm", elements: 3), z: (to: "70 mm", elements: 14)),
    walls: (all: Absorbing, x_min: Slip, y_min: Slip, z_min: Free),
    material: (young_modulus: "6 kPa"),
    sources: [Traction(wall: "z_min", traction: (z: "1 kPa * (x^2 + y^2 < 4.5 mm^2)"), pulse: Ricker(frequency: "50 Hz", delay: "22 ms"))],
    time: (end: "90 ms", courant: 0.5),
)"#;

pub(super) fn traction(report: &mut Report) -> Result<()> {
    const DEPTHS: [f64; 5] = [25e-3, 35e-3, 45e-3, 55e-3, 65e-3];
    report.text(
        "## A traction on a half space\n\nA Ricker pulse of 50 Hz presses on a disc 9 mm across. The error is the worst \
         of five depths on the axis, relative and in L² over time.",
    );
    let pressure = |time: f64| {
        let square = (PI * 50.0 * (time - 0.022)).powi(2);
        1e3 * (1.0 - 2.0 * square) * (-square).exp()
    };
    let exact = LIVER.traces(pressure, &DEPTHS, 0.09, 200.0);
    let levels = record(&mut start(PRESSED, &[])?, |simulation| DEPTHS.map(|z| probe(simulation, [0.0, 0.0, z])[2]))?;
    let mut table = report.table("traction", &["t", "z", "uz", "integral"])?;
    let (mut errors, mut series) = (Vec::new(), Vec::new());
    for (d, z) in DEPTHS.into_iter().enumerate() {
        let rows =
            Vec::from_iter(levels.iter().step_by(4).map(|(time, found)| [*time, z, found[d], exact.at(d, *time)]));
        rows.iter().try_for_each(|row| table.row(row))?;
        errors.push(relative_error(rows.iter().map(|row| (row[2], row[3]))));
        let column = |which: usize| rows.iter().map(|row| (1e3 * row[0], 1e6 * row[which])).collect();
        series.extend([line("", d, column(3)), dots(format!("z = {} mm", 1e3 * z), d, column(2))]);
    }
    claim_within(report, "Traction", "From 25 to 65 mm down, the traces follow the integral", worst(errors), 0.02);
    let panel = chart("On the axis", "t (ms)", "uz (µm)", series);
    report.figure("traction", &side_by_side("A traction (dots) and the wave-number integral (lines)", vec![panel]))
}

/// What `analyse --along depth` makes of a motion along the axis, given by the numbers of its time and its depth.
fn analysed_speed(times: &[f64], depths: &[f64], motion: impl Fn(usize, usize) -> f64) -> Result<f64> {
    let along = Array4::from_shape_fn((1, 1, depths.len(), times.len()), |(_, _, depth, time)| motion(time, depth));
    let recording = Recording {
        name: "the axis".into(),
        times: times.to_vec(),
        axes: [vec![0.0], vec![0.0], depths.to_vec()],
        axial: 2,
        motion: [None, None, Some(along)],
        units: "SI units",
        ..Recording::default()
    };
    let (from, to) = (depths.first().copied(), depths.last().copied());
    let options = Options { along: Along::Depth, from, to, ..Options::default() };
    Ok(Analysis::of(std::slice::from_ref(&recording), &options)?.results.group_speed.unwrap_or(f64::NAN))
}

pub(super) fn piston(report: &mut Report) -> Result<()> {
    let depths = Vec::from_iter((25..=65).map(|depth| f64::from(depth) * 1e-3));
    let on_axis = |simulation: &_| Vec::from_iter(depths.iter().map(|&z| probe(simulation, [0.0, 0.0, z])[2]));
    let (times, found): (Vec<_>, Vec<_>) = record(&mut start(TRANSIENT, &[])?, on_axis)?.into_iter().unzip();
    let cycle = |time: f64| if time < 0.02 { (TAU * 50.0 * time).sin() } else { 0.0 };
    let exact = LIVER.traces(cycle, &depths, times[times.len() - 1], 400.0);
    let speed = analysed_speed(&times, &depths, |time, depth| found[time][depth])?;
    let wanted = analysed_speed(&times, &depths, |time, depth| exact.at(depth, times[time]))?;
    report.text(&format!(
        "## A piston\n\nThe case is `transient`, whose shear speed is 1.414 m/s. From 25 to 65 mm down, `analyse --along \
         depth` finds {speed:.3} m/s. In the integral for one cycle of pressure on the same disc, it finds {wanted:.3} m/s."
    ));
    claim_within(report, "Piston", "Its wave has the speed of the integral's", speed / wanted - 1.0, 0.03);
    Ok(())
}
