//! The one list of a stepper's arrays. Their allocation, the checkpoint, a gradient's tape and the estimate of the
//! memory all follow from it.

use super::Scheme;
use crate::elasticity::material::Remembered;
use crate::elasticity::{Domain, ElementFilters, NodeFilters};
use base::simd::{Buffer, Real};
use base::storage::Layout;

/// What decides the arrays' lengths. All of it is known before the model is built.
#[derive(Clone, Copy)]
pub struct Needs<'a> {
    pub domain: &'a Domain,
    /// The layouts of the displacement and of the pressure.
    pub layouts: [&'a Layout; 2],
    pub scheme: Scheme,
    pub remembered: Remembered,
    pub passes: usize,
    pub keeps_stride: bool,
}

/// What an array is part of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The state: a field, the memory of the elements, or a matched layer's at the nodes.
    Field,
    OfElements,
    OfNodes,
    /// A result of the last step that no later displacement depends on.
    Pressure,
    /// Nothing that outlasts a step.
    Scratch,
}

/// A `V` for each array. One that a run does not need is empty. After step number n the fields are yⁿ and yⁿ⁺¹.
#[derive(Default)]
pub(super) struct Arrays<V> {
    pub previous: V,
    pub current: V,
    /// yⁿ⁺¹ − yⁿ, summed by itself.
    pub stride: V,
    /// The two states of the rate's filter, where that is on the nodes.
    pub lag: V,
    pub trend: V,
    /// y + (η / μ) y′, in uniform tissue.
    pub blend: V,
    /// The fourth-order scheme's.
    pub acceleration: V,
    /// For each pencil, the law's memory and then the states of a matched layer's filters.
    pub of_elements: V,
    pub pressure: PressureArrays<V>,
}

/// Those of the projection.
#[derive(Default)]
pub(super) struct PressureArrays<V> {
    /// L⁺ B y, which the pressure is a multiple of.
    pub potential: V,
    /// The sum of the earlier passes' potentials, or the conservative scheme's last one.
    pub earlier: V,
    /// The states of a matched layer's filters at the nodes.
    pub of_nodes: V,
}

impl<V> Arrays<V> {
    /// All of them, in the order of a checkpoint.
    pub fn each(&mut self) -> [(Role, &mut V); 11] {
        let Self { previous, current, stride, lag, trend, blend, acceleration, of_elements, pressure } = self;
        [
            (Role::Field, previous),
            (Role::Field, current),
            (Role::Pressure, &mut pressure.potential),
            (Role::OfElements, of_elements),
            (Role::OfNodes, &mut pressure.of_nodes),
            (Role::Field, stride),
            (Role::Field, lag),
            (Role::Field, trend),
            (Role::Scratch, blend),
            (Role::Scratch, acceleration),
            (Role::Scratch, &mut pressure.earlier),
        ]
    }
}

impl Needs<'_> {
    /// The lengths, as floating-point numbers, since a mesh that will be refused may overflow an integer.
    fn lengths(self) -> Arrays<f64> {
        let Self { domain, layouts: [layout, _], scheme, .. } = self;
        let [field, pressure] = self.layouts.map(|layout| layout.lines() as f64 * layout.line_len as f64);
        let when = |condition: bool, length: f64| if condition { length } else { 0.0 };
        let per_node = self.remembered.per_node(layout.dimension);
        let of_law = layout.pencils() as f64 * (layout.pencil_values() * per_node) as f64;
        let layer = domain.matched_layer();
        Arrays {
            previous: field,
            current: field,
            stride: when(self.keeps_stride, field),
            lag: when(self.remembered.has_lag, field),
            trend: when(self.remembered.has_lag, field),
            blend: when(self.remembered.is_blended, field),
            acceleration: when(scheme == Scheme::FourthOrder, field),
            of_elements: of_law + layer.map_or(0.0, |layer| ElementFilters::<f64>::count(layer, layout)),
            pressure: PressureArrays {
                potential: pressure,
                earlier: when(self.passes > 1 || scheme == Scheme::Conservative, pressure),
                of_nodes: layer.map_or(0.0, |layer| NodeFilters::<f64>::count(layer, layout)),
            },
        }
    }

    /// The bytes of all the arrays.
    pub fn bytes(self) -> f64 {
        self.layouts[0].precision.bytes() as f64 * self.lengths().each().iter().map(|(_, length)| **length).sum::<f64>()
    }

    pub(super) fn zeros<T: Real>(self) -> Arrays<Buffer<T>> {
        let mut arrays = Arrays::default();
        for ((_, array), (_, length)) in arrays.each().into_iter().zip(self.lengths().each()) {
            *array = Buffer::zeros(*length as usize);
        }
        arrays
    }
}
