//! Short filters along the axes of a volume.

use ndarray::Array3;
use rayon::prelude::*;
use std::ops::{AddAssign, Mul};

/// A real or a complex number.
pub(crate) trait Sample: Copy + Default + Send + Sync + AddAssign + Mul<f64, Output = Self> {}
impl<T: Copy + Default + Send + Sync + AddAssign + Mul<f64, Output = T>> Sample for T {}

pub(crate) const BOX: [f64; 3] = [1.0; 3];
const BINOMIAL: [f64; 3] = [0.25, 0.5, 0.25];

/// Applies centred `taps` along one axis, with the value `beyond` outside the volume.
pub(crate) fn filter<T: Sample>(field: &Array3<T>, axis: usize, taps: [f64; 3], beyond: T) -> Array3<T> {
    let (field, mut result) = (field.as_standard_layout(), Array3::default(field.dim()));
    let stride: usize = field.shape()[axis + 1..].iter().product();
    let block = stride * field.shape()[axis];
    let (from, to) = field.as_slice().zip(result.as_slice_mut()).expect("both have the standard layout");
    to.par_chunks_mut(block).zip(from.par_chunks(block)).for_each(|(to, from)| {
        let add =
            |to: &mut [T], from: &[T], tap: f64| to.iter_mut().zip(from).for_each(|(sum, &term)| *sum += term * tap);
        add(&mut to[stride..], from, taps[0]);
        add(to, from, taps[1]);
        add(to, &from[stride..], taps[2]);
        to[..stride].iter_mut().for_each(|sum| *sum += beyond * taps[0]);
        to[block - stride..].iter_mut().for_each(|sum| *sum += beyond * taps[2]);
    });
    result
}

/// The same `taps` along each of the `axes`, with zeros outside.
pub(crate) fn separable<T: Sample>(field: Array3<T>, axes: &[usize], taps: [f64; 3]) -> Array3<T> {
    axes.iter().fold(field, |field, &a| filter(&field, a, taps, T::default()))
}

/// Passes of (1, 2, 1) / 4, which tend to a Gaussian whose variance is half their number.
pub(crate) fn smooth<T: Sample>(field: Array3<T>, axes: &[usize], passes: usize) -> Array3<T> {
    (0..passes).fold(field, |field, _| separable(field, axes, BINOMIAL))
}
