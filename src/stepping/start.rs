//! The two levels that the first step needs.
//!
//! With A = −Π M⁻¹ K, y⁻¹ = y⁰ − Δt v⁰ + Δt²/2 · A y⁰, and at fourth order − Δt³/6 · A v⁰ + Δt⁴/24 · A² y⁰
//! more. The load stays out: its hat weight already halves it at t = 0.

use super::{Initial, Scheme, Stepper};
use crate::comm::Comm;
use crate::elasticity::Targets;
use crate::elasticity::material::History;
use crate::simd::Buffer;

impl Stepper {
    pub(super) fn start(&mut self, comm: &Comm, initial: Option<Initial>) {
        let step = self.step;
        let Some(Initial { mut displacement, mut velocity }) = initial else {
            let mut displacement = std::mem::take(&mut self.current);
            self.drive(&[(0.0, 1.0)], &mut displacement);
            self.current = displacement;
            return;
        };
        self.model.mass.constrain(&mut displacement);
        self.model.mass.constrain(&mut velocity);
        self.drive(&[(0.0, 1.0)], &mut displacement);
        self.drive(&[(0.0, -1.5 / step), (step, 2.0 / step), (2.0 * step, -0.5 / step)], &mut velocity);

        self.set_history(comm, &displacement, &velocity);
        let acceleration = self.accelerate(comm, &displacement);
        self.set_history(comm, &displacement, &velocity);
        let mut previous = displacement.clone();
        add(&mut previous, -step, &velocity);
        add(&mut previous, step * step / 2.0, &acceleration);
        if self.scheme == Scheme::FourthOrder {
            add(&mut velocity, -step / 4.0, &acceleration);
            add(&mut previous, -step.powi(3) / 6.0, &self.accelerate(comm, &velocity));
        }
        (self.previous, self.current) = (previous, displacement);
    }

    /// Gives the material the past of a steady motion that arrives at this state.
    fn set_history(&mut self, comm: &Comm, displacement: &[f64], velocity: &[f64]) {
        for steps_ago in [2.0, 1.0].into_iter().take(if self.memory.is_empty() { 0 } else { 2 }) {
            let mut past = Buffer::from(displacement);
            add(&mut past, -steps_ago * self.step, velocity);
            let law = (&self.law, History::Relaxed, &mut self.memory[..]);
            self.model.stiffness(comm, law, &past, &mut self.workspace, Targets::default(), &|_, _, _, _| ());
        }
    }

    /// A y.
    fn accelerate(&mut self, comm: &Comm, displacement: &[f64]) -> Buffer {
        let mut acceleration = self.model.layout.zeros();
        self.add_stiffness(comm, History::Relaxed, -1.0, displacement, &mut acceleration);
        self.project(comm, &mut acceleration);
        acceleration
    }
}

fn add(sum: &mut [f64], scale: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += scale * term);
}
