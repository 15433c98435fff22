//! A solve in one precision: the transforms, the solver of the remaining lines, and the order in which they run.

use super::divide::{divide, divide_complex};
use super::walk::{OnView, Walk, planes_per_group};
use crate::transform::axis_operator::AxisOperator;
use crate::transform::axis_transform::AxisTransform;
use crate::transform::banded_axis::BandedAxis;
use crate::transform::batch_view::BatchView;
use crate::transform::scratch::{ENTRIES_PER_THREAD, Scratch, doubles_for};
use crate::transform::threads::{Direction, Split, along_complex_columns};
use base::comm::{Comm, Transpose};
use base::error::Result;
use base::simd::{Buffer, Real, Simd, dispatch};
use num_complex::Complex64;
use std::ops::Range;

pub(super) struct Plan<T> {
    walk: Walk,
    /// The axis whose lines are solved.
    solved: usize,
    solver: LineSolver<T>,
    /// The other axes with their transforms, in order.
    transforms: Vec<(usize, AxisTransform<T>)>,
}

/// Solves (K + σ M) u = f on the lines along one axis.
enum LineSolver<T> {
    Elimination(BandedAxis<T>),
    /// Each mode is divided by its eigenvalue plus its line's σ.
    Modes {
        transform: AxisTransform<T>,
        eigenvalues: Vec<T>,
        shifts: Vec<T>,
    },
}

impl<T: Real> Plan<T> {
    /// The plan that eliminates along this axis, if any, for a rank that has these `columns` of the last.
    pub fn new(
        simd: Simd,
        axes: &[AxisOperator],
        eliminated: Option<usize>,
        columns: Option<Range<usize>>,
    ) -> Result<Self> {
        let (solved, lanes, x) = (eliminated.unwrap_or(axes.len() - 1), simd.lanes::<T>(), &axes[0]);
        // A row's nodes are spread over this many entries. Its modes are packed at its start.
        let used_len = x.positions.iter().max().map_or(0, |last| last + 1).next_multiple_of(lanes).min(x.len);
        let transform = |a: usize| axes[a].transform(simd, if a == 0 { used_len } else { axes[a].len });
        let others = (0..axes.len()).filter(|&a| a != solved);
        let transforms = others.map(|a| Ok((a, transform(a)?))).collect::<Result<Vec<_>>>()?;
        let x_modes = transforms.first().filter(|(a, _)| *a == 0).map(|(_, x)| x.eigenvalues().len());
        let walk = Self::walk(simd, axes, solved, used_len, x_modes, columns);
        let lines = match solved {
            _ if solved + 1 == axes.len() => walk.lines_along_last(),
            0 => walk.lines_along_x(),
            _ => walk.lines_along_y(),
        };
        // In 2D a plane has one row, so only one of a line's two indices counts.
        let unused = usize::from(axes.len() == 2 && solved == 0);
        let shift = |line: Option<[usize; 2]>| -> Option<f64> {
            transforms.iter().zip(&line?[unused..]).map(|((_, axis), &mode)| axis.eigenvalues().get(mode)).sum()
        };
        let shifts: Vec<f64> = lines.into_iter().map(|line| shift(line).unwrap_or(f64::INFINITY)).collect();
        let solver = if let Some(pair) = eliminated.and_then(|a| axes[a].pair()) {
            LineSolver::Elimination(BandedAxis::new(simd, pair, &axes[solved].positions, &shifts)?)
        } else {
            let rounded = |values: &[f64]| values.iter().copied().map(T::from_f64).collect();
            let transform = transform(solved)?;
            LineSolver::Modes { eigenvalues: rounded(transform.eigenvalues()), shifts: rounded(&shifts), transform }
        };
        Ok(Self { walk, solved, solver, transforms })
    }

    /// `x_modes` counts the modes along x, if that axis is transformed.
    fn walk(
        simd: Simd,
        axes: &[AxisOperator],
        solved: usize,
        used_len: usize,
        x_modes: Option<usize>,
        columns: Option<Range<usize>>,
    ) -> Walk {
        let (lanes, last) = (simd.lanes::<T>(), axes.len() - 1);
        let row_len = if last == 0 { 1 } else { axes[0].len };
        let rows_per_plane = if last == 2 { axes[1].len } else { 1 };
        let columns = columns.unwrap_or(0..row_len * rows_per_plane);
        // Lines along the last axis are transformed before those along x, unless they are the ones solved.
        let filled = if solved == last { axes[0].positions.len() } else { used_len };
        Walk {
            simd,
            lanes,
            row_len,
            used_len,
            rows_per_plane,
            planes: axes[last].len,
            group: planes_per_group(rows_per_plane, row_len * size_of::<T>(), 2 * lanes),
            y_vectors: (0..x_modes.unwrap_or(used_len)).step_by(lanes).collect(),
            last_vectors: columns.clone().step_by(lanes).filter(|at| at % row_len < filled).collect(),
            columns,
        }
    }

    /// The eigenvalues of each axis that is transformed.
    pub fn eigenvalues(&self) -> Vec<Vec<f64>> {
        let solved = match &self.solver {
            LineSolver::Elimination(_) => None,
            LineSolver::Modes { transform, .. } => Some(transform),
        };
        self.transforms.iter().map(|(_, axis)| axis).chain(solved).map(|axis| axis.eigenvalues().to_vec()).collect()
    }

    pub fn entries(&self) -> usize {
        self.walk.columns.len() * self.walk.planes
    }

    /// The doubles that a thread works in.
    pub fn worker_len(&self) -> usize {
        let solver = match &self.solver {
            LineSolver::Elimination(axis) => axis.scratch_len(),
            LineSolver::Modes { transform, .. } => transform.scratch_len(),
        };
        let longest = self.transforms.iter().map(|(_, axis)| axis.scratch_len()).fold(solver, usize::max);
        doubles_for::<T>(self.walk.batch_len() + longest)
    }

    /// Scratch for up to `threads` threads.
    pub fn scratch(&self, threads: usize, transpose: Option<&Transpose>) -> Scratch {
        let workers = threads.min(self.entries() / ENTRIES_PER_THREAD).max(1);
        let mut scratch = Scratch::with_workers(workers, self.worker_len());
        scratch.block(doubles_for::<T>(transpose.map_or(0, |transpose| transpose.len() + transpose.parcel_len())));
        scratch
    }

    pub fn solve(&self, comm: &Comm, transpose: Option<&Transpose>, shift: f64, data: &mut [T], scratch: &mut Scratch) {
        assert!(shift == 0.0 || matches!(self.solver, LineSolver::Modes { .. }), "banded factors hold no shift");
        let (workers, shift) = (&mut scratch.workers[..], T::from_f64(shift));
        if self.solved < self.transforms.len() {
            return self.solve_within_planes(data, workers);
        }
        self.transform_planes(Direction::Forward, data, workers);
        if let Some(transpose) = transpose {
            let (columns, parcel) = bytemuck::cast_slice_mut(&mut scratch.block).split_at_mut(transpose.len());
            transpose.forward(comm, data, columns, parcel);
            self.solve_across_planes(shift, columns, workers);
            transpose.backward(comm, columns, data, parcel);
        } else {
            self.solve_across_planes(shift, data, workers);
        }
        self.transform_planes(Direction::Backward, data, workers);
    }

    /// Transforms along every axis but the last.
    pub fn transform_planes(&self, direction: Direction, data: &mut [T], workers: &mut [Buffer]) {
        let (x, y) = (self.transforming(0, direction), self.transforming(1, direction));
        let steps: &[(usize, OnView<T>)] = match (self.transforms.len(), direction) {
            (0, _) => return,
            (1, _) => &[(0, &x)],
            (_, Direction::Forward) => &[(0, &x), (1, &y)],
            (_, Direction::Backward) => &[(1, &y), (0, &x)],
        };
        self.walk.within_planes(data, workers, steps);
    }

    pub fn solve_across_planes(&self, shift: T, columns: &mut [T], workers: &mut [Buffer]) {
        self.walk.across_planes(columns, workers, &self.solving(shift));
    }

    /// The whole solve, where the lines that are solved lie within the planes.
    fn solve_within_planes(&self, data: &mut [T], workers: &mut [Buffer]) {
        let (last, other, solve) = (self.transforms.len() - 1, self.transforms[0].0, self.solving(T::ZERO));
        let (forward, backward) = (self.transforming(0, Direction::Forward), self.transforming(0, Direction::Backward));
        let steps: &[(usize, OnView<T>)] = match last {
            0 => &[(self.solved, &solve)],
            _ => &[(other, &forward), (self.solved, &solve), (other, &backward)],
        };
        self.walk.across_planes(data, workers, &self.transforming(last, Direction::Forward));
        self.walk.within_planes(data, workers, steps);
        self.walk.across_planes(data, workers, &self.transforming(last, Direction::Backward));
    }

    /// What transform number `index` does to a batch.
    fn transforming(&self, index: usize, direction: Direction) -> impl Fn(usize, &mut BatchView<T>, &mut [T]) + Sync {
        move |_, lines, scratch| self.transforms[index].1.apply(self.walk.simd, direction, lines, scratch)
    }

    /// What the line solver does to a batch.
    fn solving(&self, shift: T) -> impl Fn(usize, &mut BatchView<T>, &mut [T]) + Sync {
        let Walk { simd, lanes, .. } = self.walk;
        move |number, lines, scratch| match &self.solver {
            LineSolver::Elimination(axis) => axis.solve(number, lines, scratch),
            LineSolver::Modes { transform, eigenvalues, shifts } => lines.packed(simd, scratch, |batch, scratch| {
                transform.apply(simd, Direction::Forward, &mut BatchView::of_packed(simd, batch), scratch);
                dispatch!(T, simd, isa => divide(isa, shift, &shifts[number * 2 * lanes..], eigenvalues, batch));
                transform.apply(simd, Direction::Backward, &mut BatchView::of_packed(simd, batch), scratch);
            }),
        }
    }
}

impl Plan<f64> {
    /// The transforms are real, so the two parts of a complex array meet only in the division.
    pub fn solve_complex(&self, shift: Complex64, [re, im]: Split, scratch: &mut Scratch) {
        let LineSolver::Modes { transform: AxisTransform::Fourier(last), eigenvalues, shifts } = &self.solver else {
            unreachable!("only a plan of FFTs takes a complex shift")
        };
        let (simd, columns) = (self.walk.simd, self.walk.columns.len());
        self.transform_planes(Direction::Forward, re, &mut scratch.workers);
        self.transform_planes(Direction::Forward, im, &mut scratch.workers);
        let workers = &mut scratch.shared_out(self.entries(), self.walk.batch_len() + self.worker_len());
        along_complex_columns(simd, [re, im], columns, workers, &|first, [re, im], scratch| {
            last.forward(re, scratch);
            last.forward(im, scratch);
            dispatch!(simd, isa => divide_complex(isa, shift, &shifts[first..], eigenvalues, [re, im]));
            last.backward(re, scratch);
            last.backward(im, scratch);
        });
        self.transform_planes(Direction::Backward, re, &mut scratch.workers);
        self.transform_planes(Direction::Backward, im, &mut scratch.workers);
    }
}
