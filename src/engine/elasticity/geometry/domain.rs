//! The shape of the problem: the user's box, its map, its walls, and the layers outside it.

use super::interfaces::{Interface, Interfaces};
use crate::elasticity::material::Shape;
use crate::elasticity::walls::{Absorber, Continued, Layers, MatchedLayer};
use crate::elasticity::{Face, Wall};
use base::comm::Ranks;
use base::error::Result;
use base::sem::map::{self, Map};
use base::sem::{Axis, Grid, Point};
use base::simd::{Precision, Simd};
use base::storage::Layout;
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

/// A wall lies on the axis of symmetry if its radius is below this share of the domain's size.
const ON_AXIS: f64 = 1e-9;

/// A 2D or 3D box of elements, with walls and perhaps a map.
///
/// A case's own has no slivers and no layers. [`Self::fitted`] adds them.
#[derive(Clone)]
pub struct Domain {
    /// The box that the user gave, with its slivers.
    pub inner: Grid,
    /// The box that is computed on: `inner` and its absorbing layers.
    pub grid: Grid,
    /// The elements of `grid` that come before `inner` on each axis.
    pub margin: [usize; 3],
    /// The low and the high wall of each axis.
    pub walls: Vec<[Wall; 2]>,
    /// The parts of free walls that are driven.
    pub patches: Vec<(Face, Shape)>,
    /// The walls whose patch has no friction.
    pub sliding_patches: Vec<Face>,
    /// The free walls that are under a pressure.
    pub pressures: Vec<(Face, f64)>,
    /// The map, continued into the layers.
    pub map: Option<Arc<dyn Map>>,
    /// Whether it is the section of a body of revolution. The physical x is then the radius, and y the axis.
    pub is_axial: bool,
    /// Whether `x_min` lies on that axis. It counts as a slip wall.
    pub touches_axis: bool,
    pub layers: Layers,
    /// Along each axis of `grid`.
    pub interfaces: [Interfaces; 3],
    matched_layer: Option<Arc<MatchedLayer>>,
}

impl Domain {
    pub fn new(inner: Grid, walls: Vec<[Wall; 2]>, map: Option<Arc<dyn Map>>) -> Self {
        let (margin, patches, is_axial, touches_axis, layers, interfaces, matched_layer) = Default::default();
        let grid = inner.clone();
        let (sliding_patches, pressures) = Default::default();
        Self {
            inner,
            grid,
            margin,
            walls,
            patches,
            sliding_patches,
            pressures,
            map,
            is_axial,
            touches_axis,
            layers,
            interfaces,
            matched_layer,
        }
    }

    /// A case's own domain, on other elements of the same box.
    pub fn with_grid(&self, inner: Grid) -> Self {
        Self { grid: inner.clone(), inner, ..self.clone() }
    }

    /// The body that a case's own 2D domain sweeps round the y axis.
    pub fn revolved(mut self) -> Self {
        let ([x, y, _], tolerance) = (self.inner.nodes(), self.axis_tolerance());
        self.touches_axis = y.iter().all(|&y| self.position([x[0], y, 0.0])[0].abs() <= tolerance);
        Self { is_axial: true, ..self }
    }

    /// The radius below which a point counts as lying on the axis of symmetry.
    pub fn axis_tolerance(&self) -> f64 {
        ON_AXIS * self.diagonal()
    }

    /// The length of the diagonal of its [`Self::extent`].
    pub fn diagonal(&self) -> f64 {
        let [low, high] = self.extent();
        map::distance(low, high)
    }

    /// Whether a node lies on the axis of symmetry.
    #[inline]
    pub fn is_on_axis(&self, node: [usize; 3]) -> bool {
        self.touches_axis && node[0] == 0
    }

    /// What turns an area of the section into the body's volume at a physical x: 2πx with axial symmetry, or else 1.
    pub fn circumference(&self, x: f64) -> f64 {
        if self.is_axial { TAU * x } else { 1.0 }
    }

    /// Whether the operators need metric terms.
    pub fn has_metric(&self) -> bool {
        self.map.is_some() || self.is_axial
    }

    pub fn with_patches(self, patches: Vec<(Face, Shape)>) -> Self {
        Self { patches, ..self }
    }

    /// Whether a wall, or its patch, is driven without friction.
    pub fn slides(&self, face: Face) -> bool {
        self.walls[face.axis][face.side] == Wall::DrivenSlip || self.sliding_patches.contains(&face)
    }

    /// A case's own domain, with these interfaces along each of its axes, and these layers.
    pub fn fitted(&self, interfaces: &[Vec<Interface>], layers: &Layers) -> Result<Self> {
        let (mut axes, mut fitted) = (self.inner.axes().to_vec(), <[Interfaces; 3]>::default());
        let margin = layers.walls.each_ref().map(|[low, _]| low.depths.len());
        for (a, interfaces) in interfaces.iter().enumerate() {
            let (axis, found) = Interfaces::fit(&axes[a], interfaces)?;
            (axes[a], fitted[a]) = (axis, found.after(margin[a]));
        }
        let inner = Grid::new(axes)?;
        let grid = layers.around(&inner)?;
        let map = match self.map.clone() {
            Some(map) if grid != inner => {
                Some(Arc::new(Continued::new(map, &inner, &self.walls, layers.may_fan_out)) as Arc<dyn Map>)
            }
            map => map,
        };
        let matched_layer = match layers.absorber {
            Absorber::Matched { shift, retardation } => {
                Some(Arc::new(MatchedLayer::new(&grid, layers, shift, retardation)))
            }
            _ => None,
        };
        Ok(Self { inner, grid, margin, map, layers: layers.clone(), interfaces: fitted, matched_layer, ..self.clone() })
    }

    /// The layouts of the displacement and of the pressure.
    pub fn layouts(&self, simd: Simd, precision: Precision, ranks: Ranks) -> [Layout; 2] {
        // A slab ends only at a face that outputs show.
        let added = Vec::from_iter(self.interfaces[self.dimension() - 1].slivers.iter().map(|one| one.added_face));
        let layout = Layout::new(simd, precision, ranks, &self.grid, self.dimension()).joined_at(&added);
        let breaks = self.interfaces.each_ref().map(|interfaces| interfaces.breaks.clone());
        let pressure = layout.for_field(&self.grid.with_order(layout.order - 1), 1).broken_at(breaks);
        [layout, pressure]
    }

    pub fn has_slivers(&self) -> bool {
        self.interfaces.iter().any(|interfaces| !interfaces.slivers.is_empty())
    }

    /// The elements that the user gave an axis.
    pub fn given_elements(&self, axis: usize) -> usize {
        self.inner.axes()[axis].elements() - self.interfaces[axis].slivers.len()
    }

    /// The nodes of `grid` that outputs show along each axis: those of `inner`, but for the slivers'.
    pub fn shown_nodes(&self) -> [Vec<usize>; 3] {
        let inner = self.inner_nodes();
        std::array::from_fn(|a| inner[a].clone().filter(|&node| !self.interfaces[a].adds(node, self.order())).collect())
    }

    /// How many they are.
    pub fn shown_shape(&self) -> [usize; 3] {
        std::array::from_fn(|a| if a < self.dimension() { self.given_elements(a) * self.order() + 1 } else { 1 })
    }

    pub fn has_layers(&self) -> bool {
        self.has(Wall::Absorbing)
    }

    pub fn matched_layer(&self) -> Option<&MatchedLayer> {
        self.matched_layer.as_deref()
    }

    pub fn has_viscous_layer(&self) -> bool {
        self.has_layers() && self.matched_layer.is_none()
    }

    /// A viscous layer's η / ρcₛ in an element of `grid`'s axis; zero outside one.
    pub fn damping_length(&self, axis: usize, element: usize) -> f64 {
        let ([low, high], margin) = (&self.layers.walls[axis], self.margin[axis]);
        match element.checked_sub(margin) {
            _ if axis >= self.dimension() || self.matched_layer.is_some() => 0.0,
            None => low.damping[margin - 1 - element],
            Some(inner) => {
                inner.checked_sub(self.inner.axes()[axis].elements()).map_or(0.0, |beyond| high.damping[beyond])
            }
        }
    }

    /// Whether an element of `grid`'s axis lies in a layer.
    pub fn is_beyond(&self, axis: usize, element: usize) -> bool {
        !(self.margin[axis]..self.margin[axis] + self.inner.axes()[axis].elements()).contains(&element)
    }

    /// The walls at the ends of `grid`'s axis: for an absorbing one, that at its layer's far end.
    pub fn outer_walls(&self, axis: usize) -> [Wall; 2] {
        self.walls[axis].map(|wall| if wall == Wall::Absorbing { self.layers.absorber.far_end() } else { wall })
    }

    /// The faces of `grid`, with their [`Self::outer_walls`].
    pub fn outer_faces(&self) -> impl Iterator<Item = (Face, Wall)> + Clone {
        Face::all(self.dimension()).map(|face| (face, self.outer_walls(face.axis)[face.side]))
    }

    pub fn dimension(&self) -> usize {
        self.grid.dimension()
    }

    /// The order of the displacement.
    pub fn order(&self) -> usize {
        self.grid.axes()[0].order()
    }

    pub fn faces(&self) -> impl Iterator<Item = (Face, Wall)> + Clone {
        Face::all(self.dimension()).map(|face| (face, self.walls[face.axis][face.side]))
    }

    pub fn has(&self, wall: Wall) -> bool {
        self.walls.as_flattened().contains(&wall)
    }

    pub fn periodic(&self) -> [bool; 3] {
        std::array::from_fn(|a| self.walls.get(a).is_some_and(|ends| ends[0] == Wall::Periodic))
    }

    /// The first copy of a node that a periodic axis stores twice.
    pub fn original(&self, node: [usize; 3]) -> [usize; 3] {
        let repeats = |a: usize| self.walls[a][0] == Wall::Periodic && node[a] + 1 == self.grid.axes()[a].node_count();
        std::array::from_fn(|a| if a < self.dimension() && repeats(a) { 0 } else { node[a] })
    }

    /// The nodes of `grid` that belong to `inner`.
    pub fn inner_nodes(&self) -> [Range<usize>; 3] {
        let shape = self.inner.shape();
        std::array::from_fn(|a| self.margin[a] * self.order()..self.margin[a] * self.order() + shape[a])
    }

    /// The physical position of a point of the box.
    pub fn position(&self, reference: Point) -> Point {
        self.map.as_ref().map_or(reference, |map| map.position(reference))
    }

    /// The physical volume per volume of the box.
    pub fn volume_ratio(&self, reference: Point) -> f64 {
        self.map.as_ref().map_or(1.0, |map| map::adjugate(&map.jacobian(reference)).1)
    }

    /// The point of `inner` at a physical position, if the domain holds it.
    pub fn locate(&self, point: Point) -> Option<Point> {
        match &self.map {
            Some(map) => map.inverse(&self.inner, point),
            None => self.inner.contains(point).then_some(point),
        }
    }

    /// A point, moved into the box along the periodic axes. On a map, it stays where it is.
    pub fn periodic_copy(&self, mut point: Point) -> Point {
        for (a, axis) in self.inner.axes().iter().enumerate() {
            if self.periodic()[a] && self.map.is_none() {
                point[a] = axis.start() + (point[a] - axis.start()).rem_euclid(axis.length());
            }
        }
        point
    }

    /// The point of `inner` nearest to a point of the box, moved `inset` of an element off its walls.
    pub fn nearest_inner(&self, mut reference: Point, inset: f64) -> Point {
        for (x, axis) in reference.iter_mut().zip(self.inner.axes()) {
            *x = x.clamp(axis.start() + inset * axis.size(0), axis.end() - inset * axis.size(0));
        }
        reference
    }

    /// The least and the greatest physical coordinates, judged from the elements' corners, or from 17 to 513 points an axis.
    pub fn extent(&self) -> [Point; 2] {
        // A curved wall bulges between the corners of a few long elements.
        let [least_parts, most_parts] = if self.map.is_some() { [16usize, 512] } else { [1; 2] };
        let edges = self.inner.per_axis(vec![0.0], |axis| {
            let parts = least_parts.div_ceil(axis.elements());
            let edge = |n: usize| axis.edges()[n / parts] + (n % parts) as f64 / parts as f64 * axis.size(n / parts);
            (0..parts * axis.elements())
                .step_by(axis.elements().div_ceil(most_parts))
                .map(edge)
                .chain([axis.end()])
                .collect()
        });
        let shape = edges.each_ref().map(Vec::len);
        let mut extent = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];
        for index in Face::all(self.dimension()).flat_map(|face| face.nodes(shape)) {
            let position = self.position(std::array::from_fn(|a| edges[a][index[a]]));
            for a in 0..3 {
                (extent[0][a], extent[1][a]) = (extent[0][a].min(position[a]), extent[1][a].max(position[a]));
            }
        }
        extent
    }

    /// The physical lengths of the element at a point of `inner`.
    pub fn element_lengths(&self, reference: Point) -> Vec<f64> {
        let jacobian = self.map.as_ref().map(|map| map.jacobian(reference));
        let stretch = |b: usize| jacobian.map_or(1.0, |f| map::norm(f.map(|row| row[b])));
        let length = |(b, axis): (usize, &Axis)| stretch(b) * axis.size(axis.locate(reference[b]).0);
        self.inner.axes().iter().enumerate().map(length).collect()
    }
}
