//! What a gradient asks of an integrator besides its steps.

use super::NodalForces;
use super::integrator::Integrator;
use super::update;
use crate::elasticity::Operators;
use base::comm::Comm;
use base::simd::Real;

impl<T: Real> Integrator<T> {
    /// Adds `forces` to the next step's load. y* has the term −yⁿ⁻¹, so they are taken from that.
    pub fn push(&mut self, forces: &mut NodalForces, scratch: &mut [T]) {
        let (Operators { layout, mass, .. }, scale) = (&self.operators, self.scaled_step.powi(2));
        forces.drain(|line, values| {
            scratch.iter_mut().zip(values).for_each(|(rounded, &value)| *rounded = T::from_f64(value));
            for (field, scale) in [(&mut self.previous, -scale), (&mut self.stride, scale)] {
                if let Some(values) = field.get_mut(layout.line(line)) {
                    update::combine(mass, line..line + 1, [1.0, scale], scratch, values);
                }
            }
        });
    }

    /// Ends an adjoint run, which has come to λ⁰, for a run that began from a given state.
    ///
    /// That run's y⁻¹ has the term −Δt²/2 · Π M⁻¹ K y⁰. It enters the first step, and the outputs whose slopes by it are
    /// `forces`. So the first stress works on λ⁰ − Π (λ⁰ − Δt² M⁻¹ `forces`) / 2, which becomes `current`.
    /// Within the brackets, a matched layer has λ⁰ `stretched`.
    pub fn transpose_start(
        &mut self,
        comm: &Comm,
        stretched: Option<&[T]>,
        forces: &mut NodalForces,
        scratch: &mut [T],
    ) {
        self.previous.copy_from_slice(stretched.unwrap_or(&self.current));
        self.push(forces, scratch);
        let mut change = std::mem::take(&mut self.previous);
        self.memory.clear_layer(&self.model.layout);
        self.project(comm, &mut change, &mut []);
        self.current.iter_mut().zip(change.iter()).for_each(|(value, &change)| *value -= T::from_f64(0.5) * change);
        self.previous = change;
    }

    /// All that the next steps depend on.
    pub fn state(&mut self) -> [&mut [T]; 5] {
        let [of_elements, of_nodes] = self.memory.values();
        [&mut self.previous, &mut self.current, &mut self.stride, of_elements, of_nodes]
    }
}
