//! The group speed by time of flight: a straight-line fit of the arrival times against the distance from the push.

use super::arrival::Picker;
use super::radon;
use super::section::Section;
use crate::analysis::estimate::{Estimate, Note};
use crate::analysis::recording::spacing;
use crate::analysis::statistics::{Line, median, quantile};
use base::error::Control;
use base::readable::{AXES, quantity};
use base::sem::peak;

const LEAST_TIMES: usize = 12;
const LEAST_POSITIONS: usize = 6;
/// A motion below this share of the push's is no wave.
const FAINTEST: f64 = 1e-4;
const LEAST_EXPLAINED: f64 = 0.9;
/// A wave at the angle θ to the lateral axis seems faster by 1 / cos θ. These angles, in degrees, add 5% and 22% to ρc².
const NOTED_ANGLE: f64 = 13.0;
const LARGEST_ANGLE: f64 = 25.0;
/// The share by which the near field raises the speed of a push's wave, and of a piston's.
const DIFFRACTION: [f64; 2] = [0.015, 0.03];
/// The standard errors that cover 95%. Those of arrival times leave out the noise that neighbours share; the Radon sum's do not.
const COVERAGE: f64 = 3.0;
const RADON_COVERAGE: f64 = 2.5;
/// Arrival times that leave more than this share of the speed open are noisy.
const NOISY: f64 = 0.02;

/// The fit.
pub(crate) struct Group<'a> {
    pub picker: Picker<'a>,
    /// Time against distance.
    pub line: Line,
    /// The first and the last lateral position on the line.
    pub columns: [usize; 2],
    pub speed: f64,
    /// It holds the noise, half the difference between the window's two halves, and the known biases.
    pub uncertainty: f64,
    /// The half width of the 95% interval that the noise alone leaves.
    noise: f64,
    pub method: &'static str,
    /// The angle between the wave's path and the section's axis, in degrees.
    angle: f64,
}

impl Group<'_> {
    pub fn obliquity_note(&self) -> Option<Note> {
        let excess = 100.0 * (1.0 / self.angle.to_radians().cos() - 1.0);
        let text =
            format!("the wave crosses the window at {:.0}°, so its speeds may read {excess:.0}% high", self.angle);
        (self.angle > NOTED_ANGLE).then(|| text.into())
    }
}

/// From the arrival times or, if noise hides those, from the Radon sum.
pub(crate) fn fit<'a>(section: &Section<'a>) -> Estimate<Group<'a>> {
    let (times, columns, window) = (&section.recording.times, section.columns(), describe(section));
    if times.len() < LEAST_TIMES {
        return Err(format!("too few samples: the file has {} times, and {LEAST_TIMES} are needed", times.len()).into());
    } else if columns.len() < LEAST_POSITIONS {
        let count = columns.len();
        return Err(format!("too few samples: {count} positions lie {window}, and {LEAST_POSITIONS} are needed").into());
    }
    section.check_side()?;
    let traces = Vec::from_iter(columns.iter().map(|&i| section.traces.row(i)));
    let picker = Picker::new(times, &traces, section.polarity);
    let picked = of_arrivals(section, picker.clone());
    let is_sharp = picked.as_ref().is_ok_and(|group| group.noise <= NOISY * group.speed);
    let Some(line) = (picker.is_smoothing() && !is_sharp).then(|| radon::fit(section, &picker)).flatten() else {
        return picked;
    };
    let angle = angle_of_path(section, &picker, line.slope)?;
    let (speed, noise) = (1.0 / line.slope, RADON_COVERAGE * line.error / line.slope.powi(2));
    let (columns, uncertainty) = ([columns[0], columns[columns.len() - 1]], noise.hypot(bias(section, angle) * speed));
    Ok(Group { picker, line, columns, speed, uncertainty, noise, angle, method: "Radon sum" })
}

fn describe(section: &Section) -> String {
    format!("from {} to {}", quantity(section.window[0], "m"), quantity(section.window[1], "m"))
}

/// The share by which a speed may read high, since the wave diffracts in depth and crosses the window at an `angle`.
fn bias(section: &Section, angle: f64) -> f64 {
    DIFFRACTION[usize::from(section.is_piston())] + 1.0 / angle.to_radians().cos() - 1.0
}

fn of_arrivals<'a>(section: &Section<'a>, picker: Picker<'a>) -> Estimate<Group<'a>> {
    let (times, columns, window) = (&section.recording.times, section.columns(), describe(section));
    let traces: Vec<_> = columns.iter().map(|&i| section.traces.row(i)).collect();
    let faintest = FAINTEST * peak(section.plane);
    let arrival = |(&i, &trace)| Some((i, picker.pick(trace).filter(|_| peak(trace) > faintest)?.time));
    let mut arrivals: Vec<(usize, f64)> = columns.iter().zip(&traces).filter_map(arrival).collect();
    let found = arrivals.len();
    if found < LEAST_POSITIONS {
        return Err(format!("no wave passes {window} within the record, above the noise").into());
    }

    // A line of medians, which stray arrivals cannot move, finds those arrivals.
    let point = |&(i, time): &(usize, f64)| (section.distance(i), time);
    let points: Vec<_> = arrivals.iter().map(point).collect();
    let slope = median(points.iter().zip(&points[found / 3..]).map(|(a, b)| (b.1 - a.1) / (b.0 - a.0))).unwrap_or(0.0);
    let intercept = median(points.iter().map(|(distance, time)| time - slope * distance)).unwrap_or(0.0);
    let miss = |(distance, time): (f64, f64)| (time - intercept - slope * distance).abs();
    let tolerance = (6.0 * median(points.iter().copied().map(miss)).unwrap_or(0.0)).max(spacing(times));
    arrivals.retain(|arrival| miss(point(arrival)) <= tolerance);

    let points: Vec<_> = arrivals.iter().map(point).collect();
    let line = Line::through(&points);
    let is_straight = points.len() >= LEAST_POSITIONS && line.explained >= LEAST_EXPLAINED;
    let angle = angle_of_path(section, &picker, line.slope)?;
    if is_straight && line.slope < 0.0 {
        let push = quantity(section.push, "m");
        let reason = format!(
            "the wave crosses the window {window} towards the push, at {push}, so it is an echo or another source's: \
             choose a window nearer to the push"
        );
        return Err(Note::controlled_by(&[Control::Window], reason));
    } else if !is_straight {
        let reason = format!(
            "no wave travels {window}: the arrival times do not rise along a line; a guided wave needs the option `plate`, and a \
             steady vibration needs its frequency"
        );
        return Err(Note::controlled_by(&[Control::Frequency], reason));
    } else if line.slope * (points[points.len() - 1].0 - points[0].0) < 3.0 * spacing(times) {
        return Err(format!("too few samples: the motion crosses {window} in less than 3 of them").into());
    }
    let (near, far) = points.split_at(points.len() / 2);
    let bend = 0.5 * (Line::through(near).slope - Line::through(far).slope);
    Ok(Group {
        picker,
        line,
        columns: [arrivals[0].0, arrivals[arrivals.len() - 1].0],
        speed: 1.0 / line.slope,
        uncertainty: (COVERAGE * line.error).hypot(bend).hypot(bias(section, angle) * line.slope) / line.slope.powi(2),
        noise: COVERAGE * line.error / line.slope.powi(2),
        method: "arrival times",
        angle,
    })
}

/// The angle in degrees between the section's axis and the path of a wave with this slowness along it, if that is small.
fn angle_of_path(section: &Section, picker: &Picker, slowness: f64) -> Estimate<f64> {
    let window = describe(section);
    let downwards = slowness_across(section, picker).unwrap_or(0.0);
    let angle = downwards.abs().atan2(slowness.abs()).to_degrees();
    if angle > LARGEST_ANGLE && section.is_piston() {
        let reason = format!(
            "the wave crosses the window {window} at {angle:.0}° to {}, and would seem too fast: record on the piston's \
             axis, or follow a push's wave sideways",
            AXES[section.along]
        );
        return Err(Note::controlled_by(&[Control::Along], reason));
    } else if angle > LARGEST_ANGLE {
        let reason = format!(
            "the wave travels {} through the window {window}, at {angle:.0}° to {}, and would seem too fast: choose a \
             depth beside the push, follow a piston's wave along the depth, or give a steady vibration's frequency",
            if downwards > 0.0 { "down" } else { "up" },
            AXES[section.along]
        );
        return Err(Note::controlled_by(&[Control::Depth, Control::Along, Control::Frequency], reason));
    }
    Ok(angle)
}

/// The rise of the arrival time across the path, if three quarters of the window agree on its sign.
fn slowness_across(section: &Section, picker: &Picker) -> Option<f64> {
    let ([upper, lower], gap) = section.halves()?;
    let slope = |i: usize| Some((picker.pick(lower.row(i))?.time - picker.pick(upper.row(i))?.time) / gap);
    let slopes: Vec<_> = section.columns().into_iter().filter_map(slope).collect();
    let at = |share: f64| quantile(slopes.iter().copied(), share);
    at(0.5).filter(|_| slopes.len() >= LEAST_POSITIONS && at(0.25).zip(at(0.75)).is_some_and(|(a, b)| a * b > 0.0))
}
