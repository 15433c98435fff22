//! An axis of a picture: its range, its ticks and their labels.

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use std::ops::Range;

/// The label and kind of an axis.
#[derive(Clone)]
pub struct Scale {
    pub label: String,
    logarithmic: bool,
}

impl Scale {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), logarithmic: false }
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { label: label.into(), logarithmic: true }
    }

    /// Where `value` lies along the axis; not finite if it cannot be shown.
    pub(super) fn position(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    /// The axis that holds `positions`, with a share `margin` to spare at both ends.
    pub(super) fn spanning(&self, positions: impl Iterator<Item = f64>, margin: f64) -> Ruler {
        let (low, high) = positions.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        let (low, high) = if low > high { (0.0, 1.0) } else { (low.max(-1e300), high.min(1e300)) };
        let size = low.abs().max(high.abs());
        let spare = match high - low {
            _ if size < 1e-300 => 1.0,
            span if span < 1e-12 * size => 0.1 * size,
            span => margin * span,
        };
        Ruler { range: low - spare..high + spare, logarithmic: self.logarithmic, reversed: false }
    }
}

/// A [`Scale`] with its range, in positions.
#[derive(Clone)]
pub(super) struct Ruler {
    range: Range<f64>,
    logarithmic: bool,
    reversed: bool,
}

impl Ruler {
    pub fn reversed(self) -> Self {
        Self { reversed: true, ..self }
    }
}

impl Ranged for Ruler {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        let share = if self.reversed { 1.0 - share } else { share };
        from + (share.clamp(-1.0, 2.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let Range { start, end } = self.range;
        let most = hint.max_num_points();
        if most == 0 {
            return Vec::new();
        }
        let multiples = |step: f64| {
            ((start / step - 1e-9).ceil() as i64..=(end / step + 1e-9).floor() as i64).map(move |i| i as f64 * step)
        };
        if self.logarithmic && end - start < 2.5 {
            let digits: &[f64] =
                if end - start < 0.8 { &[1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0] } else { &[1.0, 2.0, 5.0] };
            let decades = start.floor() as i32..=end.floor() as i32;
            let ticks = decades.flat_map(|decade| digits.iter().map(move |digit| f64::from(decade) + digit.log10()));
            return ticks.filter(|tick| self.range.contains(tick)).collect();
        }
        let least = (end - start) / most as f64;
        let decade = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|digit| digit * decade)
            .find(|&step| step >= least)
            .unwrap_or(10.0 * decade);
        multiples(if self.logarithmic { step.max(1.0) } else { step }).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Ruler {
    fn format_ext(&self, position: &f64) -> String {
        let value = if self.logarithmic { 10f64.powf(*position) } else { *position };
        let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
        let size = if self.logarithmic { rounded } else { self.range.start.abs().max(self.range.end.abs()) };
        let text =
            if rounded == 0.0 || (1e-3..1e5).contains(&size) { format!("{rounded}") } else { format!("{rounded:e}") };
        text.replace('-', "−")
    }
}
