//! `output.grids`: regular lines, planes and volumes on which the motion is recorded.

use super::grid_contents::GridContents;
use super::intervals::{check_has_time, default_interval, read_interval};
use crate::read::extent::describe_extent;
use crate::read::ultrasound::scan::{Scan, Setting};
use crate::schema::outputs as schema;
use crate::syntax::formula::Dimension;
use crate::syntax::{Entries, Node, Scope, Value};
use base::error::Result;
use base::readable::{AXES, count, quantity};
use base::sem::map::Map;
use base::sem::map::bounds;
use base::sem::{Point, indices};
use engine::elasticity::{Domain, Sign};
use std::sync::Arc;

const MOST_GRIDS: usize = 100;
const MOST_ALONG_AXIS: usize = 1_000_000;
const MOST_POINTS: usize = 1_000_000_000;
const MOST_TIMES: usize = 1_000_000;
const LONGEST_NAME: usize = 100;
/// The points along each axis that stand for a whole grid.
const SOME_POINTS: usize = 15;

/// One entry of `grids`.
pub struct GridRequest {
    pub name: String,
    /// The coordinates along x, y and z. They are physical, unless the grid has a `map`.
    pub axes: [Vec<f64>; 3],
    /// The domain's map, if the grid lies in the coordinates of its box. Its vectors then have the box's directions.
    pub map: Option<Arc<dyn Map>>,
    pub interval: f64,
    pub contents: GridContents,
    pub scan: Option<Scan>,
}

/// Whether a name is safe as the stem of a file in the run's folder.
pub fn is_grid_name(name: &str) -> bool {
    name.len() <= LONGEST_NAME
        && name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c))
}

/// The stem of a grid's files. Windows keeps some names for devices, whatever follows a dot, so those get a `_` in front.
pub fn grid_stem(name: &str) -> String {
    let word = name.split('.').next().unwrap_or_default().trim_end().to_lowercase();
    let is_port = |port: &str| word.strip_prefix(port).is_some_and(|rest| rest.parse().is_ok_and(char::is_numeric));
    let is_device = ["con", "prn", "aux", "nul"].contains(&word.as_str()) || is_port("com") || is_port("lpt");
    format!("{}{name}", if is_device { "_" } else { "" })
}

impl GridRequest {
    /// The name of its file with this ending.
    pub fn file(&self, ending: &str) -> String {
        grid_stem(&self.name) + ending
    }

    pub fn shape(&self) -> [usize; 3] {
        self.axes.each_ref().map(Vec::len)
    }

    pub fn points(&self) -> usize {
        self.shape().iter().product()
    }

    /// The names of the arrays over time, of which a scanner's tracked displacement is the last.
    pub fn series_names(&self) -> impl Iterator<Item = &str> {
        self.contents.series.iter().map(|series| series.0.as_str()).chain(self.scan.as_ref().map(|scan| scan.array))
    }

    pub fn series_count(&self) -> usize {
        self.series_names().count()
    }

    /// The lines and the depths of the IQ frames, if they are kept.
    pub fn iq_shape(&self) -> Option<[usize; 2]> {
        self.scan.as_ref().filter(|scan| scan.keeps_iq).map(|scan| [self.axes[0].len(), scan.iq_depths()])
    }

    /// The numbers that are recorded at one time: each series, and then the real and imaginary part of each IQ sample.
    pub fn record_len(&self) -> usize {
        self.series_count() * self.points() + self.iq_shape().map_or(0, |[lines, depths]| 2 * lines * depths)
    }

    /// The physical position of a point.
    pub fn position(&self, index: [usize; 3]) -> Point {
        let coordinates = std::array::from_fn(|a| self.axes[a][index[a]]);
        self.map.as_ref().map_or(coordinates, |map| map.position(coordinates))
    }

    /// The physical positions of some points, which are spread from edge to edge.
    pub fn some_positions(&self) -> impl Iterator<Item = Point> {
        let (shape, trials) = (self.shape(), self.shape().map(|len| len.min(SOME_POINTS)));
        let spread = move |trial: [usize; 3]| [0, 1, 2].map(|a| trial[a] * (shape[a] - 1) / (trials[a] - 1).max(1));
        indices(trials).map(move |trial| self.position(spread(trial)))
    }

    /// The least and the greatest physical coordinates.
    pub fn extent(&self) -> [Point; 2] {
        bounds(self.some_positions())
    }

    /// A place that is known along some physical axes, in the grid's own coordinates.
    pub(crate) fn coordinates_of(&self, place: [Option<f64>; 3], domain: &Domain) -> [Option<f64>; 3] {
        if self.map.is_none() {
            return place;
        }
        let middle = self.position(self.shape().map(|len| len / 2));
        let reference = domain.locate([0, 1, 2].map(|a| place[a].unwrap_or(middle[a])));
        [0, 1, 2].map(|a| place[a].and(reference).map(|reference| reference[a]))
    }

    pub(crate) fn read_all(
        scope: &Scope,
        entries: &Entries<Node<schema::Grid>>,
        domain: &Domain,
        end: Option<f64>,
        setting: Setting,
    ) -> Result<Vec<Self>> {
        let (document, mut grids) = (scope.document, Vec::<Self>::new());
        for (name, key, node) in document.named(entries)? {
            if !is_grid_name(&name) {
                let remedy = format!(
                    "use up to {LONGEST_NAME} letters, digits, `-`, `_` and `.`, and start with a letter or a digit"
                );
                return Err(document.refuse(key, format!("{name:?} cannot name a file in the run's folder"), remedy));
            } else if let Some(twin) = grids.iter().find(|grid| grid.name.to_lowercase() == name.to_lowercase()) {
                let cause = format!("`{name}` and `{}` would share their files on some systems", twin.name);
                return Err(document.refuse(key, cause, "rename one"));
            } else if grids.len() == MOST_GRIDS {
                return Err(document.refuse(key, format!("there are more than {MOST_GRIDS} grids"), "use fewer"));
            }
            let mut grid = Self::read(scope, name, node, domain, end)?;
            let scanner = document.read(node)?.scanner;
            grid.scan = scanner.map(|node| Scan::read(scope, node, domain, &grid.axes, setting)).transpose()?;
            grids.push(grid);
        }
        Ok(grids)
    }

    fn read(scope: &Scope, name: String, node: Node<schema::Grid>, domain: &Domain, end: Option<f64>) -> Result<Self> {
        let (document, keys) = (scope.document, scope.document.read(node)?);
        check_has_time(scope, end, "harmonic", keys.harmonic)?;
        check_has_time(scope, end, "velocity", keys.velocity.then_some(node))?;
        let is_in_box = keys.coordinates == Some(schema::Coordinates::Box) || domain.map.is_none();
        let extent = || {
            let of_box = || base::readable::extent(domain.inner.axes().iter().map(|axis| [axis.start(), axis.end()]));
            let (whole, extent) =
                if is_in_box && domain.map.is_some() { ("box", of_box()) } else { ("domain", describe_extent(domain)) };
            format!("the {whole} has {extent}: check the signs and the units")
        };
        let mut axes = [const { Vec::new() }; 3];
        for (a, value) in [keys.x, keys.y, keys.z].into_iter().enumerate() {
            axes[a] = value.map_or(Ok(vec![0.0]), |value| read_axis(scope, value, AXES[a]))?;
            let place = value.unwrap_or(node.cast());
            let Some(axis) = domain.inner.axes().get(a) else {
                if axes[a] != [0.0] {
                    let cause = format!("grid `{name}` has a z coordinate, but the domain has no z axis");
                    return Err(document.refuse(place, cause, "remove it: in 2D, y is the axial direction"));
                }
                continue;
            };
            if let Some(&outside) = axes[a].iter().rfind(|&&x| is_in_box && !axis.contains(x)) {
                let cause = format!("grid `{name}` leaves the domain at {} = {}", AXES[a], quantity(outside, "m"));
                return Err(document.refuse(place, cause, extent()));
            }
        }
        let grid = Self {
            name,
            axes,
            map: domain.map.clone().filter(|_| is_in_box),
            interval: read_interval(scope, keys.every, end, MOST_TIMES)?.unwrap_or(default_interval(end)),
            contents: GridContents::read(scope, &keys, end)?,
            scan: None,
        };
        if grid.map.is_some()
            && (keys.scanner.is_some() || !grid.contents.tensor_channels(domain.dimension()).is_empty())
        {
            let cause =
                format!("grid `{}` lies in the box's coordinates, and so has no scanner, strain or stress", grid.name);
            return Err(document.refuse(node, cause, "record those on another grid, without `coordinates`"));
        }
        if grid.points() > MOST_POINTS {
            let cause = format!("grid `{}` has {} points", grid.name, count(grid.points()));
            return Err(document.refuse(node, cause, format!("use longer steps, for at most {}", count(MOST_POINTS))));
        }
        // A rectangle seldom fits a curved domain, so there it only has to meet it.
        if !is_in_box && !grid.some_positions().any(|position| domain.locate(position).is_some()) {
            let cause = format!("all or nearly all of grid `{}` is outside the domain", grid.name);
            return Err(document.refuse(node, cause, extent()));
        }
        Ok(grid)
    }
}

/// One coordinate, or `from`, `from + step` and so on up to `to`.
fn read_axis(scope: &Scope, value: Value, key: &str) -> Result<Vec<f64>> {
    let document = scope.document;
    if !matches!(document.read(value)?.0, ron::Value::Map(_) | ron::Value::Seq(_) | ron::Value::Unit) {
        return Ok(vec![scope.number(value, key, Dimension::Length, Sign::Any)?]);
    }
    let range: schema::Range = document.read(value.cast())?;
    let from = scope.optional(range.from, "from", Dimension::Length, Sign::Any)?.unwrap_or(0.0);
    let to = scope.number(range.to, "to", Dimension::Length, Sign::Any)?;
    let step = scope.number(range.step, "step", Dimension::Length, Sign::Positive)?;
    let [from_text, to_text, step_text] = [from, to, step].map(|length| quantity(length, "m"));
    let steps = ((to - from) / step + 1e-9).floor();
    if steps < 0.0 {
        return Err(document.refuse(value, format!("`{key}` runs back from {from_text} to {to_text}"), "swap the two"));
    } else if steps < 1.0 && to > from {
        let cause = format!("a step of {step_text} does not fit between {from_text} and {to_text}");
        return Err(document.refuse(range.step, cause, "check its unit: a plain number is in metres"));
    } else if steps >= MOST_ALONG_AXIS as f64 {
        let cause = format!("a step of {step_text} makes more than {} points along {key}", count(MOST_ALONG_AXIS));
        return Err(document.refuse(range.step, cause, "use a longer one"));
    }
    Ok((0..=steps as usize).map(|i| (from + i as f64 * step).min(to)).collect())
}
