//! The star, the pentagon and the triangle, whose solutions are given by formulas.

use super::example::{Curve, Example, errors_panel, save_figure, span, tabulate, third_of_the_columns};
use super::rates::{STOPPED_TEST, is_exponential, judge_stopped, least_errors};
use crate::papers::presentation::{chart, worst};
use crate::papers::report::{Report, Verdict, log_slope};
use base::error::Result;
use formats::plot::{Panel, Scale};
use solvers::EmbeddedMethod::{First, Second};
use solvers::embedded::Stop;
use solvers::{Embedded, EmbeddedMethod, EmbeddedSolution, Shape};

pub(super) const PENTAGON: [[f64; 2]; 5] = [[0.0, 0.9], [-0.9, 0.2], [-0.7, -0.8], [0.7, -0.8], [0.9, 0.2]];

/// The solution (5.4).
fn gaussian([x, y]: [f64; 2]) -> f64 {
    (-(x * x + y * y) / 2.0).exp()
}

/// shift · u − Δu = f for the solution (5.4).
pub(super) fn gaussian_problem(shape: &Shape, method: EmbeddedMethod, degree: usize, shift: f64) -> Embedded<'_> {
    let source = move |[x, y]: [f64; 2]| (shift + 2.0 - x * x - y * y) * gaussian([x, y]);
    Embedded::new(shape, degree).method(method).shift(move |_| shift).source(source).boundary(gaussian)
}

/// The second method's 1 / ε = 10^(1 + N / 10).
fn growing_condition(degree: usize) -> Stop {
    Stop::Condition(10f64.powf(1.0 + degree as f64 / 10.0))
}

/// Saves κ₁(Rₖ) against k, checks that it grows rapidly, and returns its picture.
fn conditions(report: &mut Report, figure: usize, solution: &EmbeddedSolution) -> Result<Panel> {
    let curve: Curve =
        solution.conditions.iter().enumerate().map(|(k, &condition)| (k as f64 + 1.0, condition)).collect();
    let mut table = report.table(&format!("figure-{figure}-conditions"), &["k", "condition"])?;
    curve.iter().try_for_each(|&(k, condition)| table.row(&[k, condition]))?;
    let (count, last) = curve[curve.len() - 1];
    let passed = curve.iter().take_while(|point| point.1 < 1e6).count() + 1;
    let result = format!("it is {last:.0e} at k = M = {count}, and passes 10⁶ at k = {:.2} M", passed as f64 / count);
    let claim = if figure == 4 {
        "κ₁(Rₖ) grows rapidly, and reaches 10⁶ near k = M / 3"
    } else {
        "κ₁(Rₖ) behaves as in Figure 4b: it grows rapidly, and reaches 10⁶ near k = M / 3"
    };
    let is_near_a_third = (0.25..0.42).contains(&(passed as f64 / count));
    let verdict = Verdict::of_observation(is_near_a_third, last > 1e10);
    report.claim(&format!("Figure {figure}b"), claim, result, verdict);
    Ok(chart("The condition of the fit", [Scale::linear("k"), Scale::log("κ₁(Rₖ)")], &[""], &[curve]))
}

pub(super) fn star(report: &mut Report) -> Result<()> {
    const SHIFTS: [f64; 4] = [0.0, 1.0, 100.0, 1e4];
    const NAMES: [&str; 4] = ["α = 0", "α = 1", "α = 100", "α = 10⁴"];
    report.text(
        "## Figures 4 and 5: the star, first method\n\nThe solution (5.3) holds r³, so its source holds r, which has a \
         cone at the origin. No polynomial can then converge exponentially, and the paper's Theorem 2.9 promises only \
         a power of N. The best polynomial on a square inside the star bounds the error from below. That does not rule \
         out a stretch at moderate N that looks exponential. We add the smooth solution (5.4), for which it does promise more than any power.",
    );
    let star = Example::polar(|theta| 0.65 + 0.25 * (3.0 * theta).sin())?;
    let exact = |[x, y]: [f64; 2]| 0.65 * x.hypot(y).powi(3) + 0.25 * y * (3.0 * x * x - y * y) - x.hypot(y).powi(4);
    let problem = |degree: usize, shift: f64| {
        let source = move |[x, y]: [f64; 2]| 16.0 * (x * x + y * y) - 9.0 * 0.65 * x.hypot(y) + shift * exact([x, y]);
        Embedded::new(&star.shape, degree).method(First).shift(move |_| shift).source(source)
    };
    let settings = |degree| star.settings(First, degree, third_of_the_columns(degree));

    let every_column = star.settings(First, 51, Stop::Columns(usize::MAX))?;
    let panels = vec![
        star.nodes_panel(&every_column),
        conditions(report, 4, &problem(51, 0.0).solve_with(&every_column)?)?,
        star.solution_panel(&problem(51, 0.0).solve_with(&settings(51)?)?),
    ];
    save_figure(report, "figure-4", "Figure 4: the star by the first method, N = 51", panels)?;

    let (cone, smooth) = (star.sample(exact), star.sample(gaussian));
    let columns = ["alpha_0", "alpha_1", "alpha_100", "alpha_10000", "smooth"];
    let degrees = (11..=if report.full { 131 } else { 59 }).step_by(12);
    let curves = tabulate(report, "figure-5", columns, degrees, |degree, column| {
        Ok(match SHIFTS.get(column) {
            Some(&shift) => star.error(&problem(degree, shift).solve_with(&settings(degree)?)?, &cone),
            None => {
                star.error(&gaussian_problem(&star.shape, First, degree, 0.0).solve_with(&settings(degree)?)?, &smooth)
            }
        })
    })?;
    let orders = [0, 1, 2, 3].map(|column| -log_slope(&curves[column][1..]));
    let result = format!("order {:.1}, from {}", orders[0], span(&curves[0][1..]));
    let verdict = Verdict::of_observation(is_exponential(&curves[0]), orders[0] > 2.0);
    report.claim("Figure 5a", "For (5.3) the error is seen to fall exponentially", result, verdict);
    // The star's least radius is 0.4. An exponential rate would double the order with N.
    let least = least_errors(exact, [0.0; 2], [0.28; 2], &[24, 48, 96]);
    let [early, late] = [&least[..2], &least[1..]].map(|pair| -log_slope(pair));
    let result = format!(
        "(5.3) is not smooth: the least error that any polynomial can have is of order {early:.1} from N = 24 to 48, and \
         {late:.1} from there to 96"
    );
    let claim = "Theorem 2.9 predicts exponential convergence for (5.3)";
    report.claim("Section 5.1", claim, result, Verdict::misprint_if(late < 1.1 * early));
    let claim = "For a smooth solution the first method converges exponentially";
    report.claim(
        "Theorem 2.9",
        claim,
        format!("for (5.4), {}", span(&curves[4])),
        Verdict::of(is_exponential(&curves[4])),
    );
    let verdict = match orders[3] - orders[0] {
        _ if !orders.iter().all(|&order| order > 2.0) => Verdict::Fails,
        ..-0.5 => Verdict::Holds,
        _ => Verdict::NotSeen,
    };
    let result = format!("orders {orders:.1?} for α = 0, 1, 100 and 10⁴");
    report.claim("Figure 5b", "The rate of convergence deteriorates as α grows", result, verdict);

    let panels = vec![
        errors_panel(
            "α = 0",
            Scale::linear("N"),
            &["u of (5.3)", "u of (5.4)"],
            &[curves[0].clone(), curves[4].clone()],
        ),
        errors_panel("u of (5.3), on log-log axes", Scale::log("N"), &NAMES, &curves[..4]),
    ];
    save_figure(report, "figure-5", "Figure 5: the error on the star, with K = ⌊M / 3⌋", panels)
}

pub(super) fn pentagon(report: &mut Report) -> Result<()> {
    const SHIFTS: [f64; 4] = [0.0, 10.0, 100.0, 1000.0];
    report.text(&format!(
        "## Figure 6: the pentagon, second method\n\nThe paper stops at κ = 1 / ε = 10^(1 + N / 10). {STOPPED_TEST}"
    ));
    let pentagon = Example::polygon(&PENTAGON)?;
    let exact = pentagon.sample(gaussian);
    let problem = |degree, shift| gaussian_problem(&pentagon.shape, Second, degree, shift);
    let solve = |degree, shift, stop| problem(degree, shift).solve_with(&pentagon.settings(Second, degree, stop)?);

    let every_column = Stop::Columns(usize::MAX);
    let conditions = conditions(report, 6, &solve(35, 10.0, every_column)?)?;
    let columns = ["alpha_0", "alpha_10", "alpha_100", "alpha_1000", "library_alpha_10"];
    let degrees = (7..=79).step_by(if report.full { 4 } else { 12 });
    let curves = tabulate(report, "figure-6", columns, degrees, |degree, column| {
        let papers = SHIFTS.get(column).map(|&shift| solve(degree, shift, growing_condition(degree)));
        Ok(pentagon.error(&papers.unwrap_or_else(|| problem(degree, 10.0).solve())?, &exact))
    })?;
    let last = worst(curves[..4].iter().map(|curve| curve[curve.len() - 1].1));
    let (tests, verdict) = judge_stopped(&curves[..4]);
    let result =
        format!("for α = 10, {}; for α from 0 to 1000 it ends at {last:.0e} or less. {tests}", span(&curves[1]));
    report.claim("Figure 6c", "The error falls exponentially for every α", result, verdict);

    let names = ["α = 0", "α = 10", "α = 100", "α = 1000", "library, α = 10"];
    let panels = vec![
        pentagon.nodes_panel(&pentagon.settings(Second, 35, every_column)?),
        pentagon.solution_panel(&solve(35, 10.0, growing_condition(35))?),
        conditions,
        errors_panel("The error", Scale::linear("N"), &names, &curves),
    ];
    save_figure(report, "figure-6", "Figure 6: the pentagon by the second method, N = 35 and α = 10", panels)
}

pub(super) fn triangle(report: &mut Report) -> Result<()> {
    report.text(
        "## Figure 9: the triangle, with variable coefficients\n\nβ = exp(x + y), and α is 0 or (sin x + 1)(cos y + 1). \
         The paper plots the error for the second α, and its text states neither a rate nor a rule for stopping. We \
         take the pentagon's rule and its two tests.",
    );
    let triangle = Example::polygon(&[[0.0, 0.9], [0.6, -0.9], [-0.6, -0.9]])?;
    let exact = triangle.sample(gaussian);
    let problem = |degree: usize, strength: f64| {
        let shift = move |[x, y]: [f64; 2]| strength * (x.sin() + 1.0) * (y.cos() + 1.0);
        let diffusion = |[x, y]: [f64; 2]| (x + y).exp();
        let source =
            move |p @ [x, y]: [f64; 2]| (shift(p) + diffusion(p) * (2.0 + x + y - x * x - y * y)) * gaussian(p);
        Embedded::new(&triangle.shape, degree).shift(shift).diffusion(diffusion).source(source).boundary(gaussian)
    };
    let settings = |degree| triangle.settings(Second, degree, growing_condition(degree));
    let degrees = if report.full { vec![7, 15, 23, 31, 39, 47, 55, 63] } else { vec![7, 15, 23, 31, 39, 55] };
    let curves = tabulate(report, "figure-9", ["alpha_0", "alpha_varying"], degrees, |degree, column| {
        Ok(triangle.error(&problem(degree, column as f64).solve_with(&settings(degree)?)?, &exact))
    })?;
    let [library] = tabulate(report, "figure-9-library", ["alpha_varying"], (5..=21).step_by(2), |degree, _| {
        Ok(triangle.error(&problem(degree, 1.0).solve()?, &exact))
    })?;
    let (tests, verdict) = judge_stopped(&curves);
    let claim = "The method takes variable coefficients (no rate is stated; we ask for an exponential one)";
    report.claim("Figure 9", claim, format!("{}. {tests}", span(&curves[1])), verdict);
    let claim = "With the library's settings, the error on the triangle falls exponentially";
    report.claim("Not in the paper", claim, span(&library), Verdict::of(is_exponential(&library)));

    let [without, with] = curves;
    let panels = vec![
        triangle.nodes_panel(&settings(15)?),
        triangle.solution_panel(&problem(15, 1.0).solve_with(&settings(15)?)?),
        errors_panel("The error", Scale::linear("N"), &["α = 0", "α varying", "library"], &[without, with, library]),
    ];
    save_figure(report, "figure-9", "Figure 9: the triangle by the second method, with β = exp(x + y)", panels)
}
