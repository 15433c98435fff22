//! (shift · M + K) u = f, where M and K are Kronecker products and sums of one pair per axis.
//!
//! With each axis's eigenvectors V, the solution is u = V (shift + Σ λ)⁻¹ Vᵀ f. The array is read
//! three times: the leading axes go forward a plane at a time, the last axis goes forward and back
//! around the division, and the leading axes go back.

use super::axis_transform::AxisTransform;
use super::fft::Pair;
use super::lines::{along_columns, along_rows};
use super::scratch::{ENTRIES_PER_THREAD, Scratch, doubles_for};
use super::threads::{self, Direction, OnBatch, Split, matrix};
use crate::comm::{Comm, Transpose};
use crate::simd::{Buffer, Isa, Real, Select, Simd, SimdBase, dispatch};
use ndarray::Axis;
use num_complex::Complex64;
use rayon::prelude::*;

/// The per-axis transforms of an array, x first and fastest.
pub(crate) struct Separable<T = f64> {
    simd: Simd,
    axes: Vec<AxisTransform<T>>,
    /// The entries along each axis.
    lens: Vec<usize>,
    /// Σ λ over the leading axes, for each column of the last one; infinite where there is no mode.
    leading_eigenvalues: Vec<T>,
    last_eigenvalues: Vec<T>,
}

impl<T: Real> Separable<T> {
    pub fn new(simd: Simd, axes: Vec<impl Into<AxisTransform<T>>>, lens: Vec<usize>) -> Self {
        let axes: Vec<AxisTransform<T>> = axes.into_iter().map(Into::into).collect();
        let mut sums = vec![0.0];
        for (axis, &len) in axes.iter().zip(&lens).take(axes.len() - 1) {
            let eigenvalue = |i: usize| axis.eigenvalues().get(i).copied().unwrap_or(f64::INFINITY);
            sums = (0..len).flat_map(|i| sums.iter().map(move |sum| sum + eigenvalue(i))).collect();
        }
        sums.resize(sums.len().next_multiple_of(2 * simd.lanes::<T>()), f64::INFINITY);
        let last_eigenvalues = axes[axes.len() - 1].eigenvalues().iter().copied().map(T::from_f64).collect();
        Self { simd, axes, lens, leading_eigenvalues: sums.into_iter().map(T::from_f64).collect(), last_eigenvalues }
    }

    /// The entries of the array.
    pub fn len(&self) -> usize {
        self.lens.iter().product()
    }

    /// Scratch for up to `threads` threads.
    pub fn scratch(&self, threads: usize) -> Scratch {
        let workers = threads.min(self.len() / ENTRIES_PER_THREAD).max(1);
        Scratch::with_workers(workers, doubles_for::<T>(self.worker_len()))
    }

    fn batch_len(&self) -> usize {
        self.lens.iter().max().unwrap_or(&0) * 2 * self.simd.lanes::<T>()
    }

    fn worker_len(&self) -> usize {
        self.batch_len() + self.axes.iter().map(AxisTransform::scratch_len).max().unwrap_or(0)
    }

    fn workers<'a>(&self, scratch: &'a mut Scratch) -> &'a mut [Buffer] {
        if scratch.workers.first().is_none_or(|worker| worker.len() < doubles_for::<T>(self.worker_len())) {
            scratch.workers = self.scratch(rayon::current_num_threads()).workers;
        }
        &mut scratch.workers
    }

    /// Replaces the weak load by the solution. A mode with shift + Σ λ = 0 is dropped.
    pub fn solve(&self, shift: f64, data: &mut [T], scratch: &mut Scratch) {
        self.transform_leading(Direction::Forward, data, scratch);
        self.solve_columns(shift, 0, data, scratch);
        self.transform_leading(Direction::Backward, data, scratch);
    }

    /// The same with no shift, for an array whose planes are shared among ranks. `data` has this rank's.
    ///
    /// `spare` has room for the transpose's columns and its parcel.
    pub fn solve_shared(
        &self,
        comm: &Comm,
        transpose: &Transpose,
        data: &mut [T],
        spare: &mut [T],
        scratch: &mut Scratch,
    ) {
        let (columns, parcel) = spare.split_at_mut(transpose.len());
        self.transform_leading(Direction::Forward, data, scratch);
        transpose.forward(comm, data, columns, parcel);
        if !columns.is_empty() {
            self.solve_columns(0.0, transpose.columns().start, columns, scratch);
        }
        transpose.backward(comm, columns, data, parcel);
        self.transform_leading(Direction::Backward, data, scratch);
    }

    /// Solves along the last axis, for the columns from number `start` on.
    fn solve_columns(&self, shift: f64, start: usize, data: &mut [T], scratch: &mut Scratch) {
        let last = &self.axes[self.axes.len() - 1];
        self.along_last(data, scratch, &|first, batch, scratch| {
            last.forward(batch, scratch);
            let across = &self.leading_eigenvalues[start + first..];
            dispatch!(T, self.simd, isa => divide(isa, shift, across, &self.last_eigenvalues, batch));
            last.backward(batch, scratch);
        });
    }

    /// Transforms along every axis but the last.
    pub fn transform_leading(&self, direction: Direction, data: &mut [T], scratch: &mut Scratch) {
        // Threads share out whole units, so that the batches, and the rounding, never depend on them.
        let unit = match self.lens[..] {
            [nx, ny, _] => nx * ny,
            [nx, _] => nx * 2 * self.simd.lanes::<T>(),
            _ => return,
        };
        let workers = self.workers(scratch);
        let share = data.len().div_ceil(unit).div_ceil(workers.len()) * unit;
        data.par_chunks_mut(share).zip(workers).with_max_len(1).for_each(|(share, worker)| {
            let (batch, scratch) = bytemuck::cast_slice_mut(worker).split_at_mut(self.batch_len());
            for plane in share.chunks_mut(unit) {
                self.transform_plane(direction, plane, batch, scratch);
            }
        });
    }

    fn transform_plane(&self, direction: Direction, plane: &mut [T], batch: &mut [T], scratch: &mut [T]) {
        let nx = self.lens[0];
        let leading = self.axes.len() - 1;
        for turn in 0..leading {
            let a = match direction {
                Direction::Forward => turn,
                Direction::Backward => leading - 1 - turn,
            };
            let apply = |_, batch: &mut [T]| match direction {
                Direction::Forward => self.axes[a].forward(batch, scratch),
                Direction::Backward => self.axes[a].backward(batch, scratch),
            };
            if a == 0 {
                along_rows(self.simd, plane, nx, batch, apply);
            } else {
                let used = self.axes[0].eigenvalues().len().next_multiple_of(self.simd.lanes::<T>()).min(nx);
                along_columns(self.simd, matrix(plane, nx).split_at(Axis(1), used).0, batch, apply);
            }
        }
    }

    /// Calls `apply(first column, batch, scratch)` on the lines of the last axis.
    pub fn along_last(&self, data: &mut [T], scratch: &mut Scratch, apply: OnBatch<T>) {
        let columns = data.len() / self.lens[self.lens.len() - 1];
        let lines = 2 * self.simd.lanes::<T>();
        let workers = self.workers(scratch);
        let share = columns.div_ceil(lines).div_ceil(workers.len()) * lines;
        let mut data = matrix(data, columns);
        let shares = data.axis_chunks_iter_mut(Axis(1), share).into_par_iter().zip(workers).enumerate();
        shares.with_max_len(1).for_each(|(index, (columns, worker))| {
            let (batch, scratch) = bytemuck::cast_slice_mut(worker).split_at_mut(self.batch_len());
            along_columns(self.simd, columns, batch, |first, batch| apply(index * share + first, batch, scratch));
        });
    }
}

impl Separable {
    /// [`Self::solve`] for a complex shift. The transforms are real, so the parts meet only in the division.
    pub(crate) fn solve_complex(&self, shift: Complex64, [re, im]: Split, scratch: &mut Scratch) {
        let last = &self.axes[self.axes.len() - 1];
        self.transform_leading(Direction::Forward, re, scratch);
        self.transform_leading(Direction::Forward, im, scratch);
        let columns = self.len() / self.lens[self.lens.len() - 1];
        let workers = &mut scratch.shared_out(self.len(), self.batch_len() + self.worker_len());
        threads::along_complex_columns(self.simd, [re, im], columns, workers, &|first, [re, im], scratch| {
            last.forward(re, scratch);
            last.forward(im, scratch);
            let across = &self.leading_eigenvalues[first..];
            dispatch!(self.simd, isa => divide_complex(isa, shift, across, last.eigenvalues(), [re, im]));
            last.backward(re, scratch);
            last.backward(im, scratch);
        });
        self.transform_leading(Direction::Backward, re, scratch);
        self.transform_leading(Direction::Backward, im, scratch);
    }
}

#[inline(always)]
fn divide<T: Real, I: Isa<Real = T>>(isa: I, shift: f64, across: &[T], along: &[T], batch: &mut [T]) {
    let across = [isa.read(across) + isa.splat(shift), isa.read(&across[I::WIDTH..]) + isa.splat(shift)];
    let batch = &mut isa.groups_mut::<Pair<I>>(batch)[..along.len()];
    for mode in 0..along.len() {
        for half in 0..2 {
            let symbol = across[half] + along[mode];
            let quotient = isa.load(&batch[mode][half]) / symbol;
            batch[mode][half] = isa.cell(symbol.simd_eq(isa.zero()).select(isa.zero(), quotient));
        }
    }
}

#[inline(always)]
fn divide_complex<I: Isa<Real = f64>>(isa: I, shift: Complex64, across: &[f64], along: &[f64], [re, im]: Split) {
    let across = [isa.read(across) + shift.re, isa.read(&across[I::WIDTH..]) + shift.re];
    let (re, im) = (isa.groups_mut::<Pair<I>>(re), isa.groups_mut::<Pair<I>>(im));
    for mode in 0..along.len() {
        for half in 0..2 {
            // A column without a mode has an infinite symbol, and ∞ × 0 would be NaN.
            let symbol = across[half] + along[mode];
            let symbol = symbol.simd_eq(f64::INFINITY).select(isa.splat(1.0), symbol);
            let square = symbol * symbol + shift.im * shift.im;
            let scale = square.simd_eq(0.0).select(isa.zero(), isa.splat(1.0) / square);
            let (cos, sin) = (symbol * scale, scale * shift.im);
            let (a, b) = (isa.load(&re[mode][half]), isa.load(&im[mode][half]));
            re[mode][half] = isa.cell(a * cos + b * sin);
            im[mode][half] = isa.cell(b * cos - a * sin);
        }
    }
}
