//! The keys that should bring an error down to a wanted one.

use super::report::{Parts, Report};
use base::error::Result;
use case::Case;
use std::collections::BTreeMap;

/// The errors that are left to the mesh, the step and the walls stand in this proportion, unless one is less already.
const SHARES: [f64; 3] = [0.7, 0.5, 0.4];
/// The least and the greatest factor by which a mesh is refined at once.
const REFINEMENT: [f64; 2] = [1.15, 2.5];
/// The least factors by which the step and the echo fall at once.
const SHORTEST_STEP: f64 = 0.2;
const LEAST_ECHO: f64 = 0.03;

/// New values of keys, by their paths.
pub(super) struct Remedy(pub BTreeMap<&'static str, f64>);

/// To two digits, rounded by `direction`.
fn rounded(value: f64, direction: fn(f64) -> f64) -> f64 {
    let unit = 10f64.powf(value.log10().floor() - 1.0);
    format!("{:.1e}", direction(value / unit) * unit).parse().unwrap_or(value)
}

/// The factor of the `SHARES` at which an output has the `wanted` error. It is infinite if the output has that already.
fn allowance(parts: &Parts, wanted: f64) -> f64 {
    let each = [parts.mesh, parts.step.unwrap_or(0.0), parts.walls.unwrap_or(0.0)];
    let total =
        |level: f64| each.iter().zip(SHARES).fold(0.0, |sum: f64, (part, share)| sum.hypot(part.min(level * share)));
    // Parts that cancel now may not cancel then.
    let limit = wanted * (total(f64::INFINITY) / parts.error).min(1.0);
    let mut levels = (0..100).map(|n| 3.0 * limit * 0.98f64.powi(n));
    if parts.error <= wanted { f64::INFINITY } else { levels.find(|&level| total(level) <= limit).unwrap_or(limit) }
}

impl Remedy {
    pub fn new(case: &Case, report: &Report, wanted: f64) -> Self {
        let wanted = report.parts.values().map(|parts| allowance(parts, wanted)).fold(f64::INFINITY, f64::min);
        let excess = |part: fn(&Parts) -> Option<f64>, share: f64| {
            report.parts.values().filter_map(part).fold(0.0, f64::max) / (share * wanted)
        };
        let refinement = |parts: &Parts| {
            let power = if parts.is_first_order { 1.0 } else { case.domain.order() as f64 + 1.0 };
            (parts.mesh / (SHARES[0] * wanted)).powf(1.0 / power)
        };
        let (mut keys, mut refinement) = (BTreeMap::new(), report.parts.values().map(refinement).fold(1.0, f64::max));
        if refinement > 1.0 {
            refinement = refinement.clamp(REFINEMENT[0], REFINEMENT[1]);
            keys.insert("domain.refine", rounded(case.refine() * refinement, f64::ceil));
        }
        // A finer mesh shortens the step by itself.
        let shortening = excess(|parts| parts.step, SHARES[1]).powf(-0.5).clamp(SHORTEST_STEP, 1.0);
        if shortening * refinement < 1.0 || (case.timing.step.is_some() && refinement > 1.0) {
            let courant = report.time_step / report.stable_step * (shortening * refinement).min(1.0);
            keys.insert("time.courant", rounded(courant, f64::floor));
        }
        if let Some(time) = case.timing.filter_time.filter(|_| shortening < 1.0) {
            keys.insert("time.viscous_cutoff", rounded(1.0 / (std::f64::consts::TAU * time * shortening), f64::ceil));
        }
        let walls = excess(|parts| parts.walls, SHARES[2]);
        if walls > 1.0 {
            keys.insert("walls.echo", rounded(case.echo * (0.7 / walls).max(LEAST_ECHO), f64::floor).max(1e-6));
        }
        Self(keys)
    }

    /// "`refine: 1.5` in `domain` and `courant: 0.5` in `time`".
    pub fn describe(&self) -> String {
        let key = |(path, value): (&&str, &f64)| {
            path.split_once('.').map(|(within, key)| format!("`{key}: {value}` in `{within}`"))
        };
        Vec::from_iter(self.0.iter().filter_map(key)).join(" and ")
    }

    pub fn applied(&self, case: &Case) -> Result<Case> {
        let mut keys = Vec::from_iter(self.0.iter().map(|(path, value)| (*path, value.to_string())));
        keys.extend(
            (case.timing.step.is_some() && self.0.contains_key("time.courant")).then(|| ("time.step", "None".into())),
        );
        case.with_keys(&keys)
    }
}
