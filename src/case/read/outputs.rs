//! `output`: what a case asks to have recorded, and when.

use super::extent::describe_extent;
use super::grids::GridRequest;
use super::intervals::{DEFAULT_INTERVALS, read_interval};
use crate::case::schema::outputs::{self as schema, FrameField};
use crate::case::syntax::formula::Dimension;
use crate::case::syntax::{Node, Scope};
use crate::elasticity::{Domain, Sign};
use crate::error::Result;
use crate::readable;
use crate::sem::Point;

const MOST_FRAMES: usize = 100_000;
const MOST_PROBES: usize = 10_000;
const MOST_ROWS: usize = 100_000_000;

/// A named point.
pub(crate) struct Probe {
    pub name: String,
    pub position: Point,
    /// The point of the box that maps to it.
    pub reference: Point,
}

/// The outputs of a case.
pub(crate) struct Requests {
    pub frame_interval: f64,
    pub frame_fields: Vec<FrameField>,
    pub probes: Vec<Probe>,
    /// `None` for every step.
    pub probe_interval: Option<f64>,
    pub probe_velocity: bool,
    pub spectrum_interval: Option<f64>,
    pub grids: Vec<GridRequest>,
    /// Whether the case has `checkpoint`, and its `every`, in wall time.
    pub checkpoint: Option<Option<f64>>,
}

impl Requests {
    /// The intervals whose defaults depend on `end`: those of the frames, the spectrum and each grid.
    pub fn intervals(&self) -> Vec<f64> {
        let grids = self.grids.iter().map(|grid| grid.interval);
        [self.frame_interval].into_iter().chain(self.spectrum_interval).chain(grids).collect()
    }

    /// Replaces the [`Self::intervals`].
    pub fn set_intervals(&mut self, intervals: &[f64]) {
        let grids = self.grids.iter_mut().map(|grid| &mut grid.interval);
        let own = [&mut self.frame_interval].into_iter().chain(&mut self.spectrum_interval).chain(grids);
        own.zip(intervals).for_each(|(own, interval)| *own = *interval);
    }

    pub(crate) fn read(scope: &Scope, node: Option<Node<schema::Output>>, domain: &Domain, end: f64) -> Result<Self> {
        let document = scope.document;
        let output = node.map_or(Ok(schema::Output::default()), |node| document.read(node))?;
        let interval = |value, most| read_interval(scope, value, end, most);
        let frames = output.frames.map_or(Ok(schema::Frames::default()), |node| document.read(node))?;
        let wall_time = |node: Node<schema::Periodic>| {
            scope.optional(document.read(node)?.every, "every", Dimension::Time, Sign::Positive)
        };
        let mut requests = Self {
            frame_interval: interval(frames.every, MOST_FRAMES)?.unwrap_or(end / DEFAULT_INTERVALS),
            frame_fields: Vec::new(),
            probes: Vec::new(),
            probe_interval: None,
            probe_velocity: false,
            spectrum_interval: None,
            checkpoint: output.checkpoint.map(wall_time).transpose()?,
            grids: GridRequest::read_all(scope, &output.grids, domain, end)?,
        };
        for field in frames.fields.unwrap_or(vec![FrameField::Displacement, FrameField::Pressure]) {
            if !requests.frame_fields.contains(&field) {
                requests.frame_fields.push(field);
            }
        }
        if let Some(node) = output.spectrum {
            if domain.map.is_some() {
                return Err(document.refuse(
                    node,
                    "a mapped domain has no exact Fourier coefficients",
                    "remove `spectrum`, or the map",
                ));
            }
            requests.spectrum_interval =
                Some(interval(document.read(node)?.every, MOST_FRAMES)?.unwrap_or(end / DEFAULT_INTERVALS));
        }
        let Some(probes) = output.probes.map(|node| document.read(node)).transpose()? else { return Ok(requests) };
        (requests.probe_interval, requests.probe_velocity) = (interval(probes.every, MOST_ROWS)?, probes.velocity);
        if let Some((extra, _)) = probes.at.0.get(MOST_PROBES) {
            return Err(document.refuse(
                *extra,
                format!("there are more than {} probes", readable::count(MOST_PROBES)),
                "use fewer, and `grids`",
            ));
        }
        for (name, key, point) in document.named(&probes.at)? {
            if name.trim().is_empty()
                || name.contains(char::is_control)
                || name.trim_start().starts_with(['=', '+', '-', '@'])
            {
                let cause = format!("{name:?} would not stay text in a spreadsheet");
                return Err(document.refuse(
                    key,
                    cause,
                    "start the probe's name with a letter or a digit, and keep it on one line",
                ));
            }
            let position = scope.point(point, &name, Dimension::Length)?;
            let Some(reference) = domain.locate(position) else {
                let cause = format!(
                    "probe `{name}` at {} is outside the domain",
                    readable::point(&position[..domain.dimension()])
                );
                return Err(document.refuse(
                    point,
                    cause,
                    format!("the domain has {}: check the signs and the units", describe_extent(domain)),
                ));
            };
            requests.probes.push(Probe { name, position, reference });
        }
        Ok(requests)
    }
}
