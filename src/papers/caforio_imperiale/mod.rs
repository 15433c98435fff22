//! The experiments of Caforio and Imperiale on HOFFT.

mod convergence;
mod cost;
mod manufactured;
mod mapped;
mod misprints;

use super::report::Report;
use base::error::Result;

pub(crate) const CITATION: &str = "F. Caforio and S. Imperiale, High-order discrete Fourier transform for the \
    solution of the Poisson equation, SIAM J. Sci. Comput. 41 (2019) A2747";

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "Section 5.1's problem is ρu − Δu = f on the unit box, with u = Π (1 − xᵢ)³ xᵢ³ cos 10xᵢ, on N elements of \
         order R along each side. Errors are relative, and integrated by Gauss's rule of R + 4 points. The paper \
         says that the rates correspond to the order R, and prints none: we read that as R + 1 in L², and R in H¹.",
    );
    convergence::figures(report)?;
    convergence::reference_table(report)?;
    cost::figure_8(report)?;
    cost::threaded_run(report)?;
    mapped::run(report)?;
    misprints::run(report)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::papers::report::Verdict::{Holds, Misprint};
    use crate::papers::report::assert_verdicts;

    #[test]
    fn the_errors_in_l2_and_h1_are_the_reference_values() {
        assert_verdicts(convergence::reference_table, &[Holds]);
    }

    #[test]
    fn the_mapped_laplacian_is_the_boxs() {
        assert_verdicts(mapped::run, &[Holds]);
    }

    #[test]
    fn two_formulas_are_misprinted() {
        assert_verdicts(misprints::run, &[Misprint; 2]);
    }
}
