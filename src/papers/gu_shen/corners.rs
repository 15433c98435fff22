//! −Δu = 1 with u = 0 on a square and on an L, whose solutions are singular at the corners.

use super::example::{Example, errors_panel, save_figure, span, tabulate, third_of_the_columns};
use super::rates::least_errors;
use crate::papers::report::{Report, Verdict, log_slope};
use base::error::Result;
use faer::Mat;
use formats::plot::Scale;
use solvers::Embedded;
use solvers::EmbeddedMethod::{First, Second};
use solvers::dense;
use solvers::embedded::Stop;
use std::f64::consts::{PI, TAU};

/// Half the side of the square.
const T: f64 = 0.8;

/// The series (5.6), with one of its two sums done in closed form.
fn square_solution([x, y]: [f64; 2]) -> f64 {
    // The terms decay with the distance from the sides y = ±T, so make y the coordinate nearer to 0.
    let (x, y) = (x.abs().max(y.abs()), x.abs().min(y.abs()));
    let term = |n: f64| {
        let k = n * PI / (2.0 * T);
        let cosh_ratio = ((k * (y - T)).exp() + (-k * (y + T)).exp()) / (1.0 + (-2.0 * k * T).exp());
        (k * T).sin() * (k * x).cos() * cosh_ratio / n.powi(3)
    };
    let odd = (1..4000).step_by(2).map(f64::from).take_while(|n| n * (T - y) < 20.0);
    (T * T - x * x) / 2.0 - 16.0 * T * T / PI.powi(3) * odd.map(term).sum::<f64>()
}

pub(super) fn square(report: &mut Report) -> Result<()> {
    report.text(
        "## Figure 7: the square, first method\n\nThe paper names no rule for stopping here. We take the star's, \
         K = ⌊M / 3⌋. Only every eighth harmonic \
         polynomial has the square's symmetry, so the error falls in steps; N rises by 12, which adds eight columns.",
    );
    let square = Example::polygon(&[[T, T], [T, -T], [-T, -T], [-T, T]])?;
    let exact = square.sample(square_solution);
    let problem = |degree| Embedded::new(&square.shape, degree).method(First).source(|_| 1.0);
    let settings = |degree| square.settings(First, degree, third_of_the_columns(degree));
    let degrees = (27..=if report.full { 171 } else { 87 }).step_by(12);
    let curves = tabulate(report, "figure-7", ["third_of_the_columns", "library"], degrees, |degree, column| {
        let solution =
            if column == 0 { problem(degree).solve_with(&settings(degree)?) } else { problem(degree).solve() };
        Ok(square.error(&solution?, &exact))
    })?;
    let [third, order] = [0, 1].map(|column| -log_slope(&curves[column]));
    let result = format!("order {third:.2} with K = ⌊M / 3⌋, from {}", span(&curves[0]));
    let verdict = Verdict::of_observation((4.0..=5.0).contains(&third), third > 3.0);
    report.claim("Figure 7", "The order is between 4 and 5", result, verdict);
    let (claim, result) = (
        "With the library's settings, the order on the square is 4 or more",
        format!("{order:.2}, from {}", span(&curves[1])),
    );
    report.claim("Not in the paper", claim, result, Verdict::of(order >= 4.0));
    let panels = vec![
        square.nodes_panel(&settings(27)?),
        square.solution_panel(&problem(51).solve_with(&settings(51)?)?),
        errors_panel("The error", Scale::log("N"), &["K = ⌊M / 3⌋", "library"], &curves),
    ];
    save_figure(report, "figure-7", "Figure 7: −Δu = 1 on a square, by the first method", panels)
}

/// The solution on the L by the method of particular solutions, which is independent of Gu and Shen's.
///
/// With φ the angle from the side x = 0, every term satisfies the equation and vanishes on both inner sides:
/// u = −x² / 2 − r² (ln r sin 2φ + φ cos 2φ) / 3π + Σ cₖ r^(2k/3) sin(2kφ / 3), over odd k by symmetry.
fn l_solution(outer_points: &[[f64; 2]]) -> impl Fn([f64; 2]) -> f64 + use<> {
    const TERMS: usize = 30;
    // The cut lies in the missing quadrant.
    let polar =
        |[x, y]: [f64; 2]| (x.hypot(y).max(f64::MIN_POSITIVE), (y.atan2(x) - PI / 4.0).rem_euclid(TAU) - PI / 4.0);
    let particular = move |point: [f64; 2]| {
        let (r, phi) = polar(point);
        -point[0] * point[0] / 2.0 - r * r * (r.ln() * (2.0 * phi).sin() + phi * (2.0 * phi).cos()) / (3.0 * PI)
    };
    let term = move |point: [f64; 2], k: usize| {
        let ((r, phi), power) = (polar(point), 2.0 * (2 * k + 1) as f64 / 3.0);
        r.powf(power) * (power * phi).sin()
    };
    let terms = Mat::from_fn(outer_points.len(), TERMS, |i, k| term(outer_points[i], k));
    let weights =
        dense::least_squares(&terms, &Mat::from_fn(outer_points.len(), 1, |i, _| -particular(outer_points[i])));
    move |point| particular(point) + (0..TERMS).map(|k| weights[(k, 0)] * term(point, k)).sum::<f64>()
}

pub(super) fn l_shape(report: &mut Report) -> Result<()> {
    const REFERENCE_DEGREE: usize = 255;
    report.text(
        "## Figure 8: the L, second method\n\nThe paper stops at κ = 10^(N / 20), and measures against its own solution \
         at N = 255. That hides whatever error the two share. We also measure against a series of r^(2k/3) terms, \
         whose misfit on the boundary bounds its error. The method's solutions are smooth across the re-entrant \
         corner, where u grows as r^(2/3), so they converge slowly. Whatever the method, the best polynomial \
         of degree N on the lower half of the L bounds the error from below, and its order is under 2.\n\nSo no \
         method keeps an order of 2 to 3 as N grows. The bound lies far below our errors, though, and does not rule out \
         a steeper stretch at these N. So a lower order here leaves the claim not reproduced, rather than disproved. \
         The picture of the solution has the library's settings.",
    );
    let shape = Example::polygon(&[[0.0, 0.0], [T, 0.0], [T, -T], [-T, -T], [-T, T], [0.0, T]])?;
    let series = l_solution(&shape.shape.crowded_points(600)?);
    let bound = shape.shape.even_points(4000)?.into_iter().map(|point| series(point).abs()).fold(0.0, f64::max);
    let exact = shape.sample(&series);

    let problem = |degree| Embedded::new(&shape.shape, degree).source(|_| 1.0);
    let settings = |degree| shape.settings(Second, degree, Stop::Condition(10f64.powf(degree as f64 / 20.0)));
    let reference = problem(REFERENCE_DEGREE).solve_with(&settings(REFERENCE_DEGREE)?)?;
    let (own, own_error) = (shape.values(&reference), shape.error(&reference, &exact));
    let degrees = &[15, 23, 31, 47, 63, 95, 127, 191][..if report.full { 8 } else { 6 }];
    let least = least_errors(&series, [0.0, -T / 2.0], [T, T / 2.0], degrees);
    let columns = ["against_n_255", "true", "library", "least_possible"];
    let curves = tabulate(report, "figure-8", columns, degrees.to_vec(), |degree, column| {
        Ok(match column {
            0 | 1 => shape.error(&problem(degree).solve_with(&settings(degree)?)?, [&own, &exact][column]),
            2 => shape.error(&problem(degree).solve()?, &exact),
            _ => least[degrees.partition_point(|&lower| lower < degree)].1,
        })
    })?;

    let [apparent, order, library, best] = [0, 1, 2, 3].map(|column| -log_slope(&curves[column]));
    let result = format!(
        "order {order:.2}, from {}, against a series good to {bound:.0e}; {library:.2} with the library's settings. \
         Against N = 255, which is itself off by {own_error:.1e}, it seems {apparent:.2}. \
         The least error that any polynomial can have is of order {best:.2}",
        span(&curves[1]),
    );
    let is_trusted = curves[1].iter().all(|point| 10.0 * bound < point.1);
    let verdict = Verdict::of_observation((2.0..=3.0).contains(&apparent), is_trusted && order > 1.0);
    report.claim("Figure 8", "The order is between 2 and 3 (measured against N = 255)", result, verdict);
    let panels = vec![
        shape.nodes_panel(&settings(15)?),
        shape.solution_panel(&problem(63).solve()?),
        errors_panel(
            "The error",
            Scale::log("N"),
            &["against N = 255", "true", "true, library", "least possible"],
            &curves,
        ),
    ];
    save_figure(report, "figure-8", "Figure 8: −Δu = 1 on an L, by the second method", panels)
}
