//! Running a case and measuring it, as every experiment does.

use crate::papers::report::{Report, Verdict, log_slope};
use base::error::{Error, Result};
use base::sem::Point;
use case::Case;
use formats::plot::{Chart, Panel, Scale, Series, Stroke};
use runtime::simulation::Simulation;
use std::f64::consts::PI;

/// A time scheme, as a case asks for it.
#[derive(Clone, Copy)]
pub(super) struct NamedScheme {
    pub name: &'static str,
    pub form: &'static str,
    pub order: usize,
}

pub(super) const SCHEMES: [NamedScheme; 3] = [
    NamedScheme { name: "conservative", form: "Conservative", order: 2 },
    NamedScheme { name: "predictor", form: "Predictor", order: 2 },
    NamedScheme { name: "fourth order", form: "Predictor", order: 4 },
];

/// A case at t = 0, with numbers for some of its parameters.
pub(super) fn start(text: &str, parameters: &[(&str, f64)]) -> Result<Simulation> {
    let values: Vec<String> = parameters.iter().map(|(_, value)| format!("{value:e}")).collect();
    let overrides: Vec<_> = parameters.iter().zip(&values).map(|(&(name, _), value)| (name, value.as_str())).collect();
    Simulation::new(&Case::parse(text, &overrides)?)
}

/// Steps to the end, and returns the time and what `observe` finds at every level.
pub(super) fn record<T>(
    simulation: &mut Simulation,
    mut observe: impl FnMut(&Simulation) -> T,
) -> Result<Vec<(f64, T)>> {
    let mut levels = vec![(simulation.time(), observe(simulation))];
    while !simulation.is_finished() {
        simulation.step()?;
        levels.push((simulation.time(), observe(simulation)));
    }
    Ok(levels)
}

/// A case at its end.
pub(super) fn finish(text: &str, parameters: &[(&str, f64)]) -> Result<Simulation> {
    let mut simulation = start(text, parameters)?;
    record(&mut simulation, |_| ())?;
    Ok(simulation)
}

/// The displacement at a point; NaN outside the domain, so that no claim can hold by it.
pub(super) fn probe(simulation: &Simulation, point: Point) -> Point {
    simulation.displacement_at(point).unwrap_or([f64::NAN; 3])
}

/// The angular frequency of an oscillation, from its first and its last zero.
pub(super) fn angular_frequency(trace: &[(f64, f64)]) -> f64 {
    let zero = |pair: &[(f64, f64)]| {
        let [(early, before), (late, after)] = [pair[0], pair[1]];
        ((before < 0.0) != (after < 0.0)).then(|| early + (late - early) * before / (before - after))
    };
    match trace.windows(2).filter_map(zero).collect::<Vec<_>>()[..] {
        [first, ref between @ .., last] => PI * (between.len() + 1) as f64 / (last - first),
        _ => f64::NAN,
    }
}

/// The root of `function` in an interval over which it changes sign.
pub(super) fn root(function: impl Fn(f64) -> f64, [mut low, mut high]: [f64; 2]) -> Result<f64> {
    if function(low) * function(high) >= 0.0 {
        return Err(Error::failed("an exact solution has no root where one is expected", "report this as a bug"));
    }
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *if function(middle) * function(low) > 0.0 { &mut low } else { &mut high } = middle;
    }
    Ok(low)
}

/// ‖found − exact‖ / ‖exact‖ of (found, exact) pairs.
pub(super) fn relative_error(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let [error, size] =
        pairs.fold([0.0; 2], |[error, size], (found, exact)| [error + (found - exact).powi(2), size + exact * exact]);
    (error / size).sqrt()
}

/// A share in per cent, to two digits.
pub(super) fn percent(share: f64) -> String {
    let decimals = (-1.0 - share.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{:.decimals$}%", 100.0 * share)
}

/// Claims that a relative `error` is within `tolerance`.
pub(super) fn claim_within(report: &mut Report, source: &str, claim: &str, error: f64, tolerance: f64) {
    let claim = format!("{claim}, within {}%", 100.0 * tolerance);
    report.claim(source, claim, percent(error), Verdict::of(error.abs() <= tolerance));
}

/// Claims that the errors fall with the elements at the `claimed` order, or faster.
pub(super) fn claim_order(report: &mut Report, source: &str, setting: &str, claimed: f64, errors: &[(f64, f64)]) {
    const SLACK: f64 = 0.1;
    let order = -log_slope(errors);
    let result = format!("{order:.2}, down to {:.1e}", errors[errors.len() - 1].1);
    let claim = format!("Order {claimed}, less {SLACK} at most, {setting}");
    report.claim(source, claim, result, Verdict::of(order >= claimed - SLACK));
}

pub(super) fn line(name: impl Into<String>, colour: usize, points: Vec<(f64, f64)>) -> Series {
    Series { name: name.into(), points, stroke: Stroke::Line, colour }
}

pub(super) fn dots(name: impl Into<String>, colour: usize, points: Vec<(f64, f64)>) -> Series {
    Series { name: name.into(), points, stroke: Stroke::Dots, colour }
}

pub(super) fn chart(title: &str, x: &str, y: &str, series: Vec<Series>) -> Panel {
    Panel::Chart(Chart { title: title.into(), x: Scale::linear(x), y: Scale::linear(y), series })
}
