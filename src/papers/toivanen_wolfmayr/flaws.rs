//! Two places where the method fails as it is printed.

use super::setting::unit_box;
use crate::papers::presentation::worst;
use crate::papers::report::{Report, Verdict};
use base::error::Result;
use base::simd::Simd;
use solvers::assembled::{Assembled, relative_difference};
use solvers::{Complex64, Helmholtz, HelmholtzWall};
use std::f64::consts::TAU;

const NODES: usize = 33;
const H: f64 = 1.0 / (NODES - 1) as f64;

pub(super) fn run(report: &mut Report) -> Result<()> {
    missing_conjugate(report);
    resonant_ring(report)
}

fn missing_conjugate(report: &mut Report) {
    let wave = |j: usize| Complex64::cis(-TAU * j as f64 / NODES as f64);
    let mass_times_wave = |j: usize| (wave(j + NODES - 1) + 4.0 * wave(j) + wave(j + 1)) * H / 6.0;
    let plain = (0..NODES).map(|j| wave(j) * mass_times_wave(j)).sum::<Complex64>().norm();
    let conjugate = (0..NODES).map(|j| wave(j).conj() * mass_times_wave(j)).sum::<Complex64>().norm();
    report.claim(
        "(29) to (33)",
        "The columns w of (26) can be scaled so that WᵀMW = I",
        format!(
            "The second column has wᵀMw = {plain:.0e}, and wᴴMw = {conjugate:.3}: the transpose must be conjugated. \
             That is no convention, since (28) needs the plain transpose"
        ),
        Verdict::misprint_if(plain < 1e-12 * conjugate),
    );
}

fn resonant_ring(report: &mut Report) -> Result<()> {
    let cos = (TAU / NODES as f64).cos();
    let resonant = (6.0 * (1.0 - cos) / (2.0 + cos)).sqrt() / H;
    report.text(&format!(
        "## The auxiliary problem can resonate\n\nTake {NODES} × {NODES} nodes, absorbing walls along x₁ and Neumann \
         walls along x₂. The problem is well posed at every ω, but the periodic matrix B is singular at \
         ω = {resonant:.6}, among others. Our solver then lets a wave gain a phase on its way round the period. The \
         data give both methods' differences from a sparse LU as ω nears that value."
    ));
    let mut table = report.table("resonant-ring", &["relative_distance", "periodic_difference", "our_difference"])?;
    let (grid, walls) = (unit_box(&[NODES; 2])?, [[HelmholtzWall::Neumann; 2], [HelmholtzWall::Absorbing; 2]]);
    let (load, zeros) = (grid.load(|[x, y, _]| (x + 2.0 * y).exp()), vec![0.0; grid.node_count()]);
    let mut rows = Vec::new();
    for distance in [1e-2, 1e-4, 1e-6, 1e-8, 1e-10] {
        let k = resonant * (1.0 + distance);
        let exact = Assembled::helmholtz(&grid, &walls, k).finish()?.solve(&load, &zeros)?;
        let difference = |twist| -> Result<f64> {
            let plan = Helmholtz::with_choices(Simd::detect(), twist, &grid, &walls, k)?;
            let (mut re, mut im) = (load.clone(), zeros.clone());
            plan.solve(&mut re, &mut im, &mut plan.scratch())?;
            Ok(relative_difference(&re, &im, &exact))
        };
        rows.push([distance, difference(Some(0.0))?, difference(None)?]);
        table.row(&rows[rows.len() - 1])?;
    }
    let [periodic, ours] = [1, 2].map(|column| worst(rows.iter().map(|row| row[column])));
    report.claim(
        "Section 1",
        "The method serves any constant ω",
        format!("Near ω = {resonant:.4} its periodic problem resonates, and the relative error reaches {periodic:.0e}"),
        Verdict::misprint_if(periodic > 1e-6),
    );
    let result = format!("With a twisted period, it stays below {ours:.1e} there");
    report.claim("Not in the paper", "The same, with our remedy", result, Verdict::of(ours < 1e-10));
    Ok(())
}
