//! K u = f, where K is a Kronecker sum of one (stiffness, mass) pair for each of two or three axes.
//!
//! Every axis but one is transformed to its eigenvectors. That leaves (K + σ M) u = f on each line along the remaining
//! axis, with σ the sum of the line's eigenvalues. Those are solved, and the other axes are transformed back.
//!
//! The plan picks the cheapest method for each axis. A transform is an FFT or a dense product. The lines are solved by
//! elimination, along the axis whose transform would cost most; failing that, by a transform along the last axis.
//! Ranks always solve along the last axis, so that they exchange the array only twice.

mod walk;

use super::axis_operator::AxisOperator;
use super::axis_transform::AxisTransform;
use super::banded_axis::BandedAxis;
use super::batch_view::BatchView;
use super::scratch::{ENTRIES_PER_THREAD, Scratch, doubles_for};
use super::separable::divide;
use super::threads::Direction;
use base::comm::{Comm, Transpose};
use base::error::Result;
use base::simd::{Buffer, Real, Simd, dispatch};
use std::ops::Range;
use walk::{OnView, Walk, planes_per_group};

/// A planned Poisson solve. If K is singular, the load's part in its null space is dropped.
pub struct Poisson<T = f64> {
    walk: Walk,
    /// The axis whose lines are solved.
    solved: usize,
    solver: LineSolver<T>,
    /// The other axes with their transforms, in order.
    transforms: Vec<(usize, AxisTransform<T>)>,
    /// How the ranks turn the array round; `None` for a single one.
    transpose: Option<Transpose>,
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

impl<T: Real> Poisson<T> {
    /// Plans for the axes, x first and fastest. With a `transpose`, ranks share the planes of the last.
    ///
    /// A row, and each rank's columns, must be whole vectors. The entries of a row that hold no node must be zero.
    pub fn new(simd: Simd, axes: Vec<AxisOperator>, transpose: Option<Transpose>) -> Result<Self> {
        let bytes = axes.iter().map(|axis| axis.len).product::<usize>() * size_of::<T>();
        let candidates = if transpose.is_some() { axes.len() - 1 } else { 0 }..axes.len();
        let savings = candidates.filter_map(|a| Some((a, axes[a].saving_by_elimination(bytes)?)));
        let eliminated = savings.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(a, _)| a);
        let plan = Self::eliminating(simd, &axes, eliminated, transpose.as_ref().map(Transpose::columns))?;
        Ok(Self { transpose, ..plan })
    }

    /// The plan that eliminates along this axis, if any, for a rank that has these `columns` of the last.
    fn eliminating(
        simd: Simd,
        axes: &[AxisOperator],
        eliminated: Option<usize>,
        columns: Option<Range<usize>>,
    ) -> Result<Self> {
        let solved = eliminated.unwrap_or(axes.len() - 1);
        let walk = Self::walk(simd, axes, solved, columns);
        let transform = |a: usize| axes[a].transform(simd, if a == 0 { walk.used_len } else { axes[a].len });
        let others = (0..axes.len()).filter(|&a| a != solved);
        let transforms = others.map(|a| Ok((a, transform(a)?))).collect::<Result<Vec<_>>>()?;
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
        Ok(Self { walk, solved, solver, transforms, transpose: None })
    }

    fn walk(simd: Simd, axes: &[AxisOperator], solved: usize, columns: Option<Range<usize>>) -> Walk {
        let (lanes, last, row_len) = (simd.lanes::<T>(), axes.len() - 1, axes[0].len);
        assert!(row_len.is_multiple_of(lanes), "a row is whole vectors");
        let rows_per_plane = if last == 2 { axes[1].len } else { 1 };
        let columns = columns.unwrap_or(0..row_len * rows_per_plane);
        // A row's nodes are spread over this many entries. Its modes are packed at its start.
        let used_len = axes[0].positions.iter().max().map_or(0, |last| last + 1).next_multiple_of(lanes);
        let filled = |has_modes: bool| if has_modes { axes[0].positions.len() } else { used_len };
        Walk {
            simd,
            lanes,
            row_len,
            used_len,
            rows_per_plane,
            planes: axes[last].len,
            group: planes_per_group(rows_per_plane, row_len * size_of::<T>(), 2 * lanes),
            y_vectors: (0..filled(solved != 0)).step_by(lanes).collect(),
            last_vectors: columns.clone().step_by(lanes).filter(|at| at % row_len < filled(solved == last)).collect(),
            columns,
        }
    }

    /// Scratch for up to `threads` threads.
    pub fn scratch(&self, threads: usize) -> Scratch {
        let solver = match &self.solver {
            LineSolver::Elimination(axis) => axis.scratch_len(),
            LineSolver::Modes { transform, .. } => transform.scratch_len(),
        };
        let longest = self.transforms.iter().map(|(_, axis)| axis.scratch_len()).fold(solver, usize::max);
        let workers = threads.min(self.walk.columns.len() * self.walk.planes / ENTRIES_PER_THREAD).max(1);
        let mut scratch = Scratch::with_workers(workers, doubles_for::<T>(self.walk.batch_len() + longest));
        let transposed = self.transpose.as_ref().map_or(0, |transpose| transpose.len() + transpose.parcel_len());
        scratch.block(doubles_for::<T>(transposed));
        scratch
    }

    /// Replaces the weak load by the solution, on the planes that this rank owns. `scratch` must be this plan's.
    pub fn solve(&self, comm: &Comm, data: &mut [T], scratch: &mut Scratch) {
        let workers = &mut scratch.workers[..];
        if self.solved < self.transforms.len() {
            return self.solve_within_planes(data, workers);
        }
        self.transform_planes(Direction::Forward, data, workers);
        if let Some(transpose) = &self.transpose {
            let (columns, parcel) = bytemuck::cast_slice_mut(&mut scratch.block).split_at_mut(transpose.len());
            transpose.forward(comm, data, columns, parcel);
            self.solve_across_planes(columns, workers);
            transpose.backward(comm, columns, data, parcel);
        } else {
            self.solve_across_planes(data, workers);
        }
        self.transform_planes(Direction::Backward, data, workers);
    }

    /// Transforms along every axis but the last.
    fn transform_planes(&self, direction: Direction, data: &mut [T], workers: &mut [Buffer]) {
        let (x, y) = (self.transforming(0, direction), self.transforming(1, direction));
        let steps: &[(usize, OnView<T>)] = match (self.transforms.len(), direction) {
            (1, _) => &[(0, &x)],
            (_, Direction::Forward) => &[(0, &x), (1, &y)],
            (_, Direction::Backward) => &[(1, &y), (0, &x)],
        };
        self.walk.within_planes(data, workers, steps);
    }

    fn solve_across_planes(&self, columns: &mut [T], workers: &mut [Buffer]) {
        self.walk.across_planes(columns, workers, &self.solving());
    }

    /// The whole solve, where the lines that are solved lie within the planes.
    fn solve_within_planes(&self, data: &mut [T], workers: &mut [Buffer]) {
        let (last, other, solve) = (self.transforms.len() - 1, self.transforms[0].0, self.solving());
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
    fn solving(&self) -> impl Fn(usize, &mut BatchView<T>, &mut [T]) + Sync {
        let Walk { simd, lanes, .. } = self.walk;
        move |number, lines, scratch| match &self.solver {
            LineSolver::Elimination(axis) => axis.solve(number, lines, scratch),
            LineSolver::Modes { transform, eigenvalues, shifts } => lines.packed(simd, scratch, |batch, scratch| {
                transform.apply(simd, Direction::Forward, &mut BatchView::of_packed(simd, batch), scratch);
                dispatch!(T, simd, isa => divide(isa, T::ZERO, &shifts[number * 2 * lanes..], eigenvalues, batch));
                transform.apply(simd, Direction::Backward, &mut BatchView::of_packed(simd, batch), scratch);
            }),
        }
    }
}

#[cfg(test)]
mod tests;
