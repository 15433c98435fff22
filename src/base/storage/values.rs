//! Fields of either precision, for code outside the time step.

use crate::simd::{Buffer, Precision, Real};

/// An array in the precision of its run.
#[derive(Clone, Copy)]
pub enum Values<'a> {
    Single(&'a [f32]),
    Double(&'a [f64]),
}

/// Evaluates `$body` with `$name` bound to the slice in `$values`, whichever its precision.
#[macro_export]
macro_rules! with_values {
    ($name:ident = $values:expr, $body:expr) => {
        match $values {
            $crate::storage::Values::Single($name) => $body,
            $crate::storage::Values::Double($name) => $body,
        }
    };
}
pub use with_values;

impl<'a> Values<'a> {
    pub fn new<T: Real>(values: &'a [T]) -> Self {
        match size_of::<T>() {
            4 => Self::Single(bytemuck::cast_slice(values)),
            _ => Self::Double(bytemuck::cast_slice(values)),
        }
    }

    /// The slice, if it is of `T`.
    pub fn of_type<T: Real>(self) -> Option<&'a [T]> {
        with_values!(
            values = self,
            (size_of_val(values) == values.len() * size_of::<T>()).then(|| bytemuck::cast_slice(values))
        )
    }

    pub fn at(self, index: usize) -> f64 {
        with_values!(values = self, values[index].to_f64())
    }

    /// Adds `weight` × the values from `start` on to `sum`.
    pub fn add_to(self, start: usize, weight: f64, sum: &mut [f64]) {
        with_values!(
            values = self,
            sum.iter_mut().zip(&values[start..]).for_each(|(sum, value)| *sum += weight * value.to_f64())
        );
    }
}

/// An array that owns its [`Values`].
pub enum AnyBuffer {
    Single(Buffer<f32>),
    Double(Buffer<f64>),
}

impl AnyBuffer {
    pub fn zeros(precision: Precision, len: usize) -> Self {
        match precision {
            Precision::Single => Self::Single(Buffer::zeros(len)),
            Precision::Double => Self::Double(Buffer::zeros(len)),
        }
    }

    pub fn values(&self) -> Values<'_> {
        match self {
            Self::Single(values) => Values::Single(values),
            Self::Double(values) => Values::Double(values),
        }
    }

    pub fn clear(&mut self) {
        match self {
            Self::Single(values) => values.fill(0.0),
            Self::Double(values) => values.fill(0.0),
        }
    }
}
