//! Arrays by name, between NumPy and what a `.mat` file holds.

use super::threads::detached;
use crate::analysis::files::variables::Variables;
use base::error::{Error, Result};
use formats::mat::{Array, MatFile};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// By name: the shape, the real part and the imaginary part, with the first index fastest.
pub(super) type Flat<Values> = BTreeMap<String, (Vec<usize>, Values, Option<Values>)>;

impl Variables for Flat<ndarray::ArrayView1<'_, f64>> {
    fn names(&self) -> Vec<&str> {
        self.keys().map(String::as_str).collect()
    }

    fn array(&self, name: &str) -> Result<Array> {
        let absent = || Error::input(format!("the grid has no `{name}`"), "keep its coordinates, as a run gives them");
        let (shape, real, imaginary) = self.get(name).ok_or_else(absent)?;
        Ok(Array { shape: shape.clone(), real: real.to_vec(), imaginary: imaginary.map(|part| part.to_vec()) })
    }
}

/// The arrays, in a form that needs no lock on the interpreter.
pub(super) fn views<'a>(arrays: &'a Flat<PyReadonlyArray1<f64>>) -> Flat<ndarray::ArrayView1<'a, f64>> {
    let mut views = Flat::new();
    for (name, (shape, real, imaginary)) in arrays {
        views.insert(name.clone(), (shape.clone(), real.as_array(), imaginary.as_ref().map(|part| part.as_array())));
    }
    views
}

/// Every variable of a grid's file.
#[pyfunction]
pub(super) fn read_mat(py: Python, path: PathBuf) -> PyResult<Flat<Bound<PyArray1<f64>>>> {
    let arrays: Vec<_> = detached(py, None, || {
        let file = MatFile::open(&path)?;
        file.names().into_iter().map(|name| Ok((name.to_owned(), file.array(name)?))).collect()
    })?;
    let handed_over = |(name, Array { shape, real, imaginary })| {
        (name, (shape, real.into_pyarray(py), imaginary.map(|part| part.into_pyarray(py))))
    };
    Ok(arrays.into_iter().map(handed_over).collect())
}
