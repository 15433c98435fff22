//! `mesh.png`: the elements over the tissue's shear speed, with the loads and the probes.

use super::plane_picture::is_depth;
use super::raster::Raster;
use base::error::{Error, Result};
use base::readable::{AXES, prefix, quantity};
use base::sem::{Point, indices};
use case::Case;
use formats::plot::{Colours, Figure, Heatmap, Mark, Panel};
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

const NAME: &str = "mesh.png";
const FACES: [u8; 3] = [255; 3];
const LOADS: [u8; 3] = [235, 40, 30];
const PROBES: [u8; 3] = [255, 170, 0];
/// The points of a line that a map may bend.
const LINE_POINTS: usize = 96;
/// More probes than this have no names.
const MOST_NAMED: usize = 12;
/// The colours end at this multiple of the greatest speed, so that white lines show on all tissue.
const HEADROOM: f64 = 1.35;

/// Draws the mesh into a folder, and returns the path. A 3D case shows two planes of its box, through the first load.
pub(crate) fn draw_mesh(folder: &Path, case: &Case) -> Result<PathBuf> {
    let (domain, loads) = (&case.domain, case.load_boxes());
    let middle = domain.inner.per_axis(0.0, |axis| (axis.start() + axis.end()) / 2.0);
    let through = loads.first().map_or(middle, |load| load.0);
    let planes = if domain.dimension() == 2 { &[[0, 1, 2]][..] } else { &[[0, 2, 1], [0, 1, 2]] };
    let (panels, aspects): (Vec<_>, Vec<f64>) = planes.iter().map(|&axes| panel(case, axes, through, &loads)).unzip();
    let (width, height) = Heatmap::panel_size(aspects.into_iter().fold(0.0, f64::max));
    let scale = if domain.dimension() == 2 { 1.8 } else { 1.4 };
    let elements = Vec::from_iter(domain.inner.axes().iter().map(|axis| axis.elements().to_string())).join(" × ");
    let figure = Figure {
        title: format!("{}: {elements} elements; loads in red, probes in orange", case.name()),
        columns: panels.len(),
        panel_size: (
            ((scale * f64::from(width)) as u32).max(760 / panels.len() as u32),
            (scale * f64::from(height)) as u32,
        ),
        panels,
    };
    std::fs::create_dir_all(folder).map_err(|cause| Error::creating(folder, cause))?;
    figure.save(&folder.join(NAME)).map(|()| folder.join(NAME))
}

/// The slowest wave's speed at a physical position: 0 in a fluid, and infinite in a held region.
fn shear_speed(case: &Case, point: Point) -> Option<f64> {
    let (medium, number) = (&case.medium, case.medium.number_at(point).ok()?);
    if medium.is_held(number) {
        return Some(f64::INFINITY);
    }
    let terms = medium.material(number).coefficients_at(point)?;
    let modulus = terms.storage_modulus(TAU * medium.frequency) + terms.anisotropy(case.domain.dimension())[0];
    Some((modulus / medium.material(number).density.at(point, 0.0)).sqrt())
}

/// One plane of the box, and its height over its width.
fn panel(case: &Case, axes: [usize; 3], through: Point, loads: &[(Point, [Point; 2])]) -> (Panel, f64) {
    let (domain, [across, up, normal]) = (&case.domain, axes);
    let edges = [across, up].map(|a| domain.inner.axes()[a].edges());
    let position = |u: f64, v: f64| {
        let mut reference = through;
        (reference[across], reference[up]) = (u, v);
        domain.position(reference)
    };
    // A map may turn the plane, so the physical axis along which it is thinnest is left out.
    let points = indices([edges[0].len(), edges[1].len(), 1]).map(|[i, j, _]| position(edges[0][i], edges[1][j]));
    let [low, high] = base::sem::map::bounds(points);
    let hidden = (0..3).fold(normal, |best, a| if high[a] - low[a] < high[best] - low[best] { a } else { best });
    let shown = [[1, 2], [0, 2], [0, 1]][hidden];
    let raster = Raster::new(domain, axes, shown, through[normal]);
    let speed = |point: &Option<Point>| point.and_then(|point| shear_speed(case, point)).unwrap_or(f64::NAN);
    let mut values = raster.positions(domain, axes, through[normal]).map(speed);
    let fastest = values.iter().copied().filter(|speed| speed.is_finite()).fold(0.0, f64::max);

    let [width, height] = raster.ranges.map(|[from, to]| to - from);
    let (length_prefix, unit) = prefix(width.max(height));
    let place = |u: f64, v: f64| (position(u, v)[shown[0]] / unit, position(u, v)[shown[1]] / unit);
    let line = |from: [f64; 2], to: [f64; 2]| {
        let count = if domain.map.is_some() { LINE_POINTS } else { 1 };
        let at = move |i: usize, a: usize| from[a] + (to[a] - from[a]) * i as f64 / count as f64;
        Vec::from_iter((0..=count).map(|i| place(at(i, 0), at(i, 1))))
    };
    let [first, last] = [edges.map(|edges| edges[0]), edges.map(|edges| edges[edges.len() - 1])];
    let faces = edges[0].iter().map(|&u| line([u, first[1]], [u, last[1]]));
    let faces = faces.chain(edges[1].iter().map(|&v| line([first[0], v], [last[0], v])));
    let mut marks = Vec::from_iter(faces.map(|points| Mark::Line { points, colour: FACES, width: 1 }));
    for (_, [low, high]) in loads {
        let corners = [(low, low), (high, low), (high, high), (low, high), (low, low)].map(|(u, v)| [u[across], v[up]]);
        let points = corners.windows(2).flat_map(|pair| line(pair[0], pair[1])).collect();
        marks.push(Mark::Line { points, colour: LOADS, width: 3 });
    }
    let probes = &case.requests.probes;
    marks.extend(probes.iter().map(|probe| Mark::Dot {
        point: place(probe.reference[across], probe.reference[up]),
        colour: PROBES,
        label: if probes.len() <= MOST_NAMED { probe.name.clone() } else { String::new() },
    }));

    let range = |i: usize| {
        (format!("{} ({length_prefix}m)", AXES[shown[i]]), raster.ranges[i][0] / unit, raster.ranges[i][1] / unit)
    };
    let mut y = range(1);
    if is_depth(case, shown[1]) {
        values.invert_axis(ndarray::Axis(0));
        y = (y.0, y.2, y.1);
    }
    let whose = if domain.map.is_some() { "the box's " } else { "" };
    let plane = format!(" at {whose}{} = {}", AXES[normal], quantity(through[normal], "m"));
    let title = format!("shear speed in m/s{}", if domain.dimension() == 3 { plane.as_str() } else { "" });
    let map = Heatmap { title, x: range(0), y, values, colours: Colours::UpTo(HEADROOM * fastest), to_scale: true };
    (Panel::Marked(map, marks), height / width)
}
