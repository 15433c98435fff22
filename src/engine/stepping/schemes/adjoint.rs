//! What a gradient asks of an integrator besides its steps.

use crate::elasticity::Operators;
use crate::stepping::NodalForces;
use crate::stepping::integrator::Integrator;
use crate::stepping::update;
use base::comm::Comm;
use base::simd::Real;

impl<T: Real> Integrator<T> {
    /// Adds `forces` to the next step's load. y* has the term −yⁿ⁻¹, so they are taken from that.
    pub fn push(&mut self, forces: &mut NodalForces) {
        let (Operators { layout, mass, .. }, scale) = (&self.space.operators, self.scaled_step.powi(2));
        let (arrays, scratch) = (&mut self.arrays, &mut self.line);
        forces.drain(|line, values| {
            scratch.iter_mut().zip(values).for_each(|(rounded, &value)| *rounded = T::from_f64(value));
            for (field, scale) in [(&mut arrays.previous, -scale), (&mut arrays.stride, scale)] {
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
    pub fn transpose_start(&mut self, comm: &Comm, stretched: Option<&[T]>, forces: &mut NodalForces) {
        self.arrays.previous.copy_from_slice(stretched.unwrap_or(&self.arrays.current));
        self.push(forces);
        let mut change = std::mem::take(&mut self.arrays.previous);
        self.clear_layer();
        self.project(comm, &mut change);
        self.arrays
            .current
            .iter_mut()
            .zip(change.iter())
            .for_each(|(value, &change)| *value -= T::from_f64(0.5) * change);
        self.arrays.previous = change;
    }
}
