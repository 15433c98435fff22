//! Figures 4 to 7: the errors fall as h^(R+1) in L² and as h^R in H¹.

use super::manufactured::Manufactured;
use crate::papers::presentation::{curve, log_chart, markdown_table, side_by_side, worst};
use crate::papers::report::{Report, Verdict, log_slope};
use base::error::Result;
use solvers::Boundary::{self, Dirichlet, Neumann};
use solvers::Complex64;

const ORDERS: std::ops::RangeInclusive<usize> = 1..=6;
const NORMS: [&str; 2] = ["L²", "H¹"];

/// A slope is fitted to this many of the finest meshes, and may miss its rate by this much.
const FITTED: usize = 3;
const SLOPE_TOLERANCE: f64 = 0.2;

struct Study {
    file: &'static str,
    source: &'static str,
    setting: &'static str,
    dimension: usize,
    shift: Complex64,
    ends: [Boundary; 2],
}

pub(super) fn figures(report: &mut Report) -> Result<()> {
    let (zero, one, complex) = (Complex64::ZERO, Complex64::ONE, Complex64::new(-30.0, 20.0));
    for (file, source, setting, dimension, shift, ends) in [
        ("figure-4", "Figure 4", "2D, ρ = 0, Dirichlet", 2, zero, [Dirichlet; 2]),
        ("figure-5", "Figure 5", "3D, ρ = 0, Dirichlet", 3, zero, [Dirichlet; 2]),
        ("figure-6", "Figure 6", "2D, ρ = 1, Dirichlet", 2, one, [Dirichlet; 2]),
        ("figure-7", "Figure 7", "2D, ρ = 1, Neumann", 2, one, [Neumann; 2]),
        (
            "complex-shift",
            "Section 2.1",
            "2D, ρ = −30 + 20i, Dirichlet facing Neumann",
            2,
            complex,
            [Dirichlet, Neumann],
        ),
    ] {
        Study { file, source, setting, dimension, shift, ends }.run(report)?;
    }
    Ok(())
}

impl Study {
    fn run(&self, report: &mut Report) -> Result<()> {
        let meshes: &[usize] = match (self.dimension, report.full) {
            (2, _) => &[4, 8, 16, 32, 48, 64],
            (_, false) => &[4, 8, 12, 16, 20],
            (_, true) => &[4, 8, 16, 24, 32],
        };
        let title = format!("{}: {}", self.source, self.setting);
        report.text(&format!("## {title}\n\nThe slopes are fitted to the {FITTED} finest meshes."));
        let mut table = report.table(self.file, &["R", "N", "h", "l2_error", "h1_error"])?;
        let (mut series, mut slopes) = ([vec![], vec![]], [vec![], vec![]]);
        let mut holds = true;
        for order in ORDERS {
            let mut rows = Vec::new();
            for &elements in meshes {
                let errors = Manufactured::new(self.dimension, elements, order, self.ends)?.errors(self.shift)?;
                let h = 1.0 / elements as f64;
                table.row(&[order as f64, elements as f64, h, errors[0], errors[1]])?;
                rows.push((h, errors));
            }
            for norm in 0..2 {
                let points: Vec<_> = rows.iter().map(|(h, errors)| (*h, errors[norm])).collect();
                let slope = log_slope(&points[points.len() - FITTED..]);
                holds &= (slope - (order + 1 - norm) as f64).abs() < SLOPE_TOLERANCE;
                slopes[norm].push(format!("{slope:.2}"));
                series[norm].push(curve(format!("R = {order}: slope {slope:.2}"), order - 1, points));
            }
        }
        report.claim(
            self.source,
            format!(
                "{}: the rates of the spectral elements, R + 1 in L² and R in H¹, within {SLOPE_TOLERANCE}",
                self.setting
            ),
            format!("For R = 1 to 6, L²: {}; H¹: {}", slopes[0].join(", "), slopes[1].join(", ")),
            Verdict::of(holds),
        );
        let panel = |(series, norm)| log_chart(&format!("{norm} error"), "element size h", "relative error", series);
        report.figure(self.file, &side_by_side(&title, series.into_iter().zip(NORMS).map(panel).collect()))
    }
}

/// Figure 4's L² and H¹ errors at N = 8, 16 and 32, to four digits, from tests/reference/hofft_errors.py.
const REFERENCE: [(usize, [[f64; 2]; 3]); 4] = [
    (1, [[1.976e-1, 4.782e-1], [4.642e-2, 2.368e-1], [1.147e-2, 1.184e-1]]),
    (2, [[4.098e-2, 1.173e-1], [4.440e-3, 2.873e-2], [5.319e-4, 7.129e-3]]),
    (4, [[3.889e-4, 2.487e-3], [1.308e-5, 1.691e-4], [4.125e-7, 1.070e-5]]),
    (6, [[2.663e-6, 2.527e-5], [2.288e-8, 4.347e-7], [1.818e-10, 6.913e-9]]),
];

/// Half a unit in the fourth digit, at its largest.
const REFERENCE_TOLERANCE: f64 = 5e-4;

pub(super) fn reference_table(report: &mut Report) -> Result<()> {
    report.text(
        "## Figure 4 in numbers\n\nThe paper prints none. Here are our L² / H¹ errors, and in brackets those of a \
         separate model of the same discretisation in NumPy.",
    );
    let mut table = report.table("reference", &["R", "N", "l2_error", "h1_error", "l2_reference", "h1_reference"])?;
    let mut rows = vec![["R", "N = 8", "N = 16", "N = 32"].map(String::from).to_vec()];
    let mut deviations = Vec::new();
    for (order, references) in REFERENCE {
        let mut row = vec![order.to_string()];
        for (elements, [l2_reference, h1_reference]) in [8, 16, 32].into_iter().zip(references) {
            let [l2, h1] = Manufactured::new(2, elements, order, [Dirichlet; 2])?.errors(Complex64::ZERO)?;
            table.row(&[order as f64, elements as f64, l2, h1, l2_reference, h1_reference])?;
            deviations.extend([l2 / l2_reference - 1.0, h1 / h1_reference - 1.0]);
            row.push(format!("{l2:.3e} / {h1:.3e} ({l2_reference:.3e} / {h1_reference:.3e})"));
        }
        rows.push(row);
    }
    report.text(&markdown_table(&rows));
    let (count, deviation) = (deviations.len(), worst(deviations));
    report.claim(
        "Section 5.1",
        "HOFFT gives the spectral-element solution itself",
        format!("{count} errors equal a separate model's four digits, to a relative {deviation:.1e}"),
        Verdict::of(deviation < REFERENCE_TOLERANCE),
    );
    Ok(())
}
