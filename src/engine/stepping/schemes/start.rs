//! The two levels that the first step needs.
//!
//! With A = −Π M⁻¹ K, y⁻¹ = y⁰ − Δt v⁰ + Δt²/2 · A y⁰, and at fourth order − Δt³/6 · A v⁰ + Δt⁴/24 · A² y⁰
//! more. The load stays out: its hat weight already halves it at t = 0.

use super::Scheme;
use crate::elasticity::Targets;
use crate::elasticity::material::History;
use crate::stepping::Initial;
use crate::stepping::arrays::Arrays;
use crate::stepping::integrator::Integrator;
use crate::stepping::measures::Space;
use base::comm::Comm;
use base::simd::{Buffer, Real};

impl<T: Real> Integrator<T> {
    pub fn start(&mut self, comm: &Comm, initial: Option<Initial>) {
        let Some(Initial { displacement: exact, velocity }) = initial else {
            let mut displacement = std::mem::take(&mut self.arrays.current);
            self.drive(&[(0.0, 1.0)], &mut displacement);
            self.arrays.current = displacement;
            return;
        };
        self.has_past = true;
        let mut displacement = Buffer::<T>::rounded(&exact);
        drop(exact);
        let mut stride = self.first_stride(velocity);
        self.space.operators.mass.constrain(&mut displacement);
        self.drive(&[(0.0, 1.0)], &mut displacement);

        self.set_history(comm, &displacement, &stride);
        let change = self.second_difference(comm, &displacement);
        self.set_history(comm, &displacement, &stride);
        let mut previous = displacement.clone();
        add(&mut previous, -1.0, &stride);
        add(&mut previous, 0.5, &change);
        if self.scheme == Scheme::FourthOrder {
            add(&mut stride, -0.25, &change);
            add(&mut previous, -1.0 / 6.0, &self.second_difference(comm, &stride));
        }
        if !self.arrays.stride.is_empty() {
            self.arrays.stride.copy_from_slice(&displacement);
            add(&mut self.arrays.stride, -1.0, &previous);
        }
        (self.arrays.previous, self.arrays.current) = (previous, displacement);
    }

    /// Δt v⁰, the distance that a step covers.
    pub fn first_stride(&self, mut velocity: Buffer) -> Buffer<T> {
        velocity.iter_mut().for_each(|velocity| *velocity *= self.step);
        let mut stride = Buffer::rounded(&velocity);
        self.space.operators.mass.constrain(&mut stride);
        self.drive(&[(0.0, -1.5), (self.step, 2.0), (2.0 * self.step, -0.5)], &mut stride);
        stride
    }

    /// Gives the material the past of a steady motion that arrives at this state. A matched layer has no past.
    fn set_history(&mut self, comm: &Comm, displacement: &[T], stride: &[T]) {
        let Arrays { of_elements, lag, trend, blend, .. } = &mut self.arrays;
        let steps = if of_elements.is_empty() && lag.is_empty() { 0 } else { self.rate.steps_remembered() };
        let Space { operators, workspace, .. } = &mut self.space;
        for steps_ago in (1..=steps).rev() {
            let mut past = Buffer::from(displacement);
            add(&mut past, -(steps_ago as f64), stride);
            let (on, has_elements) = ((&operators.layout, workspace.threads()), !of_elements.is_empty());
            self.memory.step(on, History::Relaxed, &past, [of_elements, lag, trend, blend], |stress, y| {
                if has_elements {
                    operators.stiffness(comm, stress, y, workspace, Targets::default(), &|_, _, _| ());
                }
            });
        }
        self.clear_layer();
    }

    /// Δt² A y.
    fn second_difference(&mut self, comm: &Comm, displacement: &[T]) -> Buffer<T> {
        let mut change = self.model.layout.zeros();
        self.add_stiffness(comm, History::Relaxed, -self.scaled_step.powi(2), displacement, Targets::only(&mut change));
        self.project(comm, &mut change);
        change
    }
}

fn add<T: Real>(sum: &mut [T], scale: f64, term: &[T]) {
    sum.iter_mut().zip(term).for_each(|(sum, &term)| *sum += T::from_f64(scale) * term);
}
