//! The memory that one rank of a run will take, and the refusal of a run that will not fit.
//!
//! There are three estimates. The first needs only the case, and comes before any work that grows with the mesh. The
//! second knows the discretisation, and comes before the model is built. The last counts what that model holds.

use super::estimate::{Estimate, field_bytes};
use super::machine::available_to;
use crate::observe::snapshots::StrainImage;
use crate::observe::{grids, schedule};
use base::comm::Comm;
use base::error::{Error, Result};
use base::readable::{count, number, quantity};
use base::sem::spectrum::Spectrum;
use base::storage::Layout;
use case::{Case, Discretised, FrameField, Prepared};

/// The program's code, and that with its plans and its pictures.
pub(crate) const CODE_BYTES: f64 = 14e6;
pub const BASE_BYTES: f64 = 28e6;
/// The fields of doubles that a spectrum takes besides the velocity.
const SPECTRUM_FIELDS: f64 = 3.0;

/// [`Discretised::new`], unless no discretisation of the case would fit.
pub fn discretised<'a>(comm: &Comm, case: &'a Case) -> Result<Discretised<'a>> {
    let room = Room::of(comm, case);
    let least = BASE_BYTES + Estimate::least(case, comm.ranks(), room.bytes).peak(0.0);
    room.check(case.domain.grid.node_count(), "at least", least)?;
    comm.all_ok(Discretised::new(case))
}

/// [`Discretised::prepare`], unless the run would not fit with `outputs`, which gives their bytes for a step and a
/// number of steps. It also returns the last estimate, and the most bytes that follow from that.
pub fn prepared<'a>(
    comm: &Comm,
    run: &mut Discretised<'a>,
    outputs: impl Fn(&Estimate, f64, usize) -> f64,
) -> Result<(Prepared, Estimate<'a>, f64)> {
    let (room, nodes) = (Room::of(comm, run.case), run.domain.grid.node_count());
    let expected = Estimate::expected(run, comm.ranks(), room.bytes);
    let least = BASE_BYTES + expected.peak(outputs(&expected, f64::MIN_POSITIVE, 0));
    room.check(nodes, "about", least)?;
    let prepared = comm.all_ok(run.prepare(comm, room.bytes - least))?;
    let counted = Estimate::counted(run.case, &prepared)?;
    let bytes = BASE_BYTES + counted.peak(outputs(&counted, prepared.setup.step, prepared.setup.steps));
    room.check(nodes, "about", bytes)?;
    Ok((prepared, counted, bytes))
}

/// The memory of one frame while it is summed or written, with the layouts of the displacement and of the pressure.
pub fn frame_bytes(case: &Case, layouts: [&Layout; 2]) -> f64 {
    let [vector, pressure] = layouts.map(field_bytes);
    let has = |field| f64::from(case.requests.frame_fields.contains(&field));
    vector * (has(FrameField::Displacement).max(has(FrameField::Curl)) + has(FrameField::Velocity))
        + pressure * has(FrameField::Pressure)
        + 6.0 / layouts[0].dimension as f64 * vector * (has(FrameField::Strain) + has(FrameField::Stress))
}

/// What a static case's strain image takes beyond the allowance for pictures, which are drawn only after it is made.
pub fn strain_image_bytes(case: &Case) -> f64 {
    f64::from(case.is_static()) * (StrainImage::BYTES as f64 - (BASE_BYTES - CODE_BYTES)).max(0.0)
}

/// The memory of the observers, for steps of this length.
pub(super) fn observer_bytes(case: &Case, estimate: &Estimate, step: f64, with_frames: bool) -> f64 {
    let (layouts, open) = (estimate.layouts(), |every: f64| schedule::most_open(every, step, case.timing.end));
    let frames = if with_frames { open(case.requests.frame_interval) } else { 0.0 };
    let (nodes, dimension) = (layouts[0].lines() as f64 * layouts[0].shape[0] as f64, layouts[0].dimension as f64);
    // The writer keeps the modulus in single precision, and a map's points.
    let shown = 4.0 * f64::from(estimate.is_varied()) + 24.0 * f64::from(case.domain.map.is_some());
    // The spectrum has √ρ, √ρ v and its transforms, in double precision.
    let spectrum = |every: f64| open(every) * field_bytes(layouts[0]) + 8.0 * nodes * (dimension + SPECTRUM_FIELDS);
    let grids: f64 = case.requests.grids.iter().map(|request| grids::observer_bytes(case, request, step)).sum();
    frames * frame_bytes(case, layouts)
        + f64::from(with_frames) * shown * nodes
        + case.requests.spectrum_interval.map_or(0.0, spectrum)
        + grids
}

/// About how many numbers the energy, the probes and the spectra come to, in so many steps.
pub fn table_values(case: &Case, steps: usize) -> f64 {
    let (requests, end) = (&case.requests, case.timing.end);
    let rows = requests.probe_interval.map_or(steps + 1, |every| schedule::count(every, end));
    let columns = requests.probes.len() * requests.probe_columns(case.domain.dimension()).len();
    let shells = Spectrum::most_shells(&case.domain.inner);
    let spectra = requests.spectrum_interval.map_or(0, |every| schedule::count(every, end));
    // As a table, a spectrum has three short cells a shell.
    2.5 * shells * spectra as f64 + rows as f64 * columns as f64 + 4.0 * steps as f64
}

/// The most memory of a run that takes `bytes` besides the case's images, beams and point loads. Each rank has them whole.
pub fn with_inputs(case: &Case, bytes: f64) -> f64 {
    (bytes + case.input_bytes.held as f64).max(BASE_BYTES + case.input_bytes.peak as f64)
}

/// The memory that each rank may take, besides the inputs that it has read.
pub(crate) struct Room<'a> {
    comm: &'a Comm,
    case: &'a Case,
    bytes: f64,
}

impl<'a> Room<'a> {
    pub fn of(comm: &'a Comm, case: &'a Case) -> Self {
        let (held, ranks) = (case.input_bytes.held as f64, comm.ranks_on_machine());
        Self {
            comm,
            case,
            bytes: available_to(ranks, held + CODE_BYTES).map_or(f64::INFINITY, |all| all / ranks as f64 - held),
        }
    }

    /// Refuses a run of so many `nodes` that needs `about` more `bytes`.
    pub fn check(&self, nodes: usize, about: &str, bytes: f64) -> Result<()> {
        let Self { comm, case, .. } = self;
        let held = case.input_bytes.held as f64;
        let refusal = || {
            let [bytes, available] =
                [bytes, self.bytes].map(|size| match (size + held) * comm.ranks_on_machine() as f64 {
                    all @ 1e12.. => format!("{} TB", number(all / 1e12)),
                    all => quantity(all, "B"),
                });
            let grids = if case.requests.grids.is_empty() { "" } else { " and the `grids`" };
            let inputs =
                if held > BASE_BYTES { format!(", {} of input files", quantity(held, "B")) } else { String::new() };
            let (here, more) = if comm.size() > 1 { (" on one machine", "more machines, ") } else { ("", "") };
            let nodes = count(nodes);
            let cause = format!(
                "{nodes} nodes{inputs}{grids} need {about} {bytes} of memory{here}, but {available} is available"
            );
            let remedy = format!("use {more}fewer elements, or `Slip` walls as mirror planes to model a part");
            Error::input(cause, remedy).at(&case.domain_place)
        };
        comm.all_ok(if bytes > self.bytes { Err(refusal()) } else { Ok(()) })
    }
}
