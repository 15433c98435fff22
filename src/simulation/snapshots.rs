//! `snapshots.png`: the largest component of the displacement on one plane, at six times, with the regions' outlines.

use super::checkpoint::Archive;
use super::schedule::Schedule;
use crate::case::Case;
use crate::elasticity::Domain;
use crate::error::Result;
use crate::formats::plot::{Colours, Figure, Heatmap, Panel};
use crate::readable::{prefix, quantity};
use crate::sem::{Axis, Point};
use crate::stepping::Stepper;
use ndarray::{Array2, Array3, ArrayView2};
use rayon::prelude::*;
use std::path::Path;

const COUNT: usize = 6;
const NAMES: [&str; 3] = ["x", "y", "z"];

/// Records a plane of the box. A slice is indexed [component, vertical node, horizontal node].
pub(super) struct Snapshots<'a> {
    case: &'a Case,
    /// The horizontal, the vertical and the normal axis.
    axes: [usize; 3],
    /// Where the plane cuts the normal axis.
    level: f64,
    schedule: Schedule<Array3<f64>>,
    slices: Vec<(f64, Array3<f64>)>,
}

impl<'a> Snapshots<'a> {
    /// In 3D the plane is the lateral–axial one, unless the box is flat the other way. It passes
    /// through the first source, or else the first probe.
    pub fn new(case: &'a Case) -> Self {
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
        Self { case, axes, level: through.unwrap_or(middle)[axes[2]], schedule, slices: Vec::new() }
    }

    pub fn observe(&mut self, stepper: &Stepper) {
        let (layout, domain, [across, up, normal]) = (&stepper.model.layout, &self.case.domain, self.axes);
        let new = || Array3::zeros((layout.components, domain.inner.shape()[up], domain.inner.shape()[across]));
        self.schedule.observe(stepper, new, |slice, weights| {
            if weights.displacement == [0.0; 2] {
                return;
            }
            let (inner, positions) = (domain.inner_nodes(), layout.positions());
            for (layer, weight) in
                domain.grid.axes().get(normal).map_or(vec![(0, 1.0)], |axis| axis.basis_at(self.level))
            {
                let [before, now] = weights.displacement.map(|level| level * weight);
                for ((c, v, u), value) in slice.indexed_iter_mut() {
                    let mut node = [layer; 3];
                    (node[across], node[up]) = (inner[across].start + u, inner[up].start + v);
                    let index = layout.line_of(node) * layout.line_len + c * layout.row_len + positions[node[0]];
                    *value += before * stepper.previous[index] + now * stepper.current[index];
                }
            }
        });
        self.slices.extend(std::iter::from_fn(|| self.schedule.finished(stepper)));
    }

    /// Saves or loads the slices, open and whole.
    pub fn exchange(&mut self, archive: &mut Archive) -> Result<()> {
        let (domain, [across, up, _]) = (&self.case.domain, self.axes);
        let new = || Array3::zeros((domain.dimension(), domain.inner.shape()[up], domain.inner.shape()[across]));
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

/// Takes a slice to pixels: by its polynomials to a regular lattice of the box, then through the map.
struct Raster {
    /// The physical extent of the picture's two axes.
    ranges: [[f64; 2]; 2],
    bases: [Vec<Vec<(usize, f64)>>; 2],
    /// On a mapped domain, the lattice point that each pixel shows.
    sources: Option<Array2<Option<(usize, usize)>>>,
}

impl Raster {
    const SIDE: usize = 400;

    fn new(domain: &Domain, [across, up, normal]: [usize; 3], level: f64) -> Self {
        let axes = [across, up].map(|a| &domain.inner.axes()[a]);
        let bases = axes.map(|axis| (0..Self::SIDE).map(|i| axis.basis_at(Self::lattice(axis, i))).collect());
        let mut raster = Self { ranges: axes.map(|axis| [axis.start(), axis.end()]), bases, sources: None };
        if domain.map.is_none() {
            return raster;
        }
        let nodes = axes.map(Axis::nodes);
        let points = Array2::from_shape_fn((nodes[1].len(), nodes[0].len()), |(v, u)| {
            let mut reference: Point = [0.0; 3];
            (reference[across], reference[up], reference[normal]) = (nodes[0][u], nodes[1][v], level);
            domain.position(reference)
        });
        let places = [across, up].map(|a| raster.paint(points.map(|point| point[a]).view()));
        raster.ranges = places
            .each_ref()
            .map(|place| [place.fold(f64::MAX, |a, &b| a.min(b)), place.fold(f64::MIN, |a, &b| a.max(b))]);
        let mut sources = Array2::from_elem((Self::SIDE, Self::SIDE), None);
        for (v, u) in ndarray::indices((Self::SIDE - 1, Self::SIDE - 1)) {
            let [columns, rows] = [0, 1].map(|a| {
                let [from, to] = raster.ranges[a];
                let pixel = |corner| {
                    (((places[a][corner] - from) / (to - from) * (Self::SIDE - 1) as f64).round() as usize)
                        .min(Self::SIDE - 1)
                };
                let corners = [(v, u), (v + 1, u), (v, u + 1), (v + 1, u + 1)].map(pixel);
                corners.into_iter().fold(usize::MAX, usize::min)..=corners.into_iter().fold(0, usize::max)
            });
            rows.for_each(|row| columns.clone().for_each(|column| sources[(row, column)] = Some((v, u))));
        }
        Self { sources: Some(sources), ..raster }
    }

    /// The pixels whose material is not that of the next pixel along either axis.
    fn outlines(&self, case: &Case, [across, up, normal]: [usize; 3], level: f64) -> Vec<(usize, usize)> {
        if case.medium.regions.is_empty() {
            return Vec::new();
        }
        let material = |pixel: (usize, usize)| {
            let (v, u) = self.sources.as_ref().map_or(Some(pixel), |sources| sources[pixel])?;
            let mut reference: Point = [0.0; 3];
            let axes = case.domain.inner.axes();
            (reference[across], reference[up], reference[normal]) =
                (Self::lattice(&axes[across], u), Self::lattice(&axes[up], v), level);
            case.medium.number_at(case.domain.position(case.domain.nearest_inner(reference, 1e-6))).ok()
        };
        let materials = Array2::from_shape_fn((Self::SIDE, Self::SIDE), material);
        let differs = |here, there| matches!((materials[here], materials[there]), (Some(a), Some(b)) if a != b);
        let pixels = ndarray::indices((Self::SIDE - 1, Self::SIDE - 1)).into_iter();
        pixels.filter(|&(v, u)| differs((v, u), (v + 1, u)) || differs((v, u), (v, u + 1))).collect()
    }

    fn lattice(axis: &Axis, i: usize) -> f64 {
        axis.start() + axis.length() * i as f64 / (Self::SIDE - 1) as f64
    }

    fn paint(&self, slice: ArrayView2<f64>) -> Array2<f64> {
        let wide = Array2::from_shape_fn((slice.nrows(), Self::SIDE), |(v, i)| {
            self.bases[0][i].iter().map(|&(u, weight)| weight * slice[(v, u)]).sum()
        });
        let mut lattice = Array2::zeros((Self::SIDE, Self::SIDE));
        for (mut row, basis) in lattice.rows_mut().into_iter().zip(&self.bases[1]) {
            basis.iter().for_each(|&(v, weight)| row.scaled_add(weight, &wide.row(v)));
        }
        match &self.sources {
            Some(sources) => sources.map(|source| source.map_or(f64::NAN, |source| lattice[source])),
            None => lattice,
        }
    }
}
