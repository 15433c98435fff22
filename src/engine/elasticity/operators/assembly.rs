//! Sums an element operator over the grid, and hands over each line as soon as it is whole.
//!
//! Writing K y to a field and then updating the displacement from it would take both through memory twice. Instead the
//! grid is walked a pencil at a time, and a *sink* uses each finished line while it is still in cache:
//!
//! 1. The kernel fills the lines of one pencil, already summed along x.
//! 2. Lines inside the pencil are whole at once. A line on its upper y face waits in `kept` for the next pencil, and
//!    a line on its top plane waits in `tail` for the next layer of elements.
//! 3. Each thread does this for a slab: some layers along the slowest axis. The slab's first plane waits in `head`.
//! 4. When all threads are done, each `head` is added to the `tail` below it, which may be another rank's.
//!
//! Nothing is summed across a broken face: the lines below it are whole at once, and leave zeros in `tail`.
//!
//! A plane between two layers is always (the sum from below) + (the sum from above), whether or not a slab ends
//! there, so the result does not depend on the number of threads, or of ranks. A sink takes a pencil's lines of
//! one plane at once, since a call for each would cost as much as the work on a short line.

use super::balance::Balance;
use crate::elasticity::kernels::{Ahead, Task};
use base::comm::Comm;
use base::fork;
use base::simd::{Buffer, Isa, Real, Simd, Upcoming, dispatch};
use base::storage::{Layout, Ragged};
use std::ops::Range;
use std::time::Instant;

/// Below this many values a thread costs more to wake than it saves: in 2D, and in 3D.
const VALUES_PER_THREAD: [usize; 2] = [60_000, 24_000];

/// What a sink writes. Unused ones are empty.
#[derive(Default)]
pub struct Targets<'a, T> {
    /// The field that is updated.
    pub field: &'a mut [T],
    /// The field's change over a step, where that is kept.
    pub stride: &'a mut [T],
    /// A further field, which keeps the acceleration.
    pub acceleration: &'a mut [T],
    /// Each line's terms of some sums over the grid.
    pub sums: &'a mut [f64],
    /// The states of a matched layer on each line.
    pub states: Ragged<'a, T>,
}

impl<'a, T: Real> Targets<'a, T> {
    /// One field, and nothing else.
    pub fn only(field: &'a mut [T]) -> Self {
        Self { field, ..Self::default() }
    }

    /// The part on these lines.
    #[inline(always)]
    fn on(&mut self, lines: Range<usize>, widths: Widths) -> Targets<'_, T> {
        let part = |width: usize| lines.start * width..lines.end * width;
        Targets {
            field: &mut self.field[part(widths.field)],
            stride: &mut self.stride[part(widths.stride)],
            acceleration: &mut self.acceleration[part(widths.acceleration)],
            sums: &mut self.sums[part(widths.sums)],
            states: self.states.parts(lines),
        }
    }

    /// The first `lines`, and the rest.
    fn split_at(self, lines: usize, widths: Widths) -> (Self, Self) {
        let field = self.field.split_at_mut(lines * widths.field);
        let stride = self.stride.split_at_mut(lines * widths.stride);
        let acceleration = self.acceleration.split_at_mut(lines * widths.acceleration);
        let sums = self.sums.split_at_mut(lines * widths.sums);
        let states = self.states.split_at(lines);
        (
            Self { field: field.0, stride: stride.0, acceleration: acceleration.0, sums: sums.0, states: states.0 },
            Self { field: field.1, stride: stride.1, acceleration: acceleration.1, sums: sums.1, states: states.1 },
        )
    }

    fn widths(&self, lines: usize) -> Widths {
        Widths {
            field: self.field.len() / lines,
            stride: self.stride.len() / lines,
            acceleration: self.acceleration.len() / lines,
            sums: self.sums.len() / lines,
        }
    }
}

/// The values that the other [`Targets`] have on every line.
#[derive(Clone, Copy)]
struct Widths {
    field: usize,
    stride: usize,
    acceleration: usize,
    sums: usize,
}

/// Fills a pencil's lines.
pub(crate) type Operator<'a, T> = dyn Fn(Task<T>) + Sync + 'a;

/// Takes a few whole lines: their numbers, their values and their part of the targets.
pub type Sink<'a, T> = dyn Fn(Range<usize>, &mut [T], Targets<T>) + Sync + 'a;

/// The working memory of one slab.
pub(crate) struct Worker<T> {
    pencil: Buffer<T>,
    element: Buffer<T>,
    /// For each plane of a layer, the last pencil's last line, and a periodic layer's first line.
    kept: Buffer<T>,
    wrapped: Buffer<T>,
    /// The slab's sums on its first plane, and on the top plane of its latest layer.
    head: Buffer<T>,
    tail: Buffer<T>,
    /// What its last pass took.
    seconds: f64,
}

impl<T: Real> Worker<T> {
    /// Workers for up to `threads` threads, for fields no larger than `layout`'s.
    pub fn for_threads(layout: &Layout, threads: usize) -> Vec<Self> {
        let lines = |count: usize| Buffer::zeros(count * layout.line_len);
        // Six elements of values for a kernel, and a pencil for the displacement as a map or a layer changes it.
        let element = 6 * layout.element_nodes() * layout.components * layout.lanes;
        let worker = |_| Self {
            pencil: lines(layout.pencil_lines()),
            element: Buffer::zeros(element + layout.pencil_lines() * layout.line_len),
            kept: lines(layout.order + 1),
            wrapped: lines(layout.order + 1),
            head: lines(layout.lines_per_plane()),
            tail: lines(layout.lines_per_plane()),
            seconds: 0.0,
        };
        let busy = layout.len() / VALUES_PER_THREAD[layout.dimension - 2];
        (0..threads.min(layout.layers.len()).min(busy).max(1)).map(worker).collect()
    }
}

/// One pass over the grid.
pub(crate) struct Assembly<'a, T> {
    pub comm: &'a Comm,
    /// The layout of the result.
    pub layout: &'a Layout,
    /// The axes whose two ends are summed.
    pub periodic: [bool; 3],
    pub balance: &'a mut Balance,
    pub operator: &'a Operator<'a, T>,
    pub sink: &'a Sink<'a, T>,
}

/// The part of the targets from some line on.
struct Output<'a, T> {
    targets: Targets<'a, T>,
    widths: Widths,
    first_line: usize,
    /// The place of the last x node in a row.
    last_position: usize,
}

impl<T: Real> Output<'_, T> {
    fn split_at(self, line: usize) -> (Self, Self) {
        let (low, high) = self.targets.split_at(line - self.first_line, self.widths);
        (Self { targets: low, ..self }, Self { targets: high, first_line: line, ..self })
    }
}

impl<T: Real> Assembly<'_, T> {
    /// `memory` has a part for each pencil.
    pub fn run(self, workers: &mut [Worker<T>], mut targets: Targets<T>, memory: Ragged<T>) {
        let layout = self.layout;
        let widths = targets.widths(layout.lines());
        let last_position = layout.position(layout.shape[0] - 1);
        let output = Output { targets: targets.on(0..layout.lines(), widths), widths, first_line: 0, last_position };
        self.share(workers, 0, output, memory);
        self.join(workers, Output { targets, widths, first_line: 0, last_position });
        self.balance.adjust(|slab| workers[slab].seconds);
    }

    fn first_line(&self, layer: usize) -> usize {
        let layout = self.layout;
        (layout.first_plane(layout.layers.start + layer) - layout.planes().start) * layout.lines_per_plane()
    }

    /// Runs the slabs from number `first` on, one for each worker.
    fn share(&self, workers: &mut [Worker<T>], first: usize, output: Output<T>, memory: Ragged<T>) {
        let (start, end) = (self.balance.start(first), self.balance.start(first + workers.len()));
        if let [worker] = workers {
            let started = Instant::now();
            self.slab(worker, start..end, output, memory);
            worker.seconds = started.elapsed().as_secs_f64();
            return;
        }
        let half = workers.len() / 2;
        let middle = self.balance.start(first + half);
        let (low, high) = workers.split_at_mut(half);
        let (low_output, high_output) = output.split_at(self.first_line(middle));
        let (low_memory, high_memory) =
            memory.split_at((middle - start) * self.layout.pencils() / self.layout.layers.len());
        fork::join(
            || self.share(low, first, low_output, low_memory),
            || self.share(high, first + half, high_output, high_memory),
        );
    }

    fn slab(&self, worker: &mut Worker<T>, layers: Range<usize>, mut output: Output<T>, mut memory: Ragged<T>) {
        let Layout { simd, order, line_len, .. } = *self.layout;
        let Worker { pencil: sums, element, kept, wrapped, head, tail, .. } = worker;
        // A 2D layer is one pencil, whose planes are single lines.
        let (pencils, span) = if self.layout.dimension == 3 { (self.layout.elements[1], order) } else { (1, 0) };
        let wraps = span > 0 && self.periodic[1];
        let at = |line: usize| line * line_len..(line + 1) * line_len;

        for (layer, y) in layers.clone().flat_map(|layer| (0..pencils).map(move |y| (layer, y))) {
            let pencil = self.layout.pencil(layer * pencils + y);
            let number = (layer - layers.start) * pencils + y;
            let memory = memory.parts(number..number + 1).into_values();
            let first_line = self.layout.first_line(pencil) - output.first_line;
            let mut targets = Ahead::within(self.layout, Upcoming::at(output.targets.field, 0), first_line);
            let (layer_line, first_row) = (self.first_line(layer), self.layout.first_node(1, y));
            let shares_top = !self.layout.is_broken(self.layout.last_axis(), self.layout.layers.start + layer + 1);
            let [shares_low, shares_high] = [y, y + 1].map(|y| 0 < y && y < pencils && !self.layout.is_broken(1, y));
            targets.planes[order] = Upcoming::at(tail, first_row * line_len);
            (self.operator)(Task { pencil, out: sums, scratch: element, memory, targets });

            for (plane, values) in sums.chunks_exact_mut((span + 1) * line_len).take(order + 1).enumerate() {
                // Takes lines that are whole within their layer.
                let mut finish = |row: usize, values: &mut [T]| {
                    let place = row * line_len..row * line_len + values.len();
                    match plane {
                        0 if layer == layers.start => return head[place].copy_from_slice(values),
                        0 => add(simd, values, &tail[place]),
                        _ if plane == order && shares_top => return tail[place].copy_from_slice(values),
                        _ if plane == order => tail[place].fill(T::ZERO),
                        _ => (),
                    }
                    self.emit(layer_line + plane * self.layout.lines_per_plane() + row, values, &mut output);
                };
                let whole = usize::from(wraps && y == 0)..span + usize::from(!shares_high);
                if shares_low {
                    add(simd, &mut values[at(0)], &kept[at(plane)]);
                }
                if shares_high {
                    kept[at(plane)].copy_from_slice(&values[at(span)]);
                }
                if wraps && y == 0 {
                    wrapped[at(plane)].copy_from_slice(&values[at(0)]);
                }
                if wraps && y + 1 == pencils {
                    add(simd, &mut wrapped[at(plane)], &values[at(span)]);
                    values[at(span)].copy_from_slice(&wrapped[at(plane)]);
                    finish(0, &mut wrapped[at(plane)]);
                }
                finish(first_row + whole.start, &mut values[whole.start * line_len..whole.end * line_len]);
            }
        }
    }

    /// Finishes the planes at the slabs' ends.
    fn join(&self, workers: &mut [Worker<T>], output: Output<T>) {
        let (simd, line_len, slabs) = (self.layout.simd, self.layout.line_len, workers.len());
        let plane = ..self.layout.lines_per_plane() * line_len;
        for slab in 1..slabs {
            let (below, above) = workers.split_at_mut(slab);
            add(simd, &mut above[0].head[plane], &below[slab - 1].tail[plane]);
        }
        let mut top = std::mem::take(&mut workers[slabs - 1].tail);
        let (Worker { head, pencil, .. }, wraps) = (&mut workers[0], self.periodic[self.layout.last_axis()]);
        self.comm.sum_faces([&mut head[plane], &mut top[plane]], pencil, wraps);
        workers[slabs - 1].tail = top;
        self.emit_ends(workers, 0, slabs, output);
    }

    /// Hands over the first plane of each slab from number `first` on, and the last plane of all.
    fn emit_ends(&self, workers: &mut [Worker<T>], first: usize, slabs: usize, mut output: Output<T>) {
        let first_line = |slab: usize| self.first_line(self.balance.start(slab));
        if let [Worker { head, tail, .. }] = workers {
            let Layout { order, line_len, .. } = *self.layout;
            for (slab, plane) in
                [(first, head), (first + 1, tail)].into_iter().take(1 + usize::from(first + 1 == slabs))
            {
                let runs = plane[..self.layout.lines_per_plane() * line_len].chunks_mut(order * line_len);
                runs.enumerate()
                    .for_each(|(run, values)| self.emit(first_line(slab) + run * order, values, &mut output));
            }
            return;
        }
        let half = workers.len() / 2;
        let ((low, high), (low_output, high_output)) =
            (workers.split_at_mut(half), output.split_at(first_line(first + half)));
        fork::join(
            || self.emit_ends(low, first, slabs, low_output),
            || self.emit_ends(high, first + half, slabs, high_output),
        );
    }

    /// Hands over whole lines from number `first` on.
    fn emit(&self, first: usize, values: &mut [T], output: &mut Output<T>) {
        if self.periodic[0] {
            for row in values.chunks_exact_mut(self.layout.row_len) {
                row[0] += row[output.last_position];
                row[output.last_position] = row[0];
            }
        }
        let (count, at) = (values.len() / self.layout.line_len, first - output.first_line);
        (self.sink)(first..first + count, values, output.targets.on(at..at + count, output.widths));
    }
}

fn add<T: Real>(simd: Simd, sum: &mut [T], other: &[T]) {
    dispatch!(T, simd, isa => add_cells(isa, sum, other));
}

#[inline(always)]
fn add_cells<I: Isa>(isa: I, sum: &mut [I::Real], other: &[I::Real]) {
    let sum = isa.cells_mut(sum);
    let other = &isa.cells(other)[..sum.len()];
    for i in 0..sum.len() {
        sum[i] = isa.cell(isa.load(&sum[i]) + isa.load(&other[i]));
    }
}
