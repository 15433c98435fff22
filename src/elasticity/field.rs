//! Functions of position and time that the user gives, with what is needed to refuse a bad value.

use crate::error::{Error, Place, Result};
use crate::readable;
use crate::sem::Point;
use std::sync::Arc;

/// What a [`Field`]'s values must be, besides finite.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sign {
    Any,
    NotNegative,
    Positive,
}

/// A scalar function of the physical position and the time.
#[derive(Clone)]
pub(crate) struct Field {
    pub function: Arc<dyn Fn(Point, f64) -> f64 + Send + Sync>,
    /// Its value, if it has only one.
    pub constant: Option<f64>,
    /// Its name and place in the case, for errors.
    pub key: String,
    pub place: Option<Place>,
}

impl Field {
    pub fn constant(value: f64) -> Self {
        Self { function: Arc::new(move |_, _| value), constant: Some(value), key: "a constant".into(), place: None }
    }

    pub fn is_zero(&self) -> bool {
        self.constant == Some(0.0)
    }

    pub fn at(&self, point: Point, time: f64) -> f64 {
        self.constant.unwrap_or_else(|| (self.function)(point, time))
    }

    /// The value, or an error that gives the key and the point.
    pub fn checked(&self, point: Point, time: f64, sign: Sign) -> Result<f64> {
        let value = self.at(point, time);
        let (allowed, wanted) = match sign {
            Sign::Any => (true, "a finite number"),
            Sign::NotNegative => (value >= 0.0, "zero or more"),
            Sign::Positive => (value > 0.0, "positive"),
        };
        if allowed && value.is_finite() {
            return Ok(value);
        }
        let (at, everywhere) = match self.constant {
            Some(_) => (String::new(), ""),
            None => (
                format!(" at {}", readable::point(&point[..if point[2] == 0.0 { 2 } else { 3 }])),
                " throughout the domain",
            ),
        };
        Err(self.refuse(
            format!("`{}` is {}{at}", self.key, readable::number(value)),
            format!("it must be {wanted}{everywhere}"),
        ))
    }

    /// An error at this field's place.
    pub fn refuse(&self, cause: String, remedy: impl Into<String>) -> Error {
        Error::input(cause, remedy).at(&self.place)
    }
}
