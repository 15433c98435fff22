//! A solved problem, whichever solver gave it, and its distance from the exact solution.

use base::error::Result;
use base::sem::{Grid, Point, peak};
use base::warning::Warning;
use engine::elasticity::{Field, Sign};
use rayon::prelude::*;
use serde::Serialize;
use solvers::EmbeddedSolution;
use solvers::embedded::Triangles;

/// Where a solution's values are.
pub(super) enum Support<'a> {
    /// At the nodes.
    Box(&'a Grid),
    /// At the corners of triangles, on which the polynomial is sampled.
    Curve(Triangles, Box<EmbeddedSolution>),
}

/// Wall times: of the plan, of the source's integrals, and of the solve alone.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct SolveTimes {
    pub setup: f64,
    pub load: f64,
    pub solve: f64,
}

pub(super) struct Solution<'a> {
    pub support: Support<'a>,
    /// The real part and, if the problem is complex, the imaginary part.
    pub parts: Vec<Vec<f64>>,
    pub unknowns: usize,
    /// Whether any constant may be added to it.
    pub is_up_to_constant: bool,
    pub seconds: SolveTimes,
    pub warnings: Vec<Warning>,
}

/// How a solution differs from `exact`.
pub(super) struct Deviation {
    /// |u − exact| at each of the solution's points.
    pub sizes: Vec<f64>,
    /// In L², relative to the exact solution; the root mean square where that is zero.
    pub relative: f64,
}

impl Support<'_> {
    /// The position and the quadrature weight of each value, by its index.
    pub fn quadrature(&self) -> Box<dyn Fn(usize) -> (Point, f64) + Sync + '_> {
        match self {
            Self::Box(grid) => {
                let ([x, y, z], [wx, wy, wz]) = (grid.nodes(), grid.weights());
                Box::new(move |index| {
                    let (i, j, k) = (index % x.len(), index / x.len() % y.len(), index / (x.len() * y.len()));
                    ([x[i], y[j], z[k]], wx[i] * wy[j] * wz[k])
                })
            }
            Self::Curve(mesh, _) => {
                let weights = mesh.weights();
                Box::new(move |index| ([mesh.points[index][0], mesh.points[index][1], 0.0], weights[index]))
            }
        }
    }
}

impl Solution<'_> {
    /// The real (0) or the imaginary (1) part at `point`, or `None` outside the domain.
    pub fn value(&self, part: usize, point: Point) -> Option<f64> {
        match (&self.support, self.parts.get(part)) {
            (_, None) => Some(0.0),
            (Support::Box(grid), Some(values)) => grid.interpolate(values, point),
            (Support::Curve(_, polynomial), _) => polynomial.value([point[0], point[1]]),
        }
    }

    pub fn deviation(&self, exact: &[Field; 2]) -> Result<Deviation> {
        let (at, count) = (self.support.quadrature(), self.parts[0].len());
        let volume: f64 = (0..count).map(|index| at(index).1).sum();
        let mean =
            |value: &dyn Fn(usize) -> f64| (0..count).map(|index| at(index).1 / volume * value(index)).sum::<f64>();
        // Scaled by the peak, so that no square overflows.
        let norm = |values: &[f64]| match peak(values) {
            0.0 => 0.0,
            top => top * mean(&|index| (values[index] / top).powi(2)).sqrt(),
        };
        let (mut sizes, mut exact_norm) = (vec![0.0; count], 0.0);
        for (part, field) in exact.iter().enumerate() {
            let found = self.parts.get(part);
            if found.is_none() && field.is_zero() {
                continue;
            }
            let exact: Vec<f64> = (0..count).into_par_iter().map(|index| field.at(at(index).0, 0.0)).collect();
            if let Some(index) = exact.iter().position(|value| !value.is_finite()) {
                field.checked(at(index).0, 0.0, Sign::Any)?;
            }
            let difference = |index: usize| found.map_or(0.0, |found| found[index]) - exact[index];
            let offset = if self.is_up_to_constant { mean(&difference) } else { 0.0 };
            sizes
                .par_iter_mut()
                .enumerate()
                .for_each(|(index, size)| *size = (difference(index) - offset).hypot(*size));
            exact_norm = norm(&exact).hypot(exact_norm);
        }
        Ok(Deviation { relative: norm(&sizes) / if exact_norm > 0.0 { exact_norm } else { 1.0 }, sizes })
    }
}
