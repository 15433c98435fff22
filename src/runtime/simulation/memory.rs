//! The memory that one rank of a run will take, worked out before anything is allocated.

use super::machine::available_to;
use crate::observe::{grids, schedule};
use base::comm::{Comm, Ranks};
use base::error::{Error, Result};
use base::readable::{count, quantity};
use base::simd::Precision;
use base::storage::Layout;
use case::{Case, Discretised, FrameField};
use engine::elasticity::material::Remembered;
use engine::elasticity::material::terms::{Terms, Viscosity};
use engine::elasticity::material::{Kind, Medium};
use engine::stepping::Needs;

/// The program itself, its plans and its pictures.
pub const BASE_BYTES: f64 = 16e6;

/// The bytes of a field of this layout.
pub(super) fn field_bytes(layout: &Layout) -> f64 {
    layout.precision.bytes() as f64 * layout.lines() as f64 * layout.line_len as f64
}

/// The memory of the model and the stepper. Choices that are still open count as the cheapest.
pub fn solver_bytes(run: &Discretised, ranks: Ranks) -> f64 {
    let Discretised { case, choices, domain, .. } = run;
    let (medium, layouts) = (choices.medium(&case.medium), run.layouts(ranks));
    let (layout, [vector, pressure]) = (&layouts[0], layouts.each_ref().map(field_bytes));
    let terms = choices.model.slots.blank(&medium);
    let strains = if medium.is_viscous() { terms.strains() } else { terms.clone().with::<Viscosity>([]).strains() };
    let needs = Needs {
        domain,
        layouts: layouts.each_ref(),
        scheme: choices.scheme,
        remembered: Remembered::new(domain, strains, medium.is_viscous(), choices.longest_filter_time.is_some()),
        passes: choices.passes.as_ref().map_or(1, |passes| passes.count()),
        keeps_stride: choices.keeps_stride == Some(true),
    };
    let when = |condition: bool, amount: f64| if condition { amount } else { 0.0 };
    // The model's own coefficients are doubles, of which a step in single precision has a copy.
    let (number, with_original) =
        (case.precision.bytes() as f64, if case.precision == Precision::Single { 12.0 } else { 8.0 });
    let element_values = layout.pencils() as f64 * layout.pencil_values() as f64;
    let coefficients = element_values * varying_coefficients(&medium, &terms) * with_original;
    let dimension = layout.dimension as f64;
    let metric = when(domain.has_metric(), (dimension * dimension + 3.0) / dimension * with_original / number);
    let vectors = case.extra_fields() as f64 * 8.0 / number + metric;
    // The Poisson solver's own, and on ranks the pressure by columns.
    let pressures = 1.0 + when(ranks.size() > 1, 1.0);
    // Each rank numbers the whole grid's regions and compartments, and lists the nodes that it drives.
    let holds = when(medium.has_held_regions(), domain.grid.node_count() as f64 * (6.0 + 80.0 / ranks.size() as f64));
    BASE_BYTES + needs.bytes() + vectors * vector + pressures * pressure + coefficients + holds
}

/// About how many of the coefficients of these `terms`, and the density, have a value at each node.
fn varying_coefficients(medium: &Medium, terms: &Terms<f64>) -> f64 {
    let is_there = |kind: Kind| kind != Kind::Viscosity || medium.is_viscous();
    let of_terms = match medium.regions.is_empty() {
        true => medium.background.terms.all().iter().filter(|field| field.constant.is_none()).count(),
        false => terms.columns().filter(|(column, _)| is_there(column.kind)).count(),
    };
    of_terms as f64 + if medium.has_uniform_density() { 0.0 } else { 1.5 }
}

/// The memory of one frame while it is summed or written, with the layouts of the displacement and of the pressure.
pub fn frame_bytes(case: &Case, layouts: [&Layout; 2]) -> f64 {
    let [vector, pressure] = layouts.map(field_bytes);
    let has = |field| f64::from(case.requests.frame_fields.contains(&field));
    vector * (has(FrameField::Displacement).max(has(FrameField::Curl)) + has(FrameField::Velocity))
        + pressure * has(FrameField::Pressure)
}

/// The memory of the solver and the observers.
pub(super) fn run_bytes(run: &Discretised, ranks: Ranks, with_frames: bool) -> f64 {
    let (case, layouts, step) = (run.case, run.layouts(ranks), run.choices.step.unwrap_or(f64::MIN_POSITIVE));
    // A frame stays open for three states of the stepper. The spectrum has its transforms besides.
    let open = |every: f64| (3.0 * step / every).ceil();
    let frames = if with_frames { open(case.requests.frame_interval) } else { 0.0 };
    let spectra = case.requests.spectrum_interval.map_or(0.0, |every| open(every) + 3.5);
    let grids: f64 = case.requests.grids.iter().map(|request| grids::observer_bytes(case, request, step)).sum();
    solver_bytes(run, ranks)
        + frames * frame_bytes(case, layouts.each_ref())
        + spectra * field_bytes(&layouts[0])
        + grids
}

/// About how many numbers the energy, the probes and the spectra come to, in so many steps.
pub fn table_values(case: &Case, steps: usize) -> f64 {
    let (requests, end) = (&case.requests, case.timing.end);
    let rows = requests.probe_interval.map_or(steps + 1, |every| schedule::count(every, end));
    let columns = requests.probes.len() * (case.domain.dimension() * (1 + usize::from(requests.probe_velocity)) + 1);
    // The shells are π / L apart on the longest axis, and reach the corner of the nodes' wave numbers.
    let axes = case.domain.inner.axes();
    let longest = case.domain.inner.longest_side();
    let shells =
        axes.iter().map(|axis| (axis.node_count() as f64 * longest / axis.length()).powi(2)).sum::<f64>().sqrt();
    let spectra = requests.spectrum_interval.map_or(0, |every| schedule::count(every, end));
    // As a table, a spectrum has three short cells a shell.
    2.5 * shells * spectra as f64 + rows as f64 * columns as f64 + 4.0 * steps as f64
}

/// The most memory of a run that takes `bytes` besides the case's images, beams and point loads. Each rank has them whole.
pub fn with_inputs(case: &Case, bytes: f64) -> f64 {
    (bytes + case.input_bytes.held as f64).max(BASE_BYTES + case.input_bytes.peak as f64)
}

/// Refuses a run if this machine cannot give `bytes` to each of its ranks, besides the inputs that they have read.
pub fn check(comm: &Comm, Discretised { case, domain, .. }: &Discretised, bytes: f64) -> Result<()> {
    let held = case.input_bytes.held as f64;
    let bytes = (bytes + held) * comm.ranks_on_machine() as f64;
    comm.all_ok(match available_to(comm.ranks_on_machine(), held) {
        Some(available) if bytes > available => {
            let (nodes, [bytes, available]) =
                (count(domain.grid.node_count()), [bytes, available].map(|size| quantity(size, "B")));
            let grids = if case.requests.grids.is_empty() { "" } else { " and the `grids`" };
            let inputs =
                if held > BASE_BYTES { format!(", {} of input files", quantity(held, "B")) } else { String::new() };
            let (here, more) = if comm.size() > 1 { (" on one machine", "more machines, ") } else { ("", "") };
            let cause = format!(
                "{nodes} nodes{inputs}{grids} need about {bytes} of memory{here}, but {available} is available"
            );
            Err(Error::input(
                cause,
                format!("use {more}fewer elements, or `Slip` walls as mirror planes to model a part"),
            )
            .at(&case.domain_place))
        }
        _ => Ok(()),
    })
}
