//! A coefficient that Python gives as a number or as a function.

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::sync::OnceLock;

pub(super) struct Function {
    object: Py<PyAny>,
    constant: Option<f64>,
    /// The first exception. The solver gets NaN from then on, which it refuses.
    raised: OnceLock<PyErr>,
}

impl Function {
    pub fn new(object: Bound<PyAny>) -> PyResult<Self> {
        let constant = (!object.is_callable()).then(|| object.extract()).transpose()?;
        Ok(Self { object: object.unbind(), constant, raised: OnceLock::new() })
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        if let Some(value) = self.constant.or(self.raised.get().map(|_| f64::NAN)) {
            return value;
        }
        Python::attach(|py| {
            let value = PyTuple::new(py, point).and_then(|point| self.object.bind(py).call1(point)?.extract());
            value.unwrap_or_else(|error| {
                _ = self.raised.set(error);
                f64::NAN
            })
        })
    }

    /// Raises what the function raised, which says more than the solver's refusal.
    pub fn check(&self, py: Python) -> PyResult<()> {
        self.raised.get().map_or(Ok(()), |error| Err(error.clone_ref(py)))
    }
}
