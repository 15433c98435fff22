//! `probes.csv` and `probes.png`.

use crate::case::Case;
use crate::comm::Comm;
use crate::error::Result;
use crate::formats::plot::{Chart, Figure, Panel, Scale, Series, Stroke};
use crate::observe::nodal::PointReader;
use crate::observe::schedule::{self, Schedule};
use crate::readable::prefix;
use crate::run::store::checkpoint::Archive;
use crate::run::writers::table::Table;
use crate::sem::Point;
use crate::stepping::Stepper;
use std::path::Path;

/// The picture shows this many probes, and thins a trace to this many points.
const MOST_DRAWN: usize = 10;
const MOST_POINTS: usize = 20_000;

/// One probe's values at one time.
#[derive(Clone, Copy, Default)]
struct Reading {
    displacement: Point,
    velocity: Point,
    pressure: f64,
}

/// Records the probes.
pub(crate) struct Probes<'a> {
    case: &'a Case,
    /// For the displacement and for the pressure.
    readers: Vec<[PointReader; 2]>,
    schedule: Schedule<Vec<Reading>>,
    file: Table,
    rows: usize,
    /// Every `thinning`-th row's time and displacements.
    thinning: usize,
    traces: Vec<(f64, Vec<Point>)>,
}

impl<'a> Probes<'a> {
    pub fn create(folder: &Path, case: &'a Case, stepper: &Stepper) -> Result<Self> {
        let (model, requests, dimension) = (&stepper.model, &case.requests, case.domain.dimension());
        let mut columns = [&["ux", "uy", "uz"][..dimension], &["p"]].concat();
        columns.extend(["vx", "vy", "vz"].iter().take(if requests.probe_velocity { dimension } else { 0 }));
        let names =
            requests.probes.iter().flat_map(|probe| columns.iter().map(|column| format!("{}.{column}", probe.name)));
        let header: Vec<_> = ["t".to_owned()].into_iter().chain(names).collect();
        let pressure_grid = model.domain.grid.with_order(model.pressure_layout.order);
        let readers = |at: Point| {
            [
                PointReader::new(&model.domain.grid, &model.layout, at),
                PointReader::new(&pressure_grid, &model.pressure_layout, at),
            ]
        };
        let every = requests.probe_interval.unwrap_or(stepper.step);
        Ok(Self {
            case,
            readers: requests.probes.iter().map(|probe| readers(probe.reference)).collect(),
            schedule: Schedule::new(every, case.timing.end, case.starts_at_rest()),
            file: Table::extend(model.ranks(), &folder.join(crate::run::store::inventory::PROBES), &header)?,
            rows: 0,
            thinning: schedule::count(every, case.timing.end).div_ceil(MOST_POINTS),
            traces: Vec::new(),
        })
    }

    pub fn observe(&mut self, comm: &Comm, stepper: &Stepper) -> Result<()> {
        let (model, readers) = (&stepper.model, &self.readers);
        let read = |[displacement, pressure]: &[PointReader; 2]| {
            let [previous, current] =
                [&stepper.previous, &stepper.current].map(|field| displacement.read(&model.layout, field));
            [previous, current, pressure.read(&model.pressure_layout, &stepper.potential)]
        };
        let read_all = || {
            let mut values: Vec<_> = readers.iter().map(read).collect();
            comm.sum_to_root(values.as_flattened_mut().as_flattened_mut());
            values
        };
        let mut values = None;
        self.schedule.observe(
            stepper,
            || vec![Reading::default(); readers.len()],
            |readings, weights| {
                let values: &Vec<_> = values.get_or_insert_with(read_all);
                for (reading, [previous, current, [potential, ..]]) in readings.iter_mut().zip(values) {
                    for c in 0..3 {
                        reading.displacement[c] +=
                            weights.displacement[0] * previous[c] + weights.displacement[1] * current[c];
                        reading.velocity[c] += weights.velocity[0] * previous[c] + weights.velocity[1] * current[c];
                    }
                    reading.pressure += weights.pressure * potential;
                }
            },
        );
        let dimension = model.layout.dimension;
        let velocities = if self.case.requests.probe_velocity { dimension } else { 0 };
        while let Some((time, readings)) = self.schedule.finished(stepper) {
            let mut row = vec![time];
            for reading in &readings {
                row.extend(
                    reading.displacement[..dimension]
                        .iter()
                        .chain([&reading.pressure])
                        .chain(&reading.velocity[..velocities]),
                );
            }
            self.file.row(&row)?;
            if self.rows.is_multiple_of(self.thinning) {
                self.traces
                    .push((time, readings.iter().take(MOST_DRAWN).map(|reading| reading.displacement).collect()));
            }
            self.rows += 1;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        self.file.flush()
    }

    /// Saves or loads the open rows, and the picture's traces.
    pub fn exchange(&mut self, archive: &mut Archive) -> Result<()> {
        let probes = self.readers.len();
        let new = || vec![Reading::default(); probes];
        self.schedule.exchange(archive, new, |archive, readings| {
            readings.iter_mut().try_for_each(
                |Reading { displacement: [ux, uy, uz], velocity: [vx, vy, vz], pressure }| {
                    archive.scalars([ux, uy, uz, vx, vy, vz, pressure], [])
                },
            )
        })?;
        let mut traces = self.traces.len();
        archive.scalars([], [&mut self.rows, &mut traces])?;
        self.traces.resize(traces, (0.0, vec![[0.0; 3]; probes.min(MOST_DRAWN)]));
        self.traces.iter_mut().try_for_each(|(time, points)| {
            archive.scalars([time], [])?;
            archive.numbers(points.as_flattened_mut())
        })
    }

    /// Draws a panel for each component that moves.
    pub fn draw(&self, folder: &Path) -> Result<()> {
        if self.traces.is_empty() {
            return Ok(());
        }
        let probes = &self.case.requests.probes;
        let peaks = [0, 1, 2].map(|c| {
            self.traces.iter().flat_map(|(_, points)| points).fold(0.0, |peak, point| point[c].abs().max(peak))
        });
        let peak = peaks.into_iter().fold(0.0, f64::max);
        let ((time_prefix, time_unit), (length_prefix, length_unit)) = (prefix(self.case.timing.end), prefix(peak));
        let panel = |c: usize| {
            let series = |(number, probe): (usize, &crate::case::Probe)| Series {
                name: probe.name.clone(),
                points: self
                    .traces
                    .iter()
                    .map(|(time, points)| (time / time_unit, points[number][c] / length_unit))
                    .collect(),
                stroke: Stroke::Line,
                colour: number,
            };
            Panel::Chart(Chart {
                title: String::new(),
                x: Scale::linear(format!("time ({time_prefix}s)")),
                y: Scale::linear(format!("{} ({length_prefix}m)", ["ux", "uy", "uz"][c])),
                series: probes.iter().take(MOST_DRAWN).enumerate().map(series).collect(),
            })
        };
        let mut components: Vec<_> = (0..self.case.domain.dimension()).filter(|&c| peaks[c] >= 1e-6 * peak).collect();
        components.sort_by(|&a, &b| peaks[b].total_cmp(&peaks[a]));
        let which = if probes.len() > MOST_DRAWN {
            format!("the first {MOST_DRAWN} of {}", probes.len())
        } else {
            "the".into()
        };
        let title = format!("{}: displacement at {which} probes", self.case.name());
        Figure { title, columns: 1, panel_size: (900, 300), panels: components.into_iter().map(panel).collect() }
            .save(&folder.join("probes.png"))
    }
}
