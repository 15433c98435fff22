//! The three steps, which reduce a box to boxes of one axis fewer.
//!
//! Let A be the true matrix and B that of the ring. They differ only on the two walls of the last axis.
//! 1. Solve B v = f, and keep v on the walls.
//! 2. Solve A w = (B − A) v, and keep w on the walls. The true modes are needed only there.
//! 3. Solve B u = f + (B − A)(v + w).
//!
//! Each step solves one slab for each mode: a row by elimination, and a plane by these steps again.
//! Between two Neumann walls, a cosine transform diagonalises A itself, and step 3 is all.

use super::line::{Blend, LinearAxis, add_product};
use super::modes::Eigenpair;
use super::ring::Ring;
use super::tridiagonal;
use crate::transform::fourier_axis::FourierAxis;
use crate::transform::threads::Direction;
use crate::transform::threads::{Split, Workers, along_complex_columns, batch_len, take_split};
use base::simd::{MAX_WIDTH, Simd, dispatch};
use num_complex::Complex64;
use rayon::prelude::*;

/// How an axis other than x is taken to its modes.
pub(super) enum LastTransform {
    Cosine(Box<FourierAxis>),
    Ring(Box<Ring>),
}

/// The solver of (shift · M + K) u = f on a box of two or three axes.
pub(super) struct BoxSolver {
    pub simd: Simd,
    /// The box's axes. This level removes the last.
    pub lines: Vec<LinearAxis>,
    pub transform: LastTransform,
    /// The true modes of the last axis.
    pub modes: Vec<Eigenpair>,
    /// The solver of a slab, unless that is a row.
    pub inner: Option<Box<BoxSolver>>,
    /// The sums over the modes are made in this many parts, whatever the number of threads.
    pub parts: usize,
}

/// The loads of the modes in a partial solution.
#[derive(Clone, Copy)]
enum Loads<'a> {
    Transformed([&'a [f64]; 2]),
    OnWalls(&'a [f64]),
}

impl BoxSolver {
    fn line(&self) -> &LinearAxis {
        &self.lines[self.lines.len() - 1]
    }

    fn slab(&self) -> usize {
        self.lines[..self.lines.len() - 1].iter().map(|line| line.nodes).product()
    }

    /// The slabs that are solved together.
    fn batch(&self) -> usize {
        if self.inner.is_some() { 1 } else { 2 * self.simd.width() }
    }

    /// Values on the walls are four slabs: the real and imaginary parts at the low end, then at the high end.
    fn walls_len(&self) -> usize {
        4 * self.slab()
    }

    fn shared_len(&self) -> usize {
        match self.transform {
            LastTransform::Cosine(_) => 0,
            LastTransform::Ring(_) => ((2 + self.parts) * self.walls_len()).next_multiple_of(MAX_WIDTH),
        }
    }

    fn copy_len(&self) -> usize {
        (self.batch() * self.slab()).next_multiple_of(MAX_WIDTH)
    }

    fn worker_len(&self) -> usize {
        let transform = match &self.transform {
            LastTransform::Cosine(axis) => axis.scratch_len(),
            LastTransform::Ring(ring) => ring.scratch_len(),
        };
        let slab = match &self.inner {
            Some(inner) => inner.memory_len(1),
            None => tridiagonal::scratch_len(self.simd, &self.lines[0]),
        };
        let transform = 2 * batch_len(self.simd, self.line().nodes) + transform;
        transform.max(2 * self.copy_len() + slab).next_multiple_of(MAX_WIDTH)
    }

    pub fn memory_len(&self, threads: usize) -> usize {
        self.shared_len() + threads * self.worker_len()
    }

    /// Replaces the load by the solution, on as many threads as `memory` has room for.
    pub fn solve(&self, shift: Complex64, [re, im]: Split, memory: &mut [f64]) {
        let (shared, memory) = memory.split_at_mut(self.shared_len());
        let workers = &mut Workers { memory, len: self.worker_len() };
        self.transform(Direction::Forward, [re, im], workers);
        match &self.transform {
            LastTransform::Cosine(_) => self.solve_in_place(shift, &self.modes, None, [re, im], workers),
            LastTransform::Ring(ring) => {
                let ([values, loads], parts) = take_split(shared, self.walls_len());
                values.fill(0.0);
                self.add_partial_solution(shift, &ring.modes, Loads::Transformed([re, im]), values, parts, workers);
                self.apply_difference(ring, shift, values, loads);
                self.add_partial_solution(shift, &self.modes, Loads::OnWalls(loads), values, parts, workers);
                self.apply_difference(ring, shift, values, loads);
                self.solve_in_place(shift, &ring.modes, Some(loads), [re, im], workers);
            }
        }
        self.transform(Direction::Backward, [re, im], workers);
    }

    fn transform(&self, direction: Direction, field: Split, workers: &mut Workers) {
        along_complex_columns(self.simd, field, self.slab(), workers, &|_, batches, scratch| match (
            &self.transform,
            direction,
        ) {
            (LastTransform::Ring(ring), _) => ring.transform(direction, batches, scratch),
            (LastTransform::Cosine(axis), Direction::Forward) => _ = batches.map(|part| axis.forward(part, scratch)),
            (LastTransform::Cosine(axis), Direction::Backward) => _ = batches.map(|part| axis.backward(part, scratch)),
        });
    }

    /// Solves a batch of slabs, one for each of `modes`, after adding the walls' `loads` to them.
    fn solve_slabs(
        &self,
        shift: Complex64,
        modes: &[Eigenpair],
        loads: Option<&[f64]>,
        slabs: Split,
        memory: &mut [f64],
    ) {
        let ([re, im], slab) = (slabs, self.slab());
        if let Some(loads) = loads {
            for ((mode, re), im) in modes.iter().zip(re.chunks_mut(slab)).zip(im.chunks_mut(slab)) {
                for (wall, factor) in loads.chunks(2 * slab).zip(mode.from_ends) {
                    add_multiple(self.simd, factor, &wall[..slab], &wall[slab..], re, im);
                }
            }
        }
        match &self.inner {
            Some(inner) => inner.solve(shift + modes[0].eigenvalue, [re, im], &mut memory[..inner.memory_len(1)]),
            None => tridiagonal::solve_rows(self.simd, &self.lines[0], shift, modes, [re, im], memory),
        }
    }

    fn solve_in_place(
        &self,
        shift: Complex64,
        modes: &[Eigenpair],
        loads: Option<&[f64]>,
        field: Split,
        workers: &mut Workers,
    ) {
        let (slab, batch) = (self.slab(), self.batch());
        let share = workers.share(modes.len(), batch);
        let [re, im] = field.map(|part| part.par_chunks_mut(share * slab));
        workers.run(modes.par_chunks(share).zip(re).zip(im), |_, ((modes, re), im), memory| {
            let slabs = re.chunks_mut(batch * slab).zip(im.chunks_mut(batch * slab));
            for (modes, (re, im)) in modes.chunks(batch).zip(slabs) {
                self.solve_slabs(shift, modes, loads, [re, im], memory);
            }
        });
    }

    /// Adds to `values` what the solution for these loads has on the walls.
    fn add_partial_solution(
        &self,
        shift: Complex64,
        modes: &[Eigenpair],
        loads: Loads,
        values: &mut [f64],
        parts: &mut [f64],
        workers: &mut Workers,
    ) {
        let (batch, len) = (self.batch(), self.walls_len());
        let batches = modes.len().div_ceil(batch);
        let (parts, share) = (&mut parts[..self.parts * len], workers.share(self.parts, 1));
        workers.run(parts.par_chunks_mut(share * len), |index, sums, memory| {
            for (part, sum) in (index * share..).zip(sums.chunks_mut(len)) {
                sum.fill(0.0);
                for first in (part * batches / self.parts..(part + 1) * batches / self.parts).map(|at| at * batch) {
                    self.add_batch(shift, &modes[first..modes.len().min(first + batch)], first, loads, sum, memory);
                }
            }
        });
        for sum in parts.chunks(len) {
            values.iter_mut().zip(sum).for_each(|(value, term)| *value += term);
        }
    }

    fn add_batch(
        &self,
        shift: Complex64,
        modes: &[Eigenpair],
        first: usize,
        loads: Loads,
        sum: &mut [f64],
        memory: &mut [f64],
    ) {
        let slab = self.slab();
        let (copy, memory) = take_split(memory, self.copy_len());
        let [re, im] = copy.map(|part| &mut part[..modes.len() * slab]);
        let on_walls = match loads {
            Loads::Transformed(field) => {
                re.copy_from_slice(&field[0][first * slab..][..re.len()]);
                im.copy_from_slice(&field[1][first * slab..][..im.len()]);
                None
            }
            Loads::OnWalls(loads) => {
                re.fill(0.0);
                im.fill(0.0);
                Some(loads)
            }
        };
        self.solve_slabs(shift, modes, on_walls, [re, im], memory);
        for ((mode, re), im) in modes.iter().zip(re.chunks(slab)).zip(im.chunks(slab)) {
            for (wall, factor) in sum.chunks_mut(2 * slab).zip(mode.to_ends) {
                let (sum_re, sum_im) = wall.split_at_mut(slab);
                add_multiple(self.simd, factor, re, im, sum_re, sum_im);
            }
        }
    }

    /// `loads` = (B − A) `values`, on the walls.
    fn apply_difference(&self, ring: &Ring, shift: Complex64, values: &[f64], loads: &mut [f64]) {
        let (slab, inner) = (self.slab(), &self.lines[..self.lines.len() - 1]);
        loads.fill(0.0);
        for (to, load) in loads.chunks_mut(2 * slab).enumerate() {
            for (from, value) in values.chunks(2 * slab).enumerate() {
                let blend = ring.difference(self.line(), Blend { mass: shift, stiffness: Complex64::ONE }, to, from);
                add_product(inner, blend, [&value[..slab], &value[slab..]], take_split(load, slab).0);
            }
        }
    }
}

/// `sum` += `factor` × (`re` + i `im`). The compiler vectorises it for the instruction set.
fn add_multiple(simd: Simd, factor: Complex64, re: &[f64], im: &[f64], sum_re: &mut [f64], sum_im: &mut [f64]) {
    dispatch!(simd, _isa => {
        let (im, sum_re, sum_im) = (&im[..re.len()], &mut sum_re[..re.len()], &mut sum_im[..re.len()]);
        let Complex64 { re: cos, im: sin } = factor;
        for i in 0..re.len() {
            let (a, b) = (re[i], im[i]);
            sum_re[i] += cos * a - sin * b;
            sum_im[i] += cos * b + sin * a;
        }
    });
}
