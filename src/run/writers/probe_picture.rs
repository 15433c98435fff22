//! `probes.png`.

use crate::run::store::names;
use base::error::Result;
use base::readable::prefix;
use case::{Case, Probe};
use formats::plot::{Chart, Figure, Panel, Scale, Series, Stroke};
use runtime::observe::ProbeObserver;
use std::path::Path;

/// Draws a panel for each component that moves, first those along the push.
pub(super) fn draw(folder: &Path, case: &Case, observer: &ProbeObserver) -> Result<()> {
    let traces = &observer.preview;
    let Some(drawn) = traces.first().map(|(_, points)| points.len()) else { return Ok(()) };
    let probes = &case.requests.probes;
    let peaks = [0, 1, 2]
        .map(|c| traces.iter().flat_map(|(_, points)| points).fold(0.0, |peak, point| point[c].abs().max(peak)));
    let peak = peaks.into_iter().fold(0.0, f64::max);
    let ((time_prefix, time_unit), (length_prefix, length_unit)) = (prefix(case.timing.end), prefix(peak));
    let panel = |c: usize| {
        let series = |(number, probe): (usize, &Probe)| Series {
            name: probe.name.clone(),
            points: traces.iter().map(|(time, points)| (time / time_unit, points[number][c] / length_unit)).collect(),
            stroke: Stroke::Line,
            colour: number,
        };
        Panel::Chart(Chart {
            title: String::new(),
            x: Scale::linear(format!("time ({time_prefix}s)")),
            y: Scale::linear(format!("{} ({length_prefix}m)", ["ux", "uy", "uz"][c])),
            series: probes.iter().take(drawn).enumerate().map(series).collect(),
        })
    };
    let mut components: Vec<_> = (0..case.domain.dimension()).filter(|&c| peaks[c] >= 1e-6 * peak).collect();
    let pushed = case.pushed_axes();
    components.sort_by(|&a, &b| pushed[b].cmp(&pushed[a]).then(peaks[b].total_cmp(&peaks[a])));
    let which = if probes.len() > drawn { format!("the first {drawn} of {}", probes.len()) } else { "the".into() };
    let title = format!("{}: displacement at {which} probes", case.name());
    Figure { title, columns: 1, panel_size: (900, 300), panels: components.into_iter().map(panel).collect() }
        .save(&folder.join(names::PROBES_PICTURE))
}
