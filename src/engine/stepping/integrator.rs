//! The stages of a time step: y* = 2yⁿ − yⁿ⁻¹ + Δt² M⁻¹ (fⁿ − K yⁿ), the prescribed motion, and the projection.

use super::arrays::Arrays;
use super::measures::{Clock, Energy, Space, timed};
use super::memory::Memory;
use super::projector::Projector;
use super::update::{self, Loading};
use super::{Driver, Forcing, Scheme, Setup};
use crate::elasticity::material::{History, StrainRate};
use crate::elasticity::{Model, Operators, Stress, Targets, Workspace};
use base::comm::Comm;
use base::error::Result;
use base::simd::{Buffer, Real};
use std::ops::Range;
use std::sync::Arc;

/// The arrays of a run, and all that moves them on. Within a step, `previous` turns from yⁿ⁻¹ into yⁿ⁺¹.
pub(super) struct Integrator<T: Real> {
    pub arrays: Arrays<Buffer<T>>,
    pub model: Arc<Model>,
    pub space: Space<T>,
    pub memory: Memory<T>,
    pub projector: Projector<T>,
    pub scheme: Scheme,
    pub rate: StrainRate,
    pub step: f64,
    /// The step over the unit of length, which is what the operators' own units make of it.
    pub scaled_step: f64,
    /// Whether the run starts from a given state, which the tissue has had time to relax in.
    pub has_past: bool,
    /// Room for one line of a field.
    pub line: Buffer<T>,
    steps: usize,
    forcing: Forcing,
    drivers: Vec<Driver>,
    /// Each line's share of the two sums in the energy.
    sums: Vec<f64>,
}

impl<T: Real> Integrator<T> {
    /// At rest, whatever the initial state is.
    pub fn new(setup: Setup, threads: usize) -> Result<Self> {
        let workspace = Workspace::new(&setup.model.layout, threads);
        let (projector, arrays, rate) =
            (Projector::new(&setup, workspace.threads())?, setup.needs().zeros(), setup.rate());
        let is_blended = setup.needs().remembered.is_blended;
        let Setup { model, scheme, step, steps, forcing, drivers, .. } = setup;
        Ok(Self {
            arrays,
            memory: Memory::new(&model, rate, is_blended),
            space: Space { operators: Operators::new(&model), workspace, clock: Clock::default() },
            projector,
            scheme,
            rate,
            step,
            scaled_step: step / model.length_unit(),
            has_past: false,
            line: Buffer::zeros(model.layout.line_len),
            steps,
            forcing,
            drivers,
            sums: vec![0.0; 2 * model.layout.lines()],
            model,
        })
    }

    /// What turns the potential into the pressure at the level of `previous`.
    pub fn pressure_scale(&self) -> f64 {
        -self.scheme.penalty_factor() / (self.projector.penalty * self.step * self.scaled_step)
    }

    /// The unit of length to the power of the dimension plus `more`.
    pub fn unit_to(&self, more: i32) -> f64 {
        self.model.length_unit().powi(self.model.layout.dimension as i32 + more)
    }

    /// Replaces yⁿ⁻¹ by y*, and sums this rank's energy between those two levels on the way.
    pub fn predict(&mut self, comm: &Comm, n: usize) -> Energy {
        self.forcing.prepare(&self.model, n, self.steps);
        let history = if n == 0 && self.has_past { History::Relaxed } else { History::Kept };
        let (force_unit, step, forcing) = (self.unit_to(-2), self.scaled_step, &self.forcing);
        let Arrays { previous, current, stride, lag, trend, blend, acceleration, of_elements, .. } = &mut self.arrays;
        let (Space { operators, workspace, clock }, is_loaded) = (&mut self.space, forcing.is_acting());
        let load = |line: usize, force: &mut [T]| forcing.subtract_from(line, 1.0 / force_unit, force);
        let sink = |lines: Range<usize>, force: &mut [T], targets: Targets<T>| {
            let (current, load) = (&current[operators.layout.span(&lines)], is_loaded.then_some(&load as Loading<T>));
            update::advance(&operators.mass, lines, step, (force, load), current, targets);
        };
        let targets = Targets { stride, acceleration, sums: &mut self.sums, ..Targets::only(previous) };
        let (on, remembered) =
            ((&operators.layout, workspace.threads()), [of_elements, lag, trend, blend].map(|all| &mut all[..]));
        let stiffness = |stress: Stress<T>, y: &[T]| operators.stiffness(comm, stress, y, workspace, targets, &sink);
        timed(&mut clock.stiffness, || self.memory.step(on, history, current, remembered, stiffness));
        let sum = |which: usize| force_unit * self.sums.iter().skip(which).step_by(2).sum::<f64>() / 2.0;
        Energy { kinetic: sum(0) / (step * step), strain: sum(1), penalty: 0.0 }
    }

    /// Gives y* the prescribed motion at the end of step number `n`.
    pub fn drive_next(&mut self, n: usize) {
        let mut next = std::mem::take(&mut self.arrays.previous);
        self.drive(&[(n as f64 * self.step + self.step, 1.0)], &mut next);
        self.arrays.previous = next;
    }

    /// Replaces y* by Π y*.
    pub fn project_next(&mut self, comm: &Comm) {
        let Arrays { previous, stride, pressure, .. } = &mut self.arrays;
        self.projector.project(comm, &mut self.space, [previous, stride], pressure);
    }

    /// Replaces any other `field` y by Π y.
    pub fn project(&mut self, comm: &Comm, field: &mut [T]) {
        self.projector.project(comm, &mut self.space, [field, &mut []], &mut self.arrays.pressure);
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
        let Space { operators, workspace, clock } = &mut self.space;
        let sink = |lines, force: &mut [T], targets: Targets<T>| {
            update::accumulate(&operators.mass, lines, scale, force, targets)
        };
        let Arrays { of_elements, lag, trend, blend, .. } = &mut self.arrays;
        let (on, remembered) =
            ((&operators.layout, workspace.threads()), [of_elements, lag, trend, blend].map(|all| &mut all[..]));
        let stiffness = |stress: Stress<T>, y: &[T]| operators.stiffness(comm, stress, y, workspace, targets, &sink);
        timed(&mut clock.stiffness, || self.memory.step(on, history, displacement, remembered, stiffness));
    }

    /// Writes Σ weight × g(time) on the driven walls and regions.
    pub fn drive(&self, terms: &[(f64, f64)], field: &mut [T]) {
        for driver in &self.drivers {
            driver.write(&self.model, terms, [0.0, self.steps as f64 * self.step], field);
        }
        self.space.operators.mass.follow_axis(field);
    }

    /// Puts a matched layer at rest.
    pub fn clear_layer(&mut self) {
        self.arrays.pressure.of_nodes.fill(T::ZERO);
        self.memory.clear_layer(&self.model.layout, &mut self.arrays.of_elements);
    }
}
