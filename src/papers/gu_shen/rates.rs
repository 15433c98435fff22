//! How fast an error falls, and how fast it could. The paper prints no numbers, so the shape of the curve must tell.

use super::example::Curve;
use crate::papers::report::{Verdict, log_slope};
use base::sem::legendre;
use base::sem::quadrature::Rule;
use faer::Mat;
use solvers::dense::product;

/// What [`judge_stopped`] tests, for the page.
pub(super) const STOPPED_TEST: &str = "We make two tests. The error must stay under ε, fall as fast, and end below \
    10⁻¹⁰: that is an exponential bound. And exp(−cN) should fit it better than a power of N does. The stop makes the \
    curves ragged; the claim holds in part if only some of them pass the second test, and is not reproduced if none does.";

/// Whether the error ends below 10⁻¹⁰, and exp(−cN) fits it better than a power of N does.
pub(super) fn is_exponential(curve: &Curve) -> bool {
    let above_rounding = curve.iter().take_while(|point| point.1 > 1e-14);
    let misfit = |scale: fn(f64) -> f64| {
        let points: Curve = above_rounding.clone().map(|&(degree, error)| (scale(degree), error)).collect();
        let slope = log_slope(&points);
        let offsets: Vec<f64> = points.iter().map(|(x, error)| error.ln() - slope * x.ln()).collect();
        let mean = offsets.iter().sum::<f64>() / offsets.len() as f64;
        offsets.iter().map(|offset| (offset - mean).powi(2)).sum::<f64>()
    };
    curve[curve.len() - 1].1 < 1e-10 && misfit(f64::exp) < misfit(|degree| degree)
}

/// Whether the error ends below 10⁻¹⁰, stays under ε = 10^(−1 − N / 10), and gains its digit per 10 degrees.
fn follows_the_stop(curve: &Curve) -> bool {
    let against_power: Curve = curve.iter().map(|&(degree, error)| (10f64.powf(degree / 10.0), error)).collect();
    curve[curve.len() - 1].1 < 1e-10
        && against_power.iter().all(|&(power, error)| error < 0.1 / power)
        && log_slope(&against_power) <= -1.0
}

/// Both tests' results in words, and the verdict, for solves that stopped at that ε.
pub(super) fn judge_stopped(curves: &[Curve]) -> (String, Verdict) {
    let [bounded, fitted] = [follows_the_stop, is_exponential].map(|test| curves.iter().filter(|c| test(c)).count());
    let verdict = match curves.len() {
        all if bounded < all => Verdict::Fails,
        _ if fitted == 0 => Verdict::NotReproduced,
        all if fitted < all => Verdict::InPart,
        _ => Verdict::Holds,
    };
    (format!("Of {} curves, {bounded} follow ε, and {fitted} fit exp(−cN) better than a power", curves.len()), verdict)
}

/// For each degree, the least L² error that any polynomial can have on a rectangle, and so on a shape that holds it.
///
/// The rule's pieces meet at the `centre`, so `solution` may be singular there or in the middle of a side.
pub(super) fn least_errors(
    solution: impl Fn([f64; 2]) -> f64,
    centre: [f64; 2],
    half_sides: [f64; 2],
    degrees: &[usize],
) -> Curve {
    let highest = degrees.iter().copied().max().unwrap_or_default();
    let Rule { points, weights } = Rule::gauss(highest + 32).repeated(2);
    let (roots, table): (Vec<f64>, _) =
        (weights.iter().map(|w| w.sqrt()).collect(), legendre::values(highest, &points));
    let basis = Mat::from_fn(points.len(), highest + 1, |i, p| roots[i] * table[(i, p)]);
    let coordinate = |a: usize, i: usize| centre[a] + half_sides[a] * points[i];
    let weighted = |i: usize, j: usize| roots[i] * roots[j] * solution([coordinate(0, i), coordinate(1, j)]);
    let values = Mat::from_fn(points.len(), points.len(), weighted);
    let error = |&degree: &usize| {
        let projection = product(basis.subcols(0, degree + 1), basis.subcols(0, degree + 1).transpose());
        let projected = product(product(projection.as_ref(), values.as_ref()).as_ref(), projection.as_ref());
        (degree as f64, (&values - projected).norm_l2() * (half_sides[0] * half_sides[1]).sqrt())
    };
    degrees.iter().map(error).collect()
}
