//! A gradient in its two halves, between which Python works out the loss.

use super::case::PyCase;
use super::errors::raised;
use super::run::handed_over;
use super::threads::{Watch, watched};
use case::Discretised;
use num_complex::Complex64;
use numpy::{IntoPyArray, PyArrayDyn, PyReadonlyArray3, PyReadonlyArrayDyn};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use runtime::gradient::{Like, Loss, Recording};
use runtime::simulation::GridArray;
use std::collections::BTreeMap;

/// The step, the layers and the breaks that a case's gradient chooses.
#[pyclass(frozen, name = "Choices")]
pub(super) struct PyChoices(Like);

#[pymethods]
impl PyChoices {
    #[new]
    fn new(py: Python, case: &PyCase, threads: Option<i64>) -> PyResult<Self> {
        watched(py, threads, None, |_| Like::of(&case.0).map(Self))
    }

    #[getter]
    fn step(&self) -> Option<f64> {
        self.0.choices.step
    }

    /// Whether any absorbing walls have the matched layer.
    #[getter]
    fn is_matched(&self) -> bool {
        self.0.choices.layers.absorber.is_matched()
    }

    fn with_step(&self, step: f64) -> Self {
        let mut like = self.0.clone();
        like.choices.step = Some(step);
        Self(like)
    }

    /// With the layer that a run of `case` would get, in place of a matched one. The viscous one is stable with anything.
    fn with_layer_of(&self, case: &PyCase) -> PyResult<Self> {
        let mut like = self.0.clone();
        if self.is_matched() {
            let own = Discretised::new(&case.0).map_err(raised)?.choices;
            (like.choices.layers, like.choices.viscous_reason) = (own.layers, own.viscous_reason);
        }
        Ok(Self(like))
    }

    /// With viscous layers that are deep enough for `case` too; `None` if they already are.
    fn deepened_for(&self, case: &PyCase) -> PyResult<Option<Self>> {
        let mut like = self.0.clone();
        Ok(like.choices.deepen_for(&case.0).map_err(raised)?.then_some(Self(like)))
    }
}

#[derive(FromPyObject)]
enum Slopes<'py> {
    Real(PyReadonlyArrayDyn<'py, f64>),
    Complex(PyReadonlyArrayDyn<'py, Complex64>),
}

#[pyclass(name = "Recording")]
pub(super) struct PyRecording(Option<Recording>);

/// Runs a case, and returns what its gradient needs and what `run_in_memory` would.
#[pyfunction]
pub(super) fn record<'py>(
    py: Python<'py>,
    case: &PyCase,
    wrt: Vec<String>,
    memory: Option<f64>,
    like: Option<&PyChoices>,
    threads: Option<i64>,
    progress: Option<Py<PyAny>>,
) -> PyResult<(PyRecording, Bound<'py, PyDict>)> {
    let (wrt, like) = (Vec::from_iter(wrt.iter().map(String::as_str)), like.map(|like| &like.0));
    let run = |watch: &Watch| {
        Recording::new(&case.0, &wrt, memory, like, &mut |done, steps| watch.should_continue(done, steps))
    };
    let (recording, results) = watched(py, threads, progress.as_ref(), run)?;
    Ok((PyRecording(Some(recording)), handed_over(py, results)?))
}

#[pymethods]
impl PyRecording {
    /// The slopes by the unknowns, from those by the probes' displacement and velocity and by the grids' arrays.
    fn slopes<'py>(
        &mut self,
        py: Python<'py>,
        probes: [Option<PyReadonlyArray3<f64>>; 2],
        grids: BTreeMap<String, BTreeMap<String, Slopes>>,
        threads: Option<i64>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<BTreeMap<String, Bound<'py, PyArrayDyn<f64>>>> {
        let recording = self.0.take().ok_or_else(|| PyRuntimeError::new_err("a recording serves one loss"))?;
        let [displacement, velocity] = probes.map(|slopes| slopes.map(|slopes| slopes.as_array().to_owned()));
        let copied = |(name, slopes)| match slopes {
            Slopes::Real(slopes) => (name, GridArray::Real(slopes.as_array().to_owned())),
            Slopes::Complex(slopes) => (name, GridArray::Complex(slopes.as_array().to_owned())),
        };
        let grids = grids.into_iter().map(|(grid, arrays)| (grid, arrays.into_iter().map(copied).collect())).collect();
        let loss = Loss { value: 0.0, displacement, velocity, grids };
        let run = |watch: &Watch| recording.slopes(loss, &mut |done, steps| watch.should_continue(done, steps));
        let slopes = watched(py, threads, progress.as_ref(), run)?;
        Ok(slopes.into_iter().map(|(name, slopes)| (name, slopes.into_pyarray(py))).collect())
    }
}
