//! The displacement on one plane of the box at six times, for a picture.
//!
//! They are spread over the run or, if that ends once it is steady, over its last period.

use crate::observe::archive::Archive;
use crate::observe::space::sampler::GridSampler;
use crate::observe::time::levels::{Levels, TimeLevel};
use crate::observe::time::schedule::{Schedule, Weights};
use base::comm::Comm;
use base::error::Result;
use base::sem::Axis;
use case::Case;
use engine::elasticity::Model;
use ndarray::Array3;

const COUNT: usize = 6;
/// The most values along a side of a snapshot.
pub const SIDE: usize = 400;

/// Records a plane of the box. A snapshot is indexed [component, vertical, horizontal], at [`coordinates`].
pub struct SnapshotObserver<'a> {
    case: &'a Case,
    /// The horizontal, the vertical and the normal axis.
    pub axes: [usize; 3],
    /// Where the plane cuts the normal axis.
    pub level: f64,
    sampler: GridSampler,
    shape: [usize; 3],
    schedule: Schedule<Array3<f64>>,
    /// Each whole one, with its time.
    pub snapshots: Vec<(f64, Array3<f64>)>,
}

impl<'a> SnapshotObserver<'a> {
    /// In 3D the plane is the lateral–axial one, unless the box is flat the other way. It passes
    /// through the first source, or else the first probe.
    pub(in crate::observe) fn new(case: &'a Case, model: &Model) -> Self {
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
        let schedule =
            Schedule::new(last_period(case).unwrap_or(case.timing.end) / COUNT as f64, case.timing.end, false)
                .after_start();
        let level = through.unwrap_or(middle)[axes[2]];
        let points =
            std::array::from_fn(|a| if a == axes[2] { vec![level] } else { coordinates(&domain.inner.axes()[a]) });
        let (sampler, shape) =
            (GridSampler::of_box(model, &points), [domain.dimension(), points[axes[1]].len(), points[axes[0]].len()]);
        Self { case, axes, level, sampler, shape, schedule, snapshots: Vec::new() }
    }

    pub(in crate::observe) fn observe(&mut self, comm: &Comm, levels: &Levels) {
        let add = |snapshot: &mut Array3<f64>, weights: Weights| {
            let terms = weights.displacement.into_iter().zip([TimeLevel::Previous, TimeLevel::Current]);
            for (weight, level) in terms.filter(|term| term.0 != 0.0) {
                let mut sample = vec![0.0; snapshot.len()];
                levels.sample(comm, level, &self.sampler, &mut sample);
                snapshot.iter_mut().zip(sample).for_each(|(sum, value)| *sum += weight * value);
            }
        };
        self.schedule.observe(levels, || Array3::zeros(self.shape), add);
        self.snapshots.extend(std::iter::from_fn(|| self.schedule.finished(levels)));
        self.snapshots.drain(..self.snapshots.len().saturating_sub(COUNT));
    }

    /// Saves or loads the snapshots, open and whole.
    pub(in crate::observe) fn exchange<A: Archive>(&mut self, archive: &mut A) -> Result<()> {
        let new = || Array3::zeros(self.shape);
        let values = |archive: &mut A, snapshot: &mut Array3<f64>| {
            archive.numbers(snapshot.as_slice_mut().expect("a snapshot is contiguous"))
        };
        self.schedule.exchange(archive, new, values)?;
        let mut whole = self.snapshots.len();
        archive.scalars([], [&mut whole])?;
        self.snapshots.resize_with(whole, || (0.0, new()));
        self.snapshots
            .iter_mut()
            .try_for_each(|(time, snapshot)| archive.scalars([time], []).and_then(|()| values(archive, snapshot)))
    }

    /// Forgets the snapshots, and spreads new ones from `now` to the end.
    pub(in crate::observe) fn restart(&mut self, now: f64) {
        if last_period(self.case).is_some() {
            return;
        }
        self.schedule =
            Schedule::starting_at(now, (self.case.timing.end - now) / COUNT as f64, COUNT + 1).after_start();
        self.snapshots.clear();
    }
}

/// The longest period of the grids' amplitudes, if the run ends once they are steady.
fn last_period(case: &Case) -> Option<f64> {
    let frequencies = case.requests.grids.iter().flat_map(|grid| &grid.contents.frequencies);
    case.timing.steady.as_ref().and(frequencies.map(|frequency| 1.0 / frequency).reduce(f64::max))
}

/// Where a snapshot has its values: at the nodes or, if they are more, at the lattice. So it is never a large field.
pub fn coordinates(axis: &Axis) -> Vec<f64> {
    match axis.node_count() > SIDE {
        true => (0..SIDE).map(|i| lattice(axis, i)).collect(),
        false => axis.nodes(),
    }
}

/// The `i`-th of [`SIDE`] equally spaced coordinates.
pub fn lattice(axis: &Axis, i: usize) -> f64 {
    axis.start() + axis.length() * i as f64 / (SIDE - 1) as f64
}
