//! `snapshots.png`: the largest component of the displacement on one plane, at six times, with the regions' outlines.

use crate::case::Case;
use crate::comm::Comm;
use crate::elasticity::Model;
use crate::error::Result;
use crate::formats::plot::{Colours, Figure, Heatmap, Panel};
use crate::observe::sampler::Sampler;
use crate::observe::schedule::{Schedule, Weights};
use crate::readable::{prefix, quantity};
use crate::run::store::checkpoint::Archive;
use crate::run::writers::raster::Raster;
use crate::sem::Axis;
use crate::stepping::Stepper;
use ndarray::Array3;
use rayon::prelude::*;
use std::path::Path;

const COUNT: usize = 6;
const NAMES: [&str; 3] = ["x", "y", "z"];

/// Records a plane of the box. A slice is indexed [component, vertical, horizontal], at [`Raster::coordinates`].
pub(crate) struct Snapshots<'a> {
    case: &'a Case,
    /// The horizontal, the vertical and the normal axis.
    axes: [usize; 3],
    /// Where the plane cuts the normal axis.
    level: f64,
    sampler: Sampler,
    shape: [usize; 3],
    schedule: Schedule<Array3<f64>>,
    slices: Vec<(f64, Array3<f64>)>,
}

impl<'a> Snapshots<'a> {
    /// In 3D the plane is the lateral–axial one, unless the box is flat the other way. It passes
    /// through the first source, or else the first probe.
    pub fn new(case: &'a Case, model: &Model) -> Self {
        let domain = &case.domain;
        let length = domain.inner.per_axis(0.0, Axis::length);
        let axes = match length {
            [x, y, z] if z < y / 2.0 && z <= x => [0, 1, 2],
            [x, y, _] if x < y / 2.0 => [1, 2, 0],
            _ => [0, 2, 1],
        };
        let middle = domain.inner.per_axis(0.0, |axis| (axis.start() + axis.end()) / 2.0);
        let through = case.focus().and_then(|focus| domain.locate(focus)).or(case
            .requests
            .probes
            .first()
            .map(|probe| probe.reference));
        let schedule = Schedule::new(case.timing.end / COUNT as f64, case.timing.end, false).after_start();
        let level = through.unwrap_or(middle)[axes[2]];
        let coordinates =
            std::array::from_fn(
                |a| if a == axes[2] { vec![level] } else { Raster::coordinates(&domain.inner.axes()[a]) },
            );
        let (sampler, shape) = (
            Sampler::of_box(model, &coordinates),
            [domain.dimension(), coordinates[axes[1]].len(), coordinates[axes[0]].len()],
        );
        Self { case, axes, level, sampler, shape, schedule, slices: Vec::new() }
    }

    pub fn observe(&mut self, comm: &Comm, stepper: &Stepper) {
        let add = |slice: &mut Array3<f64>, weights: Weights| {
            let levels = weights.displacement.into_iter().zip([&stepper.previous, &stepper.current]);
            for (weight, field) in levels.filter(|level| level.0 != 0.0) {
                let mut sample = vec![0.0; slice.len()];
                self.sampler.sample(comm, &stepper.model.layout, field, &mut sample);
                slice.iter_mut().zip(sample).for_each(|(sum, value)| *sum += weight * value);
            }
        };
        self.schedule.observe(stepper, || Array3::zeros(self.shape), add);
        self.slices.extend(std::iter::from_fn(|| self.schedule.finished(stepper)));
    }

    /// Saves or loads the slices, open and whole.
    pub fn exchange(&mut self, archive: &mut Archive) -> Result<()> {
        let new = || Array3::zeros(self.shape);
        let values = |archive: &mut Archive, slice: &mut Array3<f64>| {
            archive.numbers(slice.as_slice_mut().expect("a slice is contiguous"))
        };
        self.schedule.exchange(archive, new, values)?;
        let mut whole = self.slices.len();
        archive.scalars([], [&mut whole])?;
        self.slices.resize_with(whole, || (0.0, new()));
        self.slices
            .iter_mut()
            .try_for_each(|(time, slice)| archive.scalars([time], []).and_then(|()| values(archive, slice)))
    }

    /// Forgets the slices, and spreads new ones from `now` to the end.
    pub fn restart(&mut self, now: f64) {
        self.schedule =
            Schedule::starting_at(now, (self.case.timing.end - now) / COUNT as f64, COUNT + 1).after_start();
        self.slices.clear();
    }

    pub fn draw(&self, folder: &Path) -> Result<()> {
        if self.slices.is_empty() {
            return Ok(());
        }
        let (domain, [across, up, normal]) = (&self.case.domain, self.axes);
        let peak = |c: usize| {
            self.slices
                .iter()
                .flat_map(|(_, slice)| slice.index_axis(ndarray::Axis(0), c))
                .fold(0.0, |peak, value| value.abs().max(peak))
        };
        let component = (0..domain.dimension()).max_by(|&a, &b| peak(a).total_cmp(&peak(b))).unwrap_or(0);
        let raster = Raster::new(domain, self.axes, self.level);
        let outlines = raster.outlines(self.case, self.axes, self.level);
        let [width, height] = raster.ranges.map(|[from, to]| to - from);
        let ((length_prefix, length_unit), (value_prefix, value_unit)) =
            (prefix(width.max(height)), prefix(peak(component)));
        let range = |a: usize, [from, to]: [f64; 2]| {
            (format!("{} ({length_prefix}m)", NAMES[a]), from / length_unit, to / length_unit)
        };
        let panel = |(time, slice): &(f64, Array3<f64>)| {
            let (mut values, mut y) =
                (raster.paint(slice.index_axis(ndarray::Axis(0), component)) / value_unit, range(up, raster.ranges[1]));
            outlines.iter().for_each(|&pixel| values[pixel] = f64::INFINITY);
            // Depth runs downwards, as in an ultrasound image.
            if up == 2 {
                values.invert_axis(ndarray::Axis(0));
                y = (y.0, y.2, y.1);
            }
            let title = format!("t = {}", quantity(*time, "s"));
            Panel::Heatmap(Heatmap {
                title,
                x: range(across, raster.ranges[0]),
                y,
                values,
                colours: Colours::Diverging,
                to_scale: true,
            })
        };
        let whose = if domain.map.is_some() { "the box's " } else { "" };
        let plane = if domain.dimension() == 3 {
            format!(" at {whose}{} = {}", NAMES[normal], quantity(self.level, "m"))
        } else {
            String::new()
        };
        let figure = Figure {
            title: format!("{}: u{} in {value_prefix}m{plane}", self.case.name(), NAMES[component]),
            columns: if height > 0.4 * width { 3 } else { 2 },
            panel_size: Heatmap::panel_size(height / width),
            panels: self.slices.par_iter().map(panel).collect(),
        };
        figure.save(&folder.join("snapshots.png"))
    }
}
