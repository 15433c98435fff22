//! One grid's results in memory, as they grow.

use super::results::{GridArray, GridResults};
use crate::observe::{GridObserver, StillArray, grids};
use base::error::{Error, Result};
use base::readable::quantity;
use case::{Case, GridRequest};
use ndarray::{Array1, ArrayD};
use num_complex::{Complex32, Complex64};

/// The samples so far. Each array has time slowest, and x fastest.
pub(super) struct GridValues {
    times: Vec<f64>,
    series: Vec<Series>,
}

enum Series {
    Single(Vec<f32>),
    Double(Vec<f64>),
}

impl GridValues {
    /// With room for the whole run.
    pub fn new(case: &Case, request: &GridRequest) -> Result<Self> {
        fn reserved<T>(len: usize) -> Option<Vec<T>> {
            let mut values = Vec::new();
            values.try_reserve_exact(len).ok().map(|()| values)
        }
        let (len, contents) = (grids::series_len(case, request) as usize, &request.contents);
        let reserve =
            |_| if contents.is_single { reserved(len).map(Series::Single) } else { reserved(len).map(Series::Double) };
        let series = contents.series.iter().map(reserve).collect::<Option<_>>().ok_or_else(|| {
            let size = quantity(grids::result_bytes(case, request), "B");
            let cause = format!("there is no memory for the {size} of grid `{}`", request.name);
            Error::input(cause, "use a longer `step` or `every`, or write it to a folder")
        })?;
        Ok(Self { times: Vec::new(), series })
    }

    pub fn push(&mut self, time: f64, sample: &[f64]) {
        self.times.push(time);
        let Some(points) = sample.len().checked_div(self.series.len()) else { return };
        for (series, values) in self.series.iter_mut().zip(sample.chunks(points)) {
            match series {
                Series::Single(series) => series.extend(values.iter().map(|&value| value as f32)),
                Series::Double(series) => series.extend_from_slice(values),
            }
        }
    }

    pub fn into_results(self, observer: &GridObserver) -> GridResults {
        let (request, times) = (observer.request, Some(self.times.len()));
        let series = self.series.into_iter().map(|series| match series {
            Series::Single(values) => GridArray::RealSingle(on_grid(request, times, values)),
            Series::Double(values) => GridArray::Real(on_grid(request, times, values)),
        });
        let names = request.contents.series.iter().map(|series| series.0.clone());
        let still = observer.still_arrays().into_iter().map(|array| (array.name.to_owned(), copied(request, &array)));
        GridResults {
            times: self.times.into(),
            axes: request.axes.clone().map(Array1::from),
            arrays: names.zip(series).chain(still).collect(),
            frequencies: request.contents.frequencies.clone(),
            density: observer.density,
            is_axial: observer.is_axial,
            push: observer.push,
        }
    }
}

fn copied(request: &GridRequest, array: &StillArray) -> GridArray {
    let (count, real) =
        (array.is_by_frequency.then_some(array.real.len()), array.real.iter().copied().flatten().copied());
    match (array.imaginary.as_ref().map(|layers| layers.iter().copied().flatten()), request.contents.is_single) {
        (None, false) => GridArray::Real(on_grid(request, count, real.collect())),
        (None, true) => GridArray::RealSingle(on_grid(request, count, real.map(|value| value as f32).collect())),
        (Some(imaginary), false) => {
            let values = real.zip(imaginary).map(|(re, &im)| Complex64::new(re, im));
            GridArray::Complex(on_grid(request, count, values.collect()))
        }
        (Some(imaginary), true) => {
            let values = real.zip(imaginary).map(|(re, &im)| Complex32::new(re as f32, im as f32));
            GridArray::ComplexSingle(on_grid(request, count, values.collect()))
        }
    }
}

/// Samples with x fastest, as an array that is indexed [x, y, z], after a first index if they have a `count`.
fn on_grid<T>(request: &GridRequest, count: Option<usize>, values: Vec<T>) -> ArrayD<T> {
    let shape: Vec<_> = count.into_iter().chain(request.shape().into_iter().rev()).collect();
    let mut array = ArrayD::from_shape_vec(shape, values).expect("every sample has a value for each point");
    array.swap_axes(array.ndim() - 3, array.ndim() - 1);
    array
}
