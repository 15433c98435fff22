//! The product of one to three axes.

use super::Axis;
use crate::error::{Error, Result};
use rayon::prelude::*;

/// A position or a vector. Components beyond a grid's dimension are zero.
pub type Point = [f64; 3];

/// A box of spectral elements in one to three dimensions.
///
/// A field on it is a slice with a value per node, x varying fastest and z slowest.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    axes: Vec<Axis>,
}

impl Grid {
    /// The grid on the x, y and z axes, of which y and z are optional.
    pub fn new(axes: impl Into<Vec<Axis>>) -> Result<Self> {
        let axes = axes.into();
        Self::check_dimension(axes.len())?;
        if axes.iter().map(|axis| axis.node_count() as f64).product::<f64>() > 1e13 {
            return Err(Error::input("the grid has more than 10¹³ nodes", "use fewer elements"));
        }
        Ok(Self { axes })
    }

    #[doc(hidden)]
    pub fn check_dimension(axes: usize) -> Result<()> {
        if (1..=3).contains(&axes) {
            return Ok(());
        }
        Err(Error::input(format!("a grid cannot have {axes} axes"), "give it 1, 2 or 3"))
    }

    /// The axes, x first.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The number of nodes, which is the length of a field.
    pub fn node_count(&self) -> usize {
        self.shape().iter().product()
    }

    /// The values of `function` at the nodes.
    pub fn sample(&self, function: impl Fn(Point) -> f64 + Sync) -> Vec<f64> {
        self.tabulate(|point, _| function(point))
    }

    /// The integrals of `source` against each basis function, by the nodes' own quadrature.
    pub fn load(&self, source: impl Fn(Point) -> f64 + Sync) -> Vec<f64> {
        self.tabulate(|point, weight| weight * source(point))
    }

    /// The value of `field` at `point`, or `None` outside the box or for a field of another length.
    pub fn interpolate(&self, field: &[f64], point: Point) -> Option<f64> {
        let [nx, ny, _] = self.shape();
        let term = |([i, j, k], weight): ([usize; 3], f64)| weight * field[(k * ny + j) * nx + i];
        (self.contains(point) && field.len() == self.node_count())
            .then(|| self.basis_at(point).into_iter().map(term).sum())
    }

    fn tabulate(&self, function: impl Fn(Point, f64) -> f64 + Sync) -> Vec<f64> {
        let ([x, y, z], [wx, wy, wz]) = (self.nodes(), self.weights());
        let mut field = vec![0.0; self.node_count()];
        field.par_chunks_mut(x.len()).enumerate().for_each(|(row, values)| {
            let (j, k) = (row % y.len(), row / y.len());
            for (i, value) in values.iter_mut().enumerate() {
                *value = function([x[i], y[j], z[k]], wx[i] * wy[j] * wz[k]);
            }
        });
        field
    }

    #[doc(hidden)]
    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// The shortest side of any element.
    #[doc(hidden)]
    pub fn least_size(&self) -> f64 {
        self.axes().iter().map(Axis::least_size).fold(f64::INFINITY, f64::min)
    }

    /// The longest side of any element.
    #[doc(hidden)]
    pub fn greatest_size(&self) -> f64 {
        self.axes().iter().map(Axis::greatest_size).fold(0.0, f64::max)
    }

    #[doc(hidden)]
    pub fn longest_side(&self) -> f64 {
        self.axes.iter().map(Axis::length).fold(0.0, f64::max)
    }

    /// `property` of x, y and z, or `absent` for an axis that the grid lacks.
    #[doc(hidden)]
    pub fn per_axis<T: Clone>(&self, absent: T, property: impl Fn(&Axis) -> T) -> [T; 3] {
        std::array::from_fn(|a| self.axes.get(a).map_or_else(|| absent.clone(), &property))
    }

    /// The nodes along each axis.
    #[doc(hidden)]
    pub fn shape(&self) -> [usize; 3] {
        self.per_axis(1, Axis::node_count)
    }

    #[doc(hidden)]
    pub fn nodes(&self) -> [Vec<f64>; 3] {
        self.per_axis(vec![0.0], Axis::nodes)
    }

    #[doc(hidden)]
    pub fn weights(&self) -> [Vec<f64>; 3] {
        self.per_axis(vec![1.0], Axis::weights)
    }

    /// The same elements with another order.
    #[doc(hidden)]
    pub fn with_order(&self, order: usize) -> Self {
        Self { axes: self.axes.iter().map(|axis| axis.with_order(order)).collect() }
    }

    #[doc(hidden)]
    pub fn contains(&self, point: Point) -> bool {
        self.axes.iter().zip(point).all(|(axis, x)| axis.contains(x))
    }

    /// The nodes whose basis functions reach `point`, with their values there.
    #[doc(hidden)]
    pub fn basis_at(&self, point: Point) -> Vec<([usize; 3], f64)> {
        let mut terms = vec![([0; 3], 1.0)];
        for (a, axis) in self.axes.iter().enumerate() {
            let extend = |(index, value): (usize, f64)| {
                terms.iter().map(move |&(mut node, weight)| {
                    node[a] = index;
                    (node, weight * value)
                })
            };
            terms = axis.basis_at(point[a]).into_iter().flat_map(extend).collect();
        }
        terms
    }
}

/// Every index of a block of this shape, the first varying fastest.
pub fn indices([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> + Clone {
    (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
}
