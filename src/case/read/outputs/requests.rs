//! `output`: what a case asks to have recorded, and when.

use super::grids::GridRequest;
use super::intervals::{check_has_time, default_interval, read_interval};
use super::tensors::tensor_arrays;
use crate::read::extent::describe_extent;
use crate::read::ultrasound::scan::Setting;
use crate::schema::outputs::{self as schema, FrameField};
use crate::syntax::formula::Dimension;
use crate::syntax::{Components, Entries, Node, Scope};
use base::error::Result;
use base::readable;
use base::sem::Point;
use base::sem::spectrum::Spectrum;
use engine::elasticity::{Domain, Sign};

const MOST_FRAMES: usize = 100_000;
const MOST_PROBES: usize = 10_000;
const MOST_ROWS: usize = 100_000_000;

/// A named point.
pub struct Probe {
    pub name: String,
    pub position: Point,
    /// The point of the box that maps to it.
    pub reference: Point,
}

/// The outputs of a case.
pub struct Requests {
    pub frame_interval: f64,
    pub frame_fields: Vec<FrameField>,
    pub probes: Vec<Probe>,
    /// `None` for every step.
    pub probe_interval: Option<f64>,
    pub probe_velocity: bool,
    /// The name and the channel of each entry of the strain and the stress that the probes have.
    pub probe_tensors: Vec<(String, usize)>,
    pub spectrum_interval: Option<f64>,
    pub grids: Vec<GridRequest>,
    /// Whether amplitudes are Fourier sums over the last period alone, with no earlier period and no fit of the loads'
    /// other frequencies. A run must go on so if its checkpoint holds only such sums.
    pub has_plain_harmonic_sums: bool,
    /// Whether the snapshots' plane is chosen by the box alone, whatever a map makes of it, as in some checkpoints.
    pub has_box_snapshots: bool,
    /// Whether the case has `checkpoint`, and its `every`, in wall time.
    pub checkpoint: Option<Option<f64>>,
    pub has_movie: bool,
}

impl Requests {
    /// The intervals whose defaults depend on `end`: those of the frames, the spectrum and each grid.
    pub fn intervals(&self) -> Vec<f64> {
        let grids = self.grids.iter().map(|grid| grid.interval);
        [self.frame_interval].into_iter().chain(self.spectrum_interval).chain(grids).collect()
    }

    /// The names of one probe's values, in the order of `probes.csv`.
    pub fn probe_columns(&self, dimension: usize) -> Vec<&str> {
        let velocities = &["vx", "vy", "vz"][..if self.probe_velocity { dimension } else { 0 }];
        let tensors = Vec::from_iter(self.probe_tensors.iter().map(|(name, _)| name.as_str()));
        [&["ux", "uy", "uz"][..dimension], &["p"], velocities, &tensors].concat()
    }

    /// Replaces the [`Self::intervals`].
    pub fn set_intervals(&mut self, intervals: &[f64]) {
        let grids = self.grids.iter_mut().map(|grid| &mut grid.interval);
        let own = [&mut self.frame_interval].into_iter().chain(&mut self.spectrum_interval).chain(grids);
        own.zip(intervals).for_each(|(own, interval)| *own = *interval);
    }

    /// The run ends at `end`. A static case has none.
    pub fn read(
        scope: &Scope,
        node: Option<Node<schema::Output>>,
        domain: &Domain,
        end: Option<f64>,
        setting: Setting,
    ) -> Result<Self> {
        let document = scope.document;
        let output = node.map_or(Ok(schema::Output::default()), |node| document.read(node))?;
        let frames = output.frames.map_or(Ok(schema::Frames::default()), |node| document.read(node))?;
        let probes = output.probes.map(|node| document.read(node)).transpose()?;
        let wall_time = |node: Node<schema::Periodic>| {
            scope.optional(document.read(node)?.every, "every", Dimension::Time, Sign::Positive)
        };
        let (is_static, probe_velocity) = (end.is_none(), probes.as_ref().is_some_and(|probes| probes.velocity));
        let mut fields = vec![FrameField::Displacement, FrameField::Pressure];
        fields.extend([FrameField::Strain, FrameField::Stress].into_iter().filter(|_| is_static));
        let frame_fields = distinct(frames.fields.unwrap_or(fields));
        check_has_time(scope, end, "spectrum", output.spectrum)?;
        check_has_time(scope, end, "movie", node.filter(|_| output.movie))?;
        check_has_time(scope, end, "checkpoint", output.checkpoint)?;
        check_has_time(scope, end, "velocity", output.probes.filter(|_| probe_velocity))?;
        check_has_time(scope, end, "Velocity", output.frames.filter(|_| frame_fields.contains(&FrameField::Velocity)))?;
        let tensors = probes.as_ref().map(|probes| [probes.strain, probes.stress].map(|key| key.unwrap_or(is_static)));
        Ok(Self {
            frame_interval: read_interval(scope, frames.every, end, MOST_FRAMES)?.unwrap_or(default_interval(end)),
            frame_fields,
            checkpoint: output.checkpoint.map(wall_time).transpose()?,
            grids: GridRequest::read_all(scope, &output.grids, domain, end, setting)?,
            has_plain_harmonic_sums: false,
            has_box_snapshots: false,
            has_movie: output.movie,
            spectrum_interval: output.spectrum.map(|node| read_spectrum(scope, node, domain, end)).transpose()?,
            probe_interval: read_interval(scope, probes.as_ref().and_then(|probes| probes.every), end, MOST_ROWS)?,
            probe_velocity,
            probe_tensors: tensor_arrays(scope.dimension, tensors.unwrap_or_default()),
            probes: probes.map_or(Ok(Vec::new()), |probes| read_probes(scope, &probes.at, domain))?,
        })
    }
}

/// Each field once, in the order given.
fn distinct(fields: Vec<FrameField>) -> Vec<FrameField> {
    let mut distinct = Vec::new();
    for field in fields {
        if !distinct.contains(&field) {
            distinct.push(field);
        }
    }
    distinct
}

/// The interval of the spectra.
fn read_spectrum(scope: &Scope, node: Node<schema::Periodic>, domain: &Domain, end: Option<f64>) -> Result<f64> {
    const MOST_SHELLS: f64 = 1e7;
    if Spectrum::most_shells(&domain.inner) > MOST_SHELLS {
        let cause = "the domain is so slender that its spectrum would have over ten million wave numbers";
        return Err(scope.document.refuse(node, cause, "check the units of the axes, or remove `spectrum`"));
    } else if domain.map.is_some() {
        let cause = "a mapped domain has no exact Fourier coefficients";
        return Err(scope.document.refuse(node, cause, "remove `spectrum`, or the map"));
    } else if domain.is_axial {
        let cause = "the Fourier coefficients of a section are not those of its body of revolution";
        return Err(scope.document.refuse(node, cause, "remove `spectrum`, or model the body in 3D"));
    }
    Ok(read_interval(scope, scope.document.read(node)?.every, end, MOST_FRAMES)?.unwrap_or(default_interval(end)))
}

fn read_probes(scope: &Scope, entries: &Entries<Node<Components>>, domain: &Domain) -> Result<Vec<Probe>> {
    let document = scope.document;
    if let Some(&(extra, _)) = entries.0.get(MOST_PROBES) {
        let cause = format!("there are more than {} probes", readable::count(MOST_PROBES));
        return Err(document.refuse(extra, cause, "use fewer, and `grids`"));
    }
    let read_probe = |(name, key, point): (String, _, _)| {
        if name.trim().is_empty()
            || name.contains(char::is_control)
            || name.trim_start().starts_with(['=', '+', '-', '@'])
        {
            let remedy = "start the probe's name with a letter or a digit, and keep it on one line";
            return Err(document.refuse(key, format!("{name:?} would not stay text in a spreadsheet"), remedy));
        }
        let position = scope.point(point, &name, Dimension::Length)?;
        let Some(reference) = domain.locate(position) else {
            let cause =
                format!("probe `{name}` at {} is outside the domain", readable::point(&position[..domain.dimension()]));
            let remedy = format!("the domain has {}: check the signs and the units", describe_extent(domain));
            return Err(document.refuse(point, cause, remedy));
        };
        Ok(Probe { name, position, reference })
    };
    document.named(entries)?.into_iter().map(read_probe).collect()
}
