//! Gu and Shen's five examples, each with the paper's settings and with the library's.

mod corners;
mod example;
mod rates;
mod smooth;
mod timing;

use super::report::Report;
use base::error::Result;

pub(crate) const CITATION: &str =
    "Y. Gu and J. Shen, Accurate and efficient spectral methods for elliptic PDEs in complex domains";

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.text(
        "Errors are in L² over the shape. The paper's settings are the frame (−1, 1)², 2N + 2 or 4N equally spaced \
         boundary nodes, and its rule for stopping. The library's are a tight frame, 12 (N + 1) nodes, a penalty on \
         the two highest degrees, and a stop at κ = 10¹³. The paper does not say which basis of null(A) it takes, so \
         our condition numbers cannot equal its own, and a rule for stopping leaves other errors here than there.",
    );
    smooth::star(report)?;
    smooth::pentagon(report)?;
    corners::square(report)?;
    corners::l_shape(report)?;
    smooth::triangle(report)?;
    timing::growth(report)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::papers::report::Verdict::{Holds, InPart, Misprint, NotReproduced, NotSeen};
    use crate::papers::report::assert_verdicts;

    #[test]
    fn the_star_converges_as_fast_as_its_solution_is_smooth() {
        assert_verdicts(smooth::star, &[NotReproduced, NotReproduced, Misprint, Holds, NotSeen]);
    }

    #[test]
    fn the_pentagon_follows_its_stop() {
        assert_verdicts(smooth::pentagon, &[NotReproduced, InPart]);
    }

    #[test]
    fn the_square_has_order_4_only_with_the_librarys_settings() {
        assert_verdicts(corners::square, &[NotReproduced, Holds]);
    }

    #[test]
    fn the_l_converges_more_slowly_than_in_the_paper() {
        assert_verdicts(corners::l_shape, &[NotReproduced]);
    }

    #[test]
    fn the_triangle_takes_variable_coefficients() {
        assert_verdicts(smooth::triangle, &[Holds; 2]);
    }
}
