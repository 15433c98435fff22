//! (shift · M + K) u = f, where K is a Kronecker sum of one (stiffness, mass) pair for each of up to three axes.
//!
//! This is the solver behind `Hofft`, Zlotnik's algorithm (a) and the time step. Every axis but one is transformed to
//! its eigenvectors. That leaves (K + σ M) u = f on each line along the remaining axis, where σ is the shift plus the
//! line's eigenvalues. Those lines are solved, and the other axes are transformed back.
//!
//! A transform is an FFT or a dense product. The lines are solved by elimination along the axis whose transform would
//! cost most. If that saves nothing, the last axis is transformed too, and each mode is divided by its eigenvalue.
//! Ranks always solve along the last axis, so that they exchange the array only twice.

mod divide;
mod plan;
mod walk;

use super::axis_operator::{AxisMethod, AxisOperator};
use super::scratch::Scratch;
use super::threads::{Direction, Split};
use base::comm::{Comm, Transpose};
use base::error::Result;
use base::simd::{Precision, Real, Simd};
use num_complex::Complex64;
use plan::Plan;
use std::ops::Range;

/// A planned solve. If the matrix is singular, the load's part in its null space is dropped.
///
/// The precision is a value and not a type parameter, so that the kernels are compiled in this crate alone.
pub struct Poisson {
    plan: AnyPlan,
    /// How the ranks turn the array round; `None` for a single one.
    transpose: Option<Transpose>,
}

enum AnyPlan {
    Single(Plan<f32>),
    Double(Plan<f64>),
}

macro_rules! with_plan {
    ($name:ident = $poisson:expr, $body:expr) => {
        match &$poisson.plan {
            AnyPlan::Single($name) => $body,
            AnyPlan::Double($name) => $body,
        }
    };
}

impl Poisson {
    /// Plans for the axes, x first and fastest. With a `transpose`, ranks share the planes of the last.
    ///
    /// The entries of a row that hold no node must be zero. Unless every axis takes the FFT, a row and each rank's
    /// columns must be whole vectors.
    pub fn new(simd: Simd, precision: Precision, axes: &[AxisOperator], transpose: Option<Transpose>) -> Result<Self> {
        let eliminated = eliminated_axis(precision, axes, transpose.is_some());
        let columns = transpose.as_ref().map(Transpose::columns);
        Ok(Self { transpose, ..Self::eliminating(simd, precision, axes, eliminated, columns)? })
    }

    /// The method that [`Self::new`] gives each axis, without the work of planning it.
    pub fn methods(precision: Precision, axes: &[AxisOperator], has_ranks: bool) -> Vec<AxisMethod> {
        let mut methods: Vec<_> = axes.iter().map(AxisOperator::transform_method).collect();
        eliminated_axis(precision, axes, has_ranks).into_iter().for_each(|a| methods[a] = AxisMethod::Banded);
        methods
    }

    /// The plan that eliminates along this axis, if any, for a rank that has these `columns` of the last.
    pub fn eliminating(
        simd: Simd,
        precision: Precision,
        axes: &[AxisOperator],
        eliminated: Option<usize>,
        columns: Option<Range<usize>>,
    ) -> Result<Self> {
        let plan = match precision {
            Precision::Single => AnyPlan::Single(Plan::new(simd, axes, eliminated, columns)?),
            _ => AnyPlan::Double(Plan::new(simd, axes, eliminated, columns)?),
        };
        Ok(Self { plan, transpose: None })
    }

    /// The eigenvalues of each axis that is transformed.
    pub(crate) fn eigenvalues(&self) -> Vec<Vec<f64>> {
        with_plan!(plan = self, plan.eigenvalues())
    }

    /// Scratch for up to `threads` threads.
    pub fn scratch(&self, threads: usize) -> Scratch {
        with_plan!(plan = self, plan.scratch(threads, self.transpose.as_ref()))
    }

    /// Replaces the weak load by the solution, on the planes that this rank owns. `T` must be the plan's precision.
    ///
    /// A plan that eliminates takes no shift. A mode whose eigenvalue the shift cancels is dropped.
    pub fn solve<T: Real>(&self, comm: &Comm, shift: f64, data: &mut [T], scratch: &mut Scratch) {
        assert_eq!(size_of::<T>() == size_of::<f32>(), matches!(self.plan, AnyPlan::Single(_)));
        self.solve_bytes(comm, shift, bytemuck::cast_slice_mut(data), scratch);
    }

    fn solve_bytes(&self, comm: &Comm, shift: f64, data: &mut [u8], scratch: &mut Scratch) {
        self.grow(scratch);
        let transpose = self.transpose.as_ref();
        with_plan!(plan = self, plan.solve(comm, transpose, shift, bytemuck::cast_slice_mut(data), scratch));
    }

    /// [`Self::solve`] for a complex shift, by a plan of FFTs in double precision, on one rank and without padding.
    pub(crate) fn solve_complex(&self, shift: Complex64, field: Split, scratch: &mut Scratch) {
        self.grow(scratch);
        self.double().solve_complex(shift, field, scratch);
    }

    /// The first or the last stage of a solve in double precision, for the tests that stand in for ranks.
    #[doc(hidden)]
    pub fn transform_planes(&self, direction: Direction, data: &mut [f64], scratch: &mut Scratch) {
        self.double().transform_planes(direction, data, &mut scratch.workers);
    }

    /// The stage between those.
    #[doc(hidden)]
    pub fn solve_across_planes(&self, columns: &mut [f64], scratch: &mut Scratch) {
        self.double().solve_across_planes(0.0, columns, &mut scratch.workers);
    }

    fn double(&self) -> &Plan<f64> {
        let AnyPlan::Double(plan) = &self.plan else { unreachable!("the plan is in single precision") };
        plan
    }

    /// Replaces scratch that was made for a smaller plan, or for none.
    fn grow(&self, scratch: &mut Scratch) {
        if scratch.workers.first().is_none_or(|worker| worker.len() < with_plan!(plan = self, plan.worker_len())) {
            *scratch = self.scratch(rayon::current_num_threads());
        }
    }
}

/// The axis along which elimination saves most, if it saves anything.
fn eliminated_axis(precision: Precision, axes: &[AxisOperator], has_ranks: bool) -> Option<usize> {
    let bytes = axes.iter().map(|axis| axis.len).product::<usize>() * precision.bytes();
    let candidates = if has_ranks { axes.len() - 1 } else { 0 }..axes.len();
    let savings = candidates.filter_map(|a| Some((a, axes[a].saving_by_elimination(bytes)?)));
    savings.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(a, _)| a)
}
