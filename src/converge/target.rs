//! Goes on until a wanted error is reached.

use super::estimate::{Watch, estimate};
use super::remedy::Remedy;
use super::report::{Report, percent};
use base::error::{ErrorKind, Result};
use case::Case;

const MOST_ROUNDS: usize = 6;
/// An estimate must be within this share of the wanted error, as it is not exact; and a remedy aims at the second.
const ACCEPTED: f64 = 0.85;
const AIMED_AT: f64 = 0.75;

/// The last estimate, and the case that has the `wanted` error if one was found.
pub(crate) fn reach(case: &Case, wanted: f64, watch: &mut Watch) -> Result<(Report, Option<Case>)> {
    let (mut case, mut report) = (case.with_keys(&[])?, estimate(case, watch)?);
    let mut obstacle = format!("{MOST_ROUNDS} rounds of refinement were not enough");
    for round in 0.. {
        let is_last = round == MOST_ROUNDS;
        let remedy = Remedy::new(&case, &report, AIMED_AT * wanted);
        let is_near = report.worst.error <= wanted && (is_last || remedy.0.is_empty());
        if report.worst.error <= ACCEPTED * wanted || is_near {
            let keys = Remedy(report.keys.clone()).describe();
            let how = if keys.is_empty() { "as it is".into() } else { format!("with {keys}") };
            let doubt = report.doubt.as_ref().map_or(String::new(), |doubt| format!(", although {doubt}"));
            let [error, wanted] = [report.worst.error, wanted].map(percent);
            report.advice = format!("The case is within {wanted} {how}: its error is about {error}{doubt}.");
            return Ok((report, Some(case)));
        } else if is_last {
            break;
        }
        log::info!("the error is about {}; trying {}", percent(report.worst.error), remedy.describe());
        let (next, mut better) = match remedy.applied(&case).and_then(|next| Ok((estimate(&next, watch)?, next))) {
            Ok((better, next)) => (next, better),
            Err(refusal) if refusal.kind() == ErrorKind::Input => {
                obstacle = format!("a finer case cannot be run, as {}", refusal.cause());
                break;
            }
            Err(error) => return Err(error),
        };
        let has_stalled = round > 0 && report.doubt.is_none() && better.worst.error > 0.95 * report.worst.error;
        better.keys = report.keys.into_iter().chain(remedy.0).collect();
        better.seconds += report.seconds;
        (case, report) = (next, better);
        if has_stalled && report.worst.error > wanted {
            let hint = if case.precision.name() == "single" { ", perhaps for want of double precision" } else { "" };
            obstacle = format!("the error has stopped falling{hint}");
            break;
        }
    }
    let [error, wanted] = [report.worst.error, wanted].map(percent);
    report.advice = format!("An error of {wanted} was not reached, since {obstacle}; it is about {error}.");
    Ok((report, None))
}
