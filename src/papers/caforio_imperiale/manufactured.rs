//! The test of section 5.1: ρu − Δu = f on the unit box, with u = Π (1 − xᵢ)³ xᵢ³ cos 10xᵢ.
//!
//! Both u and its slope vanish on the walls, so it suits every kind of wall.

use crate::papers::presentation::worst;
use crate::papers::resample::Resampler;
use base::error::Result;
use base::sem::quadrature::Rule;
use base::sem::{Axis, Grid};
use rayon::prelude::*;
use solvers::{Boundary, Complex64, Hofft};

/// The factor of u along one axis, with its first two derivatives.
fn factor(x: f64) -> [f64; 3] {
    let (s, slope) = (x * (1.0 - x), 1.0 - 2.0 * x);
    let [p, dp, ddp] = [s.powi(3), 3.0 * s * s * slope, 6.0 * s * (slope * slope - s)];
    let (sin, cos) = (10.0 * x).sin_cos();
    [p * cos, dp * cos - 10.0 * p * sin, (ddp - 100.0 * p) * cos - 20.0 * dp * sin]
}

/// The problem on N elements of order R along each axis.
pub(super) struct Manufactured {
    pub grid: Grid,
    pub plan: Hofft,
}

impl Manufactured {
    pub fn new(dimension: usize, elements: usize, order: usize, ends: [Boundary; 2]) -> Result<Self> {
        let grid = Grid::new(vec![Axis::new(0.0, 1.0, elements, order)?; dimension])?;
        Ok(Self { plan: Hofft::new(&grid, &vec![ends; dimension])?, grid })
    }

    /// [`factor`] at these points of axis `a`, which is 1 if the box lacks that axis.
    fn factors(&self, a: usize, points: &[f64]) -> Vec<[f64; 3]> {
        points.iter().map(|&x| if a < self.grid.dimension() { factor(x) } else { [1.0, 0.0, 0.0] }).collect()
    }

    /// Fills `field` with the load of `mass` · u − `stiffness` · Δu, from tables along the axes.
    pub fn fill_load(&self, mass: f64, stiffness: f64, field: &mut [f64]) {
        let (nodes, weights) = (self.grid.nodes(), self.grid.weights());
        let [x, y, z] = [0, 1, 2].map(|a| {
            let factors = self.factors(a, &nodes[a]).into_iter().zip(&weights[a]);
            factors.map(|([u, _, ddu], weight)| (weight * u, weight * stiffness * ddu)).collect::<Vec<_>>()
        });
        field.par_chunks_mut(x.len()).enumerate().for_each(|(row, loads)| {
            let ((v, ddv), (w, ddw)) = (y[row % y.len()], z[row / y.len()]);
            for (load, (u, ddu)) in loads.iter_mut().zip(&x) {
                *load = u * (mass * v * w - ddv * w - v * ddw) - ddu * v * w;
            }
        });
    }

    pub fn load(&self, mass: f64, stiffness: f64) -> Vec<f64> {
        let mut field = vec![0.0; self.grid.node_count()];
        self.fill_load(mass, stiffness, &mut field);
        field
    }

    /// The greatest error at a node, as a share of the greatest value.
    pub fn nodal_error(&self, field: &[f64]) -> f64 {
        let nodes = self.grid.nodes();
        let [x, y, z] = [0, 1, 2].map(|a| self.factors(a, &nodes[a]));
        let of_row = |(row, values): (usize, &[f64])| {
            let across = y[row % y.len()][0] * z[row / y.len()][0];
            worst(values.iter().zip(&x).map(|(value, u)| value - u[0] * across))
        };
        let size: f64 = [&x, &y, &z].map(|axis| worst(axis.iter().map(|u| u[0]))).iter().product();
        worst(field.par_chunks(x.len()).enumerate().map(of_row).collect::<Vec<_>>()) / size
    }

    /// Solves with the shift ρ, and returns the relative errors in L² and H¹.
    pub fn errors(&self, shift: Complex64) -> Result<[f64; 2]> {
        let (mut re, scratch) = (self.load(shift.re, 1.0), &mut self.plan.scratch());
        if shift.im == 0.0 {
            self.plan.solve(shift.re, &mut re, scratch)?;
            return Ok(self.distance(&re, 1.0));
        }
        let mut im = self.load(shift.im, 0.0);
        self.plan.solve_complex(shift, &mut re, &mut im, scratch)?;
        let (re, im) = (self.distance(&re, 1.0), self.distance(&im, 0.0));
        Ok([0, 1].map(|norm| re[norm].hypot(im[norm])))
    }

    /// ‖`field` − `multiple` · u‖ / ‖u‖ in L² and H¹, by Gauss's rule of R + 4 points.
    pub fn distance(&self, field: &[f64], multiple: f64) -> [f64; 2] {
        let resampler = Resampler::new(&self.grid, &Rule::gauss(self.grid.axes()[0].order() + 4));
        let [x, y, z] = [0, 1, 2].map(|a| self.factors(a, &resampler.axes[a].points));
        let [wx, wy, wz] = resampler.axes.each_ref().map(|axis| &axis.weights);
        let squares = |derivative: Option<usize>| {
            let [dx, dy, dz] = [0, 1, 2].map(|a| usize::from(derivative == Some(a)));
            let rows = resampler.rows(|j, k| {
                let (mut error, mut size) = (0.0, 0.0);
                for ((value, u), weight) in resampler.row(field, j, k, derivative).iter().zip(&x).zip(wx) {
                    let exact = u[dx] * y[j][dy] * z[k][dz];
                    error += weight * (value - multiple * exact).powi(2);
                    size += weight * exact * exact;
                }
                [error, size].map(|sum| sum * wy[j] * wz[k])
            });
            [0, 1].map(|part| rows.iter().map(|row| row[part]).sum::<f64>())
        };
        let values = squares(None);
        let all = (0..self.grid.dimension()).map(|a| squares(Some(a))).fold(values, |a, b| [a[0] + b[0], a[1] + b[1]]);
        [values, all].map(|[error, size]| (error / size).sqrt())
    }
}
