//! The curves on logarithmic axes, and the Markdown tables, that the solvers' papers have in common.

use formats::plot::{Chart, Figure, Panel, Scale, Series, Stroke};

/// Measured points, joined.
pub(super) fn curve(name: impl Into<String>, colour: usize, points: Vec<(f64, f64)>) -> Series {
    Series { name: name.into(), points, stroke: Stroke::LineAndDots, colour }
}

/// A dashed line to compare them with.
pub(super) fn guide(name: impl Into<String>, colour: usize, points: Vec<(f64, f64)>) -> Series {
    Series { name: name.into(), points, stroke: Stroke::Dashed, colour }
}

/// `law` at the abscissas of `points`, scaled to pass through the last of them.
pub(super) fn through_last(points: &[(f64, f64)], law: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let scale = points.last().map_or(1.0, |&(x, y)| y / law(x));
    points.iter().map(|&(x, _)| (x, scale * law(x))).collect()
}

pub(super) fn log_chart(title: &str, x: &str, y: &str, series: Vec<Series>) -> Panel {
    Panel::Chart(Chart { title: title.into(), x: Scale::log(x), y: Scale::log(y), series })
}

/// Named curves in successive colours.
pub(super) fn chart(title: &str, [x, y]: [Scale; 2], names: &[impl AsRef<str>], curves: &[Vec<(f64, f64)>]) -> Panel {
    let named = names.iter().zip(curves).enumerate();
    let series = named.map(|(colour, (name, points))| curve(name.as_ref(), colour, points.clone())).collect();
    Panel::Chart(Chart { title: title.into(), x, y, series })
}

pub(super) fn side_by_side(title: &str, panels: Vec<Panel>) -> Figure {
    Figure { title: title.into(), columns: panels.len(), panel_size: (680, 440), panels }
}

/// A table whose first row is its header.
pub(super) fn markdown_table(rows: &[Vec<String>]) -> String {
    let mut lines: Vec<_> = rows.iter().map(|row| format!("| {} |", row.join(" | "))).collect();
    lines.insert(1, format!("|{}", " --- |".repeat(rows[0].len())));
    lines.join("\n")
}

/// The greatest of some errors. Unlike `f64::max`, it does not hide a NaN.
pub(super) fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}
