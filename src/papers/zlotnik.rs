//! Zlotnik's Table 1 and Figure 1: u − Δu = f on the unit square, with u = sin πx sin πy (x + y − 1).

use super::presentation::{curve, guide, log_chart, markdown_table, side_by_side, worst};
use super::report::{Report, Verdict, log_slope};
use super::resample::Resampler;
use super::stopwatch::{fastest, timed};
use base::error::Result;
use base::sem::quadrature::Rule;
use base::sem::{Axis, Grid, Point};
use formats::plot::Series;
use solvers::{Boundary, ZlotnikA, ZlotnikB};
use std::f64::consts::PI;

pub(crate) const CITATION: &str = "A. Zlotnik and I. Zlotnik, A direct fast FFT-based implementation for high order \
    finite element method on rectangular parallelepipeds for PDE";

/// The paper's Table 1, by K = 8, 16, …, 1024 and n = 1 to 9.
const PRINTED: [[f64; 9]; 8] = [
    [5.4e-3, 1.9e-5, 8.6e-6, 5.0e-7, 8.2e-9, 2.0e-10, 1.9e-12, 3.5e-14, 1.2e-14],
    [1.4e-3, 1.2e-6, 5.4e-7, 1.6e-8, 1.3e-10, 1.6e-12, 8.5e-15, 1.0e-14, 4.5e-14],
    [3.5e-4, 7.7e-8, 3.4e-8, 5.1e-10, 1.9e-12, 1.3e-14, 9.3e-15, 1.3e-14, 6.4e-14],
    [8.7e-5, 4.8e-9, 2.1e-9, 1.6e-11, 3.0e-14, 6.1e-16, 5.6e-15, 5.2e-15, 1.7e-14],
    [2.2e-5, 3.0e-10, 1.3e-10, 4.9e-13, 2.4e-15, 9.4e-16, 6.4e-15, 7.4e-15, 4.5e-15],
    [5.4e-6, 1.9e-11, 8.3e-12, 1.6e-14, 1.9e-15, 1.6e-15, 7.3e-15, 9.2e-15, 1.6e-14],
    [1.4e-6, 1.2e-12, 5.2e-13, 6.9e-16, 1.3e-15, 1.4e-15, 2.7e-15, 8.5e-15, 2.8e-14],
    [3.4e-7, 7.4e-14, 3.3e-14, 6.1e-16, 6.9e-16, 1.7e-15, 2.2e-15, 1.6e-14, 3.4e-14],
];

/// The table's rounding errors, whose digits no two programs share, reach 6.4e-14.
const ROUNDING: f64 = 1e-13;

/// A quick run stops at this K n, which still covers every entry above [`ROUNDING`].
const QUICK_NODES: usize = 2304;

const ALGORITHMS: [&str; 2] = ["Algorithm (a)", "Algorithm (b)"];

/// One entry of the table, by both algorithms.
struct Entry {
    elements: usize,
    order: usize,
    printed: f64,
    errors: [f64; 2],
    setup_seconds: [f64; 2],
    solve_seconds: [f64; 2],
}

impl Entry {
    fn measure(row: usize, order: usize) -> Result<Self> {
        let (elements, walls) = (8 << row, [[Boundary::Dirichlet; 2]; 2]);
        let grid = Grid::new(vec![Axis::new(0.0, 1.0, elements, order)?; 2])?;
        let (a, setup_a) = timed(|| ZlotnikA::new(&grid, &walls))?;
        let (b, setup_b) = timed(|| ZlotnikB::new(&grid, &walls, 1.0))?;
        let load = a.load(1.0, source)?;
        let (mut field, mut scratch) = (vec![0.0; load.len()], [a.scratch(), b.scratch()]);
        let reload = |field: &mut Vec<f64>| field.copy_from_slice(&load);
        let ((), solve_a) = fastest(&mut field, reload, |field| a.solve(1.0, field, &mut scratch[0]))?;
        let error_a = uniform_error(&grid, &field);
        let ((), solve_b) = fastest(&mut field, reload, |field| b.solve(field, &mut scratch[1]))?;
        Ok(Self {
            elements,
            order,
            printed: PRINTED[row][order - 1],
            errors: [error_a, uniform_error(&grid, &field)],
            setup_seconds: [setup_a, setup_b],
            solve_seconds: [solve_a, solve_b],
        })
    }

    fn unknowns(&self) -> f64 {
        ((self.elements * self.order - 1) as f64).powi(2)
    }

    fn agrees(&self, algorithm: usize) -> bool {
        let error = self.errors[algorithm];
        if self.printed > ROUNDING {
            format!("{error:.1e}") == format!("{:.1e}", self.printed)
        } else {
            error < ROUNDING
        }
    }
}

fn source([x, y, _]: Point) -> f64 {
    let ((sin_x, cos_x), (sin_y, cos_y)) = ((PI * x).sin_cos(), (PI * y).sin_cos());
    (1.0 + 2.0 * PI * PI) * sin_x * sin_y * (x + y - 1.0) - 2.0 * PI * (cos_x * sin_y + sin_x * cos_y)
}

/// The greatest error at the paper's nodes, which are equally spaced.
fn uniform_error(grid: &Grid, field: &[f64]) -> f64 {
    let order = grid.axes()[0].order();
    // An element's last node is the next one's first, or lies on the wall.
    let points = (0..order).map(|j| 2.0 * j as f64 / order as f64 - 1.0).collect();
    let resampler = Resampler::new(grid, &Rule { points, weights: vec![0.0; order] });
    let x = &resampler.axes[0].points;
    let sines: Vec<f64> = x.iter().map(|x| (PI * x).sin()).collect();
    worst(resampler.rows(|j, _| {
        let values = resampler.row(field, j, 0, None).into_iter().enumerate();
        worst(values.map(|(i, value)| value - sines[i] * sines[j] * (x[i] + x[j] - 1.0)))
    }))
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "The problem is u − Δu = f on the unit square with Dirichlet walls and u = sin πx sin πy (x + y − 1), on \
         K × K elements of order n.\n\n## Table 1\n\nThe greatest error at the equally spaced nodes, by algorithm (a), \
         and the paper's in brackets. Below 1e-13 rounding takes over, whose digits no two programs share: there we \
         check only that bound.",
    );
    let header =
        ["K", "n", "unknowns", "paper_error", "error_a", "error_b", "setup_a_s", "setup_b_s", "solve_a_s", "solve_b_s"];
    let mut table = report.table("table-1", &header)?;
    let mut entries = Vec::new();
    for (row, order) in (0..PRINTED.len()).flat_map(|row| (1..=9).map(move |order| (row, order))) {
        if report.full || (8 << row) * order <= QUICK_NODES {
            let entry = Entry::measure(row, order)?;
            let sizes = [[entry.elements as f64, order as f64], [entry.unknowns(), entry.printed]];
            table.row([sizes[0], sizes[1], entry.errors, entry.setup_seconds, entry.solve_seconds].as_flattened())?;
            entries.push(entry);
        }
    }
    judge_errors(report, &entries)?;
    judge_times(report, &entries)
}

fn judge_errors(report: &mut Report, entries: &[Entry]) -> Result<()> {
    let mut rows = vec![["K".to_owned()].into_iter().chain((1..=9).map(|n| format!("n = {n}"))).collect::<Vec<_>>()];
    for row in entries.chunk_by(|a, b| a.elements == b.elements) {
        let cell =
            |n: usize| row.get(n).map_or("–".into(), |at| format!("{:.1e} ({:.1e})", at.errors[0], at.printed));
        rows.push([row[0].elements.to_string()].into_iter().chain((0..9).map(cell)).collect());
    }
    report.text(&markdown_table(&rows));
    if !report.full {
        report.text("Only a full run has the entries marked –.");
    }
    let (above, below): (Vec<_>, Vec<_>) = entries.iter().partition(|entry| entry.printed > ROUNDING);
    for (algorithm, name) in ALGORITHMS.into_iter().enumerate() {
        let equal = above.iter().filter(|entry| entry.agrees(algorithm)).count();
        let result = format!("{name}: {equal} of {} equal in both printed digits", above.len());
        report.claim("Table 1", "The errors above 1e-13", result, Verdict::of(equal == above.len()));
        let [ours, theirs] =
            [worst(below.iter().map(|at| at.errors[algorithm])), worst(below.iter().map(|at| at.printed))];
        report.claim(
            "Table 1",
            format!("The other errors stay below 1e-13 as K and n grow; the paper's greatest is {theirs:.1e}"),
            format!("{name}: at most {ours:.1e}, in {} entries", below.len()),
            Verdict::of(below.iter().all(|entry| entry.agrees(algorithm))),
        );
    }
    let panels = [0, 1].map(|algorithm| {
        let mut series = curves(entries, |entry| entry.errors[algorithm]);
        let printed = curves(entries, |entry| entry.printed);
        series.extend(printed.into_iter().map(|printed| guide("", printed.colour, printed.points)));
        log_chart(ALGORITHMS[algorithm], "elements K", "greatest error", series)
    });
    report.figure("table-1", &side_by_side("Table 1: our errors, and the paper's dashed", panels.into()))
}

fn judge_times(report: &mut Report, entries: &[Entry]) -> Result<()> {
    report.text(&format!(
        "## Figure 1\n\nOne solve, on {} threads. The load is made beforehand.",
        rayon::current_num_threads()
    ));
    let Some(largest) = entries.iter().max_by_key(|entry| entry.elements * entry.order) else { return Ok(()) };
    let mut panels = Vec::new();
    for (algorithm, name) in ALGORITHMS.into_iter().enumerate() {
        let fitted = entries.iter().filter(|entry| entry.order == 9 && entry.elements >= 32);
        let slope = log_slope(&fitted.map(|at| (at.unknowns(), at.solve_seconds[algorithm])).collect::<Vec<_>>());
        report.claim(
            "Figure 1",
            "The time is nearly linear in the unknowns; 85 million (K = 1024, n = 9) take under 2 min",
            format!(
                "{name}: time ∝ unknowns^{slope:.2} at n = 9; {:.1} million take {:.3} s, after a set-up of {:.3} s",
                largest.unknowns() / 1e6,
                largest.solve_seconds[algorithm],
                largest.setup_seconds[algorithm]
            ),
            Verdict::Timing,
        );
        panels.push(log_chart(name, "elements K", "time (s)", curves(entries, |entry| entry.solve_seconds[algorithm])));
    }
    report.figure("figure-1", &side_by_side("Figure 1: the time of one solve on K × K elements of order n", panels))
}

/// `value` against K, for each order.
fn curves(entries: &[Entry], value: impl Fn(&Entry) -> f64) -> Vec<Series> {
    let points = |order| entries.iter().filter(move |at| at.order == order).map(|at| (at.elements as f64, value(at)));
    (1..=9).map(|order| curve(format!("n = {order}"), order - 1, points(order).collect())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_rows_of_table_1_are_the_papers() {
        for (row, order) in (0..2).flat_map(|row| (1..=9).map(move |order| (row, order))) {
            let entry = Entry::measure(row, order).unwrap();
            assert!(entry.agrees(0) && entry.agrees(1), "row {row}, n = {order}: {:?}", entry.errors);
        }
    }
}
