//! The 1D matrices and the element sizes that the kernels share.

use super::folded::Folded;
use crate::elasticity::Domain;
use crate::elasticity::walls::absorbing;
use crate::sem::quadrature::Rule;
use crate::sem::{indices, lagrange};
use crate::simd::{Buffer, MAX_WIDTH};
use crate::storage::{Layout, Pencil};
use ndarray::Array2;

/// A matrix and its transpose.
pub(super) struct Both {
    pub plain: Folded,
    pub transposed: Folded,
}

impl Both {
    fn new(matrix: &Array2<f64>) -> Self {
        Self { plain: Folded::new(matrix.view()), transposed: Folded::new(matrix.t()) }
    }
}

/// What the kernels need to know of a grid.
pub(crate) struct Basis {
    /// Nodal values to nodal derivatives on [−1, 1].
    pub(super) derivative: Both,
    /// ∫ q v and ∫ q v′ on [−1, 1], for pressure q and displacement v.
    pub(super) product: Both,
    pub(super) slope_product: Both,
    /// The quadrature weights of an element's nodes.
    pub(super) weights: Vec<f64>,
    /// For each element along x: h / 2, 2 / h and 1. All are zero in unused lanes.
    pub(super) half_size: Buffer,
    pub(super) inverse_half_size: Buffer,
    pub(super) used: Buffer,
    /// h / 2 for each element along y and z.
    half_sizes: [Vec<f64>; 2],
    /// The layers' η / ρcₛ: by lane along x, and repeated in every lane along y and z.
    damping: [Vec<f64>; 3],
}

impl Basis {
    pub fn new(domain: &Domain, layout: &Layout) -> Self {
        let (axes, width) = (domain.grid.axes(), layout.simd.width());
        let rule = axes[0].rule();
        let [product, slope_product] = Self::pressure_products(layout.order);
        let lanes = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
            (0..layout.batches * width).map(|e| if e < layout.elements[0] { value(e) } else { 0.0 }).collect()
        };
        let damping = |a: usize, element: usize| match axes.get(a) {
            Some(axis)
                if !(domain.margin[a]..domain.margin[a] + domain.inner.axes()[a].elements()).contains(&element) =>
            {
                absorbing::damping_length(layout.order, axis.size(element) - domain.inner.axes()[a].size(0))
            }
            _ => 0.0,
        };
        let repeated =
            |a: usize| (0..layout.elements[a]).flat_map(|element| [damping(a, element); MAX_WIDTH]).collect();
        let [_, y, z] =
            domain.grid.per_axis(vec![1.0], |axis| (0..axis.elements()).map(|e| axis.size(e) / 2.0).collect());
        let weight = |node: [usize; 3]| node[..layout.dimension].iter().map(|&i| rule.weights[i]).product();
        Self {
            derivative: Both::new(&lagrange::slopes(&rule.points, &rule.points)),
            product: Both::new(&product),
            slope_product: Both::new(&slope_product),
            weights: indices(layout.element_shape()).map(weight).collect(),
            half_size: Buffer::from(&lanes(&|e| axes[0].size(e) / 2.0)[..]),
            inverse_half_size: Buffer::from(&lanes(&|e| 2.0 / axes[0].size(e))[..]),
            used: Buffer::from(&lanes(&|_| 1.0)[..]),
            half_sizes: [y, z],
            damping: [lanes(&|e| damping(0, e)), repeated(1), repeated(2)],
        }
    }

    /// ∫ q v and ∫ q v′ on [−1, 1], by the displacement's quadrature; a row for each q.
    pub fn pressure_products(order: usize) -> [Array2<f64>; 2] {
        let rule = Rule::lobatto(order);
        let pressure = lagrange::values(&Rule::lobatto(order - 1).points, &rule.points);
        let product = Array2::from_shape_fn((order, order + 1), |(q, j)| pressure[(j, q)] * rule.weights[j]);
        let slope_product = product.dot(&lagrange::slopes(&rule.points, &rule.points));
        [product, slope_product]
    }

    /// h / 2 along y and z; in 2D the latter is 1.
    #[inline(always)]
    pub(super) fn half_sizes(&self, pencil: Pencil) -> [f64; 2] {
        [self.half_sizes[0][pencil.y], self.half_sizes[1][pencil.z]]
    }

    /// The layers' η / ρcₛ along each axis, for the batch whose first element is `x`.
    pub(super) fn damping(&self, x: usize, width: usize, pencil: Pencil) -> [Option<&[f64]>; 3] {
        let starts = [x, pencil.y * MAX_WIDTH, pencil.z * MAX_WIDTH];
        [0, 1, 2].map(|a| {
            Some(&self.damping[a][starts[a]..][..width]).filter(|lanes| lanes.iter().any(|&length| length > 0.0))
        })
    }
}
