//! Many points at which a function is evaluated at once.

use super::Point;

/// Points in a fixed order.
#[derive(Clone, Copy)]
pub enum Lattice<'a> {
    /// Every combination of these coordinates, x fastest. What depends on fewer axes is computed fewer times.
    Product([&'a [f64]; 3]),
    Points(&'a [Point]),
}

impl Lattice<'_> {
    /// A list of points counts as one row.
    #[inline]
    pub fn shape(&self) -> [usize; 3] {
        match self {
            Self::Product(axes) => axes.map(<[f64]>::len),
            Self::Points(points) => [points.len(), 1, 1],
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.shape().iter().product()
    }

    #[inline]
    pub fn point(&self, number: usize) -> Point {
        match *self {
            Self::Product([x, y, z]) => {
                let row = number / x.len();
                [x[number % x.len()], y[row % y.len()], z[row / y.len()]]
            }
            Self::Points(points) => points[number],
        }
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        (0..self.len()).map(|number| self.point(number))
    }

    /// Visits consecutive parts that are single points or pass the test, each with its share of `values`.
    pub fn each_part<T>(self, fits: &impl Fn(Self) -> bool, values: &mut [T], visit: &mut impl FnMut(Self, &mut [T])) {
        let shape = self.shape();
        let Some(axis) = (0..3).rfind(|&a| shape[a] > 1).filter(|_| !fits(self)) else { return visit(self, values) };
        let [first, second] = [0..shape[axis] / 2, shape[axis] / 2..shape[axis]].map(|half| match self {
            Self::Product(mut axes) => {
                axes[axis] = &axes[axis][half];
                Self::Product(axes)
            }
            Self::Points(points) => Self::Points(&points[half]),
        });
        let (front, back) = values.split_at_mut(first.len());
        first.each_part(fits, front, visit);
        second.each_part(fits, back, visit);
    }
}
