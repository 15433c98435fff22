//! Section 5.2: the cost in 3D against N and R, and the gain from threads.

use super::manufactured::Manufactured;
use crate::papers::presentation::{curve, guide, log_chart, side_by_side, through_last};
use crate::papers::report::{Report, Verdict, log_slope};
use crate::papers::stopwatch::{fastest, on_threads};
use base::error::Result;
use base::readable::count;
use solvers::Boundary::Dirichlet;

/// Leaves the solution in `field`, and returns the time of a solve on this many threads.
fn solve_time(problem: &Manufactured, threads: usize, field: &mut Vec<f64>) -> Result<f64> {
    field.resize(problem.grid.node_count(), 0.0);
    on_threads(threads, || {
        let mut scratch = problem.plan.scratch();
        let reload = |field: &mut Vec<f64>| problem.fill_load(0.0, 1.0, field);
        Ok(fastest(field, reload, |field| problem.plan.solve(0.0, field, &mut scratch))?.1)
    })
}

pub(super) fn figure_8(report: &mut Report) -> Result<()> {
    report.text("## Figure 8\n\nOne solve in 3D with Dirichlet walls, on one thread.");
    let meshes: &[usize] = if report.full { &[8, 16, 32, 64] } else { &[4, 8, 16, 32] };
    let mut table = report.table("figure-8", &["R", "N", "nodes", "seconds"])?;
    let (mut times, mut field) = (Vec::new(), Vec::new());
    for (order, &elements) in (1..=8).flat_map(|order| meshes.iter().map(move |elements| (order, elements))) {
        let problem = Manufactured::new(3, elements, order, [Dirichlet; 2])?;
        let seconds = solve_time(&problem, 1, &mut field)?;
        table.row(&[order as f64, elements as f64, problem.grid.node_count() as f64, seconds])?;
        times.push((order, elements, seconds));
    }
    let against_n = |r| times.iter().filter(|at| at.0 == r).map(|at| (at.1 as f64, at.2)).collect::<Vec<_>>();
    let against_r = |n| times.iter().filter(|at| at.1 == n).map(|at| (at.0 as f64, at.2)).collect::<Vec<_>>();
    let finest = meshes[meshes.len() - 1];
    report.claim(
        "Figure 8",
        "The cost is O(R⁴ N³ log N)",
        format!(
            "Time ∝ N^{:.2} at R = 6, and ∝ R^{:.2} at N = {finest}",
            log_slope(&against_n(6)[1..]),
            log_slope(&against_r(finest)[1..])
        ),
        Verdict::Timing,
    );
    let mut left: Vec<_> = (0..4).map(|i| curve(format!("R = {}", 2 * i + 2), i, against_n(2 * i + 2))).collect();
    left.push(guide("N³ log N", 7, through_last(&against_n(8), |n| n.powi(3) * n.ln())));
    let mut right: Vec<_> =
        meshes.iter().enumerate().map(|(i, &n)| curve(format!("N = {n}"), i, against_r(n))).collect();
    right.push(guide("R⁴", 7, through_last(&against_r(finest), |r| r.powi(4))));
    let panels = vec![
        log_chart("Against the elements", "elements N along a side", "time (s)", left),
        log_chart("Against the order", "order R", "time (s)", right),
    ];
    report.figure("figure-8", &side_by_side("Figure 8: the time of one solve in 3D, on one thread", panels))
}

pub(super) fn threaded_run(report: &mut Report) -> Result<()> {
    let (problem, most) = (Manufactured::new(3, 64, 6, [Dirichlet; 2])?, rayon::current_num_threads());
    report.text(&format!(
        "## Threads\n\nSection 5.1's problem in 3D at N = 64, R = 6: {} nodes.",
        count(problem.grid.node_count())
    ));
    let mut table = report.table("threads", &["threads", "seconds", "nodal_error"])?;
    let (mut runs, mut field) = (Vec::new(), Vec::new());
    for threads in [1, most] {
        let seconds = solve_time(&problem, threads, &mut field)?;
        let error = problem.nodal_error(&field);
        table.row(&[threads as f64, seconds, error])?;
        runs.push((seconds, error));
    }
    let ((alone, first), (together, second)) = (runs[0], runs[1]);
    report.claim(
        "Section 5.2",
        "At N = 64, R = 6, twelve cores are 3.2 times as fast as one",
        format!("{alone:.3} s on one thread and {together:.3} s on {most}: {:.2} times as fast", alone / together),
        Verdict::Timing,
    );
    // At N = 32 the L² error is 2e-10, and it falls by 2⁷.
    report.claim(
        "Not in the paper",
        "The threaded run solves the same problem",
        format!("The relative error at the nodes is {first:.2e} on one thread, and {second:.2e} on {most}"),
        Verdict::of(first == second && first < 1e-11),
    );
    Ok(())
}
