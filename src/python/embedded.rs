//! Gu and Shen's solver inside a curve.

use super::errors::raised;
use super::function::Function;
use super::threads::detached;
use base::sem::quadrature::Rule;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use solvers::{Embedded, EmbeddedMethod, EmbeddedSolution, Shape};
use std::sync::Arc;

#[pyclass(frozen, name = "Shape")]
pub(super) struct PyShape {
    shape: Shape,
    radius: Option<Arc<Function>>,
}

#[pymethods]
impl PyShape {
    #[staticmethod]
    fn polar(centre: [f64; 2], radius: Bound<PyAny>) -> PyResult<Self> {
        let (py, radius) = (radius.py(), Arc::new(Function::new(radius)?));
        let called = radius.clone();
        let shape = Shape::polar(centre, move |theta| called.at(&[theta]));
        radius.check(py)?;
        Ok(Self { shape: shape.map_err(raised)?, radius: Some(radius) })
    }

    #[staticmethod]
    fn polygon(py: Python, vertices: Vec<[f64; 2]>) -> PyResult<Self> {
        Ok(Self { shape: detached(py, None, || Shape::polygon(vertices))?, radius: None })
    }

    /// The x and the y at which the source is taken.
    fn nodes(&self, degree: usize, is_first: bool) -> PyResult<[Vec<f64>; 2]> {
        let rule = Rule::lobatto(self.problem(degree, is_first).checked_degree(true).map_err(raised)?);
        let [low, high] = self.shape.bounds();
        Ok([0, 1].map(|a| rule.on(low[a], high[a]).map(|(x, _)| x).collect()))
    }

    /// The `functions` are the source, the boundary values, the shift and the diffusion.
    fn solve(&self, py: Python, degree: usize, is_first: bool, functions: [Bound<PyAny>; 4]) -> PyResult<Polynomial> {
        let [source, boundary, shift, diffusion] = functions.map(Function::new);
        let (source, boundary, shift, diffusion) = (source?, boundary?, shift?, diffusion?);
        let solution = detached(py, None, || {
            self.problem(degree, is_first)
                .source(|point| source.at(&point))
                .boundary(|point| boundary.at(&point))
                .shift(|point| shift.at(&point))
                .diffusion(|point| diffusion.at(&point))
                .solve()
        });
        let mut called = [&source, &boundary, &shift, &diffusion].into_iter().chain(self.radius.as_deref());
        called.try_for_each(|function| function.check(py))?;
        Ok(Polynomial { solution: solution?, shape: self.shape.clone() })
    }
}

impl PyShape {
    fn problem(&self, degree: usize, is_first: bool) -> Embedded<'_> {
        Embedded::new(&self.shape, degree).method(if is_first { EmbeddedMethod::First } else { EmbeddedMethod::Second })
    }
}

#[pyclass(frozen)]
pub(super) struct Polynomial {
    solution: EmbeddedSolution,
    shape: Shape,
}

#[pymethods]
impl Polynomial {
    /// At the rows of `points`, with NaN outside the curve.
    fn values<'py>(&self, py: Python<'py>, points: PyReadonlyArray2<f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let points = points.as_slice()?.as_chunks().0;
        let inside = |(value, &point)| if self.shape.contains(point) { value } else { f64::NAN };
        let values: Vec<_> =
            detached(py, None, || Ok(self.solution.values(points).into_iter().zip(points).map(inside).collect()))?;
        Ok(values.into_pyarray(py))
    }

    fn boundary_error(&self) -> f64 {
        self.solution.boundary_error()
    }
}
