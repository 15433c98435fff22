//! Tables 1 to 4: the times of the set-up, of the fast solver and of a sparse LU.

use super::setting::{WAVE_NUMBER, unit_box};
use crate::papers::presentation::{curve, guide, log_chart, markdown_table, side_by_side, worst};
use crate::papers::report::{Report, Verdict, log_slope};
use crate::papers::stopwatch::{fastest, timed};
use base::error::Result;
use base::readable::number;
use rayon::prelude::*;
use solvers::assembled::{Assembled, relative_difference};
use solvers::{Helmholtz, HelmholtzWall};

/// A column of the paper: the nodes, and the seconds of the set-up, of backslash and of the fast solver.
type Printed = (&'static [usize], [f64; 3]);

/// What was not measured.
const NONE: f64 = f64::NAN;

const TABLES: [&[Printed]; 4] = [
    &[
        (&[65, 65], [0.07, 0.04, 0.01]),
        (&[129, 129], [0.09, 0.14, 0.02]),
        (&[257, 257], [0.31, 0.50, 0.06]),
        (&[513, 513], [1.74, 2.64, 0.23]),
        (&[1025, 1025], [13.38, 12.42, 1.05]),
        (&[2049, 2049], [118.99, 93.32, 4.58]),
    ],
    &[
        (&[65, 65], [0.07, 0.04, 0.01]),
        (&[65, 2049], [0.17, 0.98, 0.10]),
        (&[2049, 65], [110.83, 1.07, 0.12]),
        (&[2049, 2049], [118.99, 93.32, 4.58]),
    ],
    &[
        (&[9, 9, 9], [0.07, 0.02, 0.09]),
        (&[17, 17, 17], [0.07, 0.28, 0.12]),
        (&[33, 33, 33], [0.08, 6.39, 0.21]),
        (&[65, 65, 65], [0.45, 572.91, 1.03]),
        (&[129, 129, 129], [0.41, NONE, 8.43]),
        (&[257, 257, 257], [2.16, NONE, 69.55]),
        (&[513, 513, 513], [17.33, NONE, 672.27]),
    ],
    &[
        (&[9, 9, 9], [0.07, 0.02, 0.09]),
        (&[9, 513, 9], [0.36, 1.06, 0.22]),
        (&[9, 9, 513], [0.12, 0.96, 0.25]),
        (&[513, 9, 9], [1.91, 0.90, 0.62]),
        (&[9, 513, 513], [2.17, NONE, 10.95]),
        (&[513, 9, 513], [2.20, NONE, 8.00]),
        (&[513, 513, 9], [2.40, NONE, 7.01]),
        (&[513, 513, 513], [17.33, NONE, 672.27]),
    ],
];

/// The most unknowns of a quick run.
const QUICK_UNKNOWNS: usize = 5_000_000;

/// Rounding alone leaves a relative residual that grows as ε / (ωh)².
const TOLERANCE: f64 = 1e-8;

#[derive(Clone, Copy)]
struct Column {
    nodes: &'static [usize],
    printed: [f64; 3],
    /// As in [`Printed`].
    seconds: [f64; 3],
    residual: f64,
    /// From the sparse LU's solution, if there is one.
    difference: Option<f64>,
}

/// Whether to try the sparse LU. It takes about a second at the quick limits, and half a minute at the full ones.
fn sparse_lu_fits(nodes: &[usize], full: bool) -> bool {
    let most_unknowns = match (nodes.len(), full) {
        (2, false) => 65 * 2049,
        (2, true) => 1025 * 1025,
        (_, false) => 17 * 17 * 17,
        (_, true) => 9 * 9 * 513,
    };
    nodes.iter().product::<usize>() <= most_unknowns
}

impl Column {
    fn measure((nodes, printed): Printed, with_lu: bool) -> Result<Self> {
        let (grid, walls) = (unit_box(nodes)?, vec![[HelmholtzWall::Absorbing; 2]; nodes.len()]);
        let (plan, setup) = timed(|| Helmholtz::new(&grid, &walls, WAVE_NUMBER))?;
        let load = |index: usize| if index < nodes[0] { 0.01 } else { 1.0 };
        let (mut field, mut scratch) = ([(); 2].map(|()| vec![0.0; grid.node_count()]), plan.scratch());
        let reload = |[re, im]: &mut [Vec<f64>; 2]| {
            re.par_iter_mut().zip(im).enumerate().for_each(|(index, (re, im))| (*re, *im) = (load(index), 0.0));
        };
        let ((), solve) = fastest(&mut field, reload, |[re, im]| plan.solve(re, im, &mut scratch))?;
        let [re, im] = &field;
        let (mut lu, mut difference) = (NONE, None);
        if with_lu {
            let system = Assembled::helmholtz(&grid, &walls, WAVE_NUMBER).finish()?;
            let (load, zeros): (Vec<_>, _) = ((0..re.len()).map(load).collect(), vec![0.0; re.len()]);
            let (solution, seconds) = timed(|| system.solve(&load, &zeros))?;
            (lu, difference) = (seconds, Some(relative_difference(re, im, &solution)));
        }
        let residual = residual(&plan, nodes[0], [re, im], load);
        Ok(Self { nodes, printed, seconds: [setup, lu, solve], residual, difference })
    }

    fn unknowns(&self) -> f64 {
        self.nodes.iter().product::<usize>() as f64
    }

    fn name(&self) -> String {
        self.nodes.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
    }
}

/// ‖Au − f‖ / ‖f‖, a slab at a time, so that it needs no second field.
fn residual(plan: &Helmholtz, slabs: usize, field: [&[f64]; 2], load: impl Fn(usize) -> f64 + Sync) -> f64 {
    let len = field[0].len() / slabs;
    let square = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
    let of_slab = |slab: usize| {
        let (mut re, mut im): (Vec<_>, _) = ((0..len).map(|i| -load(slab * len + i)).collect(), vec![0.0; len]);
        let size = square(&re);
        plan.add_slab_of_product(field, slab, [&mut re, &mut im]);
        (square(&re) + square(&im), size)
    };
    let (errors, sizes): (Vec<f64>, Vec<f64>) = (0..slabs).into_par_iter().map(of_slab).unzip();
    (errors.iter().sum::<f64>() / sizes.iter().sum::<f64>()).sqrt()
}

pub(super) fn run(report: &mut Report) -> Result<()> {
    report.text(&format!(
        "The problem is −Δu − ω²u = f on the unit box, with ω = 2π, on linear elements with N = n₁ × n₂ (× n₃) nodes. \
         Every wall absorbs, as in the paper's form (8). The load is 0.01 in its first n₁ entries, and 1 in the \
         rest.\n\nTimes are in seconds, with the paper's in brackets; it used \
         MATLAB on a laptop. The fast solver runs on {} threads, and `faer`'s sparse LU, which stands in for \
         backslash, on one. The residual is ‖Au − f‖ / ‖f‖. What was not run is NaN in the CSV files.{}",
        rayon::current_num_threads(),
        if report.full { "" } else { " Only a full run has the largest sizes, and more of the sparse LU." }
    ));
    let mut tables: Vec<Vec<Column>> = Vec::new();
    for (index, printed) in TABLES.into_iter().enumerate() {
        let columns = measure_table(report, index + 1, printed, &tables.concat())?;
        judge_table(report, &format!("Table {}", index + 1), &columns);
        tables.push(columns);
    }
    let panels = [("Table 1: 2D", &tables[0]), ("Table 3: 3D", &tables[2])].map(|(title, columns)| {
        let mut series = Vec::new();
        for (row, name) in [(2, "fast solver"), (0, "set-up"), (1, "sparse LU")] {
            let points =
                |seconds: fn(&Column) -> [f64; 3]| columns.iter().map(|at| (at.unknowns(), seconds(at)[row])).collect();
            series.push(curve(name, row, points(|column| column.seconds)));
            series.push(guide("  the paper's", row, points(|column| column.printed)));
        }
        log_chart(title, "unknowns N", "time (s)", series)
    });
    report.figure("times", &side_by_side("The Helmholtz solver's times, beside the paper's", panels.into()))
}

/// A size that an earlier table has is not solved again.
fn measure_table(report: &mut Report, number: usize, printed: &[Printed], earlier: &[Column]) -> Result<Vec<Column>> {
    report.text(&format!("## Table {number}"));
    let measured =
        ["setup_s", "lu_s", "solve_s", "paper_setup_s", "paper_lu_s", "paper_solve_s", "residual", "lu_difference"];
    let header = [&["n1", "n2", "n3"][..printed[0].0.len()], &measured].concat();
    let mut table = report.table(&format!("table-{number}"), &header)?;
    let mut columns = Vec::new();
    for &(nodes, times) in printed.iter().filter(|at| report.full || at.0.iter().product::<usize>() <= QUICK_UNKNOWNS) {
        let column = match earlier.iter().find(|column| column.nodes == nodes) {
            Some(&column) => column,
            None => Column::measure((nodes, times), sparse_lu_fits(nodes, report.full))?,
        };
        let sizes: Vec<f64> = nodes.iter().map(|&n| n as f64).collect();
        table.row(
            &[&sizes, &column.seconds[..], &times, &[column.residual, column.difference.unwrap_or(NONE)]].concat(),
        )?;
        columns.push(column);
    }
    Ok(columns)
}

fn judge_table(report: &mut Report, source: &str, columns: &[Column]) {
    let cell = |value: f64, text: String| if value.is_nan() { "–".into() } else { text };
    let mut rows = vec![
        ["Nodes", "Set-up", "Sparse LU", "Fast solver", "Residual", "Difference from the LU"]
            .map(String::from)
            .to_vec(),
    ];
    for column in columns {
        let time =
            |(ours, theirs): (f64, f64)| format!("{} ({})", cell(ours, number(ours)), cell(theirs, theirs.to_string()));
        let checks =
            [column.residual, column.difference.unwrap_or(NONE)].map(|value| cell(value, format!("{value:.1e}")));
        let times = column.seconds.into_iter().zip(column.printed).map(time);
        rows.push([column.name()].into_iter().chain(times).chain(checks).collect());
    }
    report.text(&markdown_table(&rows));

    let residual = worst(columns.iter().map(|column| column.residual));
    let difference = worst(columns.iter().filter_map(|column| column.difference));
    report.claim(
        source,
        "The three steps solve Au = f",
        format!("Relative residuals up to {residual:.1e}; within {difference:.1e} of the sparse LU where that ran"),
        Verdict::of(residual < TOLERANCE && difference < TOLERANCE),
    );
    let Some(largest) = columns.iter().max_by(|a, b| a.unknowns().total_cmp(&b.unknowns())) else { return };
    let slope = log_slope(&columns[1..].iter().map(|at| (at.unknowns(), at.seconds[2])).collect::<Vec<_>>());
    let setup_in_solves = worst(columns.iter().map(|column| column.seconds[0] / column.seconds[2]));
    let ([paper_setup, _, paper_solve], [setup, _, solve]) = (largest.printed, largest.seconds);
    report.claim(
        source,
        format!("O(N log N); {} takes {paper_solve} s, after a set-up of {paper_setup} s", largest.name()),
        format!(
            "Time ∝ N^{slope:.2}; {solve:.3} s after {setup:.4} s. No set-up takes over {setup_in_solves:.2} solves"
        ),
        Verdict::Timing,
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_columns_are_solved() {
        for printed in [TABLES[0][0], TABLES[2][0]] {
            let column = Column::measure(printed, true).unwrap();
            assert!(column.residual < 1e-11 && column.difference.unwrap() < 1e-11);
        }
    }
}
