//! The runs that show a case's error, and the extrapolation from their differences.
//!
//! If a change leaves the share ρ of one cause's error, then that error is the difference of the two runs over 1 − ρ.
//! The three causes' errors are added as fields, since they may cancel.

use super::outputs::{Outputs, in_common};
use super::remedy::Remedy;
use super::report::{Parts, Report, percent};
use base::error::{Error, ErrorKind, Result};
use base::readable::quantity;
use case::Case;
use runtime::simulation::{Progress, Simulation, Status};
use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::time::Instant;

const HIGHEST_ORDER: usize = 8;
const LEAST_ECHO: f64 = 1e-6;
/// An output is not judged if it has less than this share of the motion of the liveliest of its kind.
const STILL: f64 = 1e-5;
/// Two meshes whose results differ by more than this are too coarse for an extrapolation.
const TOO_COARSE: f64 = 0.35;
/// A finer mesh that changes a result so many times as much as a coarser one did has not begun to converge.
const UNSETTLED: f64 = 4.0;
/// Where all is smooth, a finer mesh leaves at most this share of what it would leave of a first-order error.
const OF_FIRST_ORDER: f64 = 0.4;

/// How far the other runs depart from the case's own. In 3D all of them must be affordable.
struct Departure {
    orders: usize,
    /// The factor by which the `echo` falls, and the share of the walls' error that is then left.
    echo: f64,
    left_by_walls: f64,
    /// The factor by which the viscous cut-off rises.
    cutoff: f64,
    /// Whether the step's error is found at the lower order, which is cheap. Otherwise it is found at the case's own, and
    /// that run and the finer mesh's have the deeper layers too, so that no echo counts twice.
    is_thrifty: bool,
}

const DEPARTURES: [Departure; 2] = [
    Departure { orders: 2, echo: 8.0, left_by_walls: 0.15, cutoff: 2.0, is_thrifty: false },
    Departure { orders: 1, echo: 3.0, left_by_walls: 0.35, cutoff: 1.4, is_thrifty: true },
];

/// Is told what a run is for, and how far it has come. It says whether to go on.
pub(crate) type Watch<'a> = dyn FnMut(&str, Progress) -> bool + 'a;

/// The runs of one estimate.
struct Runs {
    own: Outputs,
    /// With deeper absorbing layers.
    deeper: Option<Outputs>,
    /// Of a lower order, with the same step.
    coarser: Option<Outputs>,
    /// On a finer mesh, or why that cannot be run.
    finer: Result<Outputs>,
    /// The share of a first-order error that the finer mesh leaves.
    first_order: f64,
    /// Whether the case can have such an error.
    is_singular: bool,
    /// With the finer mesh's step.
    slower: Option<Outputs>,
    departure: &'static Departure,
}

fn run(case: &Case, purpose: &str, like: Option<&Outputs>, watch: &mut Watch) -> Result<Outputs> {
    let goes_on = |progress| if watch(purpose, progress) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    let results = Simulation::run_with(case, goes_on)?;
    if results.summary.status == Some(Status::Stopped) {
        return Err(Error::stopped("stopped before the estimate was made", "start it again"));
    }
    Ok(Outputs::new(results, like))
}

/// Parts the error of a case that cannot be run, which the estimate can do without, from all others.
fn unless_refused(outcome: Result<Outputs>) -> Result<Result<Outputs>> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::Input => Err(error),
        outcome => Ok(outcome),
    }
}

impl Runs {
    fn new(case: &Case, watch: &mut Watch) -> Result<Self> {
        let own = run(case, "the case itself", None, watch)?;
        let (fixed, order, departure) =
            (case.with_fixed_mesh()?, own.summary.order, &DEPARTURES[own.summary.dimension - 2]);
        let is_timed = case.duration().is_some();
        // The case with another order, and with the step and the viscous cut-off of a run.
        let variant = |order: usize, is_deeper: bool, pace: Option<&Outputs>| -> Result<Case> {
            let mut keys = vec![("domain.order", order.to_string())];
            keys.extend(is_deeper.then(|| ("walls.echo", (case.echo / departure.echo).max(LEAST_ECHO).to_string())));
            let mut variant = fixed.with_keys(&keys)?;
            if is_timed {
                variant.requests.probe_interval.get_or_insert(own.summary.time_step);
                variant.timing.step = pace.map(|run| (run.summary.time_step, case.domain_place.clone()));
                variant.timing.filter_time =
                    pace.unwrap_or(&own).summary.viscous_cutoff.map(|hertz| 1.0 / (TAU * hertz));
            }
            Ok(variant)
        };
        let absorbs = case.domain.has_layers();
        let mut deeper = None;
        if absorbs {
            let mut other = variant(order, true, Some(&own))?;
            // Deeper layers may have a slightly shorter stable step.
            if own.summary.time_step > 0.97 * own.summary.stable_step {
                (other.timing.step, other.timing.courant) = (None, 1.0);
            }
            deeper = Some(run(&other, "deeper absorbing layers", Some(&own), watch)?);
        }
        let coarser =
            (order > 2).then(|| run(&variant(order - 1, false, Some(&own))?, "a lower order", Some(&own), watch));
        let coarser = coarser.map(unless_refused).transpose()?.and_then(Result::ok);

        let is_deeper = absorbs && !departure.is_thrifty;
        let higher = Some(order + departure.orders).filter(|&higher| higher <= HIGHEST_ORDER);
        let mut other = variant(higher.unwrap_or(order), is_deeper, None)?;
        if higher.is_none() {
            let halved = |faces: Vec<f64>| {
                let pairs = faces.windows(2).flat_map(|pair| [(pair[0] + pair[1]) / 2.0, pair[1]]);
                Vec::from_iter([faces[0]].into_iter().chain(pairs))
            };
            other.set_faces(&Vec::from_iter(other.faces().into_iter().map(halved)))?;
        }
        if is_timed {
            other.timing.courant = (own.summary.time_step / own.summary.stable_step).min(case.timing.courant);
            other.timing.filter_time = other.timing.filter_time.map(|time| time / departure.cutoff);
        }
        let finer = unless_refused(run(&other, "a finer mesh", Some(&own), watch))?;
        let mut slower = None;
        if is_timed {
            let order = order - usize::from(departure.is_thrifty && coarser.is_some());
            let mut other = variant(order, is_deeper, finer.as_ref().ok())?;
            if finer.is_err() {
                other.timing.courant = 0.5 * own.summary.time_step / own.summary.stable_step;
                other.timing.filter_time = other.timing.filter_time.map(|time| time / 2.0);
            }
            slower = Some(run(&other, "a shorter step", Some(&own), watch)?);
        }
        let first_order = higher.map_or(0.5, |higher| order as f64 / higher as f64);
        Ok(Self { own, deeper, coarser, finer, first_order, is_singular: case.is_singular(), slower, departure })
    }

    /// The error of one quantity, its mean square, and why that error is in doubt.
    fn judge(&self, number: usize) -> (Parts, f64, Option<&'static str>) {
        // A run that was not made stands for no change.
        let deeper = self.deeper.as_ref().unwrap_or(&self.own);
        let coarser = self.coarser.as_ref().unwrap_or(&self.own);
        let [before_step, before_mesh] = if self.departure.is_thrifty { [coarser, &self.own] } else { [deeper; 2] };
        let (slower, finer) = (self.slower.as_ref().unwrap_or(before_step), self.finer.as_ref().unwrap_or(before_mesh));
        let values = in_common(&[&self.own, deeper, before_step, slower, coarser, finer, before_mesh], number);
        let difference =
            |one: usize, other: usize| Vec::from_iter(values[one].iter().zip(&values[other]).map(|(a, b)| a - b));
        let norm = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>().sqrt();
        let size = norm(&values[5]).max(f64::MIN_POSITIVE);
        let [by_walls, by_step, by_coarser, by_both] = [(0, 1), (2, 3), (4, 0), (6, 5)].map(|(a, b)| difference(a, b));
        // The finer mesh has the shorter step too.
        let by_finer = Vec::from_iter(by_both.iter().zip(&by_step).map(|(both, step)| both - step));

        // A smooth wave gains far more from a finer mesh than a cut element or a corner does.
        let gain = if self.coarser.is_some() && self.finer.is_ok() {
            norm(&by_finer) / norm(&by_coarser).max(f64::MIN_POSITIVE)
        } else {
            0.7
        };
        let most = if self.is_singular { 0.9 } else { OF_FIRST_ORDER } * self.first_order;
        let left_by_mesh = (gain.powi(self.departure.orders as i32) * 0.8).min(most);
        let shortening = (slower.summary.time_step / self.own.summary.time_step).min(0.8);
        let left_by_step = shortening.powi(if self.own.summary.time_order == 4 { 3 } else { 2 });
        let scaled =
            |values: Vec<f64>, factor: f64| Vec::from_iter(values.into_iter().map(|value| value * factor / size));
        let mesh =
            if self.finer.is_ok() { scaled(by_finer, 1.0 / (1.0 - left_by_mesh)) } else { scaled(by_coarser, 1.0) };
        let (step, walls) =
            (scaled(by_step, 1.0 / (1.0 - left_by_step)), scaled(by_walls, 1.0 / (1.0 - self.departure.left_by_walls)));
        let sum = Vec::from_iter((0..mesh.len()).map(|i| mesh[i] + step[i] + walls[i]));
        let each = [norm(&mesh), norm(&step), norm(&walls)];
        let parts = Parts {
            // The parts are too rough for a close cancellation to be trusted.
            error: norm(&sum).max(0.6 * norm(&each)),
            mesh: each[0],
            step: self.slower.as_ref().map(|_| each[1]),
            walls: self.deeper.as_ref().map(|_| each[2]),
            is_first_order: left_by_mesh > 0.6 * self.first_order,
        };
        let doubt = if each[0] * (1.0 - left_by_mesh) > TOO_COARSE {
            Some("the mesh is far too coarse")
        } else {
            (gain > UNSETTLED && each[0] > 0.5 * parts.error)
                .then_some("the results do not settle as the mesh is refined")
        };
        (parts, size * size / mesh.len().max(1) as f64, doubt)
    }
}

/// Estimates the error of a case's probes and grids.
pub(crate) fn estimate(case: &Case, watch: &mut Watch) -> Result<Report> {
    let started = Instant::now();
    let runs = Runs::new(case, watch)?;
    let (quantities, summary) = (&runs.own.quantities, &runs.own.summary);
    let judged = Vec::from_iter((0..quantities.len()).map(|number| runs.judge(number)));
    let mut liveliest = BTreeMap::<&str, f64>::new();
    for (quantity, (_, square, _)) in quantities.iter().zip(&judged) {
        liveliest.entry(&quantity.kind).and_modify(|most| *most = most.max(*square)).or_insert(*square);
    }
    let (mut parts, mut doubt) = (BTreeMap::<String, Parts>::new(), None);
    for (quantity, &(own, square, own_doubt)) in quantities.iter().zip(&judged) {
        if square > STILL * STILL * liveliest[quantity.kind.as_str()] {
            let known = parts.entry(quantity.output.clone()).or_insert(own);
            *known = if own.error > known.error { own } else { *known };
            doubt = doubt.or(own_doubt.map(|why| format!("{why} for `{}`", quantity.output)));
        }
    }
    let Some((name, &worst)) = parts.iter().max_by(|a, b| a.1.error.total_cmp(&b.1.error)) else {
        let remedy = "check that the case has a load, and put a probe where the tissue moves";
        return Err(Error::input("nothing moves at any probe or grid, so there is no relative error", remedy));
    };
    if let Err(refusal) = &runs.finer {
        doubt = Some(format!("a finer mesh cannot be run, as {}", refusal.cause()));
    }
    let mut silent =
        Vec::from_iter(quantities.iter().map(|own| own.output.clone()).filter(|name| !parts.contains_key(name)));
    silent.dedup();
    let mut report = Report {
        worst,
        outputs: parts.iter().map(|(name, parts)| (name.clone(), parts.error)).collect(),
        silent,
        doubt,
        advice: String::new(),
        keys: BTreeMap::new(),
        elements: summary.elements.clone(),
        time_step: summary.time_step,
        stable_step: summary.stable_step,
        warnings: summary.warnings.clone(),
        run_seconds: summary.seconds.as_ref().map_or(0.0, |seconds| seconds.total),
        seconds: started.elapsed().as_secs_f64(),
        parts: parts.clone(),
    };
    report.advice = advice(case, &report, name);
    Ok(report)
}

/// One sentence on the error of the `worst` output, and on what would make it a third as large.
fn advice(case: &Case, report: &Report, worst: &str) -> String {
    /// Few measurements of tissue could tell a smaller error.
    const SMALL: f64 = 0.002;
    let Parts { error, mesh, step, walls, is_first_order } = report.worst;
    if let Some(doubt) = &report.doubt {
        return format!(
            "No sure figure can be given, since {doubt}: {} is a guess, and a finer mesh would tell.",
            percent(error)
        );
    } else if error < SMALL {
        return format!(
            "Every output is within about {} of the converged answer, so nothing needs to be finer.",
            percent(error)
        );
    }
    let cause = match mesh.max(step.unwrap_or(0.0)).max(walls.unwrap_or(0.0)) {
        most if most == mesh && is_first_order => {
            "the mesh, which gains slowly at a curved interface or a corner".into()
        }
        most if most == mesh => "the mesh".into(),
        most if Some(most) == step => format!("the step of {}", quantity(report.time_step, "s")),
        _ => "the absorbing walls".into(),
    };
    let wanted = error / if is_first_order { 2.0 } else { 3.0 };
    let remedy = Remedy::new(case, report, wanted).describe();
    format!(
        "The error is about {} at `{worst}`, mostly from {cause}; {remedy} should bring it to {}.",
        percent(error),
        percent(wanted)
    )
}
