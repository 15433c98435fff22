//! The memory that one rank of a run will take, worked out before anything is allocated.

use super::machine::available_to;
use crate::observe::{grids, schedule};
use base::comm::{Comm, Ranks};
use base::error::{Error, Result};
use base::readable::{count, quantity};
use base::simd::{Precision, Simd};
use base::storage::Layout;
use case::{Case, FrameField};
use engine::elasticity::Domain;
use engine::stepping::{Scheme, Setup};

/// The program itself, its plans and its pictures.
pub const BASE_BYTES: f64 = 16e6;

/// The bytes of a displacement and of a pressure field.
pub(super) fn field_bytes(case: &Case, simd: Simd, ranks: Ranks) -> [f64; 2] {
    let grid = &case.domain.grid;
    let layouts = [
        Layout::new(simd, case.precision, ranks, grid, grid.dimension()),
        Layout::new(simd, case.precision, ranks, &grid.with_order(case.domain.order() - 1), 1),
    ];
    layouts.map(|layout| case.precision.bytes() as f64 * layout.lines() as f64 * layout.line_len as f64)
}

/// The memory of the model and the stepper.
pub fn solver_bytes(case: &Case, simd: Simd, ranks: Ranks) -> f64 {
    let (medium, layout, [vector, pressure]) =
        (&case.medium, Layout::new(simd, case.precision, ranks, &case.domain.grid, 1), field_bytes(case, simd, ranks));
    let dimension = layout.dimension as f64;
    let element_nodes = layout.pencils() as f64 * (layout.batches * layout.lanes * layout.element_nodes()) as f64;
    let when = |condition: bool, amount: f64| if condition { amount } else { 0.0 };
    let strains = medium.relaxation_terms() as f64 + when(medium.is_viscous(), 2.0);
    let varies = !medium.is_uniform(|m| Some(&m.shear_modulus)) || !medium.regions.is_empty();
    // The model's own coefficients are doubles, of which a step in single precision has a copy.
    let (number, with_original) =
        (case.precision.bytes() as f64, if case.precision == Precision::Single { 12.0 } else { 8.0 });
    let states = strains * (2.0 * dimension - 1.0) + layer_states(&case.domain, &layout);
    let coefficients = when(varies, 1.0 + strains + when(medium.has_fibres(), 5.0))
        + when(!medium.is_uniform(|m| Some(&m.density)), 1.5);
    let elements = element_nodes * (states * number + coefficients * with_original);
    let vectors =
        2.0 + when(case.timing.scheme == Scheme::FourthOrder, 1.0) + case.extra_fields() as f64 * 8.0 / number;
    let metric = when(case.domain.map.is_some(), (dimension * dimension + 3.0) / dimension * with_original / number);
    // Ranks hold the pressure by columns too.
    let pressures = 2.0 + when(ranks.size() > 1, 1.0) + when(case.timing.scheme == Scheme::Conservative, 1.0);
    // Each rank numbers the whole grid's regions and compartments, and lists the nodes that it drives.
    let holds =
        when(medium.has_held_regions(), case.domain.grid.node_count() as f64 * (6.0 + 80.0 / ranks.size() as f64));
    BASE_BYTES + (vectors + metric) * vector + pressures * pressure + elements + holds
}

/// What the choices of a setup add to that: the stride of single precision, and the passes' summed pressure.
pub(super) fn chosen_bytes(case: &Case, ranks: Ranks, setup: &Setup) -> f64 {
    let [vector, pressure] = field_bytes(case, setup.model.layout.simd, ranks);
    f64::from(setup.keeps_stride) * vector + f64::from(setup.passes.count() > 1) * pressure
}

/// The numbers that absorbing layers keep, on average, for each node of each element.
fn layer_states(domain: &Domain, layout: &Layout) -> f64 {
    let dimension = layout.dimension as f64;
    if domain.matched_layer().is_none() {
        return if domain.has_layers() { dimension * dimension / 2.0 } else { 0.0 };
    }
    let share = |a: usize| {
        let (elements, group) = (Vec::from_iter(0..layout.elements[a]), if a == 0 { layout.lanes } else { 1 });
        let layered = elements.chunks(group).filter(|batch| batch.iter().any(|&element| domain.is_beyond(a, element)));
        layered.count() as f64 / elements.len().div_ceil(group) as f64
    };
    let (shares, inside) =
        (0..layout.dimension).map(share).fold((0.0, 1.0), |(sum, rest), share| (sum + share, rest * (1.0 - share)));
    // For each layered axis, two filters on a component in the element, and one at about every other node; and a stress.
    2.5 * dimension * shares + (2.0 * dimension - 1.0) * (1.0 - inside)
}

/// The memory of one frame while it is summed or written.
pub fn frame_bytes(case: &Case, simd: Simd, ranks: Ranks) -> f64 {
    let [vector, pressure] = field_bytes(case, simd, ranks);
    let has = |field| f64::from(case.requests.frame_fields.contains(&field));
    vector * (has(FrameField::Displacement).max(has(FrameField::Curl)) + has(FrameField::Velocity))
        + pressure * has(FrameField::Pressure)
}

/// The memory of the spectrum's open frames and of its transforms.
fn spectrum_bytes(case: &Case, simd: Simd, ranks: Ranks, step: f64) -> f64 {
    case.requests
        .spectrum_interval
        .map_or(0.0, |every| ((3.0 * step / every).ceil() + 3.5) * field_bytes(case, simd, ranks)[0])
}

/// The memory of the solver and the observers with this step.
pub(super) fn run_bytes(case: &Case, ranks: Ranks, with_frames: bool, step: f64) -> f64 {
    let simd = case.simd();
    // A frame stays open for three states of the stepper.
    let open_frames = if with_frames { (3.0 * step / case.requests.frame_interval).ceil() } else { 0.0 };
    let grids: f64 = case.requests.grids.iter().map(|request| grids::observer_bytes(case, request, step)).sum();
    solver_bytes(case, simd, ranks)
        + open_frames * frame_bytes(case, simd, ranks)
        + spectrum_bytes(case, simd, ranks, step)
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
pub fn check(comm: &Comm, case: &Case, bytes: f64) -> Result<()> {
    let held = case.input_bytes.held as f64;
    let bytes = (bytes + held) * comm.ranks_on_machine() as f64;
    comm.all_ok(match available_to(comm.ranks_on_machine(), held) {
        Some(available) if bytes > available => {
            let (nodes, [bytes, available]) =
                (count(case.domain.grid.node_count()), [bytes, available].map(|size| quantity(size, "B")));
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
