//! `snapshots.png`: the displacement along the push on one plane, at six times, with the regions' outlines.

use super::raster::{Raster, outlines};
use crate::run::store::names;
use base::error::Result;
use base::readable::{AXES, prefix, quantity};
use base::sem::peak;
use case::Case;
use engine::elasticity::Wall;
use formats::plot::{Colours, Figure, Heatmap, Panel};
use ndarray::{Array2, Array3};
use rayon::prelude::*;
use runtime::observe::snapshots::SnapshotObserver;
use std::path::Path;

pub(super) fn draw(folder: &Path, case: &Case, observer: &SnapshotObserver) -> Result<()> {
    if observer.snapshots.is_empty() {
        return Ok(());
    }
    let (domain, [across, up], normal) = (&case.domain, observer.shown, observer.axes[2]);
    let peak_of =
        |c: usize| peak(observer.snapshots.iter().flat_map(|(_, snapshot)| snapshot.index_axis(ndarray::Axis(0), c)));
    // Of the components that the loads push, or else of all, the largest.
    let pushed = case.pushed_axes();
    let rank = |c: usize| (pushed[c] && peak_of(c) > 0.0, peak_of(c));
    let component = (1..domain.dimension()).fold(0, |best, c| if rank(c) > rank(best) { c } else { best });
    let raster = Raster::new(domain, observer.axes, observer.shown, observer.level);
    let materials = raster.materials(case, observer.axes, observer.level);
    let outlines = outlines(&materials);
    let is_fluid = materials.map(|number| number.is_some_and(|number| case.medium.material(number).is_fluid()));
    let has_fluid = is_fluid.iter().any(|&is_fluid| is_fluid);
    let is_held = |number: &Option<usize>| number.is_some_and(|number| case.medium.is_held(number));
    let held = Vec::from_iter(materials.indexed_iter().filter(|(_, number)| is_held(number)).map(|(pixel, _)| pixel));
    let [width, height] = raster.ranges.map(|[from, to]| to - from);
    let ((length_prefix, length_unit), (value_prefix, value_unit)) =
        (prefix(width.max(height)), prefix(peak_of(component)));
    let range = |a: usize, [from, to]: [f64; 2]| {
        (format!("{} ({length_prefix}m)", AXES[a]), from / length_unit, to / length_unit)
    };
    let panel = |(time, snapshot): &(f64, Array3<f64>)| {
        let scaled = &snapshot.index_axis(ndarray::Axis(0), component) / value_unit;
        let (mut values, mut y) = (raster.paint(scaled.view()), range(up, raster.ranges[1]));
        held.iter().for_each(|&pixel| values[pixel] = f64::NAN);
        if has_fluid {
            limit_to_solid(&mut values, &is_fluid);
        }
        outlines.iter().for_each(|&pixel| values[pixel] = f64::INFINITY);
        if is_depth(case, up) {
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
        format!(" at {whose}{} = {}", AXES[normal], quantity(observer.level, "m"))
    } else {
        String::new()
    };
    let figure = Figure {
        title: format!("{}: u{} in {value_prefix}m{plane}", case.name(), AXES[component]),
        columns: if height > 0.4 * width { 3 } else { 2 },
        panel_size: Heatmap::panel_size(height / width),
        panels: observer.snapshots.par_iter().map(panel).collect(),
    };
    figure.save(&folder.join(names::SNAPSHOTS))
}

/// Lets the solid set the colours. A push leaves a steady flow in a fluid, which would soon outgrow any wave.
fn limit_to_solid(values: &mut Array2<f64>, is_fluid: &Array2<bool>) {
    let solid = values.iter().zip(is_fluid).filter(|(_, is_fluid)| !**is_fluid);
    let limit = peak(solid.map(|(value, _)| value));
    if limit > 0.0 {
        values.mapv_inplace(|value| value.clamp(-limit, limit));
    }
}

/// Whether an axis is an ultrasound image's depth, which runs downwards: z, or in 2D a y along which a focused beam
/// or a body of revolution's load pushes. A y that ends at 0 or at the only free surface is a height, and so is a map's.
fn is_depth(case: &Case, axis: usize) -> bool {
    let domain = &case.domain;
    if domain.dimension() == 3 {
        return axis == 2;
    }
    let is_height =
        domain.inner.axes()[1].end() <= 0.0 || domain.walls[1].map(|wall| wall == Wall::Free) == [false, true];
    axis == 1
        && domain.map.is_none()
        && (case.focus().is_some() || domain.is_axial)
        && case.pushed_axes() == [false, true, false]
        && !is_height
}
