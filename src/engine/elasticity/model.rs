//! A domain and its tissue, discretised.

use super::geometry::metric::Metric;
use super::material::terms::Prestress;
use super::material::{Coefficient, Medium, Properties, Slots};
use super::operators::mass::{along_faces, normal, slip_faces};
use super::penalty::axis_pairs;
use super::penalty::fit::{PenaltyFit, Tensors};
use super::{Domain, Face, Follower, Holds, Mass, Wall};
use base::comm::{Comm, Ranks};
use base::error::Result;
use base::sem::Point;
use base::sem::map::{self, Matrix};
use base::simd::{Buffer, Precision, Simd};
use base::storage::{Block, Layout};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// What is chosen for a model besides its domain.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ModelChoices {
    /// The relaxation times, and the one that each material's terms take.
    pub slots: Slots,
    /// Whether a term of the stress stays although it has no strength anywhere.
    pub keeps_zeros: bool,
    /// Whether the penalty's operator may follow the density or the map along an axis.
    pub weighs_penalty: bool,
    /// Whether a held region that passes between two nodes takes the nearer.
    #[serde(default)]
    pub closes_sheets: bool,
}

/// A domain and its tissue at the nodes, in SI units and double precision. `Operators` act with it.
pub struct Model {
    pub domain: Domain,
    /// The layouts of the displacement and of the pressure.
    pub layout: Layout,
    pub pressure_layout: Layout,
    pub properties: Properties,
    pub holds: Holds,
    pub mass: Mass,
    pub penalty_fit: PenaltyFit,
    pub follower: Arc<Follower>,
    pub(crate) metric: Option<Metric>,
}

fn length_unit(domain: &Domain, precision: Precision) -> f64 {
    match precision {
        Precision::Single => domain.inner.axes()[0].size(0).log2().round().exp2(),
        _ => 1.0,
    }
}

impl Model {
    pub fn new(
        comm: &Comm,
        simd: Simd,
        precision: Precision,
        domain: Domain,
        medium: &Medium,
        choices: &ModelChoices,
    ) -> Result<Self> {
        axis_pairs::check(&domain)?;
        let [layout, pressure_layout] = domain.layouts(simd, precision, comm.ranks());
        let metric = domain.has_metric().then(|| Metric::new(&domain, &layout, length_unit(&domain, precision)));
        let metric = metric.transpose()?;
        let holds = comm.all_ok(Holds::new(&domain, medium, choices.closes_sheets))?;
        let properties = Properties::new(comm, (&domain, &layout), medium, &choices.slots, choices.keeps_zeros)?;
        let properties = properties.without_stress_in_slivers(&domain, &layout);
        Ok(Self::assemble(comm, domain, [layout, pressure_layout], metric, properties, holds, choices.weighs_penalty))
    }

    /// The same model, in which the pressures of the `medium`'s fluids and of these `walls` follow the solid's surface.
    pub fn with_follower(self, medium: &Medium, walls: &[(Face, f64)]) -> Result<Self> {
        let follower = Follower::new((&self.domain, &self.layout), self.length_unit(), medium, walls)?;
        Ok(Self { follower: Arc::new(follower), ..self })
    }

    /// Whether this rank's part might buckle. A body in tension everywhere, without a follower pressure, cannot.
    pub fn may_buckle(&self) -> bool {
        let terms = &self.properties.terms;
        let parts = Vec::from_iter([terms.shear_modulus()].into_iter().chain(terms.of::<Prestress>()).cloned());
        let is_convex = |own: &[f64]| f64::from(Prestress::is_convex(&own[1..], own[0]));
        !self.follower.is_empty() || (parts.len() > 1 && Coefficient::combine(&parts, is_convex).range().0 == 0.0)
    }

    /// A model on the same vectors, which this rank has to itself. The `properties` must be the same everywhere.
    pub fn sample_box(&self, domain: Domain, properties: Properties) -> Self {
        let Layout { simd, precision, .. } = self.layout;
        let layouts = domain.layouts(simd, precision, Ranks::default());
        Self::assemble(&Comm::default(), domain, layouts, None, properties, Holds::default(), false)
    }

    fn assemble(
        comm: &Comm,
        domain: Domain,
        [layout, pressure_layout]: [Layout; 2],
        metric: Option<Metric>,
        properties: Properties,
        holds: Holds,
        weighs_penalty: bool,
    ) -> Self {
        let mass = Mass::new(comm, &domain, &layout, &properties.density, metric.as_ref());
        let mass = mass.without(&holds).sliding(&domain, metric.as_ref(), &holds);
        let density = properties.density.constant().unwrap_or(f64::NAN);
        let tensors = Tensors { domain: &domain, layout: &layout, mass: &mass, metric: metric.as_ref(), density };
        let penalty_fit = PenaltyFit::new(comm, tensors, weighs_penalty);
        Self { domain, layout, pressure_layout, properties, holds, mass, penalty_fit, follower: Arc::default(), metric }
    }

    /// The length that is 1 within a step. In SI units, a micrometre mesh would come near the smallest single.
    pub fn length_unit(&self) -> f64 {
        length_unit(&self.domain, self.layout.precision)
    }

    pub fn ranks(&self) -> Ranks {
        self.layout.ranks
    }

    /// The nodes of the user's box that this rank holds.
    pub fn inner_nodes(&self) -> Block {
        Block(self.domain.inner_nodes()).cut(self.layout.last_axis(), self.layout.planes())
    }

    /// This rank's elements and nodes of the user's box, by their places in that box.
    pub fn inner_slab(&self) -> [Block; 2] {
        let (margin, counts) = (self.domain.margin, self.domain.inner.per_axis(1, |axis| axis.elements()));
        let elements = Block(std::array::from_fn(|a| margin[a]..margin[a] + counts[a]));
        [
            elements.cut(self.layout.last_axis(), self.layout.layers.clone()).counted_from(margin),
            self.inner_nodes().counted_from(margin.map(|elements| elements * self.layout.order)),
        ]
    }

    /// The part of [`Domain::shown_nodes`] that `rank` holds; `None` if all its elements are in an absorbing layer.
    pub fn piece_of(&self, rank: usize) -> Option<Block> {
        let (last, layers, shown) = (self.layout.last_axis(), self.layout.layers_of(rank), self.domain.shown_nodes());
        let [from, to] = [self.layout.first_plane(layers.start), self.layout.first_plane(layers.end) + 1]
            .map(|plane| shown[last].partition_point(|&node| node < plane));
        (to > from + 1).then(|| Block::of(self.domain.shown_shape()).cut(last, from..to))
    }

    /// The greatest eigenvalue of L⁺ B M⁻¹ Bᵀ for a pressure that lives near a node.
    pub fn local_penalty_bound(&self, mut node: [usize; 3]) -> f64 {
        node[0] += usize::from(self.domain.is_on_axis(node));
        let Self { domain, layout, mass, metric, properties, .. } = self;
        let density = properties.density.constant().unwrap_or(f64::NAN);
        self.penalty_fit.eigenvalues(Tensors { domain, layout, mass, metric: metric.as_ref(), density }, node).1
    }

    /// Whether the tissue may slide or jump somewhere, as at a free wall or on the stairs of a held region.
    pub fn has_loose_surface(&self) -> bool {
        self.domain.has(Wall::Free)
            || !self.holds.is_empty()
            || self.domain.interfaces.iter().any(|interfaces| !interfaces.breaks.is_empty())
    }

    /// J F⁻¹ and J at a node of a mapped or an axial domain.
    pub fn metric_at(&self, node: [usize; 3]) -> Option<(Matrix, f64)> {
        self.metric.as_ref().map(|metric| metric.at(node))
    }

    /// F⁻¹ at a node, and with axial symmetry 1 / r. Both are zero on the axis.
    pub fn inverse_jacobian(&self, node: [usize; 3]) -> (Matrix, f64) {
        let Some(metric) = &self.metric else { return ([0, 1, 2].map(|a| [0, 1, 2].map(|b| f64::from(a == b))), 0.0) };
        let (adjugate, volume) = metric.at(node);
        (adjugate.map(|row| row.map(|entry| entry / volume)), metric.hoop(node) / volume / self.length_unit())
    }

    /// The normal of a wall at a node, along its axis of the box, times its area over the box's.
    pub fn normal(&self, node: [usize; 3], wall: Face) -> Point {
        normal(&self.domain, self.metric.as_ref(), node, wall)
    }

    /// `vector` without its components normal to the walls on which `node` slides, other than `own`.
    pub fn along_slip_walls(&self, node: [usize; 3], own: Option<Face>, vector: Point) -> Point {
        let faces = slip_faces(&self.domain, node).chain(self.holds.slides_on(node)).filter(|&face| Some(face) != own);
        along_faces(&self.domain, self.metric.as_ref(), node, faces).map(|row| map::dot(row, vector))
    }

    /// A vector field from its value at each physical position. Periodic copies are equal.
    pub fn sample(&self, value: impl Fn(Point, bool) -> Result<Point> + Sync) -> Result<Buffer> {
        let (layout, nodes, inner) = (&self.layout, self.domain.grid.nodes(), self.domain.inner_nodes());
        let mut field = layout.zeros();
        let fault = field.par_chunks_mut(layout.line_len).enumerate().find_map_first(|(line, values)| {
            let fill = |i: usize| {
                let node = self.domain.original(layout.node(i, line));
                let is_inner = (0..3).all(|a| inner[a].contains(&node[a]));
                let vector = value(self.domain.position(std::array::from_fn(|a| nodes[a][node[a]])), is_inner)?;
                layout.set_vector(values, layout.position(i), vector);
                Ok(())
            };
            (0..layout.shape[0]).try_for_each(fill).err()
        });
        fault.map_or(Ok(field), Err)
    }
}
