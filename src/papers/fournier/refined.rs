//! A field on [−π, π]², on cells refined until they hold it, with its Fourier coefficients and their picture.

use crate::papers::presentation::worst;
use crate::papers::report::Report;
use base::error::Result;
use base::sem::quadrature::Rule;
use base::sem::{Cell, Mesh, Point, lagrange};
use formats::plot::{Chart, Colours, Figure, Heatmap, Panel, Scale, Series, Stroke};
use ndarray::Array2;
use num_complex::Complex64;
use std::f64::consts::PI;

const ORDER: usize = 5;
/// The paper's l.
pub(super) const DIRECTION: [i32; 2] = [1, 2];

pub(super) type Function<'a> = &'a (dyn Fn(Point) -> f64 + Sync);

/// The wave vectors q and the coefficients there.
type Samples = Vec<([i32; 2], Complex64)>;

pub(super) struct Refined<'a> {
    function: Function<'a>,
    pub cells: Vec<Cell>,
    /// The greatest |q¹| and |q²|.
    reach: i32,
    /// For q² ≥ 0, q¹ varying fastest; a real field's others are their conjugates.
    half_plane: Samples,
    /// For q = l, 2l and so on.
    ray: Samples,
}

impl<'a> Refined<'a> {
    /// Starts from 8 × 8 cells, and splits each whose interpolant is off by more than `tolerance`.
    pub fn new(function: Function<'a>, tolerance: f64, reach: i32) -> Result<Self> {
        let (nodes, checks) = (Rule::lobatto(ORDER).points, Rule::gauss(ORDER).points);
        let interpolation = lagrange::values(&nodes, &checks);
        let is_resolved = |cell: &Cell| {
            let table =
                |at: &[f64]| Array2::from_shape_fn([at.len(); 2], |(i, j)| function(cell.point([at[i], at[j], 0.0])));
            let errors = interpolation.dot(&table(&nodes)).dot(&interpolation.t()) - table(&checks);
            errors.iter().all(|error| error.abs() <= tolerance)
        };
        let (mut cells, mut open) = (Vec::new(), vec![Cell::new([0.0; 3], &[[PI, 0.0, 0.0], [0.0, PI, 0.0]])?]);
        for level in 0.. {
            let (done, coarse): (Vec<_>, Vec<_>) = open.iter().partition(|cell| level >= 3 && is_resolved(cell));
            cells.extend(done);
            open = coarse.iter().flat_map(Cell::split).collect();
            if open.is_empty() {
                break;
            }
        }
        let mesh = Mesh::new(cells.clone(), ORDER)?;
        let field = mesh.sample(function);
        let transform = |vectors: Vec<[i32; 2]>| -> Result<Samples> {
            let points: Vec<Point> = vectors.iter().map(|q| [q[0].into(), q[1].into(), 0.0]).collect();
            Ok(vectors.into_iter().zip(mesh.fourier_coefficients(&field, &points)?).collect())
        };
        let half_plane = transform((0..=reach).flat_map(|b| (-reach..=reach).map(move |a| [a, b])).collect())?;
        let ray = transform((1..=reach).map(|m| DIRECTION.map(|l| m * l)).collect())?;
        Ok(Self { function, cells, reach, half_plane, ray })
    }

    /// The greatest |û − exact| over every wave vector.
    pub fn error(&self, exact: &dyn Fn([i32; 2]) -> Complex64) -> f64 {
        worst(self.half_plane.iter().chain(&self.ray).map(|&(q, value)| (value - exact(q)).norm()))
    }

    /// The greatest |û| at the wave vectors that are `chosen`.
    pub fn greatest(&self, chosen: impl Fn([i32; 2]) -> bool) -> f64 {
        worst(self.half_plane.iter().filter(|(q, _)| chosen(*q)).map(|(_, value)| value.norm()))
    }

    /// |q| and |û| for q = l, 2l and so on.
    pub fn along_ray(&self) -> Vec<(f64, f64)> {
        self.ray.iter().map(|(q, value)| (f64::from(q[0]).hypot(q[1].into()), value.norm())).collect()
    }

    /// Saves the coefficients along l, and a figure of the field, its cells and its coefficients.
    pub fn show(
        &self,
        report: &mut Report,
        name: &str,
        title: &str,
        exact: &dyn Fn([i32; 2]) -> Complex64,
    ) -> Result<()> {
        const PIXELS: usize = 361;
        let mut table = report.table(name, &["q1", "q2", "modulus", "exact_modulus", "error"])?;
        let mut expected = Vec::new();
        for (&(q, value), (size, _)) in self.ray.iter().zip(self.along_ray()) {
            table.row(&[q[0].into(), q[1].into(), value.norm(), exact(q).norm(), (value - exact(q)).norm()])?;
            expected.push((size, exact(q).norm()));
        }

        let coordinate = |pixel: usize| PI * (2.0 * pixel as f64 / (PIXELS - 1) as f64 - 1.0);
        let field = Array2::from_shape_fn([PIXELS; 2], |(j, i)| (self.function)([coordinate(i), coordinate(j), 0.0]));
        let (reach, width) = (self.reach as usize, 2 * self.reach as usize + 1);
        // Several pixels a wave vector, so that the picture does not blend neighbours.
        let moduli = Array2::from_shape_fn([8 * width; 2], |(j, i)| {
            let (row, column) =
                if j / 8 >= reach { (j / 8 - reach, i / 8) } else { (reach - j / 8, width - 1 - i / 8) };
            self.half_plane[row * width + column].1.norm().max(1e-12).log10()
        });
        let map = |title: &str, [x, y]: [&str; 2], end: f64, values, colours| {
            let [x, y] = [x, y].map(|label| (label.into(), -end, end));
            Panel::Heatmap(Heatmap { title: title.into(), x, y, values, colours, to_scale: true })
        };
        let outline = |cell: &Cell| {
            let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]];
            let points = corners.map(|[a, b]| cell.point([a, b, 0.0])).map(|[x, y, _]| (x, y)).into();
            Series { name: String::new(), points, stroke: Stroke::Line, colour: 0 }
        };
        let colours = if field.iter().all(|&value| value > 0.0) { Colours::Sequential } else { Colours::Diverging };
        let panels = vec![
            map("The field", ["x¹", "x²"], PI, field, colours),
            Panel::Chart(Chart {
                title: format!("{} elements of order {ORDER}", self.cells.len()),
                x: Scale::linear("x¹"),
                y: Scale::linear("x²"),
                series: self.cells.iter().map(outline).collect(),
            }),
            map("log₁₀ |û|, cut off at −12", ["q¹", "q²"], reach as f64 + 0.5, moduli, Colours::Sequential),
            Panel::Chart(Chart {
                title: "Along q ∥ (1, 2)".into(),
                x: Scale::log("|q|"),
                y: Scale::log("|û|"),
                series: vec![
                    Series { name: "exact".into(), points: expected, stroke: Stroke::Line, colour: 1 },
                    Series { name: "computed".into(), points: self.along_ray(), stroke: Stroke::Dots, colour: 0 },
                ],
            }),
        ];
        report.figure(name, &Figure { title: title.into(), columns: 2, panel_size: (580, 520), panels })
    }
}
