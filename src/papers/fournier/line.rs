//! The tests in one dimension.

use crate::papers::presentation::{chart, worst};
use crate::papers::report::{Report, Verdict, log_slope};
use base::error::Result;
use base::sem::quadrature::{Rule, legendre};
use base::sem::{Cell, Mesh, Point};
use formats::plot::{Colours, Figure, Heatmap, Panel, Scale};
use ndarray::Array2;
use num_complex::Complex64;
use std::f64::consts::PI;

const HIGHEST_ORDER: usize = 18;

/// [−π, π] in 2^`levels` equal elements.
fn uniform(levels: usize, order: usize) -> Result<Mesh> {
    let whole = vec![Cell::new([0.0; 3], &[[PI, 0.0, 0.0]])?];
    Mesh::new((0..levels).fold(whole, |cells, _| cells.iter().flat_map(Cell::split).collect()), order)
}

fn wave_vectors(highest: i32) -> Vec<Point> {
    (-highest..=highest).map(|q| [q.into(), 0.0, 0.0]).collect()
}

/// |computed − exact| / |exact|, in the root mean square over the wave vectors.
fn relative_error(mesh: &Mesh, field: &[f64], vectors: &[Point], exact: impl Fn(f64) -> Complex64) -> Result<f64> {
    let pairs = mesh.fourier_coefficients(field, vectors)?.into_iter().zip(vectors.iter().map(|q| exact(q[0])));
    let (error, size) = pairs.fold((0.0, 0.0), |sums, (a, b)| (sums.0 + (a - b).norm_sqr(), sums.1 + b.norm_sqr()));
    Ok((error / size).sqrt())
}

pub(super) fn legendre_polynomials(report: &mut Report) -> Result<()> {
    report.text(
        "## Legendre polynomials\n\nOne element of order P holds Lₚ(x / π) for each p ≤ P. The reference is a fine \
         Gauss quadrature, which uses no Bessel function. Errors are relative, in the root mean square over |q| ≤ 32.",
    );
    let mut table = report.table("legendre", &["P", "worst_error", "digits"])?;
    let (vectors, rule) = (wave_vectors(32), Rule::gauss(20).repeated(16));
    let mut digits = Vec::new();
    for order in 1..=HIGHEST_ORDER {
        let (mesh, mut error) = (uniform(0, order)?, 0.0);
        for degree in 0..=order {
            let term = |q: f64, (x, weight): (f64, f64)| Complex64::cis(-PI * q * x) * (weight * legendre(degree, x).0);
            let exact = |q: f64| rule.on(-1.0, 1.0).map(|node| term(q, node)).sum::<Complex64>() / 2.0;
            let field = mesh.sample(|[x, _, _]| legendre(degree, x / PI).0);
            error = worst([error, relative_error(&mesh, &field, &vectors, exact)?]);
        }
        table.row(&[order as f64, error, -error.log10()])?;
        digits.push(-error.log10());
    }
    let [least, most] = [f64::min, f64::max].map(|pick| digits.iter().copied().fold(digits[0], pick));
    let (claim, result) =
        ("12 to 16 digits for Legendre polynomials up to P = 18", format!("{least:.1} to {most:.1} digits"));
    report.claim("Section 3", claim, result, Verdict::of(digits.iter().all(|&digits| digits >= 12.0)));
    Ok(())
}

pub(super) fn sine(report: &mut Report) -> Result<()> {
    /// Errors below this are rounding, and are left out of the rates.
    const ROUNDING: f64 = 1e-13;
    report.text(
        "## Figure 1: sin x\n\nK equal elements of order P. The error is taken over |q| ≤ 2K (P + 1), which holds the \
         first aliases of q = ±1. The paper's aₖ = (k − 1) hₖ − π and hₖ = 2π / K are an element's left end and length, \
         whereas (8) needs its centre and half its length.",
    );
    let mut table = report.table("figure-1", &["K", "P", "error"])?;
    let levels = if report.full { 8 } else { 6 };
    let mut errors = Array2::zeros((HIGHEST_ORDER, levels + 1));
    for ((row, level), error) in errors.indexed_iter_mut() {
        let (mesh, order) = (uniform(level, row + 1)?, row + 1);
        let exact = |q: f64| Complex64::new(0.0, if q.abs() == 1.0 { -q / 2.0 } else { 0.0 });
        let vectors = wave_vectors((2 * (order as i32 + 1)) << level);
        *error = relative_error(&mesh, &mesh.sample(|[x, _, _]| x.sin()), &vectors, exact)?;
        table.row(&[f64::from(1 << level), order as f64, *error])?;
    }
    let against_count = |order: usize| -> Vec<_> {
        errors.row(order - 1).iter().enumerate().map(|(level, &error)| (f64::from(1 << level), error)).collect()
    };
    let against_order = |level: usize| -> Vec<_> {
        errors.column(level).iter().enumerate().map(|(row, &error)| (row as f64 + 1.0, error)).collect()
    };
    let above_rounding =
        |points: &[(f64, f64)]| -> Vec<_> { points.iter().copied().filter(|p| p.1 > ROUNDING).collect() };

    let rates = [1, 2, 3, 4, 5, 6].map(|order| -log_slope(&above_rounding(&against_count(order)[2..])));
    let holds = rates.iter().zip(2..).all(|(rate, expected)| (rate - f64::from(expected)).abs() < 0.2);
    let result = format!("orders {rates:.2?} for P = 1 to 6, where interpolation has P + 1");
    report.claim("Figure 1", "The error falls algebraically with K", result, Verdict::of(holds));

    // An algebraic rate would gain less with every step; an exponential one gains as much or more.
    let points = above_rounding(&against_order(2));
    let gains: Vec<f64> = points.windows(3).step_by(2).map(|three| three[0].1 / three[2].1).collect();
    let holds = gains.len() > 2 && gains[0] > 10.0 && gains.is_sorted();
    let result = format!("with K = 4, successive steps of 2 in P divide it by {gains:.0?}");
    report.claim("Figure 1", "The error falls exponentially with P", result, Verdict::of(holds));

    let (orders, shown_levels, y) = ([1, 2, 4, 6], [0, 2, 4], Scale::log("relative error"));
    let panels = vec![
        Panel::Heatmap(Heatmap {
            title: "log₁₀ of the relative error".into(),
            x: ("log₂ K".into(), 0.0, levels as f64),
            y: ("P".into(), 1.0, HIGHEST_ORDER as f64),
            values: errors.mapv(f64::log10),
            colours: Colours::Sequential,
            to_scale: false,
        }),
        chart(
            "Algebraic in K",
            [Scale::log("K"), y.clone()],
            &orders.map(|p| format!("P = {p}")),
            &orders.map(against_count),
        ),
        chart(
            "Exponential in P",
            [Scale::linear("P"), y],
            &shown_levels.map(|level| format!("K = {}", 1 << level)),
            &shown_levels.map(against_order),
        ),
    ];
    let title = "Figure 1: the Fourier coefficients of sin x on K elements of order P".into();
    report.figure("figure-1", &Figure { title, columns: 3, panel_size: (480, 380), panels })
}
