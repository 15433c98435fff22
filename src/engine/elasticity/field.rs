//! Functions of position and time that the user gives, with what is needed to refuse a bad value.

use base::error::{Error, Place, Result};
use base::readable;
use base::sem::enclosure::Enclosure;
use base::sem::{Lattice, Point};
use std::sync::Arc;

/// What a [`Field`]'s values must be, besides finite.
#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    Any,
    NotNegative,
    Positive,
}

impl Sign {
    #[inline]
    fn allows(self, value: f64) -> bool {
        value.is_finite()
            && match self {
                Self::Any => true,
                Self::NotNegative => value >= 0.0,
                Self::Positive => value > 0.0,
            }
    }
}

/// The enclosure of a function, given those of x, y, z and t.
pub type Bounds = Arc<dyn Fn(&[Enclosure; 4]) -> Enclosure + Send + Sync>;

/// Writes a function's values on a lattice at a time.
pub type Tabulator = Arc<dyn Fn(Lattice, f64, &mut [f64]) + Send + Sync>;

/// A function's derivative by the value that the image of this name has at the same point, if it uses that.
pub type ByImage = Arc<dyn Fn(&str) -> Option<Field> + Send + Sync>;

/// A scalar function of the physical position and the time.
#[derive(Clone)]
pub struct Field {
    pub function: Arc<dyn Fn(Point, f64) -> f64 + Send + Sync>,
    /// A quicker way to many values of `function`.
    pub tabulator: Option<Tabulator>,
    /// Without them, only samples tell where it acts.
    pub bounds: Option<Bounds>,
    pub by_image: Option<ByImage>,
    /// Its value, if it has only one.
    pub constant: Option<f64>,
    /// Its name and place in the case, for errors.
    pub key: String,
    pub place: Option<Place>,
    /// An image that it uses, and that has NaN.
    pub nan_image: Option<String>,
}

impl Field {
    pub fn constant(value: f64) -> Self {
        Self {
            function: Arc::new(move |_, _| value),
            tabulator: None,
            bounds: None,
            by_image: None,
            constant: Some(value),
            key: "a constant".into(),
            place: None,
            nan_image: None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.constant == Some(0.0)
    }

    #[inline]
    pub fn at(&self, point: Point, time: f64) -> f64 {
        self.constant.unwrap_or_else(|| (self.function)(point, time))
    }

    /// Writes its value at each point of a lattice.
    pub fn on(&self, lattice: Lattice, time: f64, values: &mut [f64]) {
        match &self.tabulator {
            Some(tabulator) => tabulator(lattice, time, values),
            None => values.iter_mut().zip(lattice.points()).for_each(|(value, point)| *value = self.at(point, time)),
        }
    }

    /// Its values on a lattice at t = 0, or the error of the first that is not allowed.
    pub fn checked_on(&self, lattice: Lattice, sign: Sign) -> Result<Vec<f64>> {
        let mut values = vec![0.0; lattice.len()];
        self.on(lattice, 0.0, &mut values);
        if let Some(bad) = values.iter().position(|&value| !sign.allows(value)) {
            self.checked(lattice.point(bad), 0.0, sign)?;
        }
        Ok(values)
    }

    /// Its enclosure, given those of x, y, z and t.
    pub fn over(&self, coordinates: &[Enclosure; 4]) -> Enclosure {
        match (self.constant, &self.bounds) {
            (Some(value), _) => Enclosure::constant(value),
            (None, Some(bounds)) => bounds(coordinates),
            (None, None) => Enclosure::between(f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// The value, or an error that gives the key and the point.
    pub fn checked(&self, point: Point, time: f64, sign: Sign) -> Result<f64> {
        let value = self.at(point, time);
        if sign.allows(value) {
            return Ok(value);
        }
        let wanted = match sign {
            Sign::Any => "a finite number",
            Sign::NotNegative => "zero or more",
            Sign::Positive => "positive",
        };
        let (at, everywhere) = match self.constant {
            Some(_) => (String::new(), ""),
            None => (
                format!(" at {}", readable::point(&point[..if point[2] == 0.0 { 2 } else { 3 }])),
                " throughout the domain",
            ),
        };
        let remedy = match self.nan_image.as_ref().filter(|_| value.is_nan()) {
            Some(name) => format!("image `{name}` has NaN: give it the value that stands for that, as in `missing: 0`"),
            None => format!("it must be {wanted}{everywhere}"),
        };
        Err(self.refuse(format!("`{}` is {}{at}", self.key, readable::number(value)), remedy))
    }

    /// An error at this field's place.
    pub fn refuse(&self, cause: String, remedy: impl Into<String>) -> Error {
        Error::input(cause, remedy).at(&self.place)
    }
}
