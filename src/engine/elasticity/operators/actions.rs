//! The operators K, B and Bᵀ of a model, in the precision of its steps.

use super::assembly::{Assembly, Sink, Targets, Worker};
use super::balance::Balance;
use crate::elasticity::geometry::metric::Metric;
use crate::elasticity::kernels;
use crate::elasticity::kernels::{Ahead, Basis, ElementFilters, Lines, PressureRow, Stiffness, Task};
use crate::elasticity::kernels::{BatchTensors, TensorParts, TensorState, Tensors};
use crate::elasticity::material::{History, Law};
use crate::elasticity::{Follower, Mass, Model, Wall};
use base::comm::Comm;
use base::simd::Real;
use base::storage::{Layout, Pencil, Ragged};
use std::ops::Range;
use std::sync::Arc;

/// Lengths are in multiples of [`Model::length_unit`]. They are immutable; a [`Workspace`] holds what changes.
///
/// An operator is never inlined, so that other crates call this one's copy of its kernels.
pub struct Operators<T> {
    pub layout: Layout,
    pub pressure_layout: Layout,
    pub mass: Mass<T>,
    periodic: [bool; 3],
    /// Whether there is no map and no held region, and every wall holds the tissue still or repeats it.
    is_closed_box: bool,
    metric: Option<Metric<T>>,
    follower: Arc<Follower>,
    basis: Basis<T>,
    pressure_row: PressureRow<T>,
}

/// Takes a line's number and values, and writes other values.
type LineMap<'a, T> = dyn Fn(usize, &[T], &mut [T]) + Sync + 'a;

/// The working memory of the operators.
pub struct Workspace<T> {
    workers: Vec<Worker<T>>,
    /// The threads' shares of each operator.
    stiffness: Balance,
    divergence: Balance,
    gradient: Balance,
}

impl<T: Real> Workspace<T> {
    /// For up to `threads` threads.
    pub fn new(layout: &Layout, threads: usize) -> Self {
        let workers = Worker::for_threads(layout, threads);
        let equal = Balance::new(layout.layers.len(), workers.len());
        Self { workers, stiffness: equal.clone(), divergence: equal.clone(), gradient: equal }
    }

    /// The threads that the grid keeps busy.
    pub fn threads(&self) -> usize {
        self.workers.len()
    }
}

/// What turns strains into forces.
pub struct Stress<'a, T> {
    pub law: &'a Law<T>,
    pub filters: Option<&'a ElementFilters<T>>,
    pub history: History,
    /// For each pencil, the law's memory and then the filters' states.
    pub memory: Ragged<'a, T>,
    /// What the past takes from the velocity, if the rate is filtered at the nodes.
    pub lag: &'a [T],
}

impl<'a, T: Real> Stress<'a, T> {
    /// That of a law without memory.
    pub fn of(law: &'a Law<T>) -> Self {
        Self { law, filters: None, history: History::Kept, memory: Ragged::default(), lag: &[] }
    }
}

impl<T: Real> Operators<T> {
    pub fn new(model: &Model) -> Self {
        Self {
            layout: model.layout.clone(),
            pressure_layout: model.pressure_layout.clone(),
            mass: model.mass.rounded(model.length_unit()),
            periodic: model.domain.periodic(),
            is_closed_box: model.metric.is_none()
                && model.holds.is_empty()
                && model.domain.faces().all(|(_, wall)| matches!(wall, Wall::Clamped | Wall::Slip | Wall::Periodic)),
            metric: model.metric.as_ref().map(Metric::rounded),
            follower: model.follower.clone(),
            basis: Basis::new(&model.domain, &model.layout, model.length_unit()),
            pressure_row: PressureRow::new(&model.pressure_layout),
        }
    }

    /// With the B of the box, which acts on A y.
    pub(crate) fn without_map(self) -> Self {
        Self { metric: None, ..self }
    }

    /// The strain and the stress in one batch of a pencil.
    pub(crate) fn tensors(
        &self,
        model: &Model,
        state: &TensorState<T>,
        (pencil, batch): (Pencil, usize),
        parts: TensorParts,
    ) -> BatchTensors {
        Tensors { model, basis: &self.basis, metric: self.metric.as_ref(), pencil, batch }.evaluate(state, parts)
    }

    /// Hands the lines of K y to `sink`, and moves the law's memory on by one step.
    #[inline(never)]
    pub fn stiffness(
        &self,
        comm: &Comm,
        Stress { law, filters, history, memory, lag }: Stress<T>,
        displacement: &[T],
        workspace: &mut Workspace<T>,
        targets: Targets<T>,
        sink: &Sink<T>,
    ) {
        let stiffness = Stiffness {
            layout: &self.layout,
            basis: &self.basis,
            metric: self.metric.as_ref(),
            law,
            layer: filters,
            history,
            displacement,
            lag,
        };
        let uniform = law.orthotropy.as_ref().filter(|_| self.is_closed_box);
        let operator = |task: Task<T>| match uniform {
            Some(uniform) => kernels::uniform_stiffness(&self.layout, &self.basis, uniform, displacement, task),
            None => {
                stiffness.apply(Task { out: &mut *task.out, ..task });
                self.follower.add_forces(&self.layout, task.pencil, displacement, task.out);
            }
        };
        let (layout, periodic, balance) = (&self.layout, self.periodic, &mut workspace.stiffness);
        Assembly { comm, layout, periodic, balance, operator: &operator, sink }.run(
            &mut workspace.workers,
            targets,
            memory,
        );
    }

    /// Writes B y. The two copies of a periodic node each get their own side's share.
    pub fn divergence(&self, comm: &Comm, displacement: &[T], workspace: &mut Workspace<T>, result: &mut [T]) {
        let Some(metric) = &self.metric else {
            return self.divergence_through(comm, None, displacement, workspace, result);
        };
        let pull_back = |line: usize, values: &[T], out: &mut [T]| metric.pull_back(line, values, out);
        self.divergence_through(comm, Some(&pull_back), displacement, workspace, result);
    }

    /// The same on the box, of what a `map` makes of each line of y.
    #[inline(never)]
    pub fn divergence_through(
        &self,
        comm: &Comm,
        map: Option<&LineMap<T>>,
        displacement: &[T],
        workspace: &mut Workspace<T>,
        result: &mut [T],
    ) {
        let layout = &self.layout;
        let operator = |task: Task<T>| {
            let (first, ahead) = (layout.first_line(task.pencil), Ahead::after(layout, displacement, task.pencil));
            let (mapped, scratch) = task.scratch.split_at_mut(layout.pencil_lines() * layout.line_len);
            let lines = match map {
                None => Lines { values: &displacement[first * layout.line_len..], per_plane: layout.shape[1] },
                Some(map) => {
                    let per_plane = layout.order + 1;
                    for (local, values) in mapped.chunks_exact_mut(layout.line_len).enumerate() {
                        let line = first + local / per_plane * layout.shape[1] + local % per_plane;
                        map(line, &displacement[layout.line(line)], values);
                    }
                    Lines { values: mapped, per_plane }
                }
            };
            kernels::divergence(layout, &self.basis, &self.pressure_row, lines, ahead, Task { scratch, ..task });
        };
        let sink = |_, values: &mut [T], targets: Targets<T>| targets.field.copy_from_slice(values);
        let assembly = Assembly {
            comm,
            layout: &self.pressure_layout,
            periodic: [false; 3],
            balance: &mut workspace.divergence,
            operator: &operator,
            sink: &sink,
        };
        assembly.run(&mut workspace.workers, Targets::only(result), Ragged::default());
    }

    /// Hands the lines of Bᵀ p to `sink`.
    #[inline(never)]
    pub fn gradient(
        &self,
        comm: &Comm,
        pressure: &[T],
        workspace: &mut Workspace<T>,
        targets: Targets<T>,
        sink: &Sink<T>,
    ) {
        let operator = |task: Task<T>| {
            let values = &pressure[self.pressure_layout.first_line(task.pencil) * self.pressure_layout.line_len..];
            let lines = Lines { values, per_plane: self.pressure_layout.shape[1] };
            kernels::gradient(&self.layout, &self.basis, &self.pressure_row, lines, task);
        };
        let sink = |lines: Range<usize>, values: &mut [T], targets: Targets<T>| {
            if let Some(metric) = &self.metric {
                let each = lines.clone().zip(values.chunks_exact_mut(self.layout.line_len));
                each.for_each(|(line, values)| metric.push_forward(line, values));
            }
            sink(lines, values, targets);
        };
        let assembly = Assembly {
            comm,
            layout: &self.layout,
            periodic: self.periodic,
            balance: &mut workspace.gradient,
            operator: &operator,
            sink: &sink,
        };
        assembly.run(&mut workspace.workers, targets, Ragged::default());
    }
}
