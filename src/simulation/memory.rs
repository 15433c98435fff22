//! The memory and the disk that a run will take, worked out before anything is allocated.
//!
//! Memory is that of one rank.

use crate::case::{Case, FrameField};
use crate::comm::Comm;
use crate::elasticity::Wall;
use crate::error::{Error, Result};
use crate::observe::grids;
use crate::observe::schedule;
use crate::readable::{count, quantity};
use crate::run::store::inventory as folder;
use crate::simd::Simd;
use crate::simulation::machine::available_to;
use crate::stepping::Scheme;
use crate::storage::Layout;
use std::path::Path;

/// The program itself, its plans and its pictures.
const BASE_BYTES: f64 = 16e6;
/// Small frames may queue up to this many bytes; a large one only waits for the one before it.
const BACKLOG_BYTES: f64 = 32e6;

/// The bytes of a displacement and of a pressure field.
fn field_bytes(case: &Case, simd: Simd, comm: &Comm) -> [f64; 2] {
    let grid = &case.domain.grid;
    let layouts = [
        Layout::new(simd, comm.ranks(), grid, grid.dimension()),
        Layout::new(simd, comm.ranks(), &grid.with_order(case.domain.order() - 1), 1),
    ];
    layouts.map(|layout| 8.0 * layout.lines() as f64 * layout.line_len as f64)
}

/// The memory of the model and the stepper.
pub(crate) fn solver_bytes(case: &Case, simd: Simd, comm: &Comm) -> f64 {
    let (medium, layout, [vector, pressure]) =
        (&case.medium, Layout::new(simd, comm.ranks(), &case.domain.grid, 1), field_bytes(case, simd, comm));
    let dimension = layout.dimension as f64;
    let coefficient = 8.0 * layout.pencils() as f64 * (layout.batches * simd.width() * layout.element_nodes()) as f64;
    let when = |condition: bool, amount: f64| if condition { amount } else { 0.0 };
    let strains = medium.relaxation_terms() as f64 + when(medium.is_viscous(), 2.0);
    let varies = !medium.is_uniform(|m| Some(&m.shear_modulus)) || !medium.regions.is_empty();
    let per_element_node = strains * (2.0 * dimension - 1.0)
        + when(case.domain.has(Wall::Absorbing), dimension * dimension / 2.0)
        + when(varies, 1.0 + strains + when(medium.has_fibres(), 5.0))
        + when(!medium.is_uniform(|m| Some(&m.density)), 1.5);
    let vectors = 2.0 + when(case.timing.scheme == Scheme::FourthOrder, 1.0) + case.extra_fields() as f64;
    let metric = when(case.domain.map.is_some(), (dimension * dimension + 3.0) / dimension);
    // Ranks hold the pressure by columns too.
    let pressures = 2.0 + when(comm.size() > 1, 1.0);
    BASE_BYTES + (vectors + metric) * vector + pressures * pressure + per_element_node * coefficient
}

/// The memory of one frame while it is summed or written.
fn frame_bytes(case: &Case, simd: Simd, comm: &Comm) -> f64 {
    let [vector, pressure] = field_bytes(case, simd, comm);
    let has = |field| f64::from(case.requests.frame_fields.contains(&field));
    vector * (has(FrameField::Displacement).max(has(FrameField::Curl)) + has(FrameField::Velocity))
        + pressure * has(FrameField::Pressure)
}

/// The memory of the spectrum's open frames and of its transforms.
fn spectrum_bytes(case: &Case, simd: Simd, comm: &Comm, step: f64) -> f64 {
    case.requests
        .spectrum_interval
        .map_or(0.0, |every| ((3.0 * step / every).ceil() + 3.5) * field_bytes(case, simd, comm)[0])
}

/// The frames that may wait to be written.
pub(crate) fn backlog(case: &Case, comm: &Comm) -> usize {
    ((BACKLOG_BYTES / comm.size() as f64 / frame_bytes(case, Simd::detect(), comm)) as usize).min(4)
}

/// The memory of a whole run with this step.
pub(crate) fn memory_bytes(case: &Case, comm: &Comm, with_frames: bool, step: f64) -> f64 {
    let simd = Simd::detect();
    // A frame stays open for three states of the stepper, and one more is being written.
    let in_flight = (3.0 * step / case.requests.frame_interval).ceil() + 1.0 + backlog(case, comm) as f64;
    let frames = if with_frames { in_flight * frame_bytes(case, simd, comm) } else { 0.0 };
    solver_bytes(case, simd, comm) + frames + spectrum_bytes(case, simd, comm, step) + grids::memory_bytes(case, step)
}

/// The memory of a run whose outputs are at least three steps apart. It is known before the step is.
pub(crate) fn least_memory_bytes(case: &Case, comm: &Comm, with_frames: bool) -> f64 {
    memory_bytes(case, comm, with_frames, f64::MIN_POSITIVE)
}

/// The old checkpoint stands until the new one is whole. Each is at most the solver's arrays and an open frame.
fn checkpoint_bytes(case: &Case, with_frames: bool) -> f64 {
    let (simd, comm) = (Simd::detect(), &Comm::default());
    2.0 * (solver_bytes(case, simd, comm) - BASE_BYTES + if with_frames { frame_bytes(case, simd, comm) } else { 0.0 })
}

/// The bytes that the run's folder will hold.
pub(crate) fn disk_bytes(case: &Case, steps: usize, with_frames: bool) -> f64 {
    const CELL: f64 = 23.0;
    let (requests, end) = (&case.requests, case.timing.end);
    let arrays: f64 =
        requests.frame_fields.iter().map(|&field| if field == FrameField::Pressure { 4.0 } else { 12.0 }).sum();
    let per_node = arrays + 4.0 + if case.domain.map.is_some() { 24.0 } else { 0.0 };
    let frames = if with_frames { schedule::count(requests.frame_interval, end) } else { 0 };
    let rows = requests.probe_interval.map_or(steps + 1, |every| schedule::count(every, end));
    let columns = requests.probes.len() * (case.domain.dimension() * (1 + usize::from(requests.probe_velocity)) + 1);
    // The shells are π / L apart on the longest axis, and reach the corner of the nodes' wave numbers.
    let axes = case.domain.inner.axes();
    let longest = axes.iter().map(|axis| axis.length()).fold(0.0, f64::max);
    let shells =
        axes.iter().map(|axis| (axis.node_count() as f64 * longest / axis.length()).powi(2)).sum::<f64>().sqrt();
    let spectra = requests.spectrum_interval.map_or(0, |every| schedule::count(every, end));
    let checkpoints = if requests.checkpoint.is_some() { checkpoint_bytes(case, with_frames) } else { 0.0 };
    3e5 + checkpoints
        + grids::disk_bytes(case)
        + 2.5 * CELL * shells * spectra as f64
        + frames as f64 * per_node * case.domain.inner.node_count() as f64
        + CELL * (rows as f64 * columns as f64 + 4.0 * steps as f64)
}

/// Refuses a run that cannot fit whatever its step, before the work of finding the step.
pub(crate) fn check_at_once(case: &Case, comm: &Comm, with_frames: bool, folder: &Path) -> Result<()> {
    case.check_ranks(comm.size())?;
    check_memory(case, comm, least_memory_bytes(case, comm, with_frames))?;
    comm.on_root(|| check_disk(case, disk_bytes(case, 0, with_frames), folder))
}

/// The room in `folder`, if it is less than `bytes`. The files of the run there count as room: they go, or are its own.
fn lack_of_room(bytes: f64, folder: &Path) -> Option<f64> {
    let free = std::path::absolute(folder).ok()?.ancestors().find_map(|path| fs4::available_space(path).ok())?;
    (bytes > free as f64).then(|| (free + folder::used_bytes(folder)) as f64).filter(|&room| bytes > room)
}

/// Warns if a run of `bytes` fits only as long as it takes no checkpoint, which its case does not ask for.
pub(crate) fn warn_of_checkpoints(case: &Case, with_frames: bool, bytes: f64, folder: &Path) {
    let checkpoints = checkpoint_bytes(case, with_frames);
    if case.requests.checkpoint.is_none() && lack_of_room(bytes + checkpoints, folder).is_some() {
        let (folder, size) = (folder.display(), quantity(checkpoints, "B"));
        log::warn!("{folder} has room for the results, but perhaps not for checkpoints, which take up to {size} more");
    }
}

/// Refuses a run of `bytes` that does not fit.
pub(crate) fn check_disk(case: &Case, bytes: f64, folder: &Path) -> Result<()> {
    let Some(room) = lack_of_room(bytes, folder) else { return Ok(()) };
    let [bytes, room] = [bytes, room].map(|size| quantity(size, "B"));
    let grids = if case.requests.grids.is_empty() { "" } else { ", smaller `grids`" };
    Err(Error::input(
        format!("the run needs about {bytes} of disk, but {} has room for {room}", folder.display()),
        format!("use a longer `every`{grids} or --no-frames, or choose another disk with --out"),
    ))
}

/// Refuses a run if this machine cannot give `bytes` to each of its ranks.
pub(crate) fn check_memory(case: &Case, comm: &Comm, bytes: f64) -> Result<()> {
    let bytes = bytes * comm.ranks_on_machine() as f64;
    match available_to(comm.ranks_on_machine()) {
        Some(available) if bytes > available => {
            let (nodes, [bytes, available]) =
                (count(case.domain.grid.node_count()), [bytes, available].map(|size| quantity(size, "B")));
            let grids = if case.requests.grids.is_empty() { "" } else { " and the `grids`" };
            let (here, more) = if comm.size() > 1 { (" on one machine", "more machines, ") } else { ("", "") };
            let cause =
                format!("{nodes} nodes{grids} need about {bytes} of memory{here}, but {available} is available");
            Err(Error::input(
                cause,
                format!("use {more}fewer elements, or `Slip` walls as mirror planes to model a part"),
            )
            .at(&case.domain_place))
        }
        _ => Ok(()),
    }
}
