//! The discrete operators of one problem: M, K, B and L.

use super::assembly::{Assembly, Sink, Targets, Worker};
use super::kernels::{self, Ahead, Basis, Lines, Stiffness, Task};
use super::material::{History, Law, Medium, Properties};
use super::metric::Metric;
use super::{Domain, Mass, laplacian};
use crate::comm::{Comm, Ranks};
use crate::error::Result;
use crate::sem::Point;
use crate::sem::map::{self, Matrix};
use crate::simd::{Buffer, Simd};
use crate::solvers::Scratch;
use crate::solvers::transform::poisson::Poisson;
use crate::storage::{Block, Layout};
use rayon::prelude::*;

/// A domain and its tissue, discretised. It is immutable; a [`Workspace`] holds what changes.
pub(crate) struct Model {
    pub domain: Domain,
    /// The layouts of the displacement and of the pressure.
    pub layout: Layout,
    pub pressure_layout: Layout,
    pub properties: Properties,
    pub mass: Mass,
    /// The least c with B M⁻¹ Bᵀ ≤ c L.
    pub penalty_bound: f64,
    metric: Option<Metric>,
    basis: Basis,
    laplacian: Poisson,
}

/// The working memory of a [`Model`]'s operators.
pub(crate) struct Workspace {
    workers: Vec<Worker>,
    poisson: Scratch,
}

impl Model {
    /// With `exact_at_clamps`, the penalty is a true projection at clamped walls too, at a higher cost.
    pub fn new(comm: &Comm, simd: Simd, domain: Domain, medium: &Medium, exact_at_clamps: bool) -> Result<Self> {
        let layout = Layout::new(simd, comm.ranks(), &domain.grid, domain.dimension());
        let metric =
            domain.map.as_ref().map(|map| Metric::new(simd, comm.ranks(), &domain, map.as_ref())).transpose()?;
        let properties = Properties::new(comm, &domain, &layout, medium)?;
        Self::assemble(comm, domain, layout, metric, properties, exact_at_clamps)
    }

    /// This model's material on another box, which this rank has to itself. The material must be the same everywhere.
    pub fn on(&self, domain: Domain) -> Result<Self> {
        let layout = Layout::new(self.layout.simd, Ranks::default(), &domain.grid, domain.dimension());
        Self::assemble(&Comm::default(), domain, layout, None, self.properties.clone(), false)
    }

    fn assemble(
        comm: &Comm,
        domain: Domain,
        layout: Layout,
        metric: Option<Metric>,
        properties: Properties,
        exact_at_clamps: bool,
    ) -> Result<Self> {
        let pressure_layout = Layout::new(layout.simd, layout.ranks, &domain.grid.with_order(layout.order - 1), 1);
        let mut model = Self {
            mass: Mass::new(comm, &domain, &layout, &properties.density, metric.as_ref()),
            basis: Basis::new(&domain, &layout),
            laplacian: laplacian::plan(&domain, &pressure_layout, exact_at_clamps)?,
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
        Ok(model)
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

    /// Working memory for up to `threads` threads.
    pub fn workspace(&self, threads: usize) -> Workspace {
        let workers = Worker::for_threads(&self.layout, threads);
        Workspace { poisson: self.laplacian.scratch(workers.len()), workers }
    }

    /// The memory of `law`, for tissue that has always been at rest.
    pub fn memory(&self, law: &Law) -> Buffer {
        let layout = &self.layout;
        let nodes = layout.pencils() * layout.batches * layout.simd.width() * layout.element_nodes();
        Buffer::zeros(nodes * law.memory_per_node(layout.dimension))
    }

    /// Hands each line of K y to `sink`, and moves the law's memory on by one step.
    pub fn stiffness(
        &self,
        comm: &Comm,
        (law, history, memory): (&Law, History, &mut [f64]),
        displacement: &[f64],
        workspace: &mut Workspace,
        targets: Targets,
        sink: &Sink,
    ) {
        let stiffness = Stiffness {
            layout: &self.layout,
            basis: &self.basis,
            metric: self.metric.as_ref(),
            law,
            history,
            displacement,
        };
        let operator = |task: Task| stiffness.apply(task);
        Assembly { comm, layout: &self.layout, periodic: self.domain.periodic(), operator: &operator, sink }.run(
            &mut workspace.workers,
            targets,
            memory,
        );
    }

    /// Writes B y. The two copies of a periodic node each get their own side's share.
    pub fn divergence(&self, comm: &Comm, displacement: &[f64], workspace: &mut Workspace, result: &mut [f64]) {
        let layout = &self.layout;
        let operator = |task: Task| {
            let (first, ahead) = (layout.first_line(task.pencil), Ahead::after(layout, displacement, task.pencil));
            let (pulled_back, scratch) = task.scratch.split_at_mut(layout.pencil_lines() * layout.line_len);
            let lines = match &self.metric {
                None => Lines { values: &displacement[first * layout.line_len..], per_plane: layout.shape[1] },
                Some(metric) => {
                    let per_plane = layout.order + 1;
                    for (local, values) in pulled_back.chunks_exact_mut(layout.line_len).enumerate() {
                        let line = first + local / per_plane * layout.shape[1] + local % per_plane;
                        metric.pull_back(line, &displacement[layout.line(line)], values);
                    }
                    Lines { values: pulled_back, per_plane }
                }
            };
            kernels::divergence(layout, &self.basis, lines, ahead, Task { scratch, ..task });
        };
        let sink = |_, values: &mut [f64], targets: Targets, _: &mut [f64]| targets.field.copy_from_slice(values);
        let assembly =
            Assembly { comm, layout: &self.pressure_layout, periodic: [false; 3], operator: &operator, sink: &sink };
        assembly.run(&mut workspace.workers, Targets::only(result), &mut []);
    }

    /// Hands each line of Bᵀ p to `sink`, with one line of scratch.
    pub fn gradient(&self, comm: &Comm, pressure: &[f64], workspace: &mut Workspace, targets: Targets, sink: &Sink) {
        let operator = |task: Task| {
            let values = &pressure[self.pressure_layout.first_line(task.pencil) * self.pressure_layout.line_len..];
            let lines = Lines { values, per_plane: self.pressure_layout.shape[1] };
            kernels::gradient(&self.layout, &self.basis, lines, task);
        };
        let sink = |line, values: &mut [f64], targets: Targets, spare: &mut [f64]| match &self.metric {
            None => sink(line, values, targets, spare),
            Some(metric) => {
                let (pushed, spare) = spare.split_at_mut(values.len());
                metric.push_forward(line, values, pushed);
                sink(line, pushed, targets, spare);
            }
        };
        let assembly =
            Assembly { comm, layout: &self.layout, periodic: self.domain.periodic(), operator: &operator, sink: &sink };
        assembly.run(&mut workspace.workers, targets, &mut []);
    }

    /// Replaces a weak right-hand side b by L⁺ b.
    pub fn solve_poisson(&self, comm: &Comm, values: &mut [f64], workspace: &mut Workspace) {
        let layout = &self.pressure_layout;
        let owned = &mut values[..layout.owned_lines() * layout.line_len];
        self.laplacian.solve(comm, owned, &mut workspace.poisson);
        layout.fill_top(comm, values, false);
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
