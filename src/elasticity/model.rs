//! A domain and its tissue, discretised.

use super::material::{Medium, Properties};
use super::metric::Metric;
use super::{Domain, Mass, laplacian};
use crate::comm::{Comm, Ranks};
use crate::error::Result;
use crate::sem::Point;
use crate::sem::map::{self, Matrix};
use crate::simd::{Buffer, Precision, Simd};
use crate::storage::{Block, Layout};
use rayon::prelude::*;

/// A domain and its tissue at the nodes, in SI units and double precision. `Operators` act with it.
pub(crate) struct Model {
    pub domain: Domain,
    /// The layouts of the displacement and of the pressure.
    pub layout: Layout,
    pub pressure_layout: Layout,
    pub properties: Properties,
    pub mass: Mass,
    /// The least c with B M⁻¹ Bᵀ ≤ c L.
    pub penalty_bound: f64,
    pub(super) metric: Option<Metric>,
}

impl Model {
    pub fn new(comm: &Comm, simd: Simd, precision: Precision, domain: Domain, medium: &Medium) -> Result<Self> {
        laplacian::check(&domain)?;
        let layout = Layout::new(simd, precision, comm.ranks(), &domain.grid, domain.dimension());
        let metric = domain.map.as_ref().map(|map| Metric::new(&domain, &layout, map.as_ref())).transpose()?;
        let properties = Properties::new(comm, &domain, &layout, medium)?;
        Ok(Self::assemble(comm, domain, layout, metric, properties))
    }

    /// A model on the same vectors, which this rank has to itself. The `properties` must be the same everywhere.
    pub fn sample_box(&self, domain: Domain, properties: Properties) -> Self {
        let Layout { simd, precision, .. } = self.layout;
        let layout = Layout::new(simd, precision, Ranks::default(), &domain.grid, domain.dimension());
        Self::assemble(&Comm::default(), domain, layout, None, properties)
    }

    fn assemble(comm: &Comm, domain: Domain, layout: Layout, metric: Option<Metric>, properties: Properties) -> Self {
        let pressure_layout = layout.for_field(&domain.grid.with_order(layout.order - 1), 1);
        let mut model = Self {
            mass: Mass::new(comm, &domain, &layout, &properties.density, metric.as_ref()),
            penalty_bound: 0.0,
            domain,
            layout,
            pressure_layout,
            properties,
            metric,
        };
        let first = model.layout.node(0, 0);
        let bound = match model.mass.inverse_density(first) {
            None => model.local_penalty_bound(first),
            Some(_) => {
                let of_line = |line| {
                    (0..model.layout.shape[0])
                        .map(|i| model.local_penalty_bound(model.layout.node(i, line)))
                        .fold(0.0, f64::max)
                };
                (0..model.layout.lines()).into_par_iter().map(of_line).reduce(|| 0.0, f64::max)
            }
        };
        model.penalty_bound = comm.all_max(bound);
        model
    }

    /// The length that is 1 within a step. In SI units, a micrometre mesh would come near the smallest single.
    pub fn length_unit(&self) -> f64 {
        match self.layout.precision {
            Precision::Single => self.domain.inner.axes()[0].size(0).log2().round().exp2(),
            Precision::Double => 1.0,
        }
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

    /// The nodes of those elements on `rank`; `None` if all its elements are in an absorbing layer.
    pub fn piece_of(&self, rank: usize) -> Option<Block> {
        let (last, layers, order) = (self.layout.last_axis(), self.layout.layers_of(rank), self.layout.order);
        let nodes = Block(self.domain.inner_nodes()).cut(last, layers.start * order..layers.end * order + 1);
        (nodes.0[last].len() > 1).then(|| nodes.counted_from(self.domain.margin.map(|elements| elements * order)))
    }

    /// J / (ρ σmin(F)²) at a node.
    pub fn local_penalty_bound(&self, node: [usize; 3]) -> f64 {
        let inverse_density =
            self.mass.inverse_density(node).unwrap_or_else(|| 1.0 / self.properties.density.range().0);
        inverse_density * self.metric.as_ref().map_or(1.0, |metric| map::largest_stretch_squared(&metric.at(node).0))
    }

    /// J F⁻¹ and J at a node of a mapped domain.
    pub fn metric_at(&self, node: [usize; 3]) -> Option<(Matrix, f64)> {
        self.metric.as_ref().map(|metric| metric.at(node))
    }

    /// `vector` without its components normal to the slip walls that meet at `node`.
    pub fn along_slip_walls(&self, node: [usize; 3], vector: Point) -> Point {
        super::mass::along_slip_walls(&self.domain, self.metric.as_ref(), node).map(|row| map::dot(row, vector))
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
