//! Second-order convergence to an exact solution, which the paper does not test.

use super::setting::{WAVE_NUMBER, unit_box};
use crate::papers::presentation::{curve, guide, log_chart, side_by_side, through_last, worst};
use crate::papers::report::{Report, Verdict, log_slope};
use base::error::Result;
use base::sem::Point;
use solvers::HelmholtzWall::{self, Absorbing, Neumann};
use solvers::{Complex64, Helmholtz};
use std::f64::consts::PI;

/// A factor of u that meets the condition `wall` at 0 and 1, and minus its second derivative.
fn factor(wall: HelmholtzWall, x: f64) -> (Complex64, f64) {
    const M: f64 = 5.0;
    if wall == Neumann {
        let cos = (PI * x).cos();
        return (cos.into(), PI * PI * cos);
    }
    let cos = (M * (x - 0.5)).cos();
    (Complex64::new(cos - (M / 2.0).cos(), M * (M / 2.0).sin() / WAVE_NUMBER), M * M * cos)
}

/// The greatest error at a node, as a share of the greatest value. `walls` holds at both ends of an axis.
fn error(walls: &[HelmholtzWall], nodes: usize) -> Result<f64> {
    let exact_and_source = |point: Point| {
        let start = (Complex64::ONE, Complex64::from(-WAVE_NUMBER * WAVE_NUMBER));
        walls.iter().zip(point).fold(start, |(u, f), (&wall, x)| {
            let (value, curvature) = factor(wall, x);
            (u * value, f * value + u * curvature)
        })
    };
    let grid = unit_box(&vec![nodes; walls.len()])?;
    let plan = Helmholtz::new(&grid, &walls.iter().map(|&wall| [wall; 2]).collect::<Vec<_>>(), WAVE_NUMBER)?;
    let (mut re, mut im) = (plan.load(|at| exact_and_source(at).1.re)?, plan.load(|at| exact_and_source(at).1.im)?);
    plan.solve(&mut re, &mut im, &mut plan.scratch())?;
    let (u, v) = (grid.sample(|at| exact_and_source(at).0.re), grid.sample(|at| exact_and_source(at).0.im));
    Ok(worst((0..u.len()).map(|i| (re[i] - u[i]).hypot(im[i] - v[i]))) / worst((0..u.len()).map(|i| u[i].hypot(v[i]))))
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "## Convergence\n\nThe exact solution is a product of cos 5(x − ½) + c between absorbing walls, with the \
         complex c that meets them, and of cos πx between Neumann walls.",
    );
    let mut table = report.table("convergence", &["dimension", "absorbing_axes", "n", "h", "error"])?;
    let mut series = Vec::new();
    for (name, walls, meshes) in [
        ("2D, all absorbing", &[Absorbing; 2][..], &[17, 33, 65, 129, 257, 513][..]),
        ("2D, x₁ absorbing", &[Neumann, Absorbing], &[17, 33, 65, 129, 257, 513]),
        ("3D, all absorbing", &[Absorbing; 3], &[17, 33, 65]),
        ("3D, x₁ absorbing", &[Neumann, Neumann, Absorbing], &[17, 33, 65]),
    ] {
        let mut points = Vec::new();
        for &nodes in meshes {
            let (h, error) = (1.0 / (nodes - 1) as f64, error(walls, nodes)?);
            let absorbing = walls.iter().filter(|&&wall| wall == Absorbing).count();
            table.row(&[walls.len() as f64, absorbing as f64, nodes as f64, h, error])?;
            points.push((h, error));
        }
        let slope = log_slope(&points);
        let verdict = Verdict::of((slope - 2.0).abs() < 0.1);
        report.claim(
            "Not in the paper",
            format!("Linear elements, so second order, within 0.1: {name}"),
            format!("Slope {slope:.3}"),
            verdict,
        );
        series.push(curve(name, series.len(), points));
    }
    let law = through_last(&series[0].points, |h| h * h).into_iter().map(|(h, error)| (h, error / 3.0));
    series.push(guide("h²", 7, law.collect()));
    let panel = log_chart("ω = 2π on the unit box", "element size h", "greatest relative error at a node", series);
    report.figure("convergence", &side_by_side("Convergence to an exact solution", vec![panel]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_is_of_second_order() {
        for walls in [&[Absorbing; 2][..], &[Absorbing, Neumann, Absorbing]] {
            let ratio = error(walls, 17).unwrap() / error(walls, 33).unwrap();
            assert!((ratio - 4.0).abs() < 0.2, "{ratio}");
        }
    }
}
