//! One time step: y* = 2yⁿ − yⁿ⁻¹ + Δt² M⁻¹ (fⁿ − K yⁿ), then yⁿ⁺¹ = y* + Δt² M⁻¹ Bᵀ pⁿ.

use super::measures::{Clock, Energy, timed};
use super::memory::Memory;
use super::update::{self, Loading};
use super::{Driver, Forcing, Passes, Scheme, Setup};
use crate::elasticity::material::History;
use crate::elasticity::{Laplacian, Model, Operators, Pass, Targets, Workspace};
use base::comm::Comm;
use base::error::Result;
use base::simd::{Buffer, Real};
use base::storage::Ragged;
use std::mem::{swap, take};
use std::ops::Range;
use std::sync::Arc;

/// The fields of a run, and all that moves them on. After step number n they are yⁿ, yⁿ⁺¹ and pⁿ.
pub(super) struct Integrator<T: Real> {
    pub previous: Buffer<T>,
    pub current: Buffer<T>,
    /// yⁿ⁺¹ − yⁿ, summed by itself, if [`Setup::keeps_stride`]. Otherwise it is empty.
    pub stride: Buffer<T>,
    /// L⁺ B y, which the pressure is a multiple of.
    pub potential: Buffer<T>,
    pub memory: Memory<T>,
    pub model: Arc<Model>,
    pub operators: Operators<T>,
    pub workspace: Workspace<T>,
    pub scheme: Scheme,
    pub step: f64,
    /// The step over the unit of length, which is what the operators' own units make of it.
    pub scaled_step: f64,
    pub clock: Clock,
    /// Whether the run starts from a given state, which the tissue has had time to relax in.
    pub has_past: bool,
    laplacian: Laplacian,
    steps: usize,
    penalty: f64,
    passes: Passes,
    /// The sum of the earlier passes' potentials.
    total: Buffer<T>,
    forcing: Forcing,
    drivers: Vec<Driver>,
    /// The fourth-order scheme's acceleration, or the conservative one's B y.
    spare: Buffer<T>,
    /// Each line's share of the two sums in the energy.
    sums: Vec<f64>,
}

impl<T: Real> Integrator<T> {
    /// At rest, whatever the initial state is.
    pub fn new(setup: Setup, threads: usize) -> Result<Self> {
        let axes = setup.laplacian_axes()?;
        let Setup { model, scheme, penalty, passes, step, steps, forcing, drivers, keeps_stride, .. } = setup;
        let (workspace, unit) = (Workspace::new(&model.layout, threads), model.length_unit());
        Ok(Self {
            laplacian: Laplacian::new(&model, axes, workspace.threads())?,
            previous: model.layout.zeros(),
            current: model.layout.zeros(),
            stride: if keeps_stride { model.layout.zeros() } else { Buffer::default() },
            potential: model.pressure_layout.zeros(),
            memory: Memory::new(&model, step),
            operators: Operators::new(&model),
            workspace,
            scheme,
            step,
            scaled_step: step / unit,
            clock: Clock::default(),
            has_past: false,
            steps,
            penalty,
            total: if passes.count() > 1 { model.pressure_layout.zeros() } else { Buffer::default() },
            passes,
            forcing,
            drivers,
            spare: match scheme {
                Scheme::Conservative => model.pressure_layout.zeros(),
                Scheme::Predictor => Buffer::default(),
                Scheme::FourthOrder => model.layout.zeros(),
            },
            sums: vec![0.0; 2 * model.layout.lines()],
            model,
        })
    }

    /// What turns `potential` into the pressure at the level of `previous`.
    pub fn pressure_scale(&self) -> f64 {
        -self.scheme.penalty_factor() / (self.penalty * self.step * self.scaled_step)
    }

    /// Takes step number `n` without allocating, and gives the energy between the two levels that it started from.
    pub fn advance(&mut self, comm: &Comm, n: usize) -> Energy {
        let (step, time) = (self.step, n as f64 * self.step);
        self.forcing.prepare(&self.model, n, self.steps);
        let mut energy = self.predict(comm, if n == 0 && self.has_past { History::Relaxed } else { History::Kept });
        let (mut next, mut stride) = (take(&mut self.previous), take(&mut self.stride));
        if self.scheme == Scheme::FourthOrder {
            let (mut acceleration, rate) = (take(&mut self.spare), self.scaled_step.powi(-2));
            self.drive(&[(time - step, rate), (time, -2.0 * rate), (time + step, rate)], &mut acceleration);
            self.project(comm, &mut acceleration, &mut []);
            let targets = Targets { stride: &mut stride, ..Targets::only(&mut next) };
            self.add_stiffness(comm, History::Kept, -self.scaled_step.powi(4) / 12.0, &acceleration, targets);
            self.spare = acceleration;
        }
        self.drive(&[(time + step, 1.0)], &mut next);
        if self.scheme == Scheme::Conservative {
            timed(&mut self.clock.divergence, || {
                self.operators.divergence(comm, &self.current, &mut self.workspace, &mut self.spare)
            });
            let owned = self.model.pressure_layout.owned_lines() * self.model.pressure_layout.line_len;
            let terms = self.spare[..owned].iter().zip(self.potential.iter()).map(|(a, b)| a.to_f64() * b.to_f64());
            energy.penalty = -self.pressure_scale() * self.unit_to(-1) * terms.sum::<f64>() / 2.0;
            swap(&mut self.spare, &mut self.potential);
            self.correct(
                comm,
                self.scheme.penalty_factor(),
                Pass { is_first: true, is_last: true },
                &mut next,
                &mut stride,
            );
        } else {
            self.project(comm, &mut next, &mut stride);
        }
        (self.previous, self.stride) = (std::mem::replace(&mut self.current, next), stride);
        let [kinetic, strain, penalty] = comm.all_sum([energy.kinetic, energy.strain, energy.penalty]);
        Energy { kinetic, strain, penalty }
    }

    /// Frees the fields that only further steps would need. `previous` and `potential` stay.
    pub fn retire(&mut self) {
        (self.current, self.stride, self.spare, self.total) = Default::default();
        self.memory.retire();
    }

    /// The unit of length to the power of the dimension plus `more`.
    fn unit_to(&self, more: i32) -> f64 {
        self.model.length_unit().powi(self.model.layout.dimension as i32 + more)
    }

    /// Replaces yⁿ⁻¹ by y*, and sums this rank's energy on the way.
    fn predict(&mut self, comm: &Comm, history: History) -> Energy {
        let (operators, forcing, current, step) = (&self.operators, &self.forcing, &self.current, self.scaled_step);
        let (force_unit, is_loaded) = (self.unit_to(-2), forcing.is_acting());
        let load = |line: usize, force: &mut [T]| forcing.subtract_from(line, 1.0 / force_unit, force);
        let sink = |lines: Range<usize>, force: &mut [T], targets: Targets<T>| {
            let (current, load) = (&current[operators.layout.span(&lines)], is_loaded.then_some(&load as Loading<T>));
            update::advance(&operators.mass, lines, step, (force, load), current, targets);
        };
        let acceleration = if self.scheme == Scheme::FourthOrder { &mut self.spare[..] } else { &mut [] };
        let (stride, sums) = (&mut self.stride[..], &mut self.sums[..]);
        let targets = Targets { stride, acceleration, sums, ..Targets::only(&mut self.previous) };
        timed(&mut self.clock.stiffness, || {
            operators.stiffness(comm, self.memory.stress(history), current, &mut self.workspace, targets, &sink)
        });
        let sum = |which: usize| force_unit * self.sums.iter().skip(which).step_by(2).sum::<f64>() / 2.0;
        Energy { kinetic: sum(0) / (step * step), strain: sum(1), penalty: 0.0 }
    }

    /// `targets` += `scale` × M⁻¹ K `displacement`.
    pub fn add_stiffness(
        &mut self,
        comm: &Comm,
        history: History,
        scale: f64,
        displacement: &[T],
        targets: Targets<T>,
    ) {
        let operators = &self.operators;
        let sink = |lines, force: &mut [T], targets: Targets<T>| accumulate(operators, lines, scale, force, targets);
        timed(&mut self.clock.stiffness, || {
            let stress = self.memory.stress(history);
            operators.stiffness(comm, stress, displacement, &mut self.workspace, targets, &sink)
        });
    }

    /// Replaces y by Π y = y − M⁻¹ Bᵀ L⁺ B y / c, or by the product of several such passes.
    ///
    /// A `stride` that is not empty changes as y does.
    pub fn project(&mut self, comm: &Comm, field: &mut [T], stride: &mut [T]) {
        self.total.fill(T::ZERO);
        for number in 0..self.passes.count() {
            let pass = Pass { is_first: number == 0, is_last: number + 1 == self.passes.count() };
            let (operators, workspace, states) = (&self.operators, &mut self.workspace, &self.memory.of_nodes);
            timed(&mut self.clock.divergence, || match &self.memory.node_filters {
                None => operators.divergence(comm, field, workspace, &mut self.potential),
                Some(filters) => {
                    let stretch = |line, values: &[T], out: &mut [T]| filters.stretch(line, pass, values, states, out);
                    operators.divergence_through(comm, Some(&stretch), field, workspace, &mut self.potential)
                }
            });
            let factor = 1.0 / self.passes.roots()[number];
            self.correct(comm, factor, pass, field, stride);
            let terms = self.total.iter_mut().zip(self.potential.iter());
            terms.for_each(|(total, &potential)| *total += T::from_f64(factor) * potential);
        }
        if !self.total.is_empty() {
            swap(&mut self.potential, &mut self.total);
        }
    }

    /// Replaces `potential` by L⁺ of it, and subtracts `factor` × M⁻¹ Bᵀ `potential` / c from `field`.
    fn correct(&mut self, comm: &Comm, factor: f64, pass: Pass, field: &mut [T], stride: &mut [T]) {
        timed(&mut self.clock.poisson, || self.laplacian.solve(comm, &mut self.potential));
        let (operators, filters, scale) = (&self.operators, self.memory.node_filters.as_ref(), -factor / self.penalty);
        let sink = |lines: Range<usize>, force: &mut [T], targets: Targets<T>| match filters {
            None => accumulate(operators, lines, scale, force, targets),
            Some(filters) => {
                update::divide(&operators.mass, lines.clone(), scale, force);
                filters.release(lines, pass, force, [targets.field, targets.stride], targets.states.into_values());
            }
        };
        let states = Ragged::new(&mut self.memory.of_nodes, filters.map_or(&[], |filters| &filters.starts));
        timed(&mut self.clock.gradient, || {
            let targets = Targets { stride, states, ..Targets::only(field) };
            operators.gradient(comm, &self.potential, &mut self.workspace, targets, &sink)
        });
    }

    /// Writes Σ weight × g(time) on the driven walls and regions.
    pub fn drive(&self, terms: &[(f64, f64)], field: &mut [T]) {
        for driver in &self.drivers {
            driver.write(&self.model, terms, [0.0, self.steps as f64 * self.step], field);
        }
    }
}

/// Adds `scale` × M⁻¹ `force` to some lines of a field, and of its stride.
fn accumulate<T: Real>(
    operators: &Operators<T>,
    lines: Range<usize>,
    scale: f64,
    force: &mut [T],
    targets: Targets<T>,
) {
    update::combine(&operators.mass, lines.clone(), [1.0, scale], force, targets.field);
    if !targets.stride.is_empty() {
        update::combine(&operators.mass, lines, [1.0, scale], force, targets.stride);
    }
}
