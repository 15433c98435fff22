//! (shift · M + K) u = f, where M and K are Kronecker products and sums of one pair per axis.
//!
//! With each axis's eigenvectors V, the solution is u = V (shift + Σ λ)⁻¹ Vᵀ f. The array is read
//! three times: the leading axes go forward a plane at a time, the last axis goes forward and back
//! around the division, and the leading axes go back.

use super::fft::Pair;
use super::fourier_axis::FourierAxis;
use super::lines::{along_columns, along_rows};
use super::scratch::{ENTRIES_PER_THREAD, Scratch};
use super::threads::{self, Direction, OnBatch, Split, matrix};
use base::simd::{Buffer, Isa, Lanewise, Real, Simd, dispatch};
use ndarray::Axis;
use num_complex::Complex64;
use rayon::prelude::*;

/// The per-axis transforms of an array, x first and fastest.
pub struct Separable {
    simd: Simd,
    axes: Vec<FourierAxis>,
    /// The entries along each axis.
    lens: Vec<usize>,
    /// Σ λ over the leading axes, for each column of the last one; infinite where there is no mode.
    leading_eigenvalues: Vec<f64>,
}

impl Separable {
    pub fn new(simd: Simd, axes: Vec<FourierAxis>, lens: Vec<usize>) -> Self {
        let mut sums = vec![0.0];
        for (axis, &len) in axes.iter().zip(&lens).take(axes.len() - 1) {
            let eigenvalue = |i: usize| axis.eigenvalues().get(i).copied().unwrap_or(f64::INFINITY);
            sums = (0..len).flat_map(|i| sums.iter().map(move |sum| sum + eigenvalue(i))).collect();
        }
        sums.resize(sums.len().next_multiple_of(2 * simd.width()), f64::INFINITY);
        Self { simd, axes, lens, leading_eigenvalues: sums }
    }

    /// The entries of the array.
    pub fn len(&self) -> usize {
        self.lens.iter().product()
    }

    /// Scratch for up to `threads` threads.
    pub fn scratch(&self, threads: usize) -> Scratch {
        let workers = threads.min(self.len() / ENTRIES_PER_THREAD).max(1);
        Scratch::with_workers(workers, self.worker_len())
    }

    fn batch_len(&self) -> usize {
        self.lens.iter().max().unwrap_or(&0) * 2 * self.simd.width()
    }

    fn worker_len(&self) -> usize {
        self.batch_len() + self.axes.iter().map(FourierAxis::scratch_len).max().unwrap_or(0)
    }

    fn workers<'a>(&self, scratch: &'a mut Scratch) -> &'a mut [Buffer] {
        if scratch.workers.first().is_none_or(|worker| worker.len() < self.worker_len()) {
            scratch.workers = self.scratch(rayon::current_num_threads()).workers;
        }
        &mut scratch.workers
    }

    /// Replaces the weak load by the solution. A mode with shift + Σ λ = 0 is dropped.
    pub fn solve(&self, shift: f64, data: &mut [f64], scratch: &mut Scratch) {
        self.transform_leading(Direction::Forward, data, scratch);
        self.solve_columns(shift, data, scratch);
        self.transform_leading(Direction::Backward, data, scratch);
    }

    /// Solves along the last axis.
    fn solve_columns(&self, shift: f64, data: &mut [f64], scratch: &mut Scratch) {
        let last = &self.axes[self.axes.len() - 1];
        self.along_last(data, scratch, &|first, batch, scratch| {
            last.forward(batch, scratch);
            let across = &self.leading_eigenvalues[first..];
            dispatch!(self.simd, isa => divide(isa, shift, across, last.eigenvalues(), batch));
            last.backward(batch, scratch);
        });
    }

    /// [`Self::solve`] for a complex shift. The transforms are real, so the parts meet only in the division.
    pub fn solve_complex(&self, shift: Complex64, [re, im]: Split, scratch: &mut Scratch) {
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

    /// Transforms along every axis but the last.
    fn transform_leading(&self, direction: Direction, data: &mut [f64], scratch: &mut Scratch) {
        // Threads share out whole units, so that the batches, and the rounding, never depend on them.
        let unit = match self.lens[..] {
            [nx, ny, _] => nx * ny,
            [nx, _] => nx * 2 * self.simd.width(),
            _ => return,
        };
        let workers = self.workers(scratch);
        let share = data.len().div_ceil(unit).div_ceil(workers.len()) * unit;
        data.par_chunks_mut(share).zip(workers).with_max_len(1).for_each(|(share, worker)| {
            let (batch, scratch) = worker.split_at_mut(self.batch_len());
            for plane in share.chunks_mut(unit) {
                self.transform_plane(direction, plane, batch, scratch);
            }
        });
    }

    fn transform_plane(&self, direction: Direction, plane: &mut [f64], batch: &mut [f64], scratch: &mut [f64]) {
        let nx = self.lens[0];
        let leading = self.axes.len() - 1;
        for turn in 0..leading {
            let a = match direction {
                Direction::Forward => turn,
                Direction::Backward => leading - 1 - turn,
            };
            let apply = |_, batch: &mut [f64]| match direction {
                Direction::Forward => self.axes[a].forward(batch, scratch),
                Direction::Backward => self.axes[a].backward(batch, scratch),
            };
            if a == 0 {
                along_rows(self.simd, plane, nx, batch, apply);
            } else {
                let used = self.axes[0].eigenvalues().len().next_multiple_of(self.simd.width()).min(nx);
                along_columns(self.simd, matrix(plane, nx).split_at(Axis(1), used).0, batch, apply);
            }
        }
    }

    /// Calls `apply(first column, batch, scratch)` on the lines of the last axis.
    fn along_last(&self, data: &mut [f64], scratch: &mut Scratch, apply: OnBatch) {
        let columns = data.len() / self.lens[self.lens.len() - 1];
        let lines = 2 * self.simd.width();
        let workers = self.workers(scratch);
        let share = columns.div_ceil(lines).div_ceil(workers.len()) * lines;
        let mut data = matrix(data, columns);
        let shares = data.axis_chunks_iter_mut(Axis(1), share).into_par_iter().zip(workers).enumerate();
        shares.with_max_len(1).for_each(|(index, (columns, worker))| {
            let (batch, scratch) = worker.split_at_mut(self.batch_len());
            along_columns(self.simd, columns, batch, |first, batch| apply(index * share + first, batch, scratch));
        });
    }
}

/// Divides each mode of a batch by `shift` + its line's eigenvalue `across` + its own `along`, or drops it if that is 0.
#[inline(always)]
pub(super) fn divide<T: Real, I: Isa<Real = T>>(isa: I, shift: T, across: &[T], along: &[T], batch: &mut [T]) {
    let across = [isa.read(across) + isa.broadcast(shift), isa.read(&across[I::WIDTH..]) + isa.broadcast(shift)];
    let batch = &mut isa.groups_mut::<Pair<I>>(batch)[..along.len()];
    for mode in 0..along.len() {
        for half in 0..2 {
            let symbol = across[half] + isa.broadcast(along[mode]);
            let quotient = isa.load(&batch[mode][half]) / symbol;
            batch[mode][half] = isa.cell(quotient.replaced(symbol.equals(isa.zero()), isa.zero()));
        }
    }
}

#[inline(always)]
fn divide_complex<I: Isa<Real = f64>>(isa: I, shift: Complex64, across: &[f64], along: &[f64], [re, im]: Split) {
    let across = [isa.read(across) + isa.splat(shift.re), isa.read(&across[I::WIDTH..]) + isa.splat(shift.re)];
    let (re, im) = (isa.groups_mut::<Pair<I>>(re), isa.groups_mut::<Pair<I>>(im));
    for mode in 0..along.len() {
        for half in 0..2 {
            // A column without a mode has an infinite symbol, and ∞ × 0 would be NaN.
            let symbol = across[half] + isa.broadcast(along[mode]);
            let symbol = symbol.replaced(symbol.equals(isa.splat(f64::INFINITY)), isa.splat(1.0));
            let square = symbol * symbol + isa.splat(shift.im * shift.im);
            let scale = (isa.splat(1.0) / square).replaced(square.equals(isa.zero()), isa.zero());
            let (cos, sin) = (symbol * scale, scale * shift.im);
            let (a, b) = (isa.load(&re[mode][half]), isa.load(&im[mode][half]));
            re[mode][half] = isa.cell(a * cos + b * sin);
            im[mode][half] = isa.cell(b * cos - a * sin);
        }
    }
}
