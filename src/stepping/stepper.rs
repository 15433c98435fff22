//! One time step: y* = 2yⁿ − yⁿ⁻¹ + Δt² M⁻¹ (fⁿ − K yⁿ), then yⁿ⁺¹ = y* + Δt² M⁻¹ Bᵀ pⁿ.

use super::{Driver, Forcing, Scheme, Setup, update};
use crate::comm::Comm;
use crate::elasticity::material::{History, Law};
use crate::elasticity::{Model, Targets, Wall, Workspace};
use crate::simd::Buffer;
use std::mem::{swap, take};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The energy between two levels y and y⁺, with v = (y⁺ − y) / Δt.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Energy {
    /// ½ vᵀ M v.
    pub kinetic: f64,
    /// ½ yᵀ K y⁺.
    pub strain: f64,
    /// The conservative form's 3/2 · (B y)ᵀ L⁺ B y⁺ / (c Δt²).
    pub penalty: f64,
}

impl Energy {
    pub fn total(self) -> f64 {
        self.kinetic + self.strain + self.penalty
    }
}

/// The time spent in each operator, with the updates that are fused into it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    pub stiffness: Duration,
    pub divergence: Duration,
    pub poisson: Duration,
    pub gradient: Duration,
}

fn timed(total: &mut Duration, work: impl FnOnce()) {
    let started = Instant::now();
    work();
    *total += started.elapsed();
}

/// The state of a run. After step number n it holds yⁿ, yⁿ⁺¹ and pⁿ.
pub(crate) struct Stepper {
    pub model: Arc<Model>,
    pub scheme: Scheme,
    pub step: f64,
    pub steps: usize,
    /// The steps taken, which is the level of `current`.
    pub taken: usize,
    pub previous: Buffer,
    pub current: Buffer,
    /// L⁺ B y, which [`Self::pressure_scale`] turns into the pressure at the level of `previous`.
    pub potential: Buffer,
    /// The energy between `previous` and the level before it.
    pub energy: Energy,
    pub clock: Clock,
    pub(super) law: Law,
    pub(super) memory: Buffer,
    pub(super) workspace: Workspace,
    penalty: f64,
    forcing: Forcing,
    drivers: Vec<Driver>,
    /// The fourth-order scheme's acceleration, or the conservative one's B y.
    spare: Buffer,
    /// Each line's share of the two sums in the energy.
    sums: Vec<f64>,
}

impl Stepper {
    pub fn new(comm: &Comm, setup: Setup, threads: usize) -> Self {
        let Setup { model, scheme, penalty, step, steps, forcing, drivers, initial } = setup;
        let law = Law::stepping(&model.properties, step, model.domain.has(Wall::Absorbing));
        let mut stepper = Self {
            scheme,
            step,
            steps,
            taken: 0,
            previous: model.layout.zeros(),
            current: model.layout.zeros(),
            potential: model.pressure_layout.zeros(),
            energy: Energy::default(),
            clock: Clock::default(),
            memory: model.memory(&law),
            law,
            workspace: model.workspace(threads),
            penalty,
            forcing,
            drivers,
            spare: match scheme {
                Scheme::Conservative => model.pressure_layout.zeros(),
                Scheme::Predictor => Buffer::default(),
                Scheme::FourthOrder => model.layout.zeros(),
            },
            sums: vec![0.0; 2 * model.layout.lines()],
            model,
        };
        stepper.start(comm, initial);
        stepper
    }

    pub fn pressure_scale(&self) -> f64 {
        -self.scheme.penalty_factor() / (self.penalty * self.step * self.step)
    }

    /// Takes one step, without allocating.
    pub fn advance(&mut self, comm: &Comm) {
        let (step, time) = (self.step, self.taken as f64 * self.step);
        self.forcing.prepare(&self.model, self.taken, self.steps);
        self.predict(comm);
        let mut next = take(&mut self.previous);
        if self.scheme == Scheme::FourthOrder {
            let (mut acceleration, rate) = (take(&mut self.spare), step.powi(-2));
            self.drive(&[(time - step, rate), (time, -2.0 * rate), (time + step, rate)], &mut acceleration);
            self.project(comm, &mut acceleration);
            self.add_stiffness(comm, History::Kept, -step.powi(4) / 12.0, &acceleration, &mut next);
            self.spare = acceleration;
        }
        self.drive(&[(time + step, 1.0)], &mut next);
        if self.scheme == Scheme::Conservative {
            timed(&mut self.clock.divergence, || {
                self.model.divergence(comm, &self.current, &mut self.workspace, &mut self.spare)
            });
            let owned = self.model.pressure_layout.owned_lines() * self.model.pressure_layout.line_len;
            let product: f64 = self.spare[..owned].iter().zip(self.potential.iter()).map(|(a, b)| a * b).sum();
            self.energy.penalty = -self.pressure_scale() * product / 2.0;
            swap(&mut self.spare, &mut self.potential);
            self.correct(comm, self.scheme.penalty_factor(), &mut next);
        } else {
            self.project(comm, &mut next);
        }
        let [kinetic, strain, penalty] = comm.all_sum([self.energy.kinetic, self.energy.strain, self.energy.penalty]);
        self.energy = Energy { kinetic, strain, penalty };
        self.previous = std::mem::replace(&mut self.current, next);
        self.taken += 1;
    }

    /// Frees the fields that only further steps would need. `previous` and `potential` stay.
    pub fn retire(&mut self) {
        (self.current, self.spare, self.memory) = Default::default();
    }

    /// Replaces yⁿ⁻¹ by y*, and sums the energy on the way.
    fn predict(&mut self, comm: &Comm) {
        let (model, forcing, current, step) = (&*self.model, &self.forcing, &self.current, self.step);
        let simd = model.layout.simd;
        let sink = |line: usize,
                    force: &mut [f64],
                    Targets { field: previous, acceleration, sums }: Targets,
                    _: &mut [f64]| {
            let (mass, current) = (model.mass.line(line), &current[model.layout.line(line)]);
            [sums[0], sums[1]] = update::products(simd, &mass, force, current, previous);
            forcing.subtract_from(line, 1.0, force);
            model.mass.follow_curved_walls(line, force);
            update::advance(simd, &mass, step, force, current, previous, acceleration);
        };
        let history = if self.taken == 0 { History::Relaxed } else { History::Kept };
        let acceleration = if self.scheme == Scheme::FourthOrder { &mut self.spare[..] } else { &mut [] };
        let targets = Targets { field: &mut self.previous, acceleration, sums: &mut self.sums };
        timed(&mut self.clock.stiffness, || {
            model.stiffness(comm, (&self.law, history, &mut self.memory), current, &mut self.workspace, targets, &sink)
        });
        let sum = |which: usize| self.sums.iter().skip(which).step_by(2).sum::<f64>() / 2.0;
        self.energy = Energy { kinetic: sum(0) / (step * step), strain: sum(1), penalty: 0.0 };
    }

    /// `target` += `scale` × M⁻¹ K `displacement`.
    pub(super) fn add_stiffness(
        &mut self,
        comm: &Comm,
        history: History,
        scale: f64,
        displacement: &[f64],
        target: &mut [f64],
    ) {
        let (law, targets) = ((&self.law, history, &mut self.memory[..]), Targets::only(target));
        timed(&mut self.clock.stiffness, || {
            self.model.stiffness(comm, law, displacement, &mut self.workspace, targets, &accumulate(&self.model, scale))
        });
    }

    /// Replaces y by Π y = y − M⁻¹ Bᵀ L⁺ B y / c.
    pub(super) fn project(&mut self, comm: &Comm, field: &mut [f64]) {
        timed(&mut self.clock.divergence, || {
            self.model.divergence(comm, field, &mut self.workspace, &mut self.potential)
        });
        self.correct(comm, 1.0, field);
    }

    /// Replaces `potential` by L⁺ of it, and subtracts `factor` × M⁻¹ Bᵀ `potential` / c from `field`.
    fn correct(&mut self, comm: &Comm, factor: f64, field: &mut [f64]) {
        timed(&mut self.clock.poisson, || self.model.solve_poisson(comm, &mut self.potential, &mut self.workspace));
        let sink = accumulate(&self.model, -factor / self.penalty);
        timed(&mut self.clock.gradient, || {
            self.model.gradient(comm, &self.potential, &mut self.workspace, Targets::only(field), &sink)
        });
    }

    /// Writes Σ weight × g(time) on the driven walls.
    pub(super) fn drive(&self, terms: &[(f64, f64)], field: &mut [f64]) {
        for driver in &self.drivers {
            driver.write(&self.model, terms, [0.0, self.steps as f64 * self.step], field);
        }
    }
}

/// The sink that adds `scale` × M⁻¹ force to the first target.
fn accumulate(model: &Model, scale: f64) -> impl Fn(usize, &mut [f64], Targets, &mut [f64]) + Sync {
    move |line, force, Targets { field: target, .. }, _| {
        model.mass.follow_curved_walls(line, force);
        update::combine(model.layout.simd, &model.mass.line(line), 1.0, scale, force, target);
    }
}
