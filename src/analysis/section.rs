//! Where a push's wave is followed: the plane through the push, a slab of depths and a lateral window.

use super::estimate::Estimate;
use super::options::{DEFAULT_THICKNESS, Options};
use super::recording::{Recording, nearest, spacing};
use super::statistics::peak;
use ndarray::{Array2, ArrayView1, ArrayView3, ArrayView4, Axis, s};
use std::ops::Range;

/// The default window, as shares of the distance from the push to the grid's far edge.
const WINDOW: [f64; 2] = [0.2, 0.7];

/// The axial displacement around a push.
pub(super) struct Section<'a> {
    pub recording: &'a Recording,
    pub lateral: usize,
    /// Indexed [lateral, depth, t].
    pub plane: ArrayView3<'a, f64>,
    /// The mean over the slab, indexed [lateral, t].
    pub traces: Array2<f64>,
    /// The slab's middle, as an index, and the distance between its first and last rows.
    pub row: usize,
    pub thickness: f64,
    /// The push's lateral position, and the sign of its displacement.
    pub push: f64,
    pub polarity: f64,
    pub window: [f64; 2],
    /// Whether the wave spreads as a cylinder.
    pub spreads: bool,
}

impl<'a> Section<'a> {
    pub fn new(recording: &'a Recording, options: &Options) -> Estimate<Self> {
        let (lateral, axial) = (recording.lateral(), recording.axial);
        let (positions, depths) = (&recording.axes[lateral], &recording.axes[axial]);
        let motion = recording.motion[axial].as_ref().ok_or("the recording has no axial displacement")?;
        if positions.len() == 1 {
            return Err("the grid has a single lateral position".into());
        }
        let motion = motion.view().permuted_axes([3 - lateral - axial, lateral, axial, 3]);
        let ([layer, i, k], polarity) = match recording.push {
            Some([position, depth]) => {
                let (i, k) = (nearest(positions, position), nearest(depths, depth));
                ([0, i, k], motion.slice(s![0, i, k, ..]).sum().signum())
            }
            None => find_push(motion)?,
        };

        // A grid that starts beside the push sees it at its edge, and the push is then taken to be at 0.
        let (first, last) = (positions[0], positions[positions.len() - 1]);
        let is_beside = (i == 0 && first > 0.0) || (i + 1 == positions.len() && last < 0.0);
        let push = if is_beside { 0.0 } else { positions[i] };
        let is_rightwards = match (options.from, options.to) {
            (Some(from), Some(to)) => from + to >= 2.0 * push,
            (Some(edge), None) | (None, Some(edge)) if edge != push => edge > push,
            _ => last - push >= 0.9 * (push - first),
        };
        let (start, far) = (positions[i], if is_rightwards { last } else { first });
        let [near, far] = WINDOW.map(|share| start + share * (far - start));
        let window = match (options.from, options.to) {
            (Some(from), None) if from >= near.max(far) - 0.2 * (far - near).abs() => [from, last],
            (None, Some(to)) if to <= near.min(far) + 0.2 * (far - near).abs() => [first.max(push.min(to)), to],
            (from, to) => [from.unwrap_or(near.min(far)), to.unwrap_or(near.max(far))],
        };

        let row = options.depth.map_or(k, |depth| nearest(depths, depth));
        let rows = slab(depths, row, options.thickness.unwrap_or(DEFAULT_THICKNESS));
        let plane = motion.index_axis_move(Axis(0), layer);
        let traces = mean_traces(plane, rows.clone());
        Ok(Self {
            recording,
            lateral,
            plane,
            traces,
            row,
            thickness: depths[rows.end - 1] - depths[rows.start],
            push,
            polarity,
            window,
            spreads: axial == 2 && !options.plane_wave,
        })
    }

    pub fn positions(&self) -> &'a [f64] {
        &self.recording.axes[self.lateral]
    }

    pub fn depths(&self) -> &'a [f64] {
        &self.recording.axes[self.recording.axial]
    }

    /// The distance of a lateral position from the push.
    pub fn distance(&self, i: usize) -> f64 {
        (self.positions()[i] - self.push).abs()
    }

    pub fn middle_distance(&self) -> f64 {
        let columns = self.columns();
        columns.iter().map(|&i| self.distance(i)).sum::<f64>() / columns.len() as f64
    }

    /// The mean traces of the upper and the lower half of a slab of the default thickness, and the depth between them.
    pub fn halves(&self) -> Option<([Array2<f64>; 2], f64)> {
        let rows = slab(self.depths(), self.row, DEFAULT_THICKNESS.max(2.0 * spacing(self.depths())));
        let count = Some(rows.len() / 2).filter(|&count| count > 0)?;
        let (upper, lower) = (rows.start, rows.end - count);
        let traces = [upper, lower].map(|first| mean_traces(self.plane, first..first + count));
        Some((traces, self.depths()[lower] - self.depths()[upper]))
    }

    /// The lateral positions in the window that have data, from the nearest to the push on.
    pub fn columns(&self) -> Vec<usize> {
        let slack = 0.01 * spacing(self.positions());
        let is_inside = |&i: &usize| (self.window[0] - slack..=self.window[1] + slack).contains(&self.positions()[i]);
        let mut columns: Vec<_> =
            (0..self.positions().len()).filter(is_inside).filter(|&i| self.traces[(i, 0)].is_finite()).collect();
        columns.sort_by(|&a, &b| self.distance(a).total_cmp(&self.distance(b)));
        columns
    }
}

/// Where the tissue first moves by half as much as it ever does, and the sign of that motion.
fn find_push(motion: ArrayView4<f64>) -> Estimate<([usize; 3], f64)> {
    let largest = peak(motion);
    let frame = motion.axis_iter(Axis(3)).find(|frame| largest > 0.0 && peak(frame) >= 0.5 * largest);
    let frame = frame.ok_or("nothing moves along the axial direction")?;
    let strongest = peak(frame);
    let ((layer, i, k), &value) =
        frame.indexed_iter().find(|(_, value)| value.abs() == strongest).ok_or("nothing moves")?;
    let frame = frame.index_axis(Axis(0), layer);
    Ok(([layer, centre(frame.column(k), i), centre(frame.row(i), k)], value.signum()))
}

/// The rows within half a `thickness` of the `middle` one.
fn slab(depths: &[f64], middle: usize, thickness: f64) -> Range<usize> {
    let half = ((0.5 * thickness / spacing(depths) + 1e-3) as usize).min(depths.len());
    middle.saturating_sub(half)..(middle + half + 1).min(depths.len())
}

/// The mean of the `rows` of a plane that have data, indexed [lateral, t].
fn mean_traces(plane: ArrayView3<f64>, rows: Range<usize>) -> Array2<f64> {
    let mut traces = Array2::zeros((plane.dim().0, plane.dim().2));
    for (mut mean, column) in traces.rows_mut().into_iter().zip(plane.outer_iter()) {
        let known: Vec<_> = rows.clone().map(|k| column.row(k)).filter(|trace| trace.sum().is_finite()).collect();
        known.iter().for_each(|trace| mean += trace);
        mean /= known.len() as f64;
    }
    traces
}

/// The middle of the hump around `top`, which noise moves less than its top. Half a hump has it at the edge.
fn centre(profile: ArrayView1<f64>, top: usize) -> usize {
    let (last, height) = (profile.len() - 1, |i: usize| profile[i] / profile[top]);
    let low = (0..=top).rev().take_while(|&i| height(i) >= 0.7).last().unwrap_or(top);
    let high = (top..=last).take_while(|&i| height(i) >= 0.7).last().unwrap_or(top);
    match (low == 0 && height(0) >= 0.9, high == last && height(last) >= 0.9) {
        (true, false) => 0,
        (false, true) => last,
        _ => (low + high) / 2,
    }
}
