//! What the examples share: the paper's settings, the error's quadrature, and pictures.

use crate::papers::presentation::chart;
use crate::papers::report::Report;
use base::error::Result;
use base::sem::quadrature::Rule;
use formats::plot::{Chart, Colours, Figure, Heatmap, Panel, Scale, Series, Stroke};
use ndarray::Array2;
use solvers::embedded::shape::turn;
use solvers::embedded::{Settings, Stop};
use solvers::{EmbeddedMethod, EmbeddedSolution, Shape};
use std::f64::consts::TAU;

/// Errors against N.
pub(super) type Curve = Vec<(f64, f64)>;

/// A shape that can be seen whole from the origin, with a quadrature rule on it.
pub(super) struct Example {
    pub shape: Shape,
    points: Vec<[f64; 2]>,
    weights: Vec<f64>,
}

impl Example {
    pub fn polygon(vertices: &[[f64; 2]]) -> Result<Self> {
        let (shape, rule) = (Shape::polygon(vertices)?, Rule::gauss(32));
        let along = |[a, b]: [[f64; 2]; 2]| {
            let node = move |(s, weight): (f64, f64)| {
                ([0, 1].map(|i| a[i] + s * (b[i] - a[i])), weight * turn([0.0; 2], a, b).abs())
            };
            rule.on(0.0, 1.0).map(node)
        };
        let rim = shape.sides().flat_map(along).filter(|node| node.1 > 0.0).collect();
        Ok(Self::fan(shape, rim))
    }

    pub fn polar(radius: fn(f64) -> f64) -> Result<Self> {
        const RAYS: u32 = 150;
        let step = TAU / f64::from(RAYS);
        let node = |theta: f64| ([theta.cos(), theta.sin()].map(|x| x * radius(theta)), step * radius(theta).powi(2));
        Ok(Self::fan(Shape::polar([0.0; 2], radius)?, (0..RAYS).map(|i| node(step * f64::from(i))).collect()))
    }

    /// Gauss points on the rays to `rim`, whose weights are twice their sectors' areas.
    fn fan(shape: Shape, rim: Vec<([f64; 2], f64)>) -> Self {
        let rule = Rule::gauss(40);
        let ray =
            |(end, area): ([f64; 2], f64)| rule.on(0.0, 1.0).map(move |(r, w)| (end.map(|x| r * x), area * r * w));
        let (points, weights) = rim.into_iter().flat_map(ray).unzip();
        Self { shape, points, weights }
    }

    /// `function` at the quadrature points.
    pub fn sample(&self, function: impl Fn([f64; 2]) -> f64) -> Vec<f64> {
        self.points.iter().map(|&point| function(point)).collect()
    }

    pub fn values(&self, solution: &EmbeddedSolution) -> Vec<f64> {
        solution.values(&self.points)
    }

    /// The L² distance from `exact`, which is given at the quadrature points.
    pub fn error(&self, solution: &EmbeddedSolution, exact: &[f64]) -> f64 {
        let squares = self.values(solution).into_iter().zip(exact).map(|(value, exact)| (value - exact).powi(2));
        squares.zip(&self.weights).map(|(square, weight)| square * weight).sum::<f64>().sqrt()
    }

    /// The paper's frame and boundary nodes.
    pub fn settings(&self, method: EmbeddedMethod, degree: usize, stop: Stop) -> Result<Settings> {
        let count = if method == EmbeddedMethod::First { 2 * degree + 2 } else { 4 * degree };
        Ok(Settings { bounds: [[-1.0; 2], [1.0; 2]], points: self.shape.even_points(count)?, ripple_weight: 0.0, stop })
    }

    /// The frame, the curve and its nodes.
    pub fn nodes_panel(&self, settings: &Settings) -> Panel {
        let series = |points: &[[f64; 2]], stroke, colour| {
            let points = points.iter().chain(points.first()).map(|&[x, y]| (x, y)).collect();
            Series { name: String::new(), points, stroke, colour }
        };
        Panel::Chart(Chart {
            title: format!("The frame, the shape and {} nodes", settings.points.len()),
            x: Scale::linear("x"),
            y: Scale::linear("y"),
            series: vec![
                series(&[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]], Stroke::Dashed, 7),
                series(&self.shape.sides().map(|side| side[0]).collect::<Vec<_>>(), Stroke::Line, 0),
                series(&settings.points, Stroke::Dots, 3),
            ],
        })
    }

    pub fn solution_panel(&self, solution: &EmbeddedSolution) -> Panel {
        const PIXELS: usize = 301;
        let coordinate = |pixel: usize| 2.0 * pixel as f64 / (PIXELS - 1) as f64 - 1.0;
        let points: Vec<_> = (0..PIXELS * PIXELS).map(|k| [k % PIXELS, k / PIXELS].map(coordinate)).collect();
        let values = solution.values(&points);
        let shown = |k: usize| if self.shape.contains(points[k]) { values[k] } else { f64::NAN };
        Panel::Heatmap(Heatmap {
            title: format!("The solution, N = {}", solution.unknowns().isqrt() - 1),
            x: ("x".into(), -1.0, 1.0),
            y: ("y".into(), -1.0, 1.0),
            values: Array2::from_shape_fn([PIXELS; 2], |(j, i)| shown(j * PIXELS + i)),
            colours: Colours::Sequential,
            to_scale: true,
        })
    }
}

/// The first method's K = ⌊M / 3⌋.
pub(super) fn third_of_the_columns(degree: usize) -> Stop {
    Stop::Columns(2 * (degree + 1) / 3)
}

/// Saves a row of `errors` per degree, and returns the columns.
pub(super) fn tabulate<const COLUMNS: usize>(
    report: &mut Report,
    name: &str,
    columns: [&str; COLUMNS],
    degrees: impl IntoIterator<Item = usize>,
    errors: impl Fn(usize, usize) -> Result<f64>,
) -> Result<[Curve; COLUMNS]> {
    let mut table = report.table(name, &[&["N"], &columns[..]].concat())?;
    let mut curves = columns.map(|_| Curve::new());
    for degree in degrees {
        let mut row = vec![degree as f64];
        for (column, curve) in curves.iter_mut().enumerate() {
            row.push(errors(degree, column)?);
            curve.push((row[0], row[column + 1]));
        }
        table.row(&row)?;
    }
    Ok(curves)
}

pub(super) fn errors_panel(title: &str, degree: Scale, names: &[&str], curves: &[Curve]) -> Panel {
    chart(title, [degree, Scale::log("L² error")], names, curves)
}

pub(super) fn save_figure(report: &mut Report, name: &str, title: &str, panels: Vec<Panel>) -> Result<()> {
    let columns = if panels.len() == 3 { 3 } else { 2 };
    report.figure(name, &Figure { title: title.into(), columns, panel_size: (560, 480), panels })
}

/// "3.1e-3 at N = 7 to 4.7e-13 at N = 51".
pub(super) fn span(curve: &[(f64, f64)]) -> String {
    let [first, last] =
        [curve[0], curve[curve.len() - 1]].map(|(degree, error)| format!("{error:.1e} at N = {degree}"));
    format!("{first} to {last}")
}
