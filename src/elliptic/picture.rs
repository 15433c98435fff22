//! `solution.png`: curves in 1D, maps in 2D, and in 3D three planes through the solution's peak.

use super::solution::{Deviation, Solution, Support};
use crate::elliptic::problem::Problem;
use base::readable::{AXES, number, prefix};
use base::sem::{Point, peak};
use formats::plot::{Chart, Colours, Figure, Heatmap, Panel, Scale, Series, Stroke};
use ndarray::{Array2, Zip};

/// A quantity's title, and its value at a point; `None` outside the domain.
type Layer<'a> = (&'static str, Box<dyn Fn(Point) -> Option<f64> + Sync + 'a>);

/// The domain's bounds, and the unit in which they are shown.
struct View {
    extent: Vec<[f64; 2]>,
    unit: String,
    factor: f64,
}

pub(super) fn draw(title: String, problem: &Problem, solution: &Solution, deviation: Option<&Deviation>) -> Figure {
    let (view, layers) = (View::new(problem.equation.extent()), layers(problem, solution, deviation));
    let planes: &[[usize; 2]] = match view.extent.len() {
        1 => {
            let panels = layers.iter().map(|layer| view.chart(layer)).collect();
            return Figure { title, columns: 1, panel_size: (900, 300), panels };
        }
        2 => &[[0, 1]],
        _ => &[[0, 1], [0, 2], [1, 2]],
    };
    let size = |index: usize| solution.parts.iter().map(|part| part[index].abs()).sum::<f64>();
    let greatest = (0..solution.parts[0].len()).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
    let through = solution.support.quadrature()(greatest).0;
    let maps = layers.iter().flat_map(|layer| planes.iter().map(|&plane| view.map(layer, plane, through)));
    let length = |a: usize| view.extent[a][1] - view.extent[a][0];
    let sizes = planes.iter().map(|&[a, b]| Heatmap::panel_size(length(b) / length(a)));
    let columns = if planes.len() == 1 { layers.len() } else { planes.len() };
    // The title needs room too.
    let least = (640 / columns as u32, 0);
    let panel_size = sizes.fold(least, |most, size| (most.0.max(size.0), most.1.max(size.1)));
    Figure { title, columns, panel_size, panels: maps.collect() }
}

fn layers<'a>(problem: &'a Problem, solution: &'a Solution, deviation: Option<&'a Deviation>) -> Vec<Layer<'a>> {
    let names: &[&str] = if solution.parts.len() == 1 { &["u"] } else { &["Re u", "Im u"] };
    let part = |(part, &name)| -> Layer { (name, Box::new(move |point| solution.value(part, point))) };
    let error = deviation.zip(problem.exact.as_ref()).map(|(deviation, exact)| -> Layer {
        let size = move |point| match solution.support {
            Support::Box(grid) => grid.interpolate(&deviation.sizes, point).map(f64::abs),
            Support::Curve(..) => Some((solution.value(0, point)? - exact[0].at(point, 0.0)).abs()),
        };
        ("|u − exact|", Box::new(size))
    });
    names.iter().enumerate().map(part).chain(error).collect()
}

impl View {
    fn new(extent: Vec<[f64; 2]>) -> Self {
        // A domain of about unit size is most likely dimensionless.
        let (unit, factor) = match prefix(peak(extent.as_flattened())) {
            (prefix, factor) if factor < 1.0 && peak(extent.as_flattened()) < 0.2 => (format!("{prefix}m"), factor),
            _ => (String::new(), 1.0),
        };
        Self { extent, unit, factor }
    }

    fn label(&self, a: usize) -> String {
        if self.unit.is_empty() { AXES[a].into() } else { format!("{} ({})", AXES[a], self.unit) }
    }

    /// The coordinate of sample `index` of `count` along axis `a`.
    fn coordinate(&self, a: usize, index: usize, count: usize) -> f64 {
        let [from, to] = self.extent[a];
        from + (to - from) * index as f64 / (count - 1) as f64
    }

    fn chart(&self, (name, value): &Layer) -> Panel {
        const SAMPLES: usize = 1601;
        let sample = |x: f64| Some((x / self.factor, value([x, 0.0, 0.0])?));
        let points = (0..SAMPLES).filter_map(|index| sample(self.coordinate(0, index, SAMPLES))).collect();
        let series = vec![Series { name: String::new(), points, stroke: Stroke::Line, colour: 0 }];
        Panel::Chart(Chart { title: String::new(), x: Scale::linear(self.label(0)), y: Scale::linear(*name), series })
    }

    fn map(&self, (name, value): &Layer, [a, b]: [usize; 2], through: Point) -> Panel {
        let samples = if self.extent.len() == 2 { 321 } else { 161 };
        let mut values = Array2::zeros((samples, samples));
        Zip::indexed(&mut values).par_for_each(|(j, i), shown| {
            let mut point = through;
            (point[a], point[b]) = (self.coordinate(a, i, samples), self.coordinate(b, j, samples));
            *shown = value(point).unwrap_or(f64::NAN);
        });
        let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(0.0, pick));
        let normal = 3 - a - b;
        let title = match self.extent.len() {
            2 => name.to_string(),
            _ => format!("{name} at {} = {} {}", AXES[normal], number(through[normal] / self.factor), self.unit),
        };
        let ruler = |a: usize| (self.label(a), self.extent[a][0] / self.factor, self.extent[a][1] / self.factor);
        let changes_sign = high.min(-low) > 0.05 * high.max(-low);
        let colours = if changes_sign { Colours::Diverging } else { Colours::Sequential };
        Panel::Heatmap(Heatmap { title, x: ruler(a), y: ruler(b), values, colours, to_scale: true })
    }
}
