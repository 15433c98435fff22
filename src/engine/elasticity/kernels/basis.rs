//! The 1D matrices and the element sizes that the kernels share.

use super::folded::Folded;
use crate::elasticity::Domain;
use base::sem::quadrature::Rule;
use base::sem::{indices, lagrange};
use base::simd::{Buffer, MAX_WIDTH, Real};
use base::storage::{Layout, Pencil};
use ndarray::Array2;

/// A matrix and its transpose.
pub(super) struct Both<T> {
    pub plain: Folded<T>,
    pub transposed: Folded<T>,
}

impl<T: Real> Both<T> {
    fn new(matrix: &Array2<f64>) -> Self {
        Self { plain: Folded::new(matrix.view()), transposed: Folded::new(matrix.t()) }
    }
}

/// What the kernels need to know of a grid.
pub struct Basis<T> {
    /// Nodal values to nodal derivatives on [−1, 1].
    pub(super) derivative: Both<T>,
    /// w⁻¹ ∂ᵀ w for the quadrature weights w, and that times ∂.
    pub(super) weak_derivative: Folded<T>,
    pub(super) second_derivative: Folded<T>,
    /// ∫ q v and ∫ q v′ on [−1, 1], for pressure q and displacement v.
    pub(super) product: Both<T>,
    pub(super) slope_product: Both<T>,
    /// The quadrature weights of an element's nodes.
    pub(super) weights: Vec<T>,
    /// For each element along x: h / 2, 2 / h and 1. All are zero in unused lanes.
    pub(super) half_size: Buffer<T>,
    pub(super) inverse_half_size: Buffer<T>,
    pub(super) used: Buffer<T>,
    /// h / 2 for each element along y and z.
    half_sizes: [Vec<f64>; 2],
    /// A viscous layer's η / ρcₛ: by lane along x, and repeated in every lane along y and z.
    damping: [Buffer<T>; 3],
    /// A matched layer's τ at the nodes of each batch along x, and of each element along y and z, if it is layered.
    retardation: [Vec<Option<Buffer<T>>>; 3],
    /// The τ of the others.
    zeros: Buffer<T>,
}

impl<T: Real> Basis<T> {
    /// Lengths are in multiples of `unit`.
    pub fn new(domain: &Domain, layout: &Layout, unit: f64) -> Self {
        let (axes, width) = (domain.grid.axes(), layout.lanes);
        let rule = axes[0].rule();
        let [product, slope_product] = pressure_products(layout.order);
        let lanes = |value: &dyn Fn(usize) -> f64| {
            let lane = |e| if e < layout.elements[0] { value(e) } else { 0.0 };
            Buffer::rounded(&Vec::from_iter((0..layout.batches * width).map(lane)))
        };
        let damping = |a: usize, element: usize| domain.damping_length(a, element);
        let repeated = |a: usize| {
            Buffer::rounded(&Vec::from_iter(
                (0..layout.elements[a]).flat_map(|element| [damping(a, element); MAX_WIDTH]),
            ))
        };
        let [_, y, z] =
            domain.grid.per_axis(vec![1.0], |axis| (0..axis.elements()).map(|e| axis.size(e) / unit / 2.0).collect());
        let weight = |node: [usize; 3]| node[..layout.dimension].iter().map(|&i| rule.weights[i]).product();
        let slopes = lagrange::slopes(&rule.points, &rule.points);
        let weak = Array2::from_shape_fn(slopes.dim(), |(i, j)| slopes[(j, i)] * rule.weights[j] / rule.weights[i]);
        Self {
            derivative: Both::new(&slopes),
            weak_derivative: Folded::new(weak.view()),
            second_derivative: Folded::new(weak.dot(&slopes).view()),
            product: Both::new(&product),
            slope_product: Both::new(&slope_product),
            weights: indices(layout.element_shape()).map(weight).map(T::from_f64).collect(),
            half_size: lanes(&|e| axes[0].size(e) / unit / 2.0),
            inverse_half_size: lanes(&|e| 2.0 * unit / axes[0].size(e)),
            used: lanes(&|_| 1.0),
            half_sizes: [y, z],
            damping: [lanes(&|e| damping(0, e)), repeated(1), repeated(2)],
            retardation: domain.matched_layer().map_or_else(Default::default, |layer| {
                layer.tabulate(layout, |axis, node| [layer.retardation(axis, node)])
            }),
            zeros: Buffer::zeros((layout.order + 1) * width),
        }
    }

    /// h / 2 along y and z; in 2D the latter is 1.
    #[inline(always)]
    pub(super) fn half_sizes(&self, pencil: Pencil) -> [f64; 2] {
        [self.half_sizes[0][pencil.y], self.half_sizes[1][pencil.z]]
    }

    /// A viscous layer's η / ρcₛ along each axis, for the batch whose first element is `x`.
    pub(super) fn damping(&self, x: usize, width: usize, pencil: Pencil) -> [Option<&[T]>; 3] {
        let starts = [x, pencil.y * MAX_WIDTH, pencil.z * MAX_WIDTH];
        [0, 1, 2].map(|a| {
            Some(&self.damping[a][starts[a]..][..width]).filter(|lanes| lanes.iter().any(|&length| length > T::ZERO))
        })
    }

    /// τ at the nodes along each axis of the batch at `place`; `None` outside a matched layer.
    pub(super) fn retardation(&self, place: [usize; 3]) -> Option<[&[T]; 3]> {
        let times = [0, 1, 2].map(|a| self.retardation[a].get(place[a])?.as_deref());
        times.iter().any(Option::is_some).then(|| times.map(|times| times.unwrap_or(&self.zeros)))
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
