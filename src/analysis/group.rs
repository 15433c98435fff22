//! The group speed: a straight line through the arrival times against the distance from the push.

use super::arrival::Picker;
use super::estimate::{Estimate, Note};
use super::recording::spacing;
use super::section::Section;
use super::statistics::{Line, median, peak};
use crate::error::Control;
use crate::readable::quantity;

const LEAST_TIMES: usize = 12;
const LEAST_POSITIONS: usize = 6;
/// A motion below this share of the push's is no wave.
const FAINTEST: f64 = 1e-4;
const LEAST_EXPLAINED: f64 = 0.9;

/// The fit.
pub(super) struct Group<'a> {
    pub picker: Picker<'a>,
    /// Time against distance.
    pub line: Line,
    /// The first and the last lateral position on the line.
    pub columns: [usize; 2],
    pub speed: f64,
    /// The standard error, combined with half the difference between the window's two halves.
    pub uncertainty: f64,
}

pub(super) fn fit<'a>(section: &Section<'a>) -> Estimate<Group<'a>> {
    let (times, columns, [from, to]) = (&section.recording.times, section.columns(), section.window);
    let window = format!("from {} to {}", quantity(from, "m"), quantity(to, "m"));
    if times.len() < LEAST_TIMES {
        return Err(format!("too few samples: the file has {} times, and {LEAST_TIMES} are needed", times.len()).into());
    } else if columns.len() < LEAST_POSITIONS {
        return Err(format!(
            "too few samples: {} positions lie {window}, and {LEAST_POSITIONS} are needed",
            columns.len()
        )
        .into());
    } else if (section.push - from).min(to - section.push) > spacing(section.positions()) {
        let push = quantity(section.push, "m");
        let reason = format!("the window {window} holds the push, at {push}: choose one side of it");
        return Err(Note::controlled_by(Control::Window, reason));
    }
    let traces: Vec<_> = columns.iter().map(|&i| section.traces.row(i)).collect();
    let (picker, faintest) = (Picker::new(times, &traces, section.polarity), FAINTEST * peak(section.plane));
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
    let is_straight = points.len() >= LEAST_POSITIONS && line.explained >= LEAST_EXPLAINED && line.slope > 0.0;
    if !is_straight {
        let reason = format!(
            "no wave travels {window}: the arrival times do not rise along a line; a steady vibration needs its frequency"
        );
        return Err(Note::controlled_by(Control::Frequency, reason));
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
        uncertainty: line.error.hypot(bend) / line.slope.powi(2),
    })
}
